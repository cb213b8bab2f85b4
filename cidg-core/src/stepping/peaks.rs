//! The longest turn and the highest speed on a particle's way, noted while it steps.

use super::block::BLOCK;
use super::particles::Particles;
use super::state::State;
use crate::numbers::lane::{Lane, Portable};
use crate::numbers::support::squared;

/// What is noted of one step. All are squares, which saves the roots.
#[derive(Clone, Copy)]
pub struct Reading<L> {
    /// The angle of gyration. For a guiding centre it is the step over the field's length scale.
    pub turn: L,
    /// The size of γv at the start.
    pub speed: L,
    /// A guiding centre's gyro-radius over the field's length scale.
    pub radius: Option<L>,
}

/// The largest of each [`Reading`], for `N` particles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Peaks<const N: usize = 1>([[f64; N]; 3]);

impl<const N: usize> Default for Peaks<N> {
    fn default() -> Self {
        Self([[0.0; N]; 3])
    }
}

impl<const N: usize> Peaks<N> {
    /// The peaks from one slot on.
    #[inline(always)]
    pub(crate) fn from(&mut self, slot: usize) -> Gauge<'_> {
        let [turns, speeds, radii] = &mut self.0;
        Gauge([&mut turns[slot..], &mut speeds[slot..], &mut radii[slot..]])
    }
}

impl Peaks {
    /// The same with the speed of `state` too. Of a guiding centre's, that shows only u∥.
    pub fn reaching(mut self, state: &State) -> Self {
        let whole = squared(Particles::of(state).velocity());
        let speed = state.u_parallel().map_or(whole, |parallel| Portable::of(parallel * parallel));
        self.from(0).note(true, Reading { turn: Portable::of(0.0), speed, radius: None });
        self
    }

    /// The largest [`Reading::turn`].
    pub fn turn(&self) -> f64 {
        self.0[0][0].sqrt()
    }

    /// The highest proper speed. A step notes only its start, as its end may lie behind a wall.
    pub fn speed(&self) -> f64 {
        self.0[1][0].sqrt()
    }

    /// The largest [`Reading::radius`].
    pub fn radius(&self) -> f64 {
        self.0[2][0].sqrt()
    }
}

impl Peaks<BLOCK> {
    pub(crate) fn get(&self, slot: usize) -> Peaks {
        Peaks(self.0.each_ref().map(|row| [row[slot]]))
    }

    pub(crate) fn set(&mut self, slot: usize, peaks: Peaks) {
        self.0.iter_mut().zip(peaks.0).for_each(|(row, [peak])| row[slot] = peak);
    }
}

/// The peaks of the particles in some lanes. They stay in memory, as the steps need every register.
pub struct Gauge<'a>([&'a mut [f64]; 3]);

impl Gauge<'_> {
    /// Notes a step in the lanes that have taken it.
    #[inline(always)]
    pub(crate) fn note<L: Lane>(&mut self, taken: L::Mask, reading: Reading<L>) {
        let [turns, speeds, radii] = &mut self.0;
        raise(turns, taken, reading.turn);
        raise(speeds, taken, reading.speed);
        if let Some(radius) = reading.radius {
            raise(radii, taken, radius);
        }
    }
}

#[inline(always)]
fn raise<L: Lane>(row: &mut [f64], taken: L::Mask, value: L) {
    let peak = L::load(row);
    L::select(taken & peak.lt(value), value, peak).store(row);
}
