//! A model with what the command line needs to know about it.

mod loaded;

use std::ops::RangeInclusive;

use nalgebra::Vector3;

pub use self::loaded::{of_file, of_model, sum};
use crate::__private::prelude::{CentreKernel, Derived, Routines, Traits};
use crate::__private::{
    AnyMethod, AnyModel, Engine, Erased, Fields, Run, Tape, Written, verify_engine,
};
use crate::trace::Tracer;
use crate::{Equilibrium, Error, Model, SetupError, Source, Species};

pub(super) type Region = [RangeInclusive<f64>; 3];
type Clearance<M> = Box<dyn Fn(&M, [f64; 3]) -> f64 + Sync>;
type Access<M> = Box<dyn Fn(&mut M) -> &mut f64>;

/// A model under a name, with its parameters and the run that it makes when given no flags.
///
/// Only the name and the model are needed. Flags override everything else.
#[must_use]
pub struct Problem<M> {
    model: M,
    defaults: Defaults,
    parameters: Vec<Access<M>>,
    walls: Vec<Clearance<M>>,
    /// The engine of the model's first motion, if it is compiled for the method.
    engine: fn(&M, AnyMethod, Run) -> Option<Engine>,
    notes: fn(&M) -> Vec<String>,
}

/// The part of a [`Problem`] that does not depend on the model's type.
#[derive(Clone)]
#[doc(hidden)]
pub struct Defaults {
    pub name: String,
    pub description: String,
    /// The name and the meaning of each parameter.
    pub parameters: Vec<(String, String)>,
    pub walls: Vec<String>,
    pub start: Option<(Vector3<f64>, Launch)>,
    pub charge: Charge,
    pub light_speed: Option<f64>,
    pub follows_centres: bool,
    pub step: Step,
    pub steps: u64,
    pub region: Option<Region>,
    pub axes: Vec<String>,
    pub equilibrium: Option<Equilibrium>,
    /// Whether the fields come from files, and so are in SI units.
    pub has_sources: bool,
    /// The files that it was read from, which no output may replace.
    pub paths: Vec<std::path::PathBuf>,
}

#[derive(Clone, Copy)]
#[doc(hidden)]
pub enum Launch {
    Velocity(Vector3<f64>),
    Energy { energy: f64, pitch_angle: f64 },
}

#[derive(Clone, Copy)]
#[doc(hidden)]
pub enum Charge {
    /// A model in SI units.
    Species(Species),
    /// q/m for a model in units of its own.
    Ratio(f64),
}

#[derive(Clone, Copy)]
#[doc(hidden)]
pub enum Step {
    Size(f64),
    GyroFraction(f64),
}

impl Charge {
    pub fn to_mass(self) -> f64 {
        match self {
            Self::Species(species) => species.charge_to_mass(),
            Self::Ratio(ratio) => ratio,
        }
    }

    pub fn is_si(self) -> bool {
        matches!(self, Self::Species(_))
    }
}

impl<M: Model + Clone + Sync + 'static> Problem<M> {
    /// `model` as `name`, with q/m = 1, and 10 000 steps of a fiftieth of the gyro-period.
    pub fn new(name: impl Into<String>, model: M) -> Self {
        let defaults = Defaults {
            name: name.into(),
            description: String::new(),
            parameters: Vec::new(),
            walls: Vec::new(),
            start: None,
            charge: Charge::Ratio(1.0),
            light_speed: None,
            follows_centres: false,
            step: Step::GyroFraction(0.02),
            steps: 10_000,
            region: None,
            axes: Vec::new(),
            equilibrium: None,
            has_sources: false,
            paths: Vec::new(),
        };
        Self {
            model,
            defaults,
            parameters: Vec::new(),
            walls: Vec::new(),
            notes: |_| Vec::new(),
            engine: |model, method, run| {
                // A model file's kernel is the tape, which is compiled once for all.
                if const { M::Kernel::TRAITS.is_some() } {
                    method.engine_with_main_schemes(model.cidg_kernel(), run)
                } else {
                    None
                }
            },
        }
    }

    /// Sets the line that `list` shows.
    pub fn with_description(mut self, description: impl Into<String>) -> Self {
        self.defaults.description = description.into();
        self
    }

    /// Lets `--set NAME=VALUE` change a number of the model: `|model| &mut model.depth`.
    pub fn with_parameter(
        mut self,
        name: impl Into<String>,
        meaning: impl Into<String>,
        access: impl Fn(&mut M) -> &mut f64 + 'static,
    ) -> Self {
        self.defaults.parameters.push((name.into(), meaning.into()));
        self.parameters.push(Box::new(access));
        self
    }

    /// Sets the start.
    pub fn with_start(
        mut self,
        position: impl Into<Vector3<f64>>,
        velocity: impl Into<Vector3<f64>>,
    ) -> Self {
        self.defaults.start = Some((position.into(), Launch::Velocity(velocity.into())));
        self
    }

    /// Sets the start by its kinetic energy, and its angle to B in radians.
    ///
    /// The energy is in eV if there is a species, and else per unit mass.
    pub fn with_energy_start(
        mut self,
        position: impl Into<Vector3<f64>>,
        energy: f64,
        pitch_angle: f64,
    ) -> Self {
        self.defaults.start = Some((position.into(), Launch::Energy { energy, pitch_angle }));
        self
    }

    /// Sets the species, and so declares that the model is in SI units.
    pub fn with_species(mut self, species: Species) -> Self {
        self.defaults.charge = Charge::Species(species);
        self
    }

    /// Sets q/m, for a model in units of its own.
    pub fn with_charge_to_mass(mut self, charge_to_mass: f64) -> Self {
        self.defaults.charge = Charge::Ratio(charge_to_mass);
        self
    }

    /// Makes the motion relativistic, with this speed of light in the model's units.
    pub fn with_relativity(mut self, light_speed: f64) -> Self {
        self.defaults.light_speed = Some(light_speed);
        self
    }

    /// Follows guiding centres. The problem's step and number of steps are then theirs.
    pub fn with_guiding_centre(mut self) -> Self {
        self.defaults.follows_centres = true;
        self
    }

    /// Sets the step size.
    pub fn with_step_size(mut self, step_size: f64) -> Self {
        self.defaults.step = Step::Size(step_size);
        self
    }

    /// Sets the step as a fraction of the gyro-period at the problem's own start.
    pub fn with_gyro_fraction(mut self, fraction: f64) -> Self {
        self.defaults.step = Step::GyroFraction(fraction);
        self
    }

    /// Sets the number of steps.
    pub fn with_steps(mut self, steps: u64) -> Self {
        self.defaults.steps = steps;
        self
    }

    /// Adds a wall, by a function of the model and a position that is positive inside.
    pub fn with_wall(
        mut self,
        name: impl Into<String>,
        clearance: impl Fn(&M, [f64; 3]) -> f64 + Sync + 'static,
    ) -> Self {
        self.defaults.walls.push(name.into());
        self.walls.push(Box::new(clearance));
        self
    }

    /// Sets the ranges of x, y and z in which `verify` checks the model.
    pub fn with_region(mut self, region: [RangeInclusive<f64>; 3]) -> Self {
        self.defaults.region = Some(region);
        self
    }

    /// Adds a panel to the plot of the orbit, as `--axes` does: `"R,z"`.
    pub fn with_plot_axes(mut self, axes: impl Into<String>) -> Self {
        self.defaults.axes.push(axes.into());
        self
    }

    /// Compiles BDLI and LIM too, for a comparison of run times.
    #[doc(hidden)]
    pub fn with_all_methods_compiled(self) -> Self {
        Self {
            engine: |model, method, run| {
                Some(method.engine_with_all_schemes(model.cidg_kernel(), run))
            },
            ..self
        }
    }
}

fn of_centre<C: CentreKernel + Derived>(
    fields: Box<dyn Fields>,
    method: AnyMethod,
    run: Run,
) -> Result<Engine, Error> {
    Engine::of_centre(C::derived(&*fields, run.motion.equations()), fields, method.reach(), run)
}

/// Not generic, so that all models share its code.
#[inline(never)]
fn on_tape(fields: Box<dyn Fields>, method: AnyMethod, run: Run) -> Result<Engine, Error> {
    if run.motion.is_centre {
        return of_centre::<Tape>(fields, method, run);
    }
    Ok(method.engine_with_all_schemes(Tape::derived(&*fields, run.motion.equations()), run))
}

/// A [`Problem`] of any model. All code that depends on the model's type is behind this.
#[doc(hidden)]
pub trait AnyProblem {
    fn defaults(&self) -> &Defaults;
    fn parameter(&mut self, index: usize) -> &mut f64;
    fn source_code(&self) -> &'static str;
    fn outline(&self) -> String;
    fn notes(&self) -> Vec<String>;
    fn written(&self) -> &(dyn Written + Sync);
    fn model(&self) -> AnyModel;
    /// Its walls, each with a copy of the model.
    fn into_walls(self: Box<Self>) -> Vec<Clearance<AnyModel>>;
    /// The report on the model's first motion or on that of an engine, and whether it passed.
    fn verify(&self, engine: Option<&Engine>, region: Region) -> (String, bool);
    fn pitched(&self, source: Source, pitch_angle: f64) -> Result<Source, SetupError>;
    fn add_walls<'a>(&'a self, tracer: Tracer<'a>) -> Tracer<'a>;
    fn engine(&self, method: AnyMethod, run: Run) -> Result<Engine, Error>;
}

impl<M: Model + Clone + Sync + 'static> AnyProblem for Problem<M> {
    fn defaults(&self) -> &Defaults {
        &self.defaults
    }

    fn parameter(&mut self, index: usize) -> &mut f64 {
        self.parameters[index](&mut self.model)
    }

    fn source_code(&self) -> &'static str {
        M::SOURCE
    }

    fn outline(&self) -> String {
        self.model.outline()
    }

    fn notes(&self) -> Vec<String> {
        (self.notes)(&self.model)
    }

    fn written(&self) -> &(dyn Written + Sync) {
        &self.model
    }

    fn model(&self) -> AnyModel {
        self.model.erased()
    }

    fn into_walls(self: Box<Self>) -> Vec<Clearance<AnyModel>> {
        let models = std::iter::repeat(self.model);
        let walls = self.walls.into_iter().zip(models);
        walls.map(|(wall, model)| Box::new(move |_: &AnyModel, x| wall(&model, x)) as _).collect()
    }

    fn verify(&self, engine: Option<&Engine>, region: Region) -> (String, bool) {
        let report = match engine {
            Some(engine) => verify_engine(&self.model, engine, region),
            None => crate::verify(&self.model, region),
        };
        (report.to_string(), report.passed())
    }

    fn pitched(&self, source: Source, pitch_angle: f64) -> Result<Source, SetupError> {
        source.with_pitch_angle(&self.model, pitch_angle)
    }

    fn add_walls<'a>(&'a self, tracer: Tracer<'a>) -> Tracer<'a> {
        let model = &self.model;
        (self.walls.iter()).fold(tracer, |tracer, wall| tracer.with_wall(move |x| wall(model, x)))
    }

    fn engine(&self, method: AnyMethod, run: Run) -> Result<Engine, Error> {
        let (kernel, motion) = (self.model.cidg_kernel(), run.motion.equations());
        method.reach().check(Traits { relativistic: motion.is_relativistic, ..kernel.traits() })?;
        // The conditions are constants, so a kernel that is the tape is not compiled again here.
        let compiled = match (motion.is_centre, motion.is_relativistic) {
            (false, false) => (self.engine)(&self.model, method, run),
            (false, true) if M::Relativistic::IS_COMPILED => {
                method.engine_with_main_schemes(M::Relativistic::derived(&kernel, motion), run)
            }
            (true, false) if M::Centre::IS_COMPILED => {
                Some(of_centre::<M::Centre>(Box::new(kernel.clone()), method, run)?)
            }
            (true, true) if M::RelativisticCentre::IS_COMPILED => {
                Some(of_centre::<M::RelativisticCentre>(Box::new(kernel.clone()), method, run)?)
            }
            _ => None,
        };
        compiled.map_or_else(|| on_tape(Box::new(kernel), method, run), Ok)
    }
}
