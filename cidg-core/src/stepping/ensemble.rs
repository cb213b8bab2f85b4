//! Many particles, stored for SIMD, each with its own status.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::stepping::block::{BLOCK, Block};
use crate::stepping::driver::OnFailure;
use crate::stepping::error::Error;
use crate::stepping::motion::Motion;
use crate::stepping::state::State;

/// The least work, in steps of a block, that is worth handing to another thread.
const MIN_TASK: u64 = 128;

/// Particles that are advanced together by [`Stepper::advance_all`](crate::Stepper::advance_all).
///
/// Collect one from an iterator of [`State`]s. It takes 112 bytes for each particle, and 16 more
/// with relativity, time or guiding centres.
#[derive(Clone, Default)]
pub struct Ensemble {
    blocks: Vec<Block>,
    /// For each block, the slots that hold a particle that has not failed.
    running: Vec<u32>,
    /// That of each particle. Those beyond its end have the default.
    motions: Vec<Motion>,
    failures: BTreeMap<usize, Error>,
    len: usize,
}

impl Ensemble {
    /// An ensemble without particles.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of particles, failed ones included.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no particles.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Adds a particle at the end.
    pub fn push(&mut self, state: State) {
        if self.len.is_multiple_of(BLOCK) {
            self.blocks.push(Block::default());
            self.running.push(0);
        }
        self.len += 1;
        self.set_state(self.len - 1, state);
    }

    /// The state of a particle; for one that failed, that of its last good step.
    ///
    /// # Panics
    /// If `index` is out of range, as a slice does.
    pub fn state(&self, index: usize) -> State {
        let (block, slot) = self.locate(index);
        self.blocks[block].state(slot, self.motions.get(index).copied().unwrap_or_default())
    }

    /// Replaces a particle. If it had failed, it runs again.
    ///
    /// # Panics
    /// If `index` is out of range, as a slice does.
    pub fn set_state(&mut self, index: usize, state: State) {
        let (block, slot) = self.locate(index);
        self.blocks[block].set_state(slot, &state);
        if index >= self.motions.len() && state.motion != Motion::default() {
            self.motions.resize(index + 1, Motion::default());
        }
        if let Some(motion) = self.motions.get_mut(index) {
            *motion = state.motion;
        }
        self.running[block] |= 1 << slot;
        self.failures.remove(&index);
    }

    /// The states of all particles, in order.
    pub fn states(&self) -> impl ExactSizeIterator<Item = State> + '_ {
        (0..self.len).map(|index| self.state(index))
    }

    /// Whether a particle has taken every step.
    ///
    /// # Errors
    /// The error that stopped the particle.
    ///
    /// # Panics
    /// If `index` is out of range, as a slice does.
    pub fn status(&self, index: usize) -> Result<(), Error> {
        self.locate(index);
        self.failures.get(&index).map_or(Ok(()), |error| Err(*error))
    }

    /// The index and error of every particle that failed, in order.
    pub fn failures(&self) -> impl ExactSizeIterator<Item = (usize, Error)> + '_ {
        self.failures.iter().map(|(&index, &error)| (index, error))
    }

    #[track_caller]
    fn locate(&self, index: usize) -> (usize, usize) {
        let len = self.len;
        assert!(index < len, "no particle {index} in an ensemble of {len}");
        (index / BLOCK, index % BLOCK)
    }

    /// Converts the running particles that have another `motion`, or records why that fails.
    pub(crate) fn admit(
        &mut self,
        motion: Motion,
        convert: &dyn Fn(&State) -> Result<State, Error>,
    ) {
        let count = if motion == Motion::default() { self.motions.len() } else { self.len };
        for index in 0..count {
            let (block, slot) = self.locate(index);
            if self.motions.get(index) == Some(&motion) || self.running[block] & 1 << slot == 0 {
                continue;
            }
            match convert(&self.state(index)) {
                Ok(state) => self.set_state(index, state),
                Err(error) => {
                    self.running[block] &= !(1 << slot);
                    self.failures.insert(index, error);
                }
            }
        }
    }

    /// Hands every block to `advance`, which takes `steps` steps, and records the failures.
    pub(crate) fn advance(
        &mut self,
        steps: u64,
        advance: &(dyn Fn(&mut Block, u32, OnFailure<'_>) + Sync),
    ) {
        let failures = Mutex::new(&mut self.failures);
        let task = |(index, (block, running)): (usize, (&mut Block, &mut u32))| {
            block.prefetch_successor();
            advance(block, *running, &mut |slot, error| {
                *running &= !(1 << slot);
                let mut failures = failures.lock().unwrap_or_else(PoisonError::into_inner);
                failures.insert(index * BLOCK + slot, error);
            });
        };
        let blocks_per_task = MIN_TASK.div_ceil(steps.max(1)) as usize;
        if self.blocks.len() <= blocks_per_task || rayon::current_num_threads() == 1 {
            self.blocks.iter_mut().zip(&mut self.running).enumerate().for_each(task);
        } else {
            // Short tasks keep all threads busy to the end, also when one of them runs slower.
            (self.blocks.par_iter_mut().zip(&mut self.running).enumerate())
                .with_min_len(blocks_per_task)
                .with_max_len(4 * blocks_per_task)
                .for_each(task);
        }
    }
}

impl Extend<State> for Ensemble {
    fn extend<I: IntoIterator<Item = State>>(&mut self, states: I) {
        let states = states.into_iter();
        self.blocks.reserve(states.size_hint().0.div_ceil(BLOCK));
        states.for_each(|state| self.push(state));
    }
}

impl FromIterator<State> for Ensemble {
    fn from_iter<I: IntoIterator<Item = State>>(states: I) -> Self {
        let mut ensemble = Self::new();
        ensemble.extend(states);
        ensemble
    }
}

impl fmt::Debug for Ensemble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ensemble")
            .field("particles", &self.len)
            .field("failed", &self.failures.len())
            .finish_non_exhaustive()
    }
}
