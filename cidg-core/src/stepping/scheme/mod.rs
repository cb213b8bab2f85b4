//! The algorithms behind the methods. Methods that differ only in coefficients share a scheme, and
//! so share their compiled code.

mod boris;
mod careful;
mod composition;
mod line_integral;
mod newton;
mod stage;

pub use boris::BorisScheme;
pub use composition::Composition;
pub use line_integral::{LineIntegral, quadrature};

use crate::model::kernel::Kernel;
use crate::numbers::lane::Lane;
use crate::stepping::error::Fault;
use crate::stepping::peaks::squared;
use crate::stepping::state::{Particles, State};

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

/// One step of a method, twice: for speed, and for the rare step on which speed is not enough.
pub trait Scheme: Copy + Send + Sync + 'static {
    /// Whether a step is so cheap that a loop without a tracer's books is worth its own code.
    const IS_CHEAP: bool = false;

    /// Steps every lane by `h`, with q/m = `k`, and says which lanes converged.
    ///
    /// A lane's result must not depend on the other lanes. The caller checks that it is finite.
    fn fast_step<K: Kernel, L: Lane>(
        self,
        kernel: &K,
        particles: &Particles<L>,
        h: L,
        k: L,
        log: &mut Log<L>,
    ) -> (Particles<L>, L::Mask);

    /// Repeats a step that failed on the fast path, with every safeguard.
    fn careful_step<K: Kernel>(
        self,
        kernel: &K,
        state: &State,
        h: f64,
        k: f64,
        iterations: &mut u64,
    ) -> Result<State, Fault>;
}

/// The sum of the absolute values: unlike squares, it neither overflows nor underflows.
#[inline(always)]
fn norm<L: Lane>([x, y, z]: [L; 3]) -> L {
    x.abs() + y.abs() + z.abs()
}
