//! A method that is chosen at run time.

use std::fmt;
use std::str::FromStr;

use super::{
    Advance, Bdli, Boris, CidgB, CidgB4, CidgB6, CidgC, CidgC4, CidgC6, CidgI, CidgII, HasScheme,
    Method,
};
use crate::model::kernel::Kernel;
use crate::stepping::block::Block;
use crate::stepping::driver::{self, OnFailure, Run};
use crate::stepping::engine::Engine;
use crate::stepping::error::Error;
use crate::stepping::orbit::Orbit;
use crate::stepping::scheme::quadrature::{MAX_NODES, gauss};
use crate::stepping::scheme::{LineIntegral, Reach, Scheme};
use crate::stepping::state::State;

/// Each degree of LIM is compiled apart, so a command line stops here.
const MAX_DEGREE: usize = 3;

/// Any method, for a command line. It gives the same bits as the method's own type, but compiles
/// every scheme.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct AnyMethod(Choice);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Choice {
    #[default]
    CidgC,
    CidgI,
    CidgII,
    CidgC4,
    CidgC6,
    CidgB,
    CidgB4,
    CidgB6,
    Boris,
    Bdli,
    Lim(usize, usize),
}

impl AnyMethod {
    /// [`CidgC`], the default.
    pub const CIDG_C: Self = Self(Choice::CidgC);
    /// [`CidgI`].
    pub const CIDG_I: Self = Self(Choice::CidgI);
    /// [`CidgII`].
    pub const CIDG_II: Self = Self(Choice::CidgII);
    /// [`CidgC4`].
    pub const CIDG_C4: Self = Self(Choice::CidgC4);
    /// [`CidgC6`].
    pub const CIDG_C6: Self = Self(Choice::CidgC6);
    /// [`CidgB`].
    pub const CIDG_B: Self = Self(Choice::CidgB);
    /// [`CidgB4`].
    pub const CIDG_B4: Self = Self(Choice::CidgB4);
    /// [`CidgB6`].
    pub const CIDG_B6: Self = Self(Choice::CidgB6);
    /// [`Boris`].
    pub const BORIS: Self = Self(Choice::Boris);
    /// [`Bdli`].
    pub const BDLI: Self = Self(Choice::Bdli);

    /// The methods that are worth listing. Other values of LIM parse too.
    pub const USUAL: [Self; 14] = [
        Self::CIDG_C,
        Self::CIDG_C4,
        Self::CIDG_C6,
        Self::CIDG_B,
        Self::CIDG_B4,
        Self::CIDG_B6,
        Self::CIDG_I,
        Self::CIDG_II,
        Self::BORIS,
        Self::BDLI,
        Self::lim::<2, 1>(),
        Self::lim::<2, 2>(),
        Self::lim::<4, 2>(),
        Self::lim::<6, 3>(),
    ];

    /// [`Lim`](super::Lim).
    pub const fn lim<const K: usize, const S: usize>() -> Self {
        const { assert!(is_offered(K, S)) };
        Self(Choice::Lim(K, S))
    }

    /// A stepper without types. This compiles every scheme for the kernel.
    pub fn engine_with_all_schemes(self, kernel: impl Kernel, run: Run) -> Engine {
        self.engine(kernel, run)
    }

    /// The same, unless this is BDLI or LIM. Their schemes take most of the time to compile.
    pub fn engine_with_main_schemes(self, kernel: impl Kernel, run: Run) -> Option<Engine> {
        Some(match self.0 {
            Choice::CidgC => CidgC.engine(kernel, run),
            Choice::CidgI => CidgI.engine(kernel, run),
            Choice::CidgII => CidgII.engine(kernel, run),
            Choice::CidgC4 => CidgC4.engine(kernel, run),
            Choice::CidgC6 => CidgC6.engine(kernel, run),
            Choice::CidgB => CidgB.engine(kernel, run),
            Choice::CidgB4 => CidgB4.engine(kernel, run),
            Choice::CidgB6 => CidgB6.engine(kernel, run),
            Choice::Boris => Boris.engine(kernel, run),
            Choice::Bdli | Choice::Lim(..) => return None,
        })
    }

    /// What it can step.
    pub fn reach(self) -> Reach {
        Advance::reach(&self)
    }

    /// Whether it keeps the energy to round-off in every field.
    pub fn keeps_energy(self) -> bool {
        !matches!(self.0, Choice::Boris | Choice::Bdli | Choice::Lim(..))
    }

    /// The order of accuracy.
    pub fn order(self) -> usize {
        match self.0 {
            Choice::CidgI | Choice::CidgII => 1,
            Choice::CidgC | Choice::CidgB | Choice::Boris | Choice::Bdli => 2,
            Choice::CidgC4 | Choice::CidgB4 => 4,
            Choice::CidgC6 | Choice::CidgB6 => 6,
            Choice::Lim(_, degree) => 2 * degree,
        }
    }
}

const fn is_offered(nodes: usize, degree: usize) -> bool {
    1 <= degree && degree <= MAX_DEGREE && degree <= nodes && nodes <= MAX_NODES
}

/// Calls a driver with the chosen scheme.
macro_rules! with_scheme {
    ($choice:expr, |$scheme:ident| $call:expr) => {
        with_scheme!(@arms $choice, $scheme, $call,
            Choice::CidgC => CidgC::SCHEME,
            Choice::CidgI => CidgI::SCHEME,
            Choice::CidgII => CidgII::SCHEME,
            Choice::CidgC4 => CidgC4::SCHEME,
            Choice::CidgC6 => CidgC6::SCHEME,
            Choice::CidgB => CidgB::SCHEME,
            Choice::CidgB4 => CidgB4::SCHEME,
            Choice::CidgB6 => CidgB6::SCHEME,
            Choice::Boris => Boris::SCHEME,
            Choice::Bdli => Bdli::SCHEME,
            Choice::Lim(nodes, 1) => LineIntegral::<1>(gauss(nodes)),
            Choice::Lim(nodes, 2) => LineIntegral::<2>(gauss(nodes)),
            Choice::Lim(nodes, _) => LineIntegral::<MAX_DEGREE>(gauss(nodes))
        )
    };
    (@arms $choice:expr, $scheme:ident, $call:expr, $($pattern:pat => $value:expr),*) => {
        match $choice {
            $($pattern => {
                let $scheme = $value;
                $call
            })*
        }
    };
}

impl Advance for AnyMethod {
    fn reach(&self) -> Reach {
        with_scheme!(self.0, |scheme| scheme.reach())
    }

    fn advance_one<K: Kernel>(
        &self,
        kernel: &K,
        run: &Run,
        state: &mut State,
    ) -> Result<u64, Error> {
        with_scheme!(self.0, |scheme| driver::advance_one(Orbit(kernel, scheme), run, state, None))
    }

    fn advance_block<K: Kernel>(
        &self,
        kernel: &K,
        run: &Run,
        block: &mut Block,
        active: u32,
        on_failure: OnFailure<'_>,
    ) {
        with_scheme!(self.0, |scheme| {
            driver::advance_block(Orbit(kernel, scheme), run, block, active, None, on_failure);
        });
    }

    fn engine<K: Kernel>(&self, kernel: K, run: Run) -> Engine {
        with_scheme!(self.0, |scheme| Engine::new(kernel, scheme, run))
    }
}

impl Method for AnyMethod {}

impl fmt::Display for AnyMethod {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Choice::CidgC => CidgC.fmt(f),
            Choice::CidgI => CidgI.fmt(f),
            Choice::CidgII => CidgII.fmt(f),
            Choice::CidgC4 => CidgC4.fmt(f),
            Choice::CidgC6 => CidgC6.fmt(f),
            Choice::CidgB => CidgB.fmt(f),
            Choice::CidgB4 => CidgB4.fmt(f),
            Choice::CidgB6 => CidgB6.fmt(f),
            Choice::Boris => Boris.fmt(f),
            Choice::Bdli => Bdli.fmt(f),
            Choice::Lim(nodes, degree) => super::write_lim(f, nodes, degree),
        }
    }
}

/// A name that is no method's.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "there is no method {0:?}: choose cidg-c, cidg-c4, cidg-c6, cidg-b, cidg-b4, cidg-b6, cidg-i, \
     cidg-ii, boris, bdli, or lim-K-S (such as lim-4-2) with a degree S from 1 to {MAX_DEGREE} \
     and K nodes from S to {MAX_NODES}"
)]
pub struct UnknownMethod(String);

impl FromStr for AnyMethod {
    type Err = UnknownMethod;

    /// Ignores case and punctuation: `CidgC`, `cidg_c` and `LIM(4, 2)` all parse.
    fn from_str(name: &str) -> Result<Self, UnknownMethod> {
        let lower = name.to_ascii_lowercase();
        let words = |text: &str| -> Vec<String> {
            let words = text.split(|c: char| c.is_whitespace() || "-_,()<>:".contains(c));
            words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
        };
        let method = if let Some(numbers) = lower.trim_start().strip_prefix("lim") {
            let numbers: Vec<_> = words(numbers).iter().map(|word| word.parse().ok()).collect();
            match numbers[..] {
                [Some(k), Some(s)] if is_offered(k, s) => Some(Self(Choice::Lim(k, s))),
                _ => None,
            }
        } else {
            let letters = words(&lower).concat();
            Self::USUAL.into_iter().find(|method| words(&method.to_string()).concat() == letters)
        };
        method.ok_or_else(|| UnknownMethod(name.to_owned()))
    }
}
