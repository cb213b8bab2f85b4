//! The integration methods. A program compiles only those that it names.

pub(crate) mod any;
mod coefficients;

use std::fmt::{self, Debug, Display};

use crate::model::kernel::Kernel;
use crate::model::kernel::Sweep::{Backward, Forward};
use crate::stepping::block::Block;
use crate::stepping::driver::{self, OnFailure, Run};
use crate::stepping::engine::Engine;
use crate::stepping::error::Error;
use crate::stepping::orbit::Orbit;
use crate::stepping::scheme::quadrature::{BOOLE, MAX_DEGREE, MAX_NODES, gauss};
use crate::stepping::scheme::{BorisScheme, Composition, LineIntegral, Reach, Scheme};
use crate::stepping::state::State;

/// An integration method. The types in this module are the only ones.
///
/// It displays as its name on the command line, such as `cidg-c` or `lim-4-2`.
pub trait Method: Advance + Copy + Debug + Display + Send + Sync + 'static {}

pub(crate) use sealed::{Advance, HasScheme};

pub(crate) mod sealed {
    use super::{Block, Engine, Error, Kernel, OnFailure, Reach, Run, Scheme, State};

    /// How a method advances particles.
    pub trait Advance {
        /// What it can step.
        fn reach(&self) -> Reach;

        /// See [`crate::stepping::driver::advance_one`].
        fn advance_one<K: Kernel>(
            &self,
            kernel: &K,
            run: &Run,
            state: &mut State,
        ) -> Result<u64, Error>;

        /// See [`crate::stepping::driver::advance_block`].
        fn advance_block<K: Kernel>(
            &self,
            kernel: &K,
            run: &Run,
            block: &mut Block,
            active: u32,
            on_failure: OnFailure<'_>,
        );

        /// Both, without their types.
        fn engine<K: Kernel>(&self, kernel: K, run: Run) -> Engine;
    }

    /// A method that is one scheme with fixed coefficients.
    pub trait HasScheme {
        /// The algorithm.
        type Scheme: Scheme;
        /// The algorithm with this method's coefficients.
        const SCHEME: Self::Scheme;
    }
}

impl<T: HasScheme> Advance for T {
    fn reach(&self) -> Reach {
        T::SCHEME.reach()
    }

    fn advance_one<K: Kernel>(
        &self,
        kernel: &K,
        run: &Run,
        state: &mut State,
    ) -> Result<u64, Error> {
        driver::advance_one(Orbit(kernel, T::SCHEME), run, state, None)
    }

    fn advance_block<K: Kernel>(
        &self,
        kernel: &K,
        run: &Run,
        block: &mut Block,
        active: u32,
        on_failure: OnFailure<'_>,
    ) {
        driver::advance_block(Orbit(kernel, T::SCHEME), run, block, active, None, on_failure);
    }

    fn engine<K: Kernel>(&self, kernel: K, run: Run) -> Engine {
        Engine::new(kernel, T::SCHEME, run)
    }
}

macro_rules! methods {
    ($($(#[$doc:meta])* $name:ident($text:literal): $scheme_type:ty = $scheme:expr;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct $name;

        impl HasScheme for $name {
            type Scheme = $scheme_type;
            const SCHEME: $scheme_type = $scheme;
        }

        impl Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad($text)
            }
        }

        impl Method for $name {}
    )*};
}

methods! {
    /// Half a step of [`CidgII`], then half a step of [`CidgI`]: order 2, symmetric, exact energy.
    CidgC("cidg-c"): Composition<false> = Composition(&[(Backward, 0.5), (Forward, 0.5)]);
    /// The discrete gradient method that walks x, y, z: order 1, exact energy.
    CidgI("cidg-i"): Composition<false> = Composition(&[(Forward, 1.0)]);
    /// The adjoint of [`CidgI`], which walks z, y, x: order 1, exact energy.
    CidgII("cidg-ii"): Composition<false> = Composition(&[(Backward, 1.0)]);
    /// Seven steps of [`CidgC`], one of them backward: order 4, symmetric, exact energy.
    CidgC4("cidg-c4"): Composition<false> = Composition(&coefficients::ORDER_4);
    /// Thirteen steps of [`CidgC`], two of them backward: order 6, symmetric, exact energy.
    CidgC6("cidg-c6"): Composition<false> = Composition(&coefficients::ORDER_6);
    /// [`CidgC`] with B taken where Boris takes it: order 2, symmetric, exact energy.
    ///
    /// It is cheaper, and its guiding centre drifts as rightly as Boris's. Where U is constant it is
    /// two Boris steps of half the size. This variant is cidg's own, and not in the paper.
    CidgB("cidg-b"): Composition<true> = Composition(&[(Backward, 0.5), (Forward, 0.5)]);
    /// Seven steps of [`CidgB`], one of them backward: order 4, symmetric, exact energy.
    CidgB4("cidg-b4"): Composition<true> = Composition(&coefficients::ORDER_4);
    /// Thirteen steps of [`CidgB`], two of them backward: order 6, symmetric, exact energy.
    CidgB6("cidg-b6"): Composition<true> = Composition(&coefficients::ORDER_6);
    /// The Boole discrete line integral method, which averages ∇U over five points of the chord:
    /// order 2, symmetric. The energy is exact if U is a polynomial of degree 6 or less.
    Bdli("bdli"): LineIntegral<1> = LineIntegral(BOOLE);
    /// Half a drift, the Boris kick, half a drift: order 2, explicit. The energy can drift.
    Boris("boris"): BorisScheme = BorisScheme;
}

/// The line integral method with a path of degree `S` and `K` Gauss nodes for ∇U: order 2 `S`,
/// symmetric. The energy is exact if U is a polynomial of degree 2 `K` / `S` or less.
///
/// Write it as a value, such as `Lim::<4, 2>`. `S` is from 1 to 4 and `K` from `S` to 16: a stepper
/// with any others does not build.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Lim<const K: usize, const S: usize>;

impl<const K: usize, const S: usize> HasScheme for Lim<K, S> {
    type Scheme = LineIntegral<S>;
    const SCHEME: LineIntegral<S> = {
        assert!(1 <= S && S <= MAX_DEGREE, "in `Lim::<K, S>`, the degree S must be from 1 to 4");
        assert!(S <= K && K <= MAX_NODES, "in `Lim::<K, S>`, the nodes K must be from S to 16");
        LineIntegral(gauss(K))
    };
}

impl<const K: usize, const S: usize> Debug for Lim<K, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Lim::<{K}, {S}>")
    }
}

impl<const K: usize, const S: usize> Display for Lim<K, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_lim(f, K, S)
    }
}

impl<const K: usize, const S: usize> Method for Lim<K, S> {}

fn write_lim(f: &mut fmt::Formatter<'_>, nodes: usize, degree: usize) -> fmt::Result {
    f.pad(&format!("lim-{nodes}-{degree}"))
}
