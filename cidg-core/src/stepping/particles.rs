//! States in lanes, and the compensated sums by which they move.

use super::motion::Motion;
use super::state::{CENTRE_VELOCITY, COMPONENTS, State};
use crate::numbers::lane::{Lane, Mask};

/// One state in each lane, as the schemes work on it.
#[derive(Clone, Copy)]
pub struct Particles<L> {
    pub(crate) numbers: [L; COMPONENTS],
    pub(crate) clock: [L; 2],
}

impl<L: Lane> Particles<L> {
    /// `state` in every lane.
    #[inline(always)]
    pub(crate) fn of(state: &State) -> Self {
        let mut numbers = [L::of(0.0); COMPONENTS];
        for (lanes, &value) in numbers.iter_mut().zip(&state.numbers) {
            *lanes = L::of(value);
        }
        Self { numbers, clock: [L::of(state.clock[0]), L::of(state.clock[1])] }
    }

    /// The state in the only lane of a scalar type.
    #[inline(always)]
    pub(crate) fn state(&self, motion: Motion) -> State {
        let mut state = State { numbers: [0.0; COMPONENTS], clock: [0.0; 2], motion };
        for (value, lanes) in state.numbers.iter_mut().zip(&self.numbers) {
            lanes.store(std::slice::from_mut(value));
        }
        for (value, lanes) in state.clock.iter_mut().zip(&self.clock) {
            lanes.store(std::slice::from_mut(value));
        }
        state
    }

    /// Adds a step to the time.
    #[inline(always)]
    pub(crate) fn tick(&mut self, step: L) {
        let [time, carry] = self.clock;
        // A carry below the step's last digit must not be lost in their sum.
        let (sum, lost) = (time + step, step - ((time + step) - time));
        self.clock = sum_and_carry(sum, lost + carry).into();
    }

    #[inline(always)]
    pub(crate) fn position(&self) -> [L; 3] {
        [self.numbers[0], self.numbers[1], self.numbers[2]]
    }

    #[inline(always)]
    pub(crate) fn velocity(&self) -> [L; 3] {
        [self.numbers[3], self.numbers[4], self.numbers[5]]
    }

    /// A guiding centre's u∥ and μ.
    #[inline(always)]
    pub(crate) fn gyration(&self) -> [L; 2] {
        [self.numbers[3], self.numbers[4]]
    }

    #[inline(always)]
    pub(crate) fn set_centre_velocity(&mut self, velocity: [L; 3]) {
        for (place, component) in CENTRE_VELOCITY.into_iter().zip(velocity) {
            self.numbers[place] = component;
        }
    }

    /// Moves a guiding centre by `flight` times the first three `unknowns`, and adds twice the last to u∥.
    #[inline(always)]
    pub(crate) fn drifted(&self, flight: L, unknowns: [L; 4]) -> Self {
        let (old, mut new) = (&self.numbers, self.numbers);
        for i in 0..3 {
            (new[i], new[6 + i]) = sum_and_carry(old[i], flight.mul_add(unknowns[i], old[6 + i]));
        }
        (new[3], new[9]) = sum_and_carry(old[3], L::of(2.0).mul_add(unknowns[3], old[9]));
        Self { numbers: new, ..*self }
    }

    /// Moves for a time `tau` at the mean velocity v + `drift`, and adds 2 `kick` to the velocity.
    #[inline(always)]
    pub(crate) fn moved(&self, tau: L, drift: [L; 3], kick: [L; 3]) -> Self {
        let old = &self.numbers;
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
        Self { numbers: new, ..*self }
    }

    /// [`moved`](Self::moved) by a `u` that only turns the velocity. What `u` lacks to keep the
    /// speed exactly is less than an ulp, and goes into the carries, off the critical path.
    #[inline(always)]
    pub(crate) fn turned(&self, tau: L, u: [L; 3]) -> Self {
        let mut new = self.moved(tau, u, u);
        let (mut gain, mut square) = (L::of(0.0), L::of(0.0));
        for (i, u) in u.into_iter().enumerate() {
            // Without the carry: on a long step, a correction for it would feed back and grow.
            let v = self.numbers[3 + i];
            gain = u.mul_add(v, u.mul_add(u, gain));
            square = v.mul_add(v, square);
        }
        // |v|² has grown by 4 `gain`. A particle at rest has nothing to restore.
        let excess = (gain + gain) / square;
        let excess = L::select(excess.is_finite(), excess, L::of(0.0));
        for (i, u) in u.into_iter().enumerate() {
            // Carries this small would round away beside 2 u, so what `moved` lost is put back.
            let change = L::of(2.0).mul_add(u, self.numbers[9 + i]);
            let lost = L::of(2.0).mul_add(u, -change) + self.numbers[9 + i];
            new.numbers[9 + i] = (-excess).mul_add(new.numbers[3 + i], new.numbers[9 + i] + lost);
        }
        new
    }

    /// Where position and velocity are finite, and not so large that their sum overflows.
    #[inline(always)]
    pub(crate) fn is_finite(&self) -> L::Mask {
        let c = &self.numbers;
        ((c[0] + c[1] + c[2]) + (c[3] + c[4] + c[5])).is_finite()
    }

    /// `yes` where `mask` is true, `no` elsewhere.
    #[inline(always)]
    pub(crate) fn select(mask: L::Mask, yes: &Self, no: &Self) -> Self {
        let mut chosen = *yes;
        if !mask.all() {
            for (lanes, &other) in chosen.numbers.iter_mut().zip(&no.numbers) {
                *lanes = L::select(mask, *lanes, other);
            }
            chosen.clock = [
                L::select(mask, yes.clock[0], no.clock[0]),
                L::select(mask, yes.clock[1], no.clock[1]),
            ];
        }
        chosen
    }
}

#[inline(always)]
fn sum_and_carry<L: Lane>(value: L, increment: L) -> (L, L) {
    let sum = value + increment;
    (sum, increment - (sum - value))
}
