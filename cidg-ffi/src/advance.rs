//! Advances a host's arrays in place, one block at a time.

use std::ops::Range;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use cidg_core::__private::{BLOCK, Block, Engine, Run, slots};
use cidg_core::Error;

use crate::arrays::{Access::Write, CONTINUE, Column, Particles, Survey};
use crate::boundary::{Failure, Status};
use crate::extras::{Extras, States, check_plain};
use crate::transfer::Sextet;

/// The least work, in steps of a block, that repays starting a thread.
const MIN_WORK_PER_THREAD: u64 = 256;
/// The work that a thread takes at a time, in steps of a block.
const TASK: u64 = 64;
/// The blocks for each step that repay a short first block, after which copies are aligned.
const MIN_BLOCKS_TO_ALIGN: u64 = 32;

/// Takes `steps` steps with every particle whose status is OK.
///
/// # Safety
/// The arrays are as long as `particles` says, and no other thread uses them.
pub unsafe fn advance(
    engine: &Engine,
    (particles, extras): (&Particles, Option<Extras>),
    steps: u64,
    threads: usize,
) -> Result<(), Failure> {
    if particles.options & !CONTINUE != 0 {
        return Err(Failure::invalid(format!(
            "the options are {:#x}, which has unknown bits: start from cidg_particles_of",
            particles.options
        )));
    }
    if extras.is_none() {
        check_plain(engine.run.motion, "cidg_advance_with")?;
    }
    if particles.count == 0 {
        return Ok(());
    }
    // SAFETY: as required.
    let job = unsafe { Job::new(engine, particles, extras, steps) }?;
    let blocks = job.count.div_ceil(BLOCK) as u64;
    let worth_aligning = blocks / MIN_BLOCKS_TO_ALIGN >= steps.max(1);
    let lead = if worth_aligning { job.state.first_aligned() } else { 0 };
    let useful_threads = blocks.min(blocks.saturating_mul(steps) / MIN_WORK_PER_THREAD);
    let mut casualties = match useful_threads.min(threads as u64) {
        0 | 1 => job.advance(lead..job.count),
        threads => job.advance_on(threads as usize, lead),
    };
    if lead > 0 {
        casualties = casualties.and(job.advance(0..lead));
    }
    casualties.verdict(particles)
}

/// Fills the `extras` of every particle whose status is OK from its position and velocity.
///
/// # Safety
/// As for [`advance`].
pub unsafe fn convert(
    engine: &Engine,
    particles: &Particles,
    extras: Extras,
) -> Result<(), Failure> {
    if particles.count == 0 {
        return Ok(());
    }
    // SAFETY: as required.
    let job = unsafe { Job::new(engine, particles, Some(extras), 0) }?;
    let mut casualties = Casualties::default();
    for (states, index) in
        job.states.iter().flat_map(|states| std::iter::repeat(states).zip(0..job.count))
    {
        if job.active(index, 1) != 0 {
            // SAFETY: as required.
            match engine.admit(&job.run, &unsafe { states.start(index) }) {
                // SAFETY: as required.
                Ok(state) => unsafe { states.set(index, &state, 0.0) },
                Err(error) => casualties = casualties.and(job.record(index, error)),
            }
        }
    }
    casualties.verdict(particles)
}

/// One call, whose arrays have been checked.
struct Job<'a> {
    engine: &'a Engine,
    run: Run,
    count: usize,
    state: Sextet,
    carries: Option<Sextet>,
    /// With extras, the states are copied one by one.
    states: Option<States>,
    status: Option<Column<Status>>,
    /// The same as `status`, if some particle's was not OK when the call began.
    exclusions: Option<Column<Status>>,
    steps_taken: Option<Column<i64>>,
}

// SAFETY: no two particles share a byte, and `advance_on` gives each particle to one thread.
unsafe impl Sync for Job<'_> {}

impl<'a> Job<'a> {
    /// # Safety
    /// As for [`advance`], for as long as the job lives.
    unsafe fn new(
        engine: &'a Engine,
        particles: &Particles,
        extras: Option<Extras>,
        steps: u64,
    ) -> Result<Self, Failure> {
        let [position, velocity, position_carry, velocity_carry] = &particles.vectors;
        let mut survey = Survey::new(particles.count);
        survey.vectors("position", position, Write)?;
        survey.vectors("velocity", velocity, Write)?;
        let keeps_carries = particles.keeps_carries();
        if keeps_carries {
            survey.vectors("position_carry", position_carry, Write)?;
            survey.vectors("velocity_carry", velocity_carry, Write)?;
        }
        let (status, steps_taken) = (particles.status.optional(), particles.steps_taken.optional());
        if let Some(steps_taken) = steps_taken {
            survey.column("steps_taken", steps_taken, Write)?;
        }
        let mut exclusions = None;
        if let Some(status) = status {
            survey.column("status", status, Write)?;
            // SAFETY: as required.
            exclusions = unsafe { excludes_any(status, particles) }?.then_some(status);
        }
        let states = extras
            .map(|extras| States::new(engine.run.motion, particles, extras, &mut survey, Write));
        Ok(Self {
            states: states.transpose()?,
            engine,
            run: Run { check_start: particles.options & CONTINUE == 0, steps, ..engine.run },
            count: particles.count,
            state: Sextet::new(position, velocity),
            carries: keeps_carries.then(|| Sextet::new(position_carry, velocity_carry)),
            status,
            exclusions,
            steps_taken,
        })
    }

    /// Shares out the particles from `start` on. No thread outlives the call, so a host may fork.
    fn advance_on(&self, threads: usize, start: usize) -> Casualties {
        let task = TASK.div_ceil(self.run.steps) as usize * BLOCK;
        let next = AtomicUsize::new(start);
        let work = || {
            std::iter::repeat_with(|| next.fetch_add(task, Ordering::Relaxed))
                .take_while(|&first| first < self.count)
                .map(|first| self.advance(first..self.count.min(first + task)))
                .fold(Casualties::default(), Casualties::and)
        };
        thread::scope(|scope| {
            // If the system refuses a thread, the others do its share.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
            let others: Vec<_> = (1..threads).map_while(spawn).collect();
            let own = work();
            let results = others.into_iter().map(|other| other.join());
            results.fold(own, |all, one| all.and(one.unwrap_or_else(|panic| resume_unwind(panic))))
        })
    }

    fn advance(&self, range: Range<usize>) -> Casualties {
        if let Some(states) = &self.states {
            return self.advance_states(states, range);
        }
        let mut casualties = Casualties::default();
        let zeros = Sextet::zeros();
        // A block is written back only after the next has been advanced. The copying then waits
        // for no result, and the CPU does it while the step's last divisions finish.
        let [mut block, mut previous] = [&mut Block::default(), &mut Block::default()];
        let mut unwritten = None;
        for first in range.clone().step_by(BLOCK) {
            let count = BLOCK.min(range.end - first);
            let active = self.active(first, count);
            if active == 0 {
                continue;
            }
            let [state, carries] = halves(block);
            // SAFETY: the range is within the arrays, and only this thread has it.
            unsafe {
                self.state.gather(first, count, state);
                self.carries.as_ref().unwrap_or(&zeros).gather(first, count, carries);
            }
            self.advance_block(block, first, active, &mut casualties, |_, _| {});
            self.write_back(previous, unwritten.replace((first, count)));
            std::mem::swap(&mut block, &mut previous);
        }
        self.write_back(previous, unwritten);
        casualties
    }

    fn advance_states(&self, states: &States, range: Range<usize>) -> Casualties {
        let (mut casualties, mut block) = (Casualties::default(), Block::default());
        for first in range.clone().step_by(BLOCK) {
            let active = self.active(first, BLOCK.min(range.end - first));
            // SAFETY: the range is within the arrays, and only this thread has it.
            slots(active)
                .for_each(|slot| block.set_state(slot, &unsafe { states.get(first + slot) }));
            let mut taken = [self.run.steps; BLOCK];
            self.advance_block(&mut block, first, active, &mut casualties, |slot, steps| {
                taken[slot] = steps
            });
            for slot in slots(active).filter(|&slot| taken[slot] > 0) {
                let elapsed = taken[slot] as f64 * self.run.step_size;
                // SAFETY: as above.
                unsafe { states.set(first + slot, &block.state(slot, self.run.motion), elapsed) };
            }
        }
        casualties
    }

    /// Scatters a block to the `count` particles from `first` on, if it holds any.
    #[inline(always)]
    fn write_back(&self, block: &mut Block, particles: Option<(usize, usize)>) {
        let Some((first, count)) = particles else { return };
        let [state, carries] = halves(block);
        // SAFETY: the caller's range is within the arrays, and only this thread has it.
        unsafe {
            self.state.scatter(first, count, state);
            if let Some(kept) = &self.carries {
                kept.scatter(first, count, carries);
            }
        }
    }

    /// The slots of the particles that move, among `count` from `first` on.
    #[inline(always)]
    fn active(&self, first: usize, count: usize) -> u32 {
        let Some(status) = self.exclusions else { return (1 << count) - 1 };
        // SAFETY: the caller's range is within the array, and only this thread has it.
        let runs = |slot| unsafe { status.get(first + slot) } == Status::OK;
        (0..count).fold(0, |active, slot| active | u32::from(runs(slot)) << slot)
    }

    /// Tells `on_stop` the slot of each particle that fails, and the steps that it has taken.
    #[inline(always)]
    fn advance_block(
        &self,
        block: &mut Block,
        first: usize,
        active: u32,
        all: &mut Casualties,
        mut on_stop: impl FnMut(usize, u64),
    ) {
        let mut finished = active;
        let mut on_failure = |slot: usize, error: Error| {
            finished &= !(1 << slot);
            on_stop(slot, error.completed_steps());
            *all = all.and(self.record(first + slot, error));
        };
        if active.is_power_of_two() {
            // One particle is faster without lanes, and its result is the same.
            let slot = active.trailing_zeros() as usize;
            let mut state = block.state(slot, self.run.motion);
            let outcome = self.engine.advance(&self.run, &mut state, None).map(drop);
            block.set_state(slot, &state);
            outcome.unwrap_or_else(|error| on_failure(slot, error));
        } else {
            self.engine.advance_block(&self.run, block, active, None, &mut on_failure);
        }
        if self.steps_taken.is_some() {
            for slot in slots(finished) {
                self.count_steps(first + slot, self.run.steps);
            }
        }
    }

    /// Notes a failure in the host's arrays.
    #[cold]
    fn record(&self, index: usize, error: Error) -> Casualties {
        if let Some(status) = self.status {
            // SAFETY: the caller's range is within the array, and only this thread has it.
            unsafe { status.set(index, Status::of_particle(&error)) };
        }
        let total = self.count_steps(index, error.completed_steps());
        Casualties { count: 1, first: Some((index, error.after(total))) }
    }

    /// Adds `steps` to a particle's counter, if the host has one, and returns the total.
    #[inline]
    fn count_steps(&self, index: usize, steps: u64) -> u64 {
        let Some(steps_taken) = self.steps_taken else { return steps };
        // SAFETY: the caller's range is within the array, and only this thread has it.
        unsafe {
            let total = steps_taken.get(index).saturating_add_unsigned(steps);
            steps_taken.set(index, total);
            total.try_into().unwrap_or(steps)
        }
    }
}

/// The rows of position and velocity, and those of their carries.
#[inline(always)]
fn halves(block: &mut Block) -> [&mut [[f64; BLOCK]; 6]; 2] {
    let ([state, carries], []) = block.rows.as_chunks_mut() else { unreachable!() };
    [state, carries]
}

/// Whether some particle is to stay where it is.
///
/// An array that was never initialised would hold particles back in silence, so it is an error.
///
/// # Safety
/// `status` has a value for each of the `particles`.
unsafe fn excludes_any(status: Column<Status>, particles: &Particles) -> Result<bool, Failure> {
    // SAFETY: as required.
    let all = |status: Column<_>| (0..particles.count).map(move |i| unsafe { status.get(i) });
    let union = |bits, Status(one)| bits | one;
    // With a constant stride this loop is vectorised.
    if status.is_packed() && all(Column::packed(status.data)).fold(0, union) == 0 {
        return Ok(false);
    }
    all(status).enumerate().try_fold(false, |any, (index, status)| {
        if status.suits_particle() {
            return Ok(any || status != Status::OK);
        }
        Err(Failure::invalid(format!(
            "the status of particle {} is {}, which is none of a particle's: \
             set every status to 0 before the first call",
            particles.first_number.wrapping_add(index),
            status.0
        )))
    })
}

/// The particles that failed in a call.
#[derive(Clone, Copy, Default)]
struct Casualties {
    count: usize,
    /// The one with the lowest index, so that the message does not depend on threads or lanes.
    first: Option<(usize, Error)>,
}

impl Casualties {
    fn and(self, other: Self) -> Self {
        let first = self.first.into_iter().chain(other.first).min_by_key(|&(index, _)| index);
        Self { count: self.count + other.count, first }
    }

    fn verdict(self, particles: &Particles) -> Result<(), Failure> {
        let Some((index, error)) = self.first else { return Ok(()) };
        let number = particles.first_number.wrapping_add(index);
        let others = if self.count > 1 {
            format!(" (and {} more failed)", self.count - 1)
        } else {
            String::new()
        };
        Err(Failure::new(Status::PARTICLES_FAILED, format!("particle {number}: {error}{others}")))
    }
}
