//! A model's routines, as a back end provides them and the schemes call them.

use super::blueprint::Carried;
use crate::numbers::lane::{Lane, Portable};
use crate::numbers::support::squared;

/// A 3×3 matrix, row by row.
pub type Matrix<L> = [[L; 3]; 3];

/// A step or a stage of one.
#[derive(Clone, Copy)]
pub struct Span<L> {
    /// Its length.
    pub tau: L,
    /// q/m.
    pub k: L,
    /// When a step begins. For a routine it is when the fields are taken.
    pub time: L,
    /// 1/c, or 0 without relativity.
    pub slowness: L,
    /// 1/γ₀, for a stage that has a [`Newton::swell`]. No other routine reads it.
    pub per_gamma: L,
}

impl<L: Lane> Span<L> {
    /// The stage that takes this `fraction` of a step once so much of it is `done`, at its middle.
    #[inline(always)]
    pub(crate) fn stage(self, done: f64, fraction: f64) -> Self {
        let time = self.tau.mul_add(L::of(done + 0.5 * fraction), self.time);
        Self { tau: self.tau * L::of(fraction), time, ..self }
    }

    /// γ at the proper velocity `u`.
    #[inline(always)]
    pub(crate) fn gamma(self, u: [L; 3]) -> L {
        self.gamma_squared(u).sqrt()
    }

    #[inline(always)]
    pub(crate) fn gamma_squared(self, u: [L; 3]) -> L {
        (self.slowness * self.slowness).mul_add(squared(u), L::of(1.0))
    }
}

impl<T> Span<T> {
    #[inline(always)]
    fn map<U>(self, f: impl Fn(T) -> U) -> Span<U> {
        let Self { tau, k, time, slowness, per_gamma } = self;
        Span { tau: f(tau), k: f(k), time: f(time), slowness: f(slowness), per_gamma: f(per_gamma) }
    }
}

impl Span<f64> {
    /// One whose `per_gamma` is that of a slow particle.
    #[inline(always)]
    pub fn new(tau: f64, k: f64, time: f64, slowness: f64) -> Self {
        Self { tau, k, time, slowness, per_gamma: 1.0 }
    }

    /// The same in every lane.
    #[inline(always)]
    pub(crate) fn lanes<L: Lane>(self) -> Span<L> {
        self.map(
            #[inline(always)]
            |number| L::of(number),
        )
    }
}

impl Span<Portable> {
    pub(crate) fn get(self) -> Span<f64> {
        self.map(Portable::get)
    }
}

/// One Newton iteration of a CIDG stage. For a full orbit the unknown `u` is half the change of the
/// velocity, and F(u) = u − (k τ / 2) (w × B + E − G) with w = (v + u)/Γ.
#[derive(Clone, Copy)]
pub struct Newton<L, const N: usize = 3> {
    /// F(u).
    pub residual: [L; N],
    /// ∂Fᵢ/∂uⱼ.
    pub jacobian: [[L; N]; N],
    /// The next iterate, u − J⁻¹ F.
    pub next: [L; N],
    /// For a full orbit J⁻¹ u − u, which is about how much u changes in the time τ / 2.
    pub trend: [L; N],
    /// The B in F.
    pub field: [L; 3],
    /// τ/Γ at the next iterate: the distance that the stage covers for each unit of proper velocity.
    pub flight: L,
    /// σ = Γ/γ₀ − 1 at the next iterate, in a midpoint stage that changes γ, and else 0. There the unknown
    /// makes w = (v + u)/γ₀, half the change of v is u + σ (v + u), and `jacobian` is that at σ = 0.
    pub swell: L,
}

impl<const N: usize> Newton<Portable, N> {
    pub(crate) fn get(self) -> Newton<f64, N> {
        Newton {
            residual: self.residual.map(Portable::get),
            jacobian: self.jacobian.map(|row| row.map(Portable::get)),
            next: self.next.map(Portable::get),
            trend: self.trend.map(Portable::get),
            field: self.field.map(Portable::get),
            flight: self.flight.get(),
            swell: self.swell.get(),
        }
    }
}

/// What the run time may assume about a model in one motion.
#[derive(Clone, Copy, Debug)]
pub struct Traits {
    /// Some field has a kink or a jump.
    pub piecewise: bool,
    /// U has a branch in space, whose sides may differ.
    pub may_jump: bool,
    /// No force does work. A jump in U does, though it has no gradient.
    pub keeps_speed: bool,
    /// A midpoint stage has a [`Newton::swell`].
    pub swells: bool,
    /// Some field depends on time.
    pub timed: bool,
    /// There is an electric field that does not come from U.
    pub electric: bool,
    /// The state holds γv.
    pub relativistic: bool,
}

impl Traits {
    /// Those of a stage that takes B at Boris's point, or else at its midpoint.
    #[inline(always)]
    pub(crate) fn of_stage(self, at_boris_point: bool) -> Self {
        Self { swells: self.swells && !at_boris_point, ..self }
    }
}

/// A model's parameter values, with generated functions as methods.
pub trait Routines: Clone + Send + Sync + 'static {
    /// The operations in one Newton iteration.
    const OPERATIONS: usize;
    /// A compiled kernel's traits, for which no other case is compiled. The tape has none.
    const TRAITS: Option<Traits>;
    /// Whether it gains from two registers side by side. Larger kernels have enough independent work.
    const SMALL: bool = Self::OPERATIONS <= 400;
    /// Whether it is small and compiled, so that a copy of its code for a special case is worth the time.
    const SMALL_CODE: bool = Self::SMALL && Self::TRAITS.is_some();

    /// The traits, also of a kernel that learns them only at run time.
    #[inline(always)]
    fn traits(&self) -> Traits {
        const { Self::TRAITS.expect("such a kernel has its own `traits`") }
    }
}

/// A model's fields, and the steps of a full orbit. With relativity a `velocity` is γv.
pub trait Kernel: Routines + Carried {
    /// Whether U is a sum of functions of one coordinate each, so that CIDG-II equals CIDG-I.
    const SEPARABLE: bool;
    /// The components of ∇U that are not zero everywhere.
    const GRADIENT_PATTERN: [bool; 3];
    /// The components of B that are not zero everywhere.
    const FIELD_PATTERN: [bool; 3];

    /// U and ∇U.
    fn potential<L: Lane>(&self, position: [L; 3], time: L) -> (L, [L; 3]);
    /// B.
    fn magnetic_field<L: Lane>(&self, position: [L; 3], time: L) -> [L; 3];
    /// ∂(∇U − E)ᵢ/∂xⱼ and ∂Bᵢ/∂xⱼ.
    fn derivatives<L: Lane>(&self, position: [L; 3], time: L) -> (Matrix<L>, Matrix<L>);
    /// The coordinate increment discrete gradient G(from, to).
    fn discrete_gradient<L: Lane>(&self, from: [L; 3], to: [L; 3], time: L) -> [L; 3];

    /// The part of E that does not come from U.
    #[inline(always)]
    fn electric_field<L: Lane>(&self, _position: [L; 3], _time: L) -> [L; 3] {
        [L::of(0.0); 3]
    }

    /// The square of the highest angular frequency at which a particle can see a field oscillate.
    #[inline(always)]
    fn tempo<L: Lane>(&self, _position: [L; 3], _time: L, _speed_squared: L) -> L {
        L::of(0.0)
    }

    /// Half the change of velocity in a Boris step, and the B in it.
    fn boris<L: Lane>(&self, position: [L; 3], velocity: [L; 3], span: Span<L>)
    -> ([L; 3], [L; 3]);

    /// The Newton iteration of a CIDG-I step.
    fn cidg_i<L: Lane>(&self, x: [L; 3], v: [L; 3], span: Span<L>) -> impl Fn([L; 3]) -> Newton<L>;

    /// The same for CIDG-II. A separable model leaves it out.
    #[inline(always)]
    fn cidg_ii<L: Lane>(
        &self,
        x: [L; 3],
        v: [L; 3],
        span: Span<L>,
    ) -> impl Fn([L; 3]) -> Newton<L> {
        self.cidg_i(x, v, span)
    }

    /// CIDG-I with B at Boris's point, x + τ v / 2Γ.
    fn cidg_b_i<L: Lane>(
        &self,
        x: [L; 3],
        v: [L; 3],
        span: Span<L>,
    ) -> impl Fn([L; 3]) -> Newton<L>;

    /// The same for CIDG-II. A separable model leaves it out.
    #[inline(always)]
    fn cidg_b_ii<L: Lane>(
        &self,
        x: [L; 3],
        v: [L; 3],
        span: Span<L>,
    ) -> impl Fn([L; 3]) -> Newton<L> {
        self.cidg_b_i(x, v, span)
    }
}

/// A guiding centre's unknowns are its mean velocity times the old γ, and half the change of u∥.
pub type CentreNewton<L> = Newton<L, 4>;

/// How a guiding centre moves where it is.
#[derive(Clone, Copy)]
pub struct Rates<L> {
    /// X′.
    pub velocity: [L; 3],
    /// B.
    pub field: [L; 3],
    /// u∥′.
    pub acceleration: L,
    /// b · B* / |B|, which is 1 for a small gyro-radius.
    pub alignment: L,
    /// γ.
    pub gamma: L,
    /// u∥² + 2 μ |B|.
    pub speed_squared: L,
    /// ‖∇B‖² / B².
    pub steepness: L,
}

/// The routines of a guiding centre at `x`, whose `gyration` is u∥ and μ.
pub trait CentreKernel: Routines {
    /// The right-hand sides of its equations.
    fn rates<L: Lane>(&self, x: [L; 3], gyration: [L; 2], span: Span<L>) -> Rates<L>;
    /// The square of the angular frequency at which those change.
    fn frequency_squared<L: Lane>(&self, x: [L; 3], gyration: [L; 2], span: Span<L>) -> L;

    /// The Newton iteration of a forward sweep. With the weights w that come with it, a residual F
    /// changes the energy by 2 w · F.
    fn centre_i<L: Lane>(
        &self,
        x: [L; 3],
        gyration: [L; 2],
        span: Span<L>,
    ) -> impl Fn([L; 4]) -> (CentreNewton<L>, [L; 4]);

    /// The same for a backward sweep.
    fn centre_ii<L: Lane>(
        &self,
        x: [L; 3],
        gyration: [L; 2],
        span: Span<L>,
    ) -> impl Fn([L; 4]) -> (CentreNewton<L>, [L; 4]);
}

/// Returns its closure, which gets its signature and a place for an attribute that way.
#[inline(always)]
pub fn iteration<L: Lane, const N: usize, R, F: Fn([L; N]) -> R>(iterate: F) -> F {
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
    span: Span<f64>,
) -> Newton<f64> {
    let [position, velocity, u] = [position, velocity, u].map(|a| a.map(Portable::of));
    with_iteration!(kernel: K, AT_BORIS_POINT, sweep, (position, velocity, span.lanes()), |iterate| iterate(u)).get()
}
