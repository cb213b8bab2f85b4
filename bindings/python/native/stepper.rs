//! A model with its parameters, a method and a motion.

use std::sync::OnceLock;

use cidg::__private::{AnyMethod, Run, UnknownMethod};
use cidg::CHeader;
use cidg::cli::__private::{
    self as cli, AnyProblem, Charge, MotionArgs, RunArgs, Setup, SpeciesArgs,
};
use cidg_ffi::Client;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2, PyReadwriteArray4};
use pyo3::prelude::*;

use crate::advance::{Job, Motor};
use crate::failure::{invalid, of_library, of_run};
use crate::model::{Part, Term, once};
use crate::particles::{Arrays, Casualty, Form, form_of};
use crate::supervise::supervise;
use crate::survey::DIAGNOSTICS;
use crate::trace::{Course, Launch, Outcome};

type Numbers<'py> = Bound<'py, PyArray1<f64>>;
type Progress = Option<Py<PyAny>>;

/// The keywords of `cidg.Stepper`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings {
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
    terms: Vec<Term>,
    args: RunArgs,
    /// A library may have compiled a degree of LIM that the tape lacks.
    method: Result<AnyMethod, UnknownMethod>,
    threads: usize,
    /// The charge, if the one term is a library whose compiled kernel takes these steps.
    compiled: Option<Charge>,
    setup: OnceLock<Setup>,
}

impl Stepper {
    fn of(parts: &[&Part], changes: &[(String, f64)], settings: &Settings) -> PyResult<Self> {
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

#[pymethods]
impl Stepper {
    #[new]
    fn new(
        py: Python<'_>,
        parts: Vec<Py<Part>>,
        changes: Vec<(String, f64)>,
        settings: Settings,
    ) -> PyResult<Self> {
        let parts: Vec<&Part> = parts.iter().map(Py::get).collect();
        supervise(py, 0, None, |_| Self::of(&parts, &changes, &settings))
    }

    fn parameter(&self, name: &str) -> PyResult<Option<f64>> {
        self.terms.iter().find_map(|term| term.value(name).transpose()).transpose()
    }

    fn notes(&self) -> Vec<String> {
        self.terms
            .iter()
            .flat_map(
                |term| if let Term::File(_, model) = term { model.notes() } else { Vec::new() },
            )
            .collect()
    }

    /// q/m, the form of its particles, whether it needs their time, and whether it is in SI units.
    fn motion(&self) -> PyResult<(f64, Form, bool, bool)> {
        let (charge, motion) = match self.compiled {
            Some(charge) => (charge, Default::default()),
            None => (self.setup()?.charge, self.setup()?.engine.run.motion),
        };
        Ok((charge.to_mass(), form_of(motion), motion.is_timed, charge.is_si()))
    }

    fn advance(
        &self,
        py: Python<'_>,
        mut arrays: Arrays<'_>,
        steps: (f64, u64, u64),
        mut rows: PyReadwriteArray4<'_, f64>,
        progress: Progress,
    ) -> PyResult<Casualty> {
        let (particles, rows, (step_size, steps, every)) =
            (arrays.particles()?, rows.as_array_mut(), steps);
        supervise(py, self.threads, progress, |watch| {
            let motor = self.compiled().map_or_else(
                || self.setup().map(|it| Motor::Own(&it.engine)),
                |it| Ok(Motor::Library(it)),
            )?;
            Job { motor, step_size, steps, every, watch }.run(particles, rows)
        })
    }

    fn launch(&self, py: Python<'_>, mut arrays: Arrays<'_>, launch: Launch) -> PyResult<Form> {
        let particles = arrays.particles()?;
        supervise(py, 1, None, |_| launch.fill(self, particles))
    }

    fn trace<'py>(
        &self,
        py: Python<'py>,
        mut arrays: Arrays<'_>,
        course: Course,
        progress: Progress,
    ) -> PyResult<Outcome<'py>> {
        let particles = arrays.particles()?;
        Ok(Outcome::new(
            py,
            supervise(py, self.threads, progress, |watch| course.run(self, particles, watch))?,
        ))
    }

    fn energy<'py>(&self, py: Python<'py>, mut arrays: Arrays<'_>) -> PyResult<Numbers<'py>> {
        let particles = arrays.particles()?;
        Ok(supervise(py, 1, None, |watch| self.energies(&particles, watch))?.into_pyarray(py))
    }

    fn diagnostics<'py>(
        &self,
        py: Python<'py>,
        mut arrays: Arrays<'_>,
    ) -> PyResult<(Vec<&'static str>, Numbers<'py>)> {
        let particles = arrays.particles()?;
        Ok((
            DIAGNOSTICS.into(),
            supervise(py, 1, None, |watch| self.diagnose(&particles, watch))?.into_pyarray(py),
        ))
    }

    fn fields<'py>(
        &self,
        py: Python<'py>,
        points: PyReadonlyArray2<'_, f64>,
        time: f64,
    ) -> PyResult<(Numbers<'py>, [Numbers<'py>; 3])> {
        let points = points.as_slice()?.as_chunks().0;
        let (potential, vectors) =
            supervise(py, 1, None, |watch| self.sample(points, time, watch))?;
        Ok((
            potential.into_pyarray(py),
            vectors.map(|vectors| vectors.into_flattened().into_pyarray(py)),
        ))
    }

    fn verify(&self, py: Python<'_>, region: Option<[[f64; 2]; 3]>) -> PyResult<(String, bool)> {
        let region = region.map(|ranges| ranges.map(|[low, high]| low..=high));
        supervise(py, 1, None, |_| {
            cli::check(&*self.problem()?, &self.args.motion, region).map_err(of_run)
        })
    }

    fn outline(&self, py: Python<'_>) -> PyResult<String> {
        supervise(py, 1, None, |_| Ok(self.problem()?.outline()))
    }

    fn header<'py>(
        &self,
        py: Python<'py>,
        name: &str,
        holds_data: bool,
    ) -> PyResult<(String, Numbers<'py>)> {
        let (text, data) = supervise(py, 1, None, |_| {
            let (model, motion) = (self.problem()?.model(), self.setup()?.engine.run.motion);
            let mut header = CHeader::of_model(&model, self.args()?.steps.method, motion, name)
                .map_err(invalid)?;
            let data = if holds_data { Vec::new() } else { header.take_data() };
            Ok((header.to_string(), data))
        })?;
        Ok((text, data.into_pyarray(py)))
    }
}
