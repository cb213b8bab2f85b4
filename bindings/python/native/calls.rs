//! What Python can ask of a stepper.

use cidg::CHeader;
use cidg::cli::__private as cli;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2, PyReadwriteArray4};
use pyo3::prelude::*;

use crate::advance::{Job, Motor};
use crate::failure::{invalid, of_run};
use crate::model::{Part, Term};
use crate::particles::{Arrays, Casualty, Form, form_of};
use crate::stepper::{Settings, Stepper};
use crate::supervise::supervise;
use crate::survey::DIAGNOSTICS;
use crate::trace::{Course, Launch, Outcome};

type Numbers<'py> = Bound<'py, PyArray1<f64>>;
type Progress = Option<Py<PyAny>>;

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

    /// One with no setting but its method.
    #[staticmethod]
    fn plain(py: Python<'_>, parts: Vec<Py<Part>>, method: String) -> PyResult<Self> {
        Self::new(py, parts, Vec::new(), Settings::of_method(method))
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
