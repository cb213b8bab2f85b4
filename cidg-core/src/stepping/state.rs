//! A particle's position and velocity.

use std::fmt;

use nalgebra::Vector3;

use crate::numbers::lane::{Lane, Mask};

/// The numbers that describe a particle: x, v, and the rounding carries of x and of v.
pub const COMPONENTS: usize = 12;

/// The position and velocity of one particle, both at the same time.
///
/// A state also keeps what rounding took from each sum, and puts it back in the next step. So go
/// on from the state itself: one rebuilt from its position and velocity is equal only to round-off.
#[derive(Clone, Copy, PartialEq)]
pub struct State(pub(crate) [f64; COMPONENTS]);

impl State {
    /// A particle at `position` that moves with `velocity`.
    #[inline]
    pub fn new(position: impl Into<Vector3<f64>>, velocity: impl Into<Vector3<f64>>) -> Self {
        let mut components = [0.0; COMPONENTS];
        components[..3].copy_from_slice(position.into().as_slice());
        components[3..6].copy_from_slice(velocity.into().as_slice());
        Self(components)
    }

    /// Where the particle is.
    #[inline]
    pub fn position(&self) -> Vector3<f64> {
        Vector3::new(self.0[0], self.0[1], self.0[2])
    }

    /// How it moves.
    #[inline]
    pub fn velocity(&self) -> Vector3<f64> {
        Vector3::new(self.0[3], self.0[4], self.0[5])
    }

    /// The same with the velocity's part along `normal` reversed, in its carry too.
    pub(crate) fn mirrored(&self, normal: Vector3<f64>) -> Self {
        let mut mirrored = *self;
        for first in [3, 9] {
            let vector = Vector3::from_column_slice(&self.0[first..first + 3]);
            let image = vector - 2.0 * vector.dot(&normal) / normal.norm_squared() * normal;
            mirrored.0[first..first + 3].copy_from_slice(image.as_slice());
        }
        mirrored
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.0.iter().all(|component| component.is_finite())
    }
}

impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("State")
            .field("position", &&self.0[..3])
            .field("velocity", &&self.0[3..6])
            .finish_non_exhaustive()
    }
}

/// One state in each lane, as the schemes work on it.
#[derive(Clone, Copy)]
pub struct Particles<L>(pub(crate) [L; COMPONENTS]);

impl<L: Lane> Particles<L> {
    /// `state` in every lane.
    #[inline(always)]
    pub(crate) fn of(state: &State) -> Self {
        let mut components = [L::of(0.0); COMPONENTS];
        for (lanes, &value) in components.iter_mut().zip(&state.0) {
            *lanes = L::of(value);
        }
        Self(components)
    }

    /// The state in the only lane of a scalar type.
    #[inline(always)]
    pub(crate) fn state(&self) -> State {
        let mut components = [0.0; COMPONENTS];
        for (value, lanes) in components.iter_mut().zip(&self.0) {
            lanes.store(std::slice::from_mut(value));
        }
        State(components)
    }

    #[inline(always)]
    pub(crate) fn position(&self) -> [L; 3] {
        [self.0[0], self.0[1], self.0[2]]
    }

    #[inline(always)]
    pub(crate) fn velocity(&self) -> [L; 3] {
        [self.0[3], self.0[4], self.0[5]]
    }

    /// Moves for a time `tau` at the mean velocity v + `drift`, and adds 2 `kick` to the velocity.
    #[inline(always)]
    pub(crate) fn moved(&self, tau: L, drift: [L; 3], kick: [L; 3]) -> Self {
        let old = &self.0;
        let mut new = *old;
        for i in 0..3 {
            // Smallest first, or a steady force rounds alike in every step. A product with a decimal
            // τ rounds with a bias too, so its error is kept.
            let flight = tau * old[3 + i];
            let carried = tau.mul_add(old[9 + i], old[6 + i]) + tau.mul_add(old[3 + i], -flight);
            let shift = flight + tau.mul_add(drift[i], carried);
            (new[i], new[6 + i]) = sum_and_carry(old[i], shift);
            let change = L::of(2.0).mul_add(kick[i], old[9 + i]);
            (new[3 + i], new[9 + i]) = sum_and_carry(old[3 + i], change);
        }
        Self(new)
    }

    /// [`moved`](Self::moved) by a `u` that only turns the velocity. What `u` lacks to keep the
    /// speed exactly is less than an ulp, and goes into the carries, off the critical path.
    #[inline(always)]
    pub(crate) fn turned(&self, tau: L, u: [L; 3]) -> Self {
        let mut new = self.moved(tau, u, u);
        let (mut gain, mut square) = (L::of(0.0), L::of(0.0));
        for (i, u) in u.into_iter().enumerate() {
            // Without the carry: on a long step, a correction for it would feed back and grow.
            let v = self.0[3 + i];
            gain = u.mul_add(v, u.mul_add(u, gain));
            square = v.mul_add(v, square);
        }
        // |v|² has grown by 4 `gain`. A particle at rest has nothing to restore.
        let excess = (gain + gain) / square;
        let excess = L::select(excess.is_finite(), excess, L::of(0.0));
        for (i, u) in u.into_iter().enumerate() {
            // Carries this small would round away beside 2 u, so what `moved` lost is put back.
            let change = L::of(2.0).mul_add(u, self.0[9 + i]);
            let lost = L::of(2.0).mul_add(u, -change) + self.0[9 + i];
            new.0[9 + i] = (-excess).mul_add(new.0[3 + i], new.0[9 + i] + lost);
        }
        new
    }

    /// Where position and velocity are finite, and not so large that their sum overflows.
    #[inline(always)]
    pub(crate) fn is_finite(&self) -> L::Mask {
        let c = &self.0;
        ((c[0] + c[1] + c[2]) + (c[3] + c[4] + c[5])).is_finite()
    }

    /// `yes` where `mask` is true, `no` elsewhere.
    #[inline(always)]
    pub(crate) fn select(mask: L::Mask, yes: &Self, no: &Self) -> Self {
        let mut chosen = *yes;
        if !mask.all() {
            for (lanes, &other) in chosen.0.iter_mut().zip(&no.0) {
                *lanes = L::select(mask, *lanes, other);
            }
        }
        chosen
    }
}

#[inline(always)]
fn sum_and_carry<L: Lane>(value: L, increment: L) -> (L, L) {
    let sum = value + increment;
    (sum, increment - (sum - value))
}
