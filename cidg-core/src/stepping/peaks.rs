//! The longest turn and the highest speed on a particle's way, noted while it steps.

use super::block::BLOCK;
use super::state::{Particles, State};
use crate::numbers::lane::{Lane, Portable};

/// The peaks of `N` particles. They are kept as squares, which saves the roots.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Peaks<const N: usize = 1> {
    turns: [f64; N],
    speeds: [f64; N],
}

impl<const N: usize> Default for Peaks<N> {
    fn default() -> Self {
        Self { turns: [0.0; N], speeds: [0.0; N] }
    }
}

impl<const N: usize> Peaks<N> {
    /// The peaks from one slot on.
    #[inline(always)]
    pub(crate) fn from(&mut self, slot: usize) -> Gauge<'_> {
        Gauge([&mut self.turns[slot..], &mut self.speeds[slot..]])
    }
}

impl Peaks {
    /// The same with the speed of `state` too.
    pub fn reaching(mut self, state: &State) -> Self {
        let zero = Portable::of(0.0);
        self.from(0).note(true, zero, zero, Particles::of(state).velocity());
        self
    }

    /// The largest |k B h| of any step, in radians.
    pub fn turn(&self) -> f64 {
        self.turns[0].sqrt()
    }

    /// The highest speed. A step notes only its start, as its end may lie behind a wall.
    pub fn speed(&self) -> f64 {
        self.speeds[0].sqrt()
    }
}

impl Peaks<BLOCK> {
    pub(crate) fn get(&self, slot: usize) -> Peaks {
        Peaks { turns: [self.turns[slot]], speeds: [self.speeds[slot]] }
    }

    pub(crate) fn set(&mut self, slot: usize, peaks: Peaks) {
        (self.turns[slot], self.speeds[slot]) = (peaks.turns[0], peaks.speeds[0]);
    }
}

/// The peaks of the particles in some lanes. They stay in memory, as the steps need every register.
pub(crate) struct Gauge<'a>([&'a mut [f64]; 2]);

impl Gauge<'_> {
    /// Notes a step with this k h and this largest B², in the lanes that have taken it.
    #[inline(always)]
    pub fn note<L: Lane>(&mut self, taken: L::Mask, kh: L, field_squared: L, velocity: [L; 3]) {
        let values = [kh * kh * field_squared, squared(velocity)];
        for (row, value) in self.0.iter_mut().zip(values) {
            let peak = L::load(row);
            L::select(taken & peak.lt(value), value, peak).store(row);
        }
    }
}

#[inline(always)]
pub(crate) fn squared<L: Lane>([x, y, z]: [L; 3]) -> L {
    z.mul_add(z, y.mul_add(y, x * x))
}
