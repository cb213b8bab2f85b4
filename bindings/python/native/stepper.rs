//! A model with its parameters, a method and a motion.

use std::sync::OnceLock;

use cidg::__private::{AnyMethod, Run, UnknownMethod};
use cidg::cli::__private::{
    self as cli, AnyProblem, Charge, MotionArgs, RunArgs, Setup, SpeciesArgs,
};
use cidg_ffi::Client;
use pyo3::prelude::*;

use crate::failure::{invalid, of_library, of_run};
use crate::model::{Part, Term, once};

/// The keywords of `cidg.Stepper`.
#[derive(Default, FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    method: String,
    step_size: Option<f64>,
    gyro_fraction: Option<f64>,
    adaptive: bool,
    charge_to_mass: Option<f64>,
    species: Option<String>,
    mass: Option<f64>,
    charge: Option<f64>,
    relativistic: bool,
    light_speed: Option<f64>,
    guiding_centre: Option<bool>,
    threads: usize,
}

impl Settings {
    pub fn of_method(method: String) -> Self {
        Self { method, threads: 1, ..Self::default() }
    }

    /// All but the method.
    fn args(&self) -> PyResult<RunArgs> {
        let &Self {
            mass, charge, charge_to_mass, relativistic, light_speed, guiding_centre, ..
        } = self;
        Run::new(self.step_size.unwrap_or(1.0), charge_to_mass.unwrap_or(1.0)).map_err(invalid)?;
        let species = self.species.as_deref().map(cli::species).transpose();
        let species = species
            .map_err(|advice| of_run(format!("there is no such species: {advice}").into()))?;
        let (guiding_centre, full_orbit) =
            (guiding_centre == Some(true), guiding_centre == Some(false));
        let mut args = RunArgs {
            species: SpeciesArgs { species, mass, charge, charge_to_mass },
            motion: MotionArgs { relativistic, light_speed, guiding_centre, full_orbit },
            ..RunArgs::default()
        };
        (args.steps.step_size, args.steps.gyro_fraction, args.steps.adaptive) =
            (self.step_size, self.gyro_fraction, self.adaptive);
        Ok(args)
    }
}

#[pyclass(frozen, module = "cidg._native")]
pub struct Stepper {
    pub terms: Vec<Term>,
    pub args: RunArgs,
    /// A library may have compiled a degree of LIM that the tape lacks.
    method: Result<AnyMethod, UnknownMethod>,
    pub threads: usize,
    /// The charge, if the one term is a library whose compiled kernel takes these steps.
    pub compiled: Option<Charge>,
    setup: OnceLock<Setup>,
}

impl Stepper {
    pub fn of(parts: &[&Part], changes: &[(String, f64)], settings: &Settings) -> PyResult<Self> {
        let (args, mut compiled) = (settings.args()?, None);
        let terms = if let Some(library) = parts[0].library_of().filter(|_| parts.len() == 1) {
            let charge = cli::charge(Charge::Ratio(1.0), &args.species).map_err(of_run)?;
            let numbers = [settings.step_size.unwrap_or(1.0), charge.to_mass()];
            let client = library.stepper(&settings.method, numbers, changes).map_err(of_library)?;
            let MotionArgs { relativistic, light_speed, guiding_centre, .. } = args.motion;
            compiled = (client.is_static()
                && !(relativistic || guiding_centre || light_speed.is_some()))
            .then_some(charge);
            vec![Term::of_client(client)]
        } else {
            parts.iter().map(|part| part.with(changes)).collect::<PyResult<_>>()?
        };
        let stepper = Self {
            terms,
            args,
            method: settings.method.parse(),
            threads: settings.threads,
            compiled,
            setup: OnceLock::new(),
        };
        if compiled.is_none() {
            stepper.setup()?;
        }
        Ok(stepper)
    }

    pub fn args(&self) -> PyResult<RunArgs> {
        let mut args = self.args.clone();
        args.steps.method = self.method.clone().map_err(invalid)?;
        Ok(args)
    }

    /// It is cheap, and made anew by each thread that needs it.
    pub fn problem(&self) -> PyResult<Box<dyn AnyProblem>> {
        self.terms[1..]
            .iter()
            .try_fold(self.terms[0].problem()?, |sum, term| Ok(cli::sum(sum, term.problem()?)))
    }

    pub fn setup(&self) -> PyResult<&Setup> {
        once(&self.setup, || Setup::new(&*self.problem()?, &self.args()?).map_err(of_run))
    }

    pub fn compiled(&self) -> Option<&Client> {
        if let (Term::Library(client, _), Some(_)) = (&self.terms[0], self.compiled) {
            Some(client)
        } else {
            None
        }
    }
}
