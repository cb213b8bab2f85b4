//! Takes whole steps, in calls that are short enough to be interrupted. The cuts never show in the result.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use cidg::__private::{BLOCK, Block, Engine, Run, slots};
use cidg::State;
use cidg::cli::__private::Watch;
use cidg_ffi::Client;
use numpy::ndarray::{ArrayViewMut4, Axis};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::failure::of_library;
use crate::particles::{Casualty, Particles};

/// A call that is shorter than this may take more steps the next time.
const SHORT: Duration = Duration::from_millis(5);
const LARGEST_PIECE: usize = 1024;
/// The most steps of a single particle that are recorded in one go.
const RECORDED: usize = 256;

/// What takes the steps.
#[derive(Clone, Copy)]
pub enum Motor<'a> {
    Own(&'a Engine),
    /// A library's compiled kernel.
    Library(&'a Client),
}

/// By part, row, particle and axis. The parts are position and velocity, and in a motion that needs them,
/// what a state holds in place of the velocity, and the time.
pub type Rows<'a> = ArrayViewMut4<'a, f64>;

pub struct Job<'a> {
    pub motor: Motor<'a>,
    pub step_size: f64,
    pub steps: u64,
    /// The steps from one row to the next.
    pub every: u64,
    pub watch: &'a Watch,
}

impl Job<'_> {
    pub fn run(&self, mut particles: Particles<'_>, mut rows: Rows<'_>) -> PyResult<Casualty> {
        let unadmitted = match self.motor {
            Motor::Own(engine) => particles.admit(engine)?,
            Motor::Library(_) => particles.check_form(Default::default()).map(|()| None)?,
        };
        self.watch.total.store(self.steps.saturating_mul(particles.len() as u64), Relaxed);
        let size = particles
            .len()
            .div_ceil(4 * rayon::current_num_threads())
            .next_multiple_of(BLOCK)
            .clamp(BLOCK, LARGEST_PIECE);
        let pieces: Vec<_> = particles
            .split(size)
            .into_iter()
            .zip(rows.axis_chunks_iter_mut(Axis(2), size))
            .collect();
        let longest = AtomicU64::new(1);
        let outcomes =
            pieces.into_par_iter().map(|(piece, rows)| self.run_piece(piece, rows, &longest));
        Ok(outcomes.collect::<PyResult<Vec<_>>>()?.into_iter().chain([unadmitted]).flatten().min())
    }

    /// `longest` is the most steps in a call, as all pieces have found it.
    fn run_piece(
        &self,
        mut piece: Particles<'_>,
        mut rows: Rows<'_>,
        longest: &AtomicU64,
    ) -> PyResult<Casualty> {
        let (earlier, mut taken, mut reported) = (piece.batch.steps_taken.to_vec(), 0, 0);
        let mut first = self.push(&mut piece, 0, true)?;
        let mut row = 0;
        loop {
            let goal = self.every.saturating_mul(row).min(self.steps);
            while taken < goal {
                if self.watch.interrupt.load(Relaxed) {
                    return Ok(None);
                }
                let limit = longest.load(Relaxed);
                let (steps, began) =
                    (limit.min(goal - taken), (limit <= goal - taken).then(Instant::now));
                if let Some(casualty) = self.push(&mut piece, steps, false)? {
                    first = first.into_iter().chain([casualty]).min();
                }
                taken += steps;
                if !(0..piece.len()).any(|index| piece.moves(index)) {
                    taken = goal;
                } else if let Some(elapsed) = began.map(|began| began.elapsed()) {
                    let next = if elapsed < SHORT {
                        limit.saturating_mul(4)
                    } else if elapsed > 20 * SHORT {
                        limit / 2
                    } else {
                        limit
                    };
                    longest.store(next.max(1), Relaxed);
                }
                if began.is_some() || taken - reported >= 1024 || taken == self.steps {
                    self.watch
                        .done
                        .fetch_add((taken - reported).saturating_mul(piece.len() as u64), Relaxed);
                    reported = taken;
                }
            }
            if (row as usize) < rows.len_of(Axis(1)) {
                record(&piece, &mut rows, row as usize);
            }
            if taken == self.steps {
                break;
            }
            // The last row is left to the loop, which reports the progress.
            let more = self.record_alone(&mut piece, &mut rows, row + 1, self.steps - taken - 1);
            taken += more * self.every;
            row += more + 1;
        }
        if !matches!(self.motor, Motor::Own(engine) if engine.run.motion.is_timed) {
            for ((clock, after), before) in
                piece.clocks.iter_mut().zip(&*piece.batch.steps_taken).zip(earlier)
            {
                *clock = later(*clock, (after - before) as f64, self.step_size);
            }
        }
        Ok(first)
    }

    /// Fills rows of a single particle from `first` on, within so many `steps`, and says how many.
    fn record_alone(
        &self,
        piece: &mut Particles<'_>,
        rows: &mut Rows<'_>,
        first: u64,
        steps: u64,
    ) -> u64 {
        let room = rows.len_of(Axis(1)).saturating_sub(first as usize);
        let wanted = room.min((steps.min(RECORDED as u64) / self.every) as usize);
        if wanted == 0 || piece.len() != 1 || !piece.moves(0) || !is_plain(rows) {
            return 0;
        }
        let mut numbers = std::array::from_fn(|i| piece.batch.vectors[i / 3][0][i % 3]);
        let mut own = [[0.0; 6]; RECORDED];
        let filled = match self.motor {
            Motor::Library(client) => client.record(&mut numbers, self.every, &mut own[..wanted]),
            Motor::Own(engine) => self.record_own(engine, &mut numbers, &mut own[..wanted]),
        };
        for (row, values) in (first as usize..).zip(&own[..filled]) {
            (0..6).for_each(|i| rows[[i / 3, row, 0, i % 3]] = values[i]);
        }
        (0..12).for_each(|i| piece.batch.vectors[i / 3][0][i % 3] = numbers[i]);
        piece.batch.steps_taken[0] += (filled as u64 * self.every) as i64;
        filled as u64
    }

    /// As [`Client::record`]. It stops before a row that fails, which the general loop then reports.
    fn record_own(&self, engine: &Engine, numbers: &mut [f64; 12], rows: &mut [[f64; 6]]) -> usize {
        let run = self.run_of(engine, self.every, false);
        let mut state = State::from_numbers(*numbers, 0.0, run.motion);
        for (filled, row) in rows.iter_mut().enumerate() {
            if self.watch.interrupt.load(Relaxed) || engine.advance(&run, &mut state, None).is_err()
            {
                return filled;
            }
            *numbers = state.numbers();
            row.copy_from_slice(&numbers[..6]);
        }
        rows.len()
    }

    fn run_of(&self, engine: &Engine, steps: u64, check_start: bool) -> Run {
        Run { steps, check_start, step_size: self.step_size, ..engine.run }
    }

    #[inline]
    fn push(&self, piece: &mut Particles<'_>, steps: u64, check_start: bool) -> PyResult<Casualty> {
        match self.motor {
            Motor::Library(client) => {
                client.advance(&mut piece.batch, steps, check_start).map_err(of_library)
            }
            Motor::Own(engine) => Ok(push(engine, &self.run_of(engine, steps, check_start), piece)),
        }
    }
}

fn push(engine: &Engine, run: &Run, piece: &mut Particles<'_>) -> Casualty {
    let (mut first, is_timed) = (None, run.motion.is_timed);
    let mut book = |piece: &mut Particles<'_>, index: usize, state, error: Option<cidg::Error>| {
        piece.set(index, state);
        piece.batch.steps_taken[index] +=
            error.map_or(run.steps, |error| error.completed_steps()) as i64;
        error.into_iter().for_each(|error| piece.fail(index, error, &mut first));
    };
    for start in (0..piece.len()).step_by(BLOCK) {
        let moving = (0..BLOCK.min(piece.len() - start)).filter(|slot| piece.moves(start + slot));
        let active = moving.fold(0_u32, |active, slot| active | 1 << slot);
        if active.count_ones() <= 1 {
            // One particle is faster without lanes, and its result is the same.
            for index in slots(active).map(|slot| start + slot) {
                let mut state = piece.state(index, is_timed);
                let error = engine.advance(run, &mut state, None).err();
                book(piece, index, state, error);
            }
            continue;
        }
        let (mut block, mut errors) = (Block::default(), Vec::new());
        slots(active).for_each(|slot| block.set_state(slot, &piece.state(start + slot, is_timed)));
        engine.advance_block(run, &mut block, active, None, &mut |slot, error| {
            errors.push((slot, error))
        });
        for slot in slots(active) {
            let error = errors.iter().find(|(own, _)| *own == slot).map(|(_, error)| *error);
            book(piece, start + slot, block.state(slot, run.motion), error);
        }
    }
    first
}

/// Whether they hold positions and velocities alone.
fn is_plain(rows: &Rows<'_>) -> bool {
    rows.len_of(Axis(0)) == 2
}

#[inline]
fn record(piece: &Particles<'_>, rows: &mut Rows<'_>, row: usize) {
    let is_plain = is_plain(rows);
    for index in 0..piece.len() {
        let [position, held] = [0, 1].map(|part| piece.batch.vectors[part][index]);
        let mut write = |part, vector: [f64; 3]| {
            (0..3).for_each(|axis| rows[[part, row, index, axis]] = vector[axis])
        };
        write(0, position);
        if is_plain {
            write(1, held);
        } else {
            write(1, piece.state(index, false).velocity().into());
            write(2, held);
            write(3, [piece.clocks[index][0]; 3]);
        }
    }
}

/// A time and its carry after so many steps. Nothing is rounded away, so calls may be split.
fn later([time, carry]: [f64; 2], steps: f64, step_size: f64) -> [f64; 2] {
    let span = steps * step_size;
    let sum = time + span;
    let taken = sum - time;
    let lost = (time - (sum - taken)) + (span - taken) + steps.mul_add(step_size, -span) + carry;
    [sum + lost, lost - ((sum + lost) - sum)]
}
