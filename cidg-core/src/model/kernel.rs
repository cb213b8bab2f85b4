//! A model's routines, as a back end provides them and the schemes call them.

use super::blueprint::Carried;
use crate::numbers::lane::{Lane, Portable};

/// A 3×3 matrix, row by row.
pub type Matrix<L> = [[L; 3]; 3];

/// One Newton iteration of a CIDG step. The unknown `u` is the mean velocity less the old one.
#[derive(Clone, Copy)]
pub struct Newton<L> {
    /// F(u) = u − (k τ / 2) (w × B − G), with w = v + u.
    pub residual: [L; 3],
    /// ∂Fᵢ/∂uⱼ.
    pub jacobian: Matrix<L>,
    /// The next iterate, u − J⁻¹ F.
    pub next: [L; 3],
    /// J⁻¹ u − u, which is about how much u changes in the time τ / 2 as the velocity turns.
    pub trend: [L; 3],
    /// The B in F.
    pub field: [L; 3],
}

/// A model's parameter values, with its generated functions as methods.
pub trait Kernel: Carried + Clone + Send + Sync + 'static {
    /// The operations in one Newton iteration.
    const OPERATIONS: usize;
    /// Whether U or B has a kink or a jump.
    const PIECEWISE: bool;
    /// Whether U is a sum of functions of one coordinate each, so that CIDG-II equals CIDG-I.
    const SEPARABLE: bool;
    /// The components of ∇U that are not zero everywhere.
    const GRADIENT_PATTERN: [bool; 3];
    /// The components of B that are not zero everywhere.
    const FIELD_PATTERN: [bool; 3];
    /// Whether U is constant, so that the speed never changes. A jump in U has no gradient either.
    const KEEPS_SPEED: bool;
    /// Whether a second copy of the iteration is worth its compile time. Larger kernels have enough
    /// independent work of their own.
    const SMALL: bool = Self::OPERATIONS <= 400;

    /// [`PIECEWISE`](Self::PIECEWISE), for a kernel that learns it only at run time.
    #[inline(always)]
    fn is_piecewise(&self) -> bool {
        Self::PIECEWISE
    }

    /// The same for [`KEEPS_SPEED`](Self::KEEPS_SPEED).
    #[inline(always)]
    fn keeps_speed(&self) -> bool {
        Self::KEEPS_SPEED
    }

    /// U and ∇U.
    fn potential<L: Lane>(&self, position: [L; 3]) -> (L, [L; 3]);
    /// B.
    fn magnetic_field<L: Lane>(&self, position: [L; 3]) -> [L; 3];
    /// ∂²U/∂xᵢ∂xⱼ and ∂Bᵢ/∂xⱼ.
    fn derivatives<L: Lane>(&self, position: [L; 3]) -> (Matrix<L>, Matrix<L>);
    /// The coordinate increment discrete gradient G(from, to).
    fn discrete_gradient<L: Lane>(&self, from: [L; 3], to: [L; 3]) -> [L; 3];
    /// Half the change of velocity in a Boris step of length `tau`, with q/m = `k`, and the B in it.
    fn boris<L: Lane>(&self, position: [L; 3], velocity: [L; 3], tau: L, k: L) -> ([L; 3], [L; 3]);

    /// The Newton iteration of a CIDG-I step of length `tau`, with q/m = `k`.
    fn cidg_i<L: Lane>(
        &self,
        position: [L; 3],
        velocity: [L; 3],
        tau: L,
        k: L,
    ) -> impl Fn([L; 3]) -> Newton<L>;

    /// The same for CIDG-II. A separable model leaves it out.
    #[inline(always)]
    fn cidg_ii<L: Lane>(
        &self,
        position: [L; 3],
        velocity: [L; 3],
        tau: L,
        k: L,
    ) -> impl Fn([L; 3]) -> Newton<L> {
        self.cidg_i(position, velocity, tau, k)
    }

    /// CIDG-I with B at Boris's point, x + τ v / 2.
    fn cidg_b_i<L: Lane>(
        &self,
        position: [L; 3],
        velocity: [L; 3],
        tau: L,
        k: L,
    ) -> impl Fn([L; 3]) -> Newton<L>;

    /// The same for CIDG-II. A separable model leaves it out.
    #[inline(always)]
    fn cidg_b_ii<L: Lane>(
        &self,
        position: [L; 3],
        velocity: [L; 3],
        tau: L,
        k: L,
    ) -> impl Fn([L; 3]) -> Newton<L> {
        self.cidg_b_i(position, velocity, tau, k)
    }
}

/// Returns its closure, which gets its signature and a place for an attribute that way.
#[inline(always)]
pub fn iteration<L: Lane, F: Fn([L; 3]) -> Newton<L>>(iterate: F) -> F {
    iterate
}

/// The order in which the discrete gradient walks the coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sweep {
    /// x, y, z: CIDG-I.
    Forward,
    /// z, y, x: CIDG-II.
    Backward,
}

/// Evaluates `$body` with `$iterate` bound to the kernel's iteration for a sweep, at Boris's point if
/// the constant `$at_boris_point` holds. Each iteration has a type of its own, so this is no function.
macro_rules! with_iteration {
    ($kernel:ident: $K:ident, $at_boris_point:ident, $sweep:expr, $arguments:tt, |$iterate:ident| $body:expr) => {
        if $K::SEPARABLE || $sweep == Sweep::Forward {
            if $at_boris_point { let $iterate = $kernel.cidg_b_i $arguments; $body } else { let $iterate = $kernel.cidg_i $arguments; $body }
        } else if $at_boris_point {
            let $iterate = $kernel.cidg_b_ii $arguments;
            $body
        } else {
            let $iterate = $kernel.cidg_ii $arguments;
            $body
        }
    };
}

pub(crate) use with_iteration;

/// One Newton iteration in plain numbers, for the careful path and for checks.
#[inline(never)]
pub fn newton_at<const AT_BORIS_POINT: bool, K: Kernel>(
    kernel: &K,
    sweep: Sweep,
    [position, velocity, u]: [[f64; 3]; 3],
    tau: f64,
    k: f64,
) -> Newton<f64> {
    let [position, velocity, u] = [position, velocity, u].map(|a| a.map(Portable::of));
    let (tau, k) = (Portable::of(tau), Portable::of(k));
    let newton = with_iteration!(kernel: K, AT_BORIS_POINT, sweep, (position, velocity, tau, k), |iterate| iterate(u));
    Newton {
        residual: newton.residual.map(Portable::get),
        jacobian: newton.jacobian.map(|row| row.map(Portable::get)),
        next: newton.next.map(Portable::get),
        trend: newton.trend.map(Portable::get),
        field: newton.field.map(Portable::get),
    }
}
