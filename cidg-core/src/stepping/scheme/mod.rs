//! The algorithms behind the methods. Methods that differ only in coefficients share a scheme, and
//! so share their compiled code.

mod boris;
mod careful;
pub mod centre;
mod composition;
mod jump;
mod line_integral;
pub mod newton;
mod stage;

pub use boris::BorisScheme;
pub use composition::Composition;
pub use line_integral::{LineIntegral, quadrature};

use crate::model::kernel::{Kernel, Span, Sweep, Traits};
use crate::numbers::lane::Lane;
use crate::numbers::support::squared;
use crate::stepping::error::{Error, Fault};
use crate::stepping::particles::Particles;
use crate::stepping::state::State;

/// What a step on the fast path notes beside its result.
pub struct Log<L> {
    /// The iterations, which all lanes take together.
    pub iterations: u64,
    /// The largest B² that the step has met, if anybody asks for it.
    pub field_squared: Option<L>,
}

impl<L: Lane> Log<L> {
    #[inline(always)]
    fn meet(&mut self, field: [L; 3]) {
        if let Some(largest) = &mut self.field_squared {
            let square = squared(field);
            *largest = L::select(largest.lt(square), square, *largest);
        }
    }
}

/// What a scheme can step.
#[derive(Clone, Copy)]
pub enum Reach {
    /// A slow particle in a static U and B.
    Plain,
    /// Any full orbit.
    Orbits,
    /// A guiding centre too, as every CIDG method does.
    Centres {
        /// The sweep and the share of each stage.
        stages: &'static [(Sweep, f64)],
        /// Whether a full orbit takes B at Boris's point.
        at_boris_point: bool,
    },
}

impl Reach {
    /// Whether it can step a full orbit through a kernel with these traits.
    ///
    /// # Errors
    /// What it cannot step.
    pub fn check(self, traits: Traits) -> Result<(), Error> {
        let subject = match (self, traits) {
            (Self::Plain, Traits { relativistic: true, .. }) => "a relativistic particle",
            (Self::Plain, Traits { timed: true, .. }) => "fields that depend on time",
            (Self::Plain, Traits { electric: true, .. }) => "an `electric_field`",
            _ => return Ok(()),
        };
        Err(Error::UnsuitableMethod { method: "BDLI and LIM", subject })
    }

    pub(crate) fn stages(self) -> Result<&'static [(Sweep, f64)], Error> {
        let method = match self {
            Self::Centres { stages, .. } => return Ok(stages),
            Self::Orbits => "Boris",
            Self::Plain => "BDLI and LIM",
        };
        Err(Error::UnsuitableMethod { method, subject: "a guiding centre" })
    }
}

/// One step of a full orbit, twice: for speed, and for the rare step on which speed is not enough.
pub trait Scheme: Copy + Send + Sync + 'static {
    /// Whether a step is so cheap that a loop without a tracer's books is worth its own code.
    const IS_CHEAP: bool = false;

    /// What it can step.
    fn reach(self) -> Reach;

    /// Steps every lane, and says which lanes converged.
    ///
    /// A lane's result must not depend on the other lanes. The caller checks that it is finite.
    fn fast_step<K: Kernel, L: Lane>(
        self,
        kernel: &K,
        particles: &Particles<L>,
        span: Span<L>,
        log: &mut Log<L>,
    ) -> (Particles<L>, L::Mask);

    /// Repeats a step that failed on the fast path, with every safeguard.
    fn careful_step<K: Kernel>(
        self,
        kernel: &K,
        state: &State,
        span: Span<f64>,
        iterations: &mut u64,
    ) -> Result<State, Fault>;
}

/// The sum of the absolute values: unlike squares, it neither overflows nor underflows.
#[inline(always)]
fn norm<L: Lane, const N: usize>(vector: [L; N]) -> L {
    let mut sum = vector[0].abs();
    for component in &vector[1..] {
        sum = sum + component.abs();
    }
    sum
}
