//! The books of one particle on its way: its clock, samples, crossings and end.
//!
//! Whoever takes the steps, alone or in a block, reports them here. That is why both agree.

use std::io;

use super::crossing::{self, Obstacle, Point};
use super::record::{Direction, End, Event, Reason};
use super::walls::{Passage, is_hit};
use super::{Length, Tracer};
use crate::stepping::driver::Run;
use crate::stepping::error::{Error, Fault};
use crate::stepping::peaks::Peaks;
use crate::stepping::state::State;

/// The most steps between two reports of progress.
const MAX_STRIDE: u64 = 4096;
/// The most reflections in one step.
const MAX_BOUNCES: u32 = 10_000;

pub(super) type Sink<'a> = &'a mut dyn FnMut(&Event) -> io::Result<()>;

pub(super) struct Flight<'a> {
    tracer: &'a Tracer<'a>,
    /// The state and the steps so far. The time and the reason are filled in at the end.
    end: &'a mut End,
    start_time: f64,
    step_size: f64,
    whole_steps: u64,
    /// The length of a shorter last step, or 0.
    remainder: f64,
    end_time: f64,
    last_sample: u64,
    next_sample: u64,
    reported: u64,
    /// Those of the steps that were taken without a block.
    iterations: u64,
    /// The functions of the walls, then of the sections. Their signs are those of the present state.
    values: Vec<f64>,
}

impl<'a> Flight<'a> {
    /// Starts from the state and time in `end`. Returns `None` if no whole step is left to take.
    pub fn begin(
        tracer: &'a Tracer<'a>,
        end: &'a mut End,
        sink: Sink<'_>,
    ) -> io::Result<Option<Self>> {
        let start_time = end.time;
        let step_size = tracer.step_size(start_time);
        let (whole_steps, remainder, end_time) = match tracer.length {
            Length::Steps(steps) => (steps, 0.0, (steps as f64).mul_add(step_size, start_time)),
            Length::Until(end_time) => {
                let (steps, remainder) = divide(start_time, end_time, step_size);
                (steps, remainder, end_time)
            }
        };
        let mut flight = Self {
            tracer,
            end,
            start_time,
            step_size,
            whole_steps,
            remainder,
            end_time,
            last_sample: 0,
            next_sample: 0,
            reported: 0,
            iterations: 0,
            values: Vec::new(),
        };
        flight.restart(flight.end.state);
        flight.sample(start_time, sink)?;
        let flying = match flight.refusal() {
            Some(reason) => flight.stop(reason, start_time, sink)?,
            None => flight.go_on(sink)?,
        };
        Ok(flying.then_some(flight))
    }

    /// What keeps the particle from starting. Behind a wall, the fields need not be defined.
    fn refusal(&self) -> Option<Reason> {
        let walls = &self.values[..self.tracer.walls.len()];
        let (engine, mut state) = (&self.tracer.engine, self.end.state);
        let behind = self.tracer.walls.iter().position(|wall| wall.has_behind(state.position()));
        (behind.filter(|_| self.end.state.is_finite()).map(Reason::BehindWall))
            .or_else(|| engine.advance(&engine.run, &mut state, None).err().map(Reason::Failed))
            .or_else(|| walls.iter().position(|value| value.is_nan()).map(Reason::UndefinedWall))
    }

    /// Goes on from a state that no step has led to.
    fn restart(&mut self, state: State) {
        let Tracer { walls, sections, .. } = self.tracer;
        self.values.clear();
        self.values.extend(walls.iter().map(|wall| (wall.clearance)(state.position().into())));
        self.values.extend(sections.iter().map(|(function, _)| function(&state)));
        self.end.state = state;
    }

    pub fn state(&self) -> &State {
        &self.end.state
    }

    pub fn peaks(&self) -> Peaks {
        self.end.peaks
    }

    /// How many steps may be taken before the next call of [`moved`](Self::moved). At least one.
    pub fn stride(&self) -> u64 {
        if self.tracer.has_surfaces() {
            return 1;
        }
        (self.whole_steps.min(self.next_sample) - self.end.steps).min(MAX_STRIDE)
    }

    /// Books one step to `state` if nothing happens in it, which is nearly always.
    ///
    /// The state is not copied: [`catch_up`](Self::catch_up) must come before anything else.
    #[inline]
    pub fn glide(&mut self, state: &State) -> bool {
        let Tracer { walls, sections, .. } = self.tracer;
        let keeps_sign = |(after, before): (f64, &f64)| {
            (*before > 0.0 && after > 0.0) || (*before < 0.0 && after < 0.0)
        };
        let steps = self.end.steps + 1;
        let is_quiet = steps < self.whole_steps.min(self.next_sample)
            && steps - self.reported < MAX_STRIDE
            && walls
                .iter()
                .map(|wall| (wall.clearance)(state.position().into()))
                .zip(&self.values)
                .all(keeps_sign)
            && sections
                .iter()
                .map(|(f, _)| f(state))
                .zip(&self.values[walls.len()..])
                .all(keeps_sign);
        self.end.steps += u64::from(is_quiet);
        is_quiet
    }

    /// Takes over the state that the booked steps have led to, and the peaks so far.
    pub fn catch_up(&mut self, state: State, peaks: Peaks) {
        (self.end.state, self.end.peaks) = (state, peaks);
    }

    /// Takes the remaining steps without a block, and returns their iterations.
    pub fn finish_alone(mut self, sink: Sink<'_>) -> io::Result<u64> {
        while self.stride_alone(sink)? {}
        Ok(self.iterations)
    }

    /// Takes one stride without a block, and says whether the particle flies on.
    pub fn stride_alone(&mut self, sink: Sink<'_>) -> io::Result<bool> {
        let (state, outcome) = self.attempt(&self.tracer.run(self.step_size, self.stride()));
        self.moved(&state, outcome, sink)
    }

    /// Where `run` leads from the present state, and its steps or its failure.
    fn attempt(&mut self, run: &Run) -> (State, Result<u64, Error>) {
        let mut state = self.end.state;
        let outcome = self.tracer.engine.advance(run, &mut state, Some(&mut self.end.peaks));
        self.iterations += outcome.unwrap_or(0);
        (state, outcome.map(|_| run.steps))
    }

    /// Books a number of whole steps, or their failure, and says whether the particle flies on.
    pub fn moved(
        &mut self,
        state: &State,
        outcome: Result<u64, Error>,
        sink: Sink<'_>,
    ) -> io::Result<bool> {
        Ok(self.book(state, outcome, self.step_size, sink)? && self.go_on(sink)?)
    }

    /// Samples, or ends the flight if its whole steps are used up.
    fn go_on(&mut self, sink: Sink<'_>) -> io::Result<bool> {
        let steps = self.end.steps;
        if steps == self.next_sample && (steps < self.whole_steps || self.remainder != 0.0) {
            self.sample(self.time(), sink)?;
        }
        if steps < self.whole_steps {
            if steps - self.reported >= MAX_STRIDE {
                self.report(steps);
            }
            return Ok(true);
        }
        if self.remainder != 0.0 {
            let (state, outcome) = self.attempt(&self.tracer.run(self.remainder, 1));
            if !self.book(&state, outcome, self.remainder, sink)? {
                return Ok(false);
            }
        }
        self.stop(Reason::Finished, self.end_time, sink)
    }

    /// Moves to `state`, past sections, unless a wall or a failure stops the particle.
    fn book(
        &mut self,
        state: &State,
        outcome: Result<u64, Error>,
        length: f64,
        sink: Sink<'_>,
    ) -> io::Result<bool> {
        if self.tracer.has_surfaces() {
            return self.book_step(outcome.map(|_| *state), length, sink);
        }
        self.end.state = *state;
        self.end.steps += outcome.unwrap_or_else(|error| error.completed_steps());
        outcome.map_or_else(|error| self.stop(self.failure(error), self.time(), sink), |_| Ok(true))
    }

    /// Books one step among surfaces. After each reflection it takes what is left of the step.
    fn book_step(
        &mut self,
        mut attempt: Result<State, Error>,
        length: f64,
        sink: Sink<'_>,
    ) -> io::Result<bool> {
        let (mut elapsed, mut bounces) = (0.0, 0);
        let reason = loop {
            let origin = Point { elapsed, state: self.end.state };
            let (wall, far) = match self.pass(&origin, attempt, length) {
                Ok(passage) => passage,
                Err(reason) => break reason,
            };
            self.cross_sections(&origin, &far, sink)?;
            let Some(wall) = wall else {
                self.end.state = far.state;
                self.end.steps += 1;
                return Ok(true);
            };
            self.end.state = far.state;
            elapsed = far.elapsed;
            if !self.tracer.walls[wall].reflects {
                break Reason::Wall(wall);
            }
            let reflected = self.tracer.walls[wall].reflect(&far.state, length);
            bounces += 1;
            if bounces > MAX_BOUNCES || (reflected.is_none() && elapsed == origin.elapsed) {
                break Reason::Stuck(wall);
            }
            self.end.reflections += u64::from(reflected.is_some());
            self.restart(reflected.unwrap_or(far.state));
            if elapsed == length {
                self.end.steps += 1;
                return Ok(true);
            }
            let (state, outcome) = self.attempt(&self.tracer.run(length - elapsed, 1));
            attempt = outcome.map(|_| state);
        };
        let time = self.time_within_step(elapsed);
        self.end.steps += u64::from(elapsed != 0.0);
        self.stop(reason, time, sink)
    }

    /// How far the particle gets from `origin` towards the `end` of its step, and the wall there.
    fn pass(
        &mut self,
        origin: &Point,
        mut attempt: Result<State, Error>,
        end: f64,
    ) -> Result<Passage, Reason> {
        let walls = self.tracer.walls();
        let run = self.tracer.run(end - origin.elapsed, 1);
        if attempt.is_err() && !run.persists {
            if let Some(hit @ (Some(_), _)) = walls.approach(origin, end, false) {
                return Ok(hit);
            }
            let (state, outcome) = self.attempt(&Run { persists: true, ..run });
            attempt = outcome.map(|_| state);
        }
        let reason = match attempt {
            Ok(state) => {
                let far = Point { elapsed: end, state };
                let (mut crossed, mut undefined) = (None, None);
                for (index, (wall, value)) in walls.walls.iter().zip(&mut self.values).enumerate() {
                    let before = std::mem::replace(value, (wall.clearance)(far.position()));
                    crossed = crossed.or(is_hit(before, *value).then_some(index));
                    undefined = undefined.or(value.is_nan().then_some(index));
                }
                let Some(suspect) = undefined.or(crossed) else { return Ok((None, far)) };
                match walls.first_hit(origin, &far) {
                    Ok(Some((wall, hit))) => return Ok((Some(wall), hit)),
                    Err(Obstacle::FailedStep) => {
                        self.failure(Fault::NoConvergence.at(0, origin.position(), self.step_size))
                    }
                    Ok(None) | Err(Obstacle::Undefined) => Reason::UndefinedWall(suspect),
                }
            }
            Err(error) if walls.walls.is_empty() => return Err(self.failure(error)),
            Err(error) => self.failure(error),
        };
        // A wall may come before the trouble does.
        let passage = walls.approach(origin, end, true).ok_or(reason)?;
        for (wall, value) in walls.walls.iter().zip(&mut self.values) {
            *value = (wall.clearance)(passage.1.position());
        }
        Ok(passage)
    }

    /// An error counts the steps of its own call; the user wants those of the whole flight.
    fn failure(&self, error: Error) -> Reason {
        Reason::Failed(error.after(self.end.steps))
    }

    /// Reports the crossings between two points of a step.
    fn cross_sections(&mut self, origin: &Point, far: &Point, sink: Sink<'_>) -> io::Result<()> {
        let tracer = self.tracer;
        let mut found: Vec<(usize, Point)> = Vec::new();
        for (index, (function, direction)) in tracer.sections.iter().enumerate() {
            let after = function(&far.state);
            let before = std::mem::replace(&mut self.values[tracer.walls.len() + index], after);
            let crosses = (before < 0.0 && after >= 0.0) || (before > 0.0 && after <= 0.0);
            let rising = (before < 0.0) == (self.step_size > 0.0);
            if crosses && *direction != if rising { Direction::Falling } else { Direction::Rising }
            {
                match crossing::section(&tracer.engine, function, origin, far) {
                    Ok(Some(point)) => found.push((index, point)),
                    Ok(None) | Err(Obstacle::Undefined) => {}
                    Err(Obstacle::FailedStep) => self.end.missed_crossings += 1,
                }
            }
        }
        found.sort_by(|(_, a), (_, b)| a.elapsed.abs().total_cmp(&b.elapsed.abs()));
        found.into_iter().try_for_each(|(index, Point { elapsed, state })| {
            let (time, steps) = (self.time_within_step(elapsed), self.end.steps + 1);
            sink(&Event {
                state,
                time,
                steps,
                section: Some(index),
                peaks: self.end.peaks.reaching(&state),
            })
        })
    }

    /// Ends the flight. It returns `false`, for "does not fly on".
    fn stop(&mut self, reason: Reason, time: f64, sink: Sink<'_>) -> io::Result<bool> {
        (self.end.reason, self.end.time) = (reason, time);
        self.end.peaks = self.end.peaks.reaching(&self.end.state);
        self.report(self.whole_steps);
        if self.end.steps != self.last_sample {
            self.sample(time, sink)?;
        }
        Ok(false)
    }

    fn sample(&mut self, time: f64, sink: Sink<'_>) -> io::Result<()> {
        let (state, steps, every) = (self.end.state, self.end.steps, self.tracer.every);
        self.last_sample = steps;
        self.next_sample = if every == 0 { u64::MAX } else { steps.saturating_add(every) };
        sink(&Event { state, time, steps, section: None, peaks: self.end.peaks.reaching(&state) })
    }

    fn report(&mut self, steps: u64) {
        if let Some(progress) = &self.tracer.progress {
            progress(steps - self.reported);
        }
        self.reported = steps;
    }

    fn time(&self) -> f64 {
        (self.end.steps as f64).mul_add(self.step_size, self.start_time)
    }

    /// The time in the middle of the next step, which round-off never carries past the end.
    fn time_within_step(&self, elapsed: f64) -> f64 {
        let time = self.time() + elapsed;
        if self.step_size > 0.0 { time.min(self.end_time) } else { time.max(self.end_time) }
    }
}

/// The whole steps from `start` to `end`, and the rest. A rest that is only round-off is dropped.
fn divide(start: f64, end: f64, step_size: f64) -> (u64, f64) {
    let span = end - start;
    let rest = |steps: f64| (-steps).mul_add(step_size, span);
    let nearest = (span / step_size).round();
    let round_off = 2.0 * f64::EPSILON * start.abs().max(end.abs());
    if nearest >= 1.0 && rest(nearest).abs() <= round_off {
        return (nearest as u64, 0.0);
    }
    let steps = (span / step_size).floor();
    (steps as u64, rest(steps))
}
