//! Runs to an end time or a wall, with samples and Poincaré sections on the way.
//!
//! Begin with [`Tracer`].

pub(crate) mod clock;
pub(crate) mod control;
mod crossing;
mod flight;
mod record;
mod schedule;
mod swarm;
mod walls;

use std::sync::atomic::AtomicBool;
use std::{fmt, io};

use clock::Length;
use control::{Adaptivity, Waypoint};
use flight::Flight;
pub use record::{Direction, End, Event, Reason, Start};
use schedule::Schedule;
use walls::{Clearance, Wall, Walls};

use crate::model::Model;
use crate::model::setup::{self, SetupError};
use crate::stepping::driver::Run;
use crate::stepping::engine::Engine;
use crate::stepping::method::Method;
use crate::stepping::state::State;
use crate::stepping::stepper::Stepper;

type Section<'a> = (Box<dyn Fn(&State) -> f64 + Sync + 'a>, Direction);

/// Takes particles from their starts to their ends, with the steps of a [`Stepper`].
///
/// Time gathers no round-off. A particle's events and end are
/// bit-identical alone or among others, on any number of threads, whatever is sampled or recorded.
///
/// Walls and sections are found by their change of sign over a step. One that a particle crosses
/// and crosses back within a single step is not seen.
#[must_use]
pub struct Tracer<'a> {
    engine: Engine,
    length: Length,
    adaptivity: Option<Adaptivity>,
    every: u64,
    schedule: Schedule,
    walls: Vec<Wall<'a>>,
    sections: Vec<Section<'a>>,
    progress: Option<Box<dyn Fn(u64) + Sync + 'a>>,
    interrupt: Option<&'a AtomicBool>,
    /// The most steps between two reports of progress.
    max_stride: u64,
}

impl<'a> Tracer<'a> {
    /// Runs for a number of steps, backward if the step size is negative.
    pub fn for_steps<M: Model, S: Method>(stepper: &'a Stepper<M, S>, steps: u64) -> Self {
        Self::new(stepper.engine(), Length::Steps(steps))
    }

    /// Runs to exactly `end_time`, with a shorter last step if need be.
    ///
    /// A particle that starts later than that runs backward. The step size's sign plays no part.
    ///
    /// # Errors
    /// If `end_time` is not finite.
    pub fn until<M: Model, S: Method>(
        stepper: &'a Stepper<M, S>,
        end_time: f64,
    ) -> Result<Self, SetupError> {
        Ok(Self::new(stepper.engine(), Length::Until(setup::finite("end time", end_time)?)))
    }

    /// For a stepper without its types.
    #[doc(hidden)]
    pub fn new(engine: Engine, length: Length) -> Self {
        Self {
            engine,
            length,
            adaptivity: None,
            every: 0,
            schedule: Schedule::default(),
            walls: Vec::new(),
            sections: Vec::new(),
            progress: None,
            interrupt: None,
            max_stride: 4096,
        }
    }

    /// Lets each particle's step follow its field: it is this `fraction` of the local period, and at
    /// most the stepper's own step size.
    ///
    /// That period is the gyration's, or shorter where B changes fast, U curves or a field oscillates.
    /// A guiding centre's is 2π times the time in which it would cross the field's length scale. The choice is
    /// symmetric in time, so the magnetic moment does not drift. Where there is no field, only the
    /// stepper's step keeps a particle from leaping over what lies ahead.
    ///
    /// # Errors
    /// If the fraction is not positive and finite.
    pub fn with_adaptive_steps(self, fraction: f64) -> Result<Self, SetupError> {
        let fraction = setup::positive("fraction of a period", fraction)?;
        Ok(Self { adaptivity: Some(Adaptivity { fraction, has_own_longest: false }), ..self })
    }

    /// Takes each particle's longest adaptive step from its own start and span.
    #[doc(hidden)]
    pub fn with_own_longest_steps(self) -> Self {
        let adaptivity = self.adaptivity.map(|asked| Adaptivity { has_own_longest: true, ..asked });
        Self { adaptivity, ..self }
    }

    /// Samples at these times too, as far as a particle passes them.
    ///
    /// Each is reached by a shortened step aside from the orbit, which does not change.
    ///
    /// # Errors
    /// If a time is not finite.
    pub fn with_sample_times(
        mut self,
        times: impl IntoIterator<Item = f64>,
    ) -> Result<Self, SetupError> {
        for time in times {
            self.schedule.times.push(setup::finite("time of a sample", time)?);
        }
        self.schedule.times.sort_by(f64::total_cmp);
        Ok(self)
    }

    /// Samples at every multiple of `interval` too, as [`with_sample_times`](Self::with_sample_times) does.
    ///
    /// # Errors
    /// If the interval is not positive and finite.
    pub fn with_sample_interval(mut self, interval: f64) -> Result<Self, SetupError> {
        self.schedule.interval = Some(setup::positive("interval between samples", interval)?);
        Ok(self)
    }

    /// Samples every `steps` steps. The start and the end are always sampled; 0 adds no others.
    pub fn with_sampling(self, steps: u64) -> Self {
        Self { every: steps, ..self }
    }

    /// Adds a wall, by a function of position that is positive where particles may be.
    ///
    /// A particle stops where the function reaches zero, found by a shortened step of the same
    /// method. The fields need not be defined behind the wall. Walls are numbered from 0.
    pub fn with_wall(mut self, clearance: impl Fn([f64; 3]) -> f64 + Sync + 'a) -> Self {
        self.walls.push(Wall {
            clearance: Box::new(clearance),
            reflects: false,
            faces: Vec::new(),
        });
        self
    }

    /// Adds a wall that reflects as a mirror does, and so keeps the energy. It is numbered among the
    /// other walls.
    ///
    /// The particle is found on the wall as for [`with_wall`](Self::with_wall), and takes the rest of
    /// its step from there. The wall's normal comes from differences of the function, so give each
    /// face of a box as a wall of its own. A guiding centre turns back along B.
    pub fn with_reflecting_wall(self, clearance: impl Fn([f64; 3]) -> f64 + Sync + 'a) -> Self {
        self.with_reflecting_faces(Box::new(clearance), Vec::new())
    }

    /// The same for a wall with edges, whose normal is that of the face which is hit.
    #[doc(hidden)]
    pub fn with_reflecting_faces(
        mut self,
        clearance: Clearance<'a>,
        faces: Vec<Clearance<'a>>,
    ) -> Self {
        self.walls.push(Wall { clearance, reflects: true, faces });
        self
    }

    /// Adds a Poincaré section, where a function of position passes through zero.
    ///
    /// Each crossing is found by a shortened step aside from the orbit, which does not change.
    /// A start on the section is no crossing, nor is a jump such as that of `atan2`. Where the
    /// function is NaN there is no section. Sections are numbered from 0.
    pub fn with_section(
        self,
        function: impl Fn([f64; 3]) -> f64 + Sync + 'a,
        direction: Direction,
    ) -> Self {
        self.with_state_section(move |state| function(state.position().into()), direction)
    }

    /// Adds a section by a function of position and velocity, such as v<sub>z</sub> for turning
    /// points. It is numbered among the other sections.
    pub fn with_state_section(
        mut self,
        function: impl Fn(&State) -> f64 + Sync + 'a,
        direction: Direction,
    ) -> Self {
        self.sections.push((Box::new(function), direction));
        self
    }

    /// Calls `report` now and then with the number of steps that were dealt with since.
    ///
    /// The steps that a stopped particle is spared count too, so the sum is known beforehand. With
    /// adaptive steps to an end time, it counts time in units of the longest step.
    pub fn with_progress(self, report: impl Fn(u64) + Sync + 'a) -> Self {
        Self { progress: Some(Box::new(report)), ..self }
    }

    /// Ends the run with an error soon after `flag` is set.
    #[doc(hidden)]
    pub fn with_interrupt(self, flag: &'a AtomicBool) -> Self {
        // A step through real coils takes milliseconds.
        let has_lists = self.engine.fields().data().counts()[1] > 0;
        Self {
            interrupt: Some(flag),
            max_stride: if has_lists { 32 } else { self.max_stride },
            ..self
        }
    }

    /// Traces one particle.
    pub fn trace(&self, start: impl Into<Start>) -> End {
        let mut end = End::unmoved(start.into());
        // Only a sink can fail.
        let _ = self.fly(&mut end, &mut |_| Ok(()));
        end
    }

    /// Traces one particle, and hands `sink` its samples and crossings in order, keeping none.
    ///
    /// # Errors
    /// The first error of `sink`, which stops the run. A particle's own failure is in its [`End`].
    pub fn trace_into(
        &self,
        start: impl Into<Start>,
        mut sink: impl FnMut(&Event) -> io::Result<()>,
    ) -> io::Result<End> {
        self.trace_counting(start.into(), &mut sink).map(|(end, _)| end)
    }

    /// As [`trace_into`](Self::trace_into), with the solver's iterations in the orbit's own steps.
    #[doc(hidden)]
    pub fn trace_counting(
        &self,
        start: Start,
        sink: &mut dyn FnMut(&Event) -> io::Result<()>,
    ) -> io::Result<(End, u64)> {
        let mut end = End::unmoved(start);
        self.fly(&mut end, sink).map(|iterations| (end, iterations))
    }

    /// Traces many particles in SIMD lanes on the current rayon pool. Their ends are in order.
    ///
    /// A particle that stops gives its lane to one that waits, so the lanes stay full.
    pub fn trace_all(&self, starts: impl IntoIterator<Item: Into<Start>>) -> Vec<End> {
        let mut ends = unmoved(starts);
        // Only a sink can fail.
        let _ = swarm::fly_all(self, &mut ends, &|_, _| Ok(()));
        ends
    }

    /// As [`trace_all`](Self::trace_all), and hands `sink` each event with its particle's index.
    ///
    /// One particle's events come in order; those of different particles are mixed.
    ///
    /// # Errors
    /// An error of `sink`, which stops the run.
    pub fn trace_all_into(
        &self,
        starts: impl IntoIterator<Item: Into<Start>>,
        sink: impl Fn(usize, &Event) -> io::Result<()> + Sync,
    ) -> io::Result<Vec<End>> {
        let mut ends = unmoved(starts);
        swarm::fly_all(self, &mut ends, &sink).map(|()| ends)
    }

    fn fly(&self, end: &mut End, sink: flight::Sink<'_>) -> io::Result<u64> {
        Flight::begin(self, end, sink)?.map_or(Ok(0), |flight| flight.finish_alone(sink))
    }

    fn walls(&self) -> Walls<'_> {
        Walls { engine: &self.engine, walls: &self.walls }
    }

    /// Whole steps. With walls, one that fails on the fast path is looked into before it is repeated.
    fn run(&self, step_size: f64, steps: u64) -> Run {
        Run {
            step_size,
            steps,
            check_start: false,
            persists: self.walls.is_empty(),
            ..self.engine.run
        }
    }

    fn looks_at_every_step(&self) -> bool {
        self.adaptivity.is_some()
            || !(self.walls.is_empty() && self.sections.is_empty() && self.schedule.is_empty())
    }

    fn waypoint(&self, state: &State) -> Waypoint {
        let frequency = self.adaptivity.map_or(0.0, |_| self.engine.frequency(state));
        Waypoint::new(state, frequency)
    }
}

fn unmoved(starts: impl IntoIterator<Item: Into<Start>>) -> Vec<End> {
    starts.into_iter().map(|start| End::unmoved(start.into())).collect()
}

impl fmt::Debug for Tracer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tracer")
            .field("length", &self.length)
            .field("adaptive", &self.adaptivity.map(|asked| asked.fraction))
            .field("sampling", &self.every)
            .field("walls", &self.walls.len())
            .field("sections", &self.sections.len())
            .finish_non_exhaustive()
    }
}
