//! A model, a method and a step size, ready to advance particles.

use std::fmt;

use crate::model::blueprint::Derived;
use crate::model::fields::Fields;
use crate::model::kernel::Routines;
use crate::model::{Model, Written};
use crate::numbers::lane::InstructionSet;
use crate::stepping::block::Block;
use crate::stepping::driver::{OnFailure, Run};
use crate::stepping::engine::Engine;
use crate::stepping::ensemble::Ensemble;
use crate::stepping::error::Error;
use crate::stepping::method::Method;
use crate::stepping::motion::Motion;
use crate::stepping::state::State;

/// Advances particles through the fields of a model.
///
/// A particle obeys x' = v and v' = (q/m) (v × B + E − ∇U), unless the stepper is made
/// [relativistic](Self::with_relativity) or follows [guiding centres](Self::with_guiding_centre).
///
/// A particle's result is bit-identical alone or in
/// any [`Ensemble`], on any number of threads, however the steps are split into calls. Only
/// the error of a particle that leaves the model's domain can differ, as each call checks its start.
#[derive(Clone)]
pub struct Stepper<M: Model, S> {
    model: M,
    pub(crate) kernel: M::Kernel,
    method: S,
    pub(crate) run: Run,
    /// For a motion other than the model's first: its engine, and what makes that.
    other: Option<(Engine, Rebuild<M, S>)>,
}

/// Only the motions that a program names are compiled into it.
type Rebuild<M, S> = fn(&Stepper<M, S>) -> Result<Engine, Error>;

impl<M: Model, S: Method> Stepper<M, S> {
    /// A stepper with q/m = 1. A negative step runs backward in time.
    ///
    /// The model's parameters are read here, once.
    ///
    /// # Errors
    /// If `step_size` is zero, infinite or NaN, or the method cannot step the model's fields.
    pub fn new(model: M, method: S, step_size: f64) -> Result<Self, Error> {
        let (mut run, kernel) = (Run::new(step_size, 1.0)?, model.cidg_kernel());
        method.reach().check(kernel.traits())?;
        run.motion.is_timed = kernel.traits().timed;
        Ok(Self { kernel, model, method, run, other: None })
    }

    /// Makes the motion relativistic: (γv)' = (q/m) (v × B + E − ∇U), with this speed of light.
    ///
    /// It runs on the tape, unless the model has `#[cidg_model(compile = [relativistic])]`.
    ///
    /// # Errors
    /// If the speed of light is not positive and finite, or the method is BDLI or LIM.
    pub fn with_relativity(mut self, light_speed: f64) -> Result<Self, Error> {
        self.run.motion = self.run.motion.with_light_speed(light_speed)?;
        let rebuild = self.other.as_ref().map(|(_, rebuild)| *rebuild);
        self.rebuilt(rebuild.unwrap_or(|stepper| {
            let kernel = M::Relativistic::derived(&stepper.kernel, stepper.run.motion.equations());
            stepper.method.reach().check(kernel.traits())?;
            Ok(stepper.method.engine(kernel, stepper.run))
        }))
    }

    /// Follows each particle's guiding centre, in steps that may span many gyrations.
    ///
    /// It runs on the tape, unless the model has `#[cidg_model(compile = [guiding_centre])]`, or
    /// `relativistic_guiding_centre` with relativity.
    ///
    /// # Errors
    /// If the method is none of the CIDG methods.
    #[doc(alias = "with_guiding_center")]
    pub fn with_guiding_centre(mut self) -> Result<Self, Error> {
        self.run.motion.is_centre = true;
        self.rebuilt(|Self { kernel, method, run, .. }| {
            let (fields, equations) = (Box::new(kernel.clone()), run.motion.equations());
            if equations.is_relativistic {
                Engine::of_centre(
                    M::RelativisticCentre::derived(kernel, equations),
                    fields,
                    method.reach(),
                    *run,
                )
            } else {
                Engine::of_centre(
                    M::Centre::derived(kernel, equations),
                    fields,
                    method.reach(),
                    *run,
                )
            }
        })
    }

    fn rebuilt(self, rebuild: Rebuild<M, S>) -> Result<Self, Error> {
        Ok(Self { other: Some((rebuild(&self)?, rebuild)), ..self })
    }

    /// `state` as the first step would find it: with γv for its velocity, or as its guiding centre.
    ///
    /// # Errors
    /// If the fields need a time that it lacks, if it is as fast as light, or if it has no centre.
    pub fn convert(&self, state: &State) -> Result<State, Error> {
        match &self.other {
            Some((engine, _)) => engine.admit(&self.run, state),
            None => self.run.motion.admit(state),
        }
    }

    /// Sets q/m, which may be negative or zero.
    ///
    /// # Errors
    /// If it is infinite or NaN.
    pub fn with_charge_to_mass(self, charge_to_mass: f64) -> Result<Self, Error> {
        Ok(Self { run: self.run.with(self.run.step_size, charge_to_mass)?, ..self })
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
    /// If the start is not finite, on a singularity or refused by [`convert`](Self::convert), or a step
    /// cannot be solved to round-off.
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
        let run = Run { steps, ..self.run };
        if let Some((engine, _)) = &self.other {
            return engine.advance(&run, state, None);
        } else if state.motion != run.motion {
            *state = run.motion.admit(state)?;
        }
        self.method.advance_one(&self.kernel, &run, state)
    }

    /// Takes `steps` steps with every particle, in SIMD lanes, on the current rayon pool.
    ///
    /// A particle that fails stays at its last good step, now and in later calls, and the others
    /// go on: see [`Ensemble::status`] and [`Ensemble::failures`].
    pub fn advance_all(&self, ensemble: &mut Ensemble, steps: u64) {
        let (kernel, method, run) = (&self.kernel, self.method, Run { steps, ..self.run });
        if let Some((engine, _)) = &self.other {
            return engine.advance_all(&run, ensemble);
        }
        ensemble.admit(run.motion, &|state| run.motion.admit(state));
        ensemble.advance(steps, &|block: &mut Block, active: u32, on_failure: OnFailure<'_>| {
            method.advance_block(kernel, &run, block, active, on_failure);
        });
    }

    /// The energy per unit mass, |v|²/2 + (q/m) U, with U as the user wrote it. With relativity the
    /// first term is (γ − 1) c².
    ///
    /// It is NaN for a state that [`convert`](Self::convert) refuses.
    pub fn energy(&self, state: &State) -> f64 {
        let of = |state: &State| energy(&self.model, &self.kernel, self.run.charge_to_mass, state);
        if state.motion == self.run.motion {
            of(state)
        } else {
            self.convert(state).map_or(f64::NAN, |state| of(&state))
        }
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

    /// The method and the motion.
    #[doc(hidden)]
    pub fn choices(&self) -> (S, Motion) {
        (self.method, self.run.motion)
    }

    /// The stepper without its types.
    #[doc(hidden)]
    pub fn engine(&self) -> Engine {
        let Some((mut engine, _)) = self.other.clone() else {
            return self.method.engine(self.kernel.clone(), self.run);
        };
        engine.run = self.run;
        engine
    }
}

/// The energy per unit mass, with U as the user wrote it.
#[inline]
pub fn energy(
    model: &(impl Written + ?Sized),
    fields: &dyn Fields,
    charge_to_mass: f64,
    state: &State,
) -> f64 {
    let potential = model.potential_as_written(state.position().into(), state.clock[0]);
    kinetic_energy(fields, state) + charge_to_mass * potential
}

/// Its kinetic part. That of a guiding centre holds the gyration, and so needs |B|.
#[inline]
pub fn kinetic_energy(fields: &dyn Fields, state: &State) -> f64 {
    state.motion.kinetic_energy(match state.gyration() {
        None => state.vector([3, 4, 5]).norm_squared(),
        Some((parallel, moment)) => {
            let field = fields.at(state.clock[0]).magnetic_field_at(state.position().into());
            parallel * parallel + 2.0 * moment * nalgebra::Vector3::from(field).norm()
        }
    })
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
