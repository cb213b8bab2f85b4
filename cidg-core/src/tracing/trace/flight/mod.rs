//! The books of one particle on its way: its clock, samples and end.
//!
//! Whoever takes the steps, alone or in a block, reports them here. That is why both agree.

mod encounters;

use std::io;
use std::sync::atomic::Ordering;

use super::Tracer;
use super::clock::Clock;
use super::control::Waypoint;
use super::record::{End, Event, Kind, Reason};
use crate::stepping::driver::Run;
use crate::stepping::edge;
use crate::stepping::error::{Error, Fault};
use crate::stepping::peaks::Peaks;
use crate::stepping::state::State;

pub(super) type Sink<'a> = &'a mut dyn FnMut(&Event) -> io::Result<()>;

/// Where some steps have led.
pub(super) struct Attempt {
    pub state: State,
    pub peaks: Peaks,
    /// Their number, or their failure.
    pub outcome: Result<u64, Error>,
}

pub(super) struct Flight<'a> {
    tracer: &'a Tracer<'a>,
    /// The state and the peaks so far. The rest is filled in at the end.
    end: &'a mut End,
    clock: Clock,
    /// The steps at the last sample and at the next, and the next time on the schedule.
    last_sample: u64,
    next_sample: u64,
    next_time: f64,
    /// The progress that has been reported, and the steps at which more is due.
    reported: u64,
    next_report: u64,
    /// Those of the steps that were taken without a block.
    iterations: u64,
    /// The functions of the walls, then of the sections. Their signs are those of the present state.
    values: Vec<f64>,
}

impl<'a> Flight<'a> {
    /// Starts from the state and time in `end`. Returns `None` if no step is to be taken.
    pub fn begin(
        tracer: &'a Tracer<'a>,
        end: &'a mut End,
        sink: Sink<'_>,
    ) -> io::Result<Option<Self>> {
        let (engine, time) = (&tracer.engine, end.time);
        let timed = time.is_finite().then(|| end.state.with_time(time)).ok_or(Error::UnknownTime);
        let admitted = timed.and_then(|state| engine.admit(&engine.run, &state));
        let state = admitted.unwrap_or(end.state);
        let adaptive = tracer.adaptivity.map(|asked| (asked, tracer.waypoint(&state)));
        let clock = Clock::new(
            if time.is_finite() { time } else { 0.0 },
            tracer.length,
            tracer.engine.run.step_size,
            adaptive,
        );
        let mut flight = Self {
            tracer,
            end,
            next_time: tracer.schedule.after(time, clock.is_forward()),
            clock,
            last_sample: 0,
            next_sample: 0,
            reported: 0,
            next_report: tracer.max_stride,
            iterations: 0,
            values: Vec::new(),
        };
        flight.restart(state);
        flight.sample(time, sink)?;
        let flying = match flight.refusal(admitted.err()) {
            Some(reason) => flight.stop(reason, time, sink)?,
            None => flight.go_on(sink)?,
        };
        Ok(flying.then_some(flight))
    }

    /// What keeps the particle from starting. Behind a wall, the fields need not be defined.
    fn refusal(&self, unadmitted: Option<Error>) -> Option<Reason> {
        let walls = &self.values[..self.tracer.walls.len()];
        let (engine, mut state) = (&self.tracer.engine, self.end.state);
        let behind = self.tracer.walls.iter().position(|wall| wall.has_behind(state.position()));
        (behind.filter(|_| self.end.state.is_finite()).map(Reason::BehindWall))
            .or(unadmitted.map(Reason::Failed))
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
        self.resume();
    }

    fn resume(&mut self) {
        let (tracer, state) = (self.tracer, &self.end.state);
        self.clock.resume(|| (tracer.waypoint(state), tracer.engine.acceleration(state)));
    }

    pub fn state(&self) -> &State {
        &self.end.state
    }

    pub fn peaks(&self) -> Peaks {
        self.end.peaks
    }

    /// The size of the next steps.
    #[inline]
    pub fn step_size(&self) -> f64 {
        self.clock.step()
    }

    /// How many may be taken before the next call of [`moved`](Self::moved). At least one.
    pub fn stride(&self) -> u64 {
        if self.tracer.looks_at_every_step() {
            return 1;
        }
        self.clock
            .steps_alike()
            .min(self.next_sample - self.clock.steps)
            .min(self.tracer.max_stride)
    }

    /// Books one step to `state`, which has this frequency, if nothing happens in it. That is nearly
    /// always so.
    ///
    /// The state is not copied: [`catch_up`](Self::catch_up) must come before anything else.
    #[inline]
    pub fn glide(&mut self, state: &State, frequency: f64) -> bool {
        let (Tracer { walls, sections, schedule, .. }, clock) = (self.tracer, &self.clock);
        let waypoint = Waypoint::new(state, frequency);
        let keeps_sign = |(after, before): (f64, &f64)| {
            (*before > 0.0 && after > 0.0) || (*before < 0.0 && after < 0.0)
        };
        let clearances = walls.iter().map(|wall| (wall.clearance)(state.position().into()));
        let sides = sections.iter().map(|(function, _)| function(state));
        let is_quiet = clock.steps + 1 < self.next_sample.min(self.next_report)
            && !(clock.is_last() || clock.has_stalled())
            && clock.accepts(0.0, Some(waypoint))
            && (schedule.is_empty() || !self.is_due(clock.step()))
            && clearances.zip(&self.values).all(keeps_sign)
            && sides.zip(&self.values[walls.len()..]).all(keeps_sign);
        if is_quiet {
            self.clock.advance(1, waypoint);
        }
        is_quiet
    }

    /// Whether the next time on the schedule comes by then, within the next step.
    fn is_due(&self, elapsed: f64) -> bool {
        let time = self.clock.time_after(elapsed);
        if self.clock.is_forward() { self.next_time <= time } else { self.next_time >= time }
    }

    /// Takes over what the booked steps have led to.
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
        let attempt = self.attempt(&self.tracer.run(self.clock.step(), self.stride()));
        self.moved(attempt, sink)
    }

    /// Where `run` leads from the present state.
    fn attempt(&mut self, run: &Run) -> Attempt {
        let (mut state, mut peaks) = (self.end.state, self.end.peaks);
        let outcome = self.tracer.engine.advance(run, &mut state, Some(&mut peaks));
        self.iterations += outcome.unwrap_or(0);
        Attempt { state, peaks, outcome: outcome.map(|_| run.steps) }
    }

    /// Books whole steps, or their failure, and says whether the particle flies on.
    pub fn moved(&mut self, attempt: Attempt, sink: Sink<'_>) -> io::Result<bool> {
        if self.clock.has_stalled() {
            let (fields, state) = (self.tracer.engine.fields(), &self.end.state);
            let span = self.tracer.run(self.clock.step(), 1).span(self.clock.time());
            let fault = edge::blame(fields, state, span, Fault::NotFinite);
            let error = fault.at(0, state.position().into(), span.tau);
            return self.stop(self.failure(error), self.clock.time(), sink);
        }
        if self.tracer.looks_at_every_step() {
            return Ok(self.book_step(attempt, sink)? && self.go_on(sink)?);
        }
        self.catch_up(attempt.state, attempt.peaks);
        self.clock.advance(
            attempt.outcome.unwrap_or_else(|error| error.completed_steps()),
            Waypoint::default(),
        );
        match attempt.outcome {
            Ok(_) => self.go_on(sink),
            Err(error) => self.stop(self.failure(error), self.clock.time(), sink),
        }
    }

    /// Samples, or ends the flight if its steps are used up.
    fn go_on(&mut self, sink: Sink<'_>) -> io::Result<bool> {
        if self.tracer.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(io::ErrorKind::Interrupted.into());
        }
        if self.clock.steps_alike() == 0 {
            return self.stop(Reason::Finished, self.clock.time(), sink);
        }
        if self.clock.steps == self.next_sample {
            self.sample(self.clock.time(), sink)?;
        }
        if self.clock.steps >= self.next_report {
            self.report(self.clock.progress()[0]);
        }
        Ok(true)
    }

    /// An error counts the steps of its own call; the user wants those of the whole flight.
    fn failure(&self, error: Error) -> Reason {
        Reason::Failed(error.after(self.clock.steps))
    }

    /// Ends the flight. It returns `false`, for "does not fly on".
    fn stop(&mut self, reason: Reason, time: f64, sink: Sink<'_>) -> io::Result<bool> {
        (self.end.reason, self.end.time, self.end.steps) = (reason, time, self.clock.steps);
        self.end.peaks = self.end.peaks.reaching(&self.end.state);
        self.report(self.clock.progress()[1]);
        if self.clock.steps != self.last_sample {
            self.sample(time, sink)?;
        }
        Ok(false)
    }

    fn sample(&mut self, time: f64, sink: Sink<'_>) -> io::Result<()> {
        let (steps, every) = (self.clock.steps, self.tracer.every);
        self.last_sample = steps;
        self.next_sample = if every == 0 { u64::MAX } else { steps.saturating_add(every) };
        sink(&self.event(Kind::Step, self.end.state, time, steps))
    }

    fn event(&self, kind: Kind, state: State, time: f64, steps: u64) -> Event {
        Event { kind, state, time, steps, peaks: self.end.peaks.reaching(&state) }
    }

    fn report(&mut self, progress: u64) {
        if let Some(report) = &self.tracer.progress {
            report(progress - self.reported);
        }
        (self.reported, self.next_report) =
            (progress, self.clock.steps.saturating_add(self.tracer.max_stride));
    }
}
