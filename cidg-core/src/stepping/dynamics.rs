//! What the driver needs of an equation of motion and the method that solves it.

use super::block::{BLOCK, Block};
use super::driver::Run;
use super::error::{Error, Fault};
use super::particles::Particles;
use super::peaks::{Gauge, Reading};
use super::state::State;
use crate::model::fields::Fields;
use crate::model::kernel::Span;
use crate::numbers::lane::Lane;

/// One step on the fast path.
pub struct Trial<L: Lane> {
    pub moved: Particles<L>,
    /// The lanes in which it was solved. The caller checks that they are finite.
    pub converged: L::Mask,
    /// The iterations, which all lanes take together.
    pub iterations: u64,
    /// What a tracer notes of it.
    pub reading: Reading<L>,
}

/// A kernel with a scheme. It takes each step twice: for speed, and for where speed is not enough.
pub trait Dynamics: Copy {
    /// Whether a step is small enough to gain from two registers side by side.
    const IS_SMALL: bool;
    /// Whether the kernel is small and compiled, so that a copy for a special case is worth its time.
    const IS_SMALL_CODE: bool;
    /// Whether a step is so cheap that a loop without a tracer's books is worth its own code.
    const IS_CHEAP: bool;

    /// The fields that move the particles.
    fn fields(&self) -> &dyn Fields;

    /// Whether the fields depend on time.
    fn is_timed(self) -> bool;

    /// Where [`check_start`](Self::check_start) is sure to find nothing.
    fn is_regular<L: Lane>(self, particles: &Particles<L>, span: Span<L>) -> L::Mask;

    /// Names what is wrong with a start, if anything is.
    fn check_start(self, state: &State, span: Span<f64>) -> Result<(), Error>;

    /// Steps every lane, none of which depends on another. The reading counts only if `is_gauged`.
    fn fast_step<L: Lane>(
        self,
        particles: &Particles<L>,
        span: Span<L>,
        is_gauged: bool,
    ) -> Trial<L>;

    /// Repeats a step that failed on the fast path, with every safeguard.
    fn careful_step(
        self,
        state: &State,
        span: Span<f64>,
        gauge: Option<&mut Gauge<'_>>,
        iterations: &mut u64,
    ) -> Result<State, Fault>;

    /// The angular frequency of the local motion, for the first `count` slots. Adaptive steps follow
    /// it, so it does not change with the direction of time.
    fn frequencies(self, run: &Run, block: &Block, count: usize) -> [f64; BLOCK];
}
