//! The one stepper without types. What builds on it is compiled once for all models and methods.

use std::sync::Arc;

use nalgebra::Vector3;

use super::block::{BLOCK, Block};
use super::driver::{self, Books, OnFailure, Run};
use super::ensemble::Ensemble;
use super::error::Error;
use super::frequency::{Rows, frequencies};
use super::peaks::Peaks;
use super::scheme::Scheme;
use super::state::State;
use crate::model::fields::Fields;
use crate::model::kernel::Kernel;

/// A kernel and a scheme, with the settings of a run.
///
/// It lacks the model itself, which threads need not be able to share.
#[derive(Clone)]
pub struct Engine {
    drive: Arc<dyn Drive>,
    /// What a call does unless it is told otherwise.
    pub run: Run,
}

trait Drive: Send + Sync {
    fn fields(&self) -> &dyn Fields;
    fn frequencies(&self, run: &Run, rows: Rows<'_>, count: usize) -> [f64; BLOCK];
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

impl<K: Kernel, S: Scheme> Drive for (K, S) {
    fn fields(&self) -> &dyn Fields {
        &self.0
    }

    fn frequencies(&self, run: &Run, rows: Rows<'_>, count: usize) -> [f64; BLOCK] {
        frequencies(&self.0, run, rows, count)
    }

    fn advance(
        &self,
        run: &Run,
        state: &mut State,
        peaks: Option<&mut Peaks>,
    ) -> Result<u64, Error> {
        driver::advance_one(&self.0, self.1, run, state, peaks)
    }

    fn advance_block(
        &self,
        run: &Run,
        block: &mut Block,
        active: u32,
        books: Option<&mut Books>,
        on_failure: OnFailure<'_>,
    ) {
        driver::advance_block(&self.0, self.1, run, block, active, books, on_failure);
    }
}

impl Engine {
    pub(crate) fn new(kernel: impl Kernel, scheme: impl Scheme, run: Run) -> Self {
        Self { drive: Arc::new((kernel, scheme)), run }
    }

    /// The fields that move the particles.
    pub fn fields(&self) -> &dyn Fields {
        self.drive.fields()
    }

    pub(crate) fn acceleration(&self, state: &State) -> Vector3<f64> {
        let (fields, position) = (self.fields(), state.position().into());
        let turn = state.velocity().cross(&Vector3::from(fields.magnetic_field_at(position)));
        self.run.charge_to_mass * (turn - Vector3::from(fields.potential_at(position).1))
    }

    /// What adaptive steps follow: the angular frequency of the local motion.
    pub fn frequency(&self, state: &State) -> f64 {
        let rows: [[f64; BLOCK]; 6] = std::array::from_fn(|row| [state.0[row]; BLOCK]);
        self.frequencies(&rows, 1)[0]
    }

    /// The same for the first `count` particles of a block.
    pub(crate) fn frequencies(&self, rows: Rows<'_>, count: usize) -> [f64; BLOCK] {
        self.drive.frequencies(&self.run, rows, count)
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
        self.drive.advance(run, state, peaks)
    }

    /// Advances the `active` slots of a block, and leaves the others alone.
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
    pub fn advance_all(&self, ensemble: &mut Ensemble, steps: u64) {
        let run = Run { steps, ..self.run };
        ensemble.advance(steps, &|block: &mut Block, active: u32, on_failure: OnFailure<'_>| {
            self.advance_block(&run, block, active, None, on_failure);
        });
    }
}
