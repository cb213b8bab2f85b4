//! The one stepper without types. What builds on it is compiled once for all models and methods.

use std::sync::Arc;

use nalgebra::Vector3;

use super::block::{BLOCK, Block};
use super::centre::{self, Centre};
use super::driver::{self, Books, OnFailure, Run};
use super::dynamics::Dynamics;
use super::ensemble::Ensemble;
use super::error::Error;
use super::orbit::{self, Orbit};
use super::peaks::Peaks;
use super::scheme::centre::PlainCentre;
use super::scheme::{Reach, Scheme};
use super::state::State;
use crate::model::fields::Fields;
use crate::model::kernel::{CentreKernel, Kernel, Sweep};

/// A kernel and a scheme, with the settings of a run.
///
/// It lacks the model itself, which threads need not be able to share.
#[derive(Clone)]
pub struct Engine {
    drive: Arc<dyn Drive>,
    /// What a call does unless it is told otherwise. Its motion is the kernel's.
    pub run: Run,
}

/// What owns the parts of some [`Dynamics`].
trait Parts: Send + Sync {
    fn dynamics(&self) -> impl Dynamics;
    /// The fields, and a guiding centre's kernel.
    fn plain(&self) -> (&dyn Fields, Option<&dyn PlainCentre>);
}

impl<K: Kernel, S: Scheme> Parts for (K, S) {
    fn dynamics(&self) -> impl Dynamics {
        Orbit(&self.0, self.1)
    }

    fn plain(&self) -> (&dyn Fields, Option<&dyn PlainCentre>) {
        (&self.0, None)
    }
}

impl<C: CentreKernel> Parts for (C, Box<dyn Fields>, &'static [(Sweep, f64)]) {
    fn dynamics(&self) -> impl Dynamics {
        Centre { kernel: &self.0, fields: &*self.1, stages: self.2 }
    }

    fn plain(&self) -> (&dyn Fields, Option<&dyn PlainCentre>) {
        (&*self.1, Some(&self.0))
    }
}

trait Drive: Send + Sync {
    fn kernels(&self) -> (&dyn Fields, Option<&dyn PlainCentre>);
    fn frequencies(&self, run: &Run, block: &Block, count: usize) -> [f64; BLOCK];
    fn advance(
        &self,
        run: &Run,
        state: &mut State,
        peaks: Option<&mut Peaks>,
    ) -> Result<u64, Error>;
    fn advance_block(
        &self,
        run: &Run,
        block: &mut Block,
        active: u32,
        books: Option<&mut Books>,
        on_failure: OnFailure<'_>,
    );
}

impl<P: Parts> Drive for P {
    fn kernels(&self) -> (&dyn Fields, Option<&dyn PlainCentre>) {
        self.plain()
    }

    fn frequencies(&self, run: &Run, block: &Block, count: usize) -> [f64; BLOCK] {
        self.dynamics().frequencies(run, block, count)
    }

    fn advance(
        &self,
        run: &Run,
        state: &mut State,
        peaks: Option<&mut Peaks>,
    ) -> Result<u64, Error> {
        driver::advance_one(self.dynamics(), run, state, peaks)
    }

    fn advance_block(
        &self,
        run: &Run,
        block: &mut Block,
        active: u32,
        books: Option<&mut Books>,
        on_failure: OnFailure<'_>,
    ) {
        driver::advance_block(self.dynamics(), run, block, active, books, on_failure);
    }
}

impl Engine {
    pub(crate) fn new(kernel: impl Kernel, scheme: impl Scheme, mut run: Run) -> Self {
        run.motion.is_timed = kernel.traits().timed;
        Self { drive: Arc::new((kernel, scheme)), run }
    }

    /// For a guiding centre in these `fields`.
    ///
    /// # Errors
    /// If the method has no stages for one.
    pub fn of_centre(
        kernel: impl CentreKernel,
        fields: Box<dyn Fields>,
        reach: Reach,
        mut run: Run,
    ) -> Result<Self, Error> {
        run.motion.is_timed = kernel.traits().timed;
        let stages = reach.stages()?;
        Ok(Self { drive: Arc::new((kernel, fields, stages)), run })
    }

    /// The fields that move the particles.
    pub fn fields(&self) -> &dyn Fields {
        self.drive.kernels().0
    }

    pub(crate) fn centre(&self) -> Option<&dyn PlainCentre> {
        self.drive.kernels().1
    }

    /// `state` in the motion of `run`.
    ///
    /// # Errors
    /// If it has no such form.
    pub fn admit(&self, run: &Run, state: &State) -> Result<State, Error> {
        let state = run.motion.admit(state)?;
        let span = run.span(state.clock[0]);
        self.centre()
            .map_or(Ok(state), |kernel| centre::settle(kernel, self.fields(), &state, span))
    }

    pub(crate) fn acceleration(&self, state: &State) -> Vector3<f64> {
        match self.centre() {
            Some(kernel) => centre::acceleration(kernel, state, self.run.span(state.clock[0])),
            None => orbit::acceleration(self.fields(), self.run.charge_to_mass, state),
        }
    }

    /// What adaptive steps follow: the angular frequency of the local motion.
    pub fn frequency(&self, state: &State) -> f64 {
        let rows = state.numbers.map(|number| [number; BLOCK]);
        self.frequencies(&Block { rows, clocks: state.clock.map(|time| [time; BLOCK]) }, 1)[0]
    }

    /// The same for the first `count` particles of a block.
    pub(crate) fn frequencies(&self, block: &Block, count: usize) -> [f64; BLOCK] {
        self.drive.frequencies(&self.run, block, count)
    }

    /// Advances one particle, raises its `peaks`, and returns the iterations that it took.
    ///
    /// # Errors
    /// As for [`Stepper::advance`](crate::Stepper::advance).
    pub fn advance(
        &self,
        run: &Run,
        state: &mut State,
        peaks: Option<&mut Peaks>,
    ) -> Result<u64, Error> {
        if state.motion != run.motion {
            *state = self.admit(run, state)?;
        }
        self.drive.advance(run, state, peaks)
    }

    /// Advances the `active` slots of a block, whose states are admitted, and leaves the others alone.
    pub fn advance_block(
        &self,
        run: &Run,
        block: &mut Block,
        active: u32,
        books: Option<&mut Books>,
        on_failure: OnFailure<'_>,
    ) {
        self.drive.advance_block(run, block, active, books, on_failure);
    }

    /// As [`Stepper::advance_all`](crate::Stepper::advance_all).
    pub fn advance_all(&self, run: &Run, ensemble: &mut Ensemble) {
        ensemble.admit(run.motion, &|state| self.admit(run, state));
        ensemble.advance(
            run.steps,
            &|block: &mut Block, active: u32, on_failure: OnFailure<'_>| {
                self.advance_block(run, block, active, None, on_failure);
            },
        );
    }
}
