//! What goes into a trace, and what comes out.

use std::fmt;

use crate::model::setup::{self, SetupError};
use crate::stepping::error::Error;
use crate::stepping::peaks::Peaks;
use crate::stepping::state::State;

/// A state and its time. A [`State`] converts to a start at its own time or else at 0, and an [`End`]
/// to a start that goes on from there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Start {
    state: State,
    time: f64,
}

impl Start {
    /// `state` at `time`.
    ///
    /// # Errors
    /// If the time is not finite.
    pub fn new(state: State, time: f64) -> Result<Self, SetupError> {
        Ok(Self { state, time: setup::finite("start time", time)? })
    }

    /// The position and velocity.
    pub fn state(&self) -> State {
        self.state
    }

    /// The time.
    pub fn time(&self) -> f64 {
        self.time
    }
}

impl From<State> for Start {
    fn from(state: State) -> Self {
        Self { state, time: state.time().unwrap_or(0.0) }
    }
}

impl From<End> for Start {
    fn from(end: End) -> Self {
        Self { state: end.state, time: end.time }
    }
}

/// Which crossings of a section count. It refers to forward time, also in a backward run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Direction {
    /// The function goes from negative to positive.
    Rising,
    /// The function goes from positive to negative.
    Falling,
    /// Either.
    Both,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    /// The start, the end, or the end of a step.
    Step,
    /// A sample at a given time.
    Scheduled,
    /// A crossing of the section of this number.
    Crossing(usize),
}

/// A sample of an orbit, or its crossing of a section.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Event {
    pub(super) state: State,
    pub(super) time: f64,
    pub(super) steps: u64,
    pub(super) kind: Kind,
    pub(super) peaks: Peaks,
}

impl Event {
    /// The position and velocity, both at [`time`](Self::time).
    pub fn state(&self) -> State {
        self.state
    }

    /// When it happened.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The steps from the start to here. A shortened step counts as one.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The number of the section that was crossed, or `None` for a sample.
    pub fn section(&self) -> Option<usize> {
        if let Kind::Crossing(section) = self.kind { Some(section) } else { None }
    }

    /// Whether it is a sample at a given time, aside from the orbit's own steps.
    #[doc(hidden)]
    pub fn is_scheduled(&self) -> bool {
        self.kind == Kind::Scheduled
    }

    /// [`End::top_proper_speed`] up to here.
    #[doc(hidden)]
    pub fn top_proper_speed(&self) -> f64 {
        self.peaks.speed()
    }
}

/// Where, when and why a particle stopped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct End {
    pub(super) state: State,
    pub(super) time: f64,
    pub(super) steps: u64,
    pub(super) missed_crossings: u64,
    pub(super) reflections: u64,
    pub(super) peaks: Peaks,
    pub(super) reason: Reason,
}

impl End {
    pub(super) fn unmoved(Start { state, time }: Start) -> Self {
        Self {
            state,
            time,
            steps: 0,
            missed_crossings: 0,
            reflections: 0,
            peaks: Peaks::default(),
            reason: Reason::Finished,
        }
    }

    /// The last state. After a failure it is that of the last good step.
    pub fn state(&self) -> State {
        self.state
    }

    /// The time of that state.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The steps that were taken. A shortened step counts as one.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Why the particle stopped.
    pub fn reason(&self) -> Reason {
        self.reason
    }

    /// The crossings of sections and the samples at given times that gave no event, because the
    /// shortened step to them failed.
    pub fn missed_crossings(&self) -> u64 {
        self.missed_crossings
    }

    /// How often a wall has reflected the particle.
    pub fn reflections(&self) -> u64 {
        self.reflections
    }

    /// The largest angle of gyration in any one step, |(q/γm) B h|, in radians. For a guiding centre
    /// it is the longest step over the field's length scale |B| / ‖∇B‖.
    ///
    /// Beyond about 1 the orbit may be wrong, even though the energy is kept.
    pub fn largest_turn(&self) -> f64 {
        self.peaks.turn()
    }

    /// The particle's highest speed at the start or after any step. Near that of light, an orbit
    /// without relativity is wrong.
    pub fn top_speed(&self) -> f64 {
        self.peaks.speed() / self.state.motion.gamma(self.peaks.speed())
    }

    /// The same times γ.
    #[doc(hidden)]
    pub fn top_proper_speed(&self) -> f64 {
        self.peaks.speed()
    }

    /// For a guiding centre, the largest |γv| / |(q/m) B| over the field's length scale |B| / ‖∇B‖.
    ///
    /// Its equations err in proportion, and mean little beyond about 0.1. A full orbit has 0.
    pub fn largest_gyro_radius_ratio(&self) -> f64 {
        self.peaks.radius()
    }
}

/// Why a particle stopped.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Reason {
    /// It took all its steps, or reached the end time.
    Finished,
    /// It hit the wall of this number. It is on that wall to round-off, and never behind it.
    Wall(usize),
    /// It started behind the wall of this number, and did not move.
    BehindWall(usize),
    /// The function of the wall of this number is NaN at its start or within its next step.
    UndefinedWall(usize),
    /// It was pressed against the reflecting wall of this number, and its bounces had no end.
    Stuck(usize),
    /// Its start or its next step failed. That says nothing about whether it is confined.
    Failed(Error),
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Finished => write!(f, "finished"),
            Self::Wall(wall) => write!(f, "hit wall {wall}"),
            Self::BehindWall(wall) => write!(f, "started behind wall {wall}"),
            Self::UndefinedWall(wall) => write!(f, "the function of wall {wall} is NaN on its way"),
            Self::Stuck(wall) => write!(f, "got stuck on the reflecting wall {wall}"),
            Self::Failed(error) => write!(f, "failed: {error}"),
        }
    }
}
