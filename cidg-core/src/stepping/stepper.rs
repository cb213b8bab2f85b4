//! A model, a method and a step size, ready to advance particles.

use std::fmt;

use crate::model::{Model, Written};
use crate::numbers::lane::InstructionSet;
use crate::stepping::block::Block;
use crate::stepping::driver::{OnFailure, Run};
use crate::stepping::engine::Engine;
use crate::stepping::ensemble::Ensemble;
use crate::stepping::error::Error;
use crate::stepping::method::Method;
use crate::stepping::state::State;

/// Advances particles through the fields of a model.
///
/// A particle obeys x' = v and v' = (q/m) (v × B − ∇U). Its result is bit-identical alone or in
/// any [`Ensemble`], on any number of threads, however the steps are split into calls. Only
/// the error of a particle that leaves the model's domain can differ, as each call checks its start.
#[derive(Clone)]
pub struct Stepper<M: Model, S> {
    model: M,
    pub(crate) kernel: M::Kernel,
    method: S,
    pub(crate) run: Run,
}

impl<M: Model, S: Method> Stepper<M, S> {
    /// A stepper with q/m = 1. A negative step runs backward in time.
    ///
    /// The model's parameters are read here, once.
    ///
    /// # Errors
    /// If `step_size` is zero, infinite or NaN.
    pub fn new(model: M, method: S, step_size: f64) -> Result<Self, Error> {
        let run = Run::new(step_size, 1.0)?;
        Ok(Self { kernel: model.cidg_kernel(), model, method, run })
    }

    /// Sets q/m, which may be negative or zero.
    ///
    /// # Errors
    /// If it is infinite or NaN.
    pub fn with_charge_to_mass(self, charge_to_mass: f64) -> Result<Self, Error> {
        let checked = Run::new(self.run.step_size, charge_to_mass)?;
        Ok(Self { run: Run { instruction_set: self.run.instruction_set, ..checked }, ..self })
    }

    /// Takes one step.
    ///
    /// # Errors
    /// As for [`advance`](Self::advance).
    pub fn step(&self, state: &mut State) -> Result<(), Error> {
        self.advance(state, 1)
    }

    /// Takes `steps` steps.
    ///
    /// It allocates nothing, except where a formula overflows or a vector potential has no closed
    /// curl, and for the first step of a model file on each thread.
    ///
    /// # Errors
    /// If the start is not finite or on a singularity, or a step cannot be solved to round-off.
    /// `state` is then that of the last good step.
    pub fn advance(&self, state: &mut State, steps: u64) -> Result<(), Error> {
        self.advance_counting(state, steps).map(drop)
    }

    /// Does what [`advance`](Self::advance) does, and returns the solver's iterations over all
    /// steps. Many more than three for each implicit stage suggest that the step is too long.
    ///
    /// # Errors
    /// As for [`advance`](Self::advance).
    pub fn advance_counting(&self, state: &mut State, steps: u64) -> Result<u64, Error> {
        self.method.advance_one(&self.kernel, &Run { steps, ..self.run }, state)
    }

    /// Takes `steps` steps with every particle, in SIMD lanes, on the current rayon pool.
    ///
    /// A particle that fails stays at its last good step, now and in later calls, and the others
    /// go on: see [`Ensemble::status`] and [`Ensemble::failures`].
    pub fn advance_all(&self, ensemble: &mut Ensemble, steps: u64) {
        let (kernel, method, run) = (&self.kernel, self.method, Run { steps, ..self.run });
        ensemble.advance(steps, &|block: &mut Block, active: u32, on_failure: OnFailure<'_>| {
            method.advance_block(kernel, &run, block, active, on_failure);
        });
    }

    /// The energy per unit mass, |v|²/2 + (q/m) U, with U as the user wrote it.
    pub fn energy(&self, state: &State) -> f64 {
        energy(&self.model, self.run.charge_to_mass, state)
    }

    /// The model.
    pub fn model(&self) -> &M {
        &self.model
    }

    /// The step size.
    pub fn step_size(&self) -> f64 {
        self.run.step_size
    }

    /// q/m.
    pub fn charge_to_mass(&self) -> f64 {
        self.run.charge_to_mass
    }

    /// Uses `instruction_set` in place of the best one, for tests and benchmarks.
    #[doc(hidden)]
    #[must_use]
    pub fn with_instruction_set(self, instruction_set: InstructionSet) -> Self {
        Self { run: Run { instruction_set, ..self.run }, ..self }
    }

    /// The stepper without its types.
    #[doc(hidden)]
    pub fn engine(&self) -> Engine {
        self.method.engine(self.kernel.clone(), self.run)
    }
}

/// The energy per unit mass, with U as the user wrote it.
#[inline]
pub fn energy(model: &(impl Written + ?Sized), charge_to_mass: f64, state: &State) -> f64 {
    let potential = model.potential_as_written(state.position().into());
    0.5 * state.velocity().norm_squared() + charge_to_mass * potential
}

impl<M: Model, S: Method> fmt::Debug for Stepper<M, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stepper")
            .field("model", &std::any::type_name::<M>())
            .field("method", &self.method)
            .field("step_size", &self.run.step_size)
            .field("charge_to_mass", &self.run.charge_to_mass)
            .finish_non_exhaustive()
    }
}
