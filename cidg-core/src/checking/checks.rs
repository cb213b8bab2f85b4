//! The checks that are made at each point.

use std::ops::RangeInclusive;

use nalgebra::{Matrix3, Vector3};

use super::jumps;
use super::probe::{Point, Probe, size_of_terms};
use super::report::{Check, Report};
use super::subject::{Routines, STAGES, Stage, Subject, all_results};
use crate::model::kernel::{Matrix, Sweep};
use crate::numbers::lane::InstructionSet;
use crate::stepping::block::{BLOCK, Block};
use crate::stepping::driver::Run;
use crate::stepping::engine::Engine;
use crate::stepping::state::State;

const POINTS: u32 = 500;
/// The points on each plane and on each axis.
const SYMMETRIC_POINTS: u32 = 8;
const EPSILON: f64 = f64::EPSILON;
/// The spacing of a probe's samples, as a share of the region.
const SPACING: f64 = 1e-6;
/// A q/m that is neither 1 nor positive, so that a lost factor shows.
const K: f64 = -0.75;

pub(super) fn run(
    subject: Subject<'_>,
    engines: &[Engine],
    region: &[RangeInclusive<f64>; 3],
) -> Report {
    let mut report = Report::new(subject.written.name_in_reports());
    let corner = Point::from_fn(|i, _| *region[i].start());
    let extent = Point::from_fn(|i, _| *region[i].end()) - corner;
    if !extent.iter().all(|width| (0.0..f64::INFINITY).contains(width)) || extent.max() == 0.0 {
        report.obstacle = Some(format!(
            "the region {region:?} is empty or not finite: give three ranges `low..=high`"
        ));
        return report;
    }
    let points = || (1..=POINTS).map(|n| (n, corner + extent.component_mul(&scattered(n, 0))));
    // The region may be a plane or a line, and a particle still moves across that.
    let size = extent.map(|width| if width > 0.0 { width } else { extent.max() });
    let spacing = SPACING * size;
    let typical = |function: &dyn Fn(Point) -> Point| {
        size_of_terms(points().filter_map(|(_, at)| Probe::new(function, at, spacing)))
    };
    let fields = subject.kernel;
    let typical_magnetism = typical(&|at| subject.written_vector_potential(at).unwrap_or_default());
    let mut checker = Checker {
        subject,
        report,
        size,
        spacing,
        typical_potential: typical(&|at| Vector3::ith(0, subject.written_potential(at))),
        typical_force: typical(&|at| fields.potential_at(at.into()).1.into()),
        typical_field: typical(&|at| fields.magnetic_field_at(at.into()).into()),
    };
    let tape = subject.kernel.tape();
    for (n, at) in points() {
        let direction = |stream| scattered(n, stream).add_scalar(-0.5);
        if checker.fields(at).is_none() {
            checker.report.skipped += 1;
            continue;
        }
        checker.report.checked += 1;
        checker.long_legs(at, direction(1) * 0.2 * 0.1_f64.powi(n as i32 % 5));
        checker.short_legs(at, direction(1) * f64::from(n % 16));
        let (state, tau) = checker.particle(at, direction(2));
        checker.boris(&state, tau);
        for stage in STAGES {
            checker.newton(stage, &state, tau, state.velocity().amax() * 0.2 * direction(3));
        }
        if let Some(tape) = &tape {
            checker.tape(tape, &state, tau, state.velocity().amax() * 0.2 * direction(3));
        }
        for engine in engines {
            checker.lanes(engine, &state, tau);
        }
        let mut to = at;
        to[n as usize % 3] = (corner + extent.component_mul(&scattered(n, 1)))[n as usize % 3];
        checker.jumps([at, to], typical_magnetism);
    }
    symmetric_points(corner, extent).for_each(|at| checker.on_symmetry(at).unwrap_or_default());
    if checker.report.checked == 0 {
        checker.report.obstacle = Some(format!(
            "the functions are not finite anywhere in {region:?}: check the region and the parameters"
        ));
    }
    checker.report
}

/// The `n`th point of one of four evenly spread sequences in the unit cube.
fn scattered(n: u32, stream: usize) -> Point {
    const PRIMES: [u8; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
    Point::from_fn(|axis, _| (f64::from(n) * f64::from(PRIMES[3 * stream + axis]).sqrt()).fract())
}

/// Points of the region with one, two or all coordinates at 0, or at its middle. That is where polar
/// forms and branches have their singular points, and no scattered point ever lands.
fn symmetric_points(corner: Point, extent: Point) -> impl Iterator<Item = Point> {
    let choices = [Point::zeros(), corner + 0.5 * extent].into_iter().flat_map(|centre| {
        (1..8_u32).flat_map(move |fixed| (1..=SYMMETRIC_POINTS).map(move |n| (centre, fixed, n)))
    });
    let points = choices.map(move |(centre, fixed, n)| {
        let free = corner + extent.component_mul(&scattered(n, 2));
        Point::from_fn(|axis, _| if fixed >> axis & 1 == 1 { centre[axis] } else { free[axis] })
    });
    points.filter(move |at| {
        (0..3).all(|axis| (0.0..=extent[axis]).contains(&(at[axis] - corner[axis])))
    })
}

/// Takes a step alone and in a block, and returns both results if it succeeds.
fn step(
    engine: &Engine,
    state: &State,
    tau: f64,
    instruction_set: InstructionSet,
) -> Option<[State; 2]> {
    let run = Run {
        step_size: tau,
        charge_to_mass: K,
        steps: 1,
        check_start: false,
        instruction_set,
        ..engine.run
    };
    let (mut alone, mut block) = (*state, Block::default());
    (0..BLOCK).for_each(|slot| block.set_state(slot, state));
    engine.advance_block(&run, &mut block, (1 << BLOCK) - 1, None, &mut |_, _| {});
    engine.advance(&run, &mut alone, None).ok().map(|_| [alone, block.state(BLOCK - 1)])
}

fn matrix(rows: Matrix<f64>) -> Matrix3<f64> {
    Matrix3::from(rows).transpose()
}

/// A check returns `None` where the functions as written are not finite.
struct Checker<'a> {
    subject: Subject<'a>,
    report: Report,
    size: Point,
    spacing: Point,
    /// Where terms cancel, the round-off is that of the terms. These stand in for their size.
    typical_potential: f64,
    typical_force: f64,
    typical_field: f64,
}

impl Checker<'_> {
    fn compare_all(
        &mut self,
        check: Check,
        at: Point,
        found: &[f64],
        expected: &[f64],
        noise: &[f64],
    ) {
        for ((&found, &expected), &noise) in found.iter().zip(expected).zip(noise) {
            self.report.compare(check, at, found, expected, noise);
        }
    }

    fn compare_vectors(
        &mut self,
        check: Check,
        at: Point,
        found: Point,
        expected: Point,
        noise: Point,
    ) {
        self.compare_all(check, at, found.as_slice(), expected.as_slice(), noise.as_slice());
    }

    fn compare_slopes(
        &mut self,
        check: Check,
        at: Point,
        found: Matrix<f64>,
        probe: &Probe,
        floor: f64,
    ) {
        let noise = (probe.slope_noise + 1e-9 * probe.slopes.abs()).add_scalar(floor);
        self.compare_all(
            check,
            at,
            matrix(found).as_slice(),
            probe.slopes.as_slice(),
            noise.as_slice(),
        );
    }

    fn potential(&self, at: Point) -> Option<Probe> {
        let mut probe = Probe::scalar(&|at| self.subject.written_potential(at), at, self.spacing)?;
        probe.noise.x += EPSILON * self.typical_potential;
        Some(probe)
    }

    /// The kernel's ∇U near a point.
    fn force(&self, at: Point) -> Option<Probe> {
        let mut probe = Probe::new(
            &|at| self.subject.kernel.potential_at(at.into()).1.into(),
            at,
            self.spacing,
        )?;
        let terms = self.typical_force + self.typical_potential / self.size.amax();
        probe.noise = Point::repeat(probe.noise.sum() + EPSILON * terms);
        Some(probe)
    }

    /// The kernel's B near a point.
    fn field(&self, at: Point) -> Option<Probe> {
        let mut probe = Probe::new(
            &|at| self.subject.kernel.magnetic_field_at(at.into()).into(),
            at,
            self.spacing,
        )?;
        probe.noise.add_scalar_mut(EPSILON * self.typical_field);
        Some(probe)
    }

    /// A closed form that is not finite moves no particle: the careful path takes that step.
    fn on_fast_path(&mut self, result: f64) -> Option<()> {
        self.report.updates[usize::from(result.is_finite())] += 1;
        result.is_finite().then_some(())
    }

    fn discrete_gradient(&self, from: Point, to: Point) -> Point {
        self.subject.kernel.discrete_gradient_at(from.into(), to.into()).into()
    }

    /// Only what moves a particle is checked here: second derivatives need not exist.
    fn on_symmetry(&mut self, at: Point) -> Option<()> {
        self.values(at)?;
        let gradient = self.subject.kernel.potential_at(at.into()).1.into();
        let noise = self
            .spacing
            .map(|spacing| self.potential(at).map_or(0.0, |probe| probe.noise.x) / spacing);
        self.compare_vectors(Check::ShortLegs, at, self.discrete_gradient(at, at), gradient, noise);
        (0..3).try_for_each(|axis| self.long_legs(at, Vector3::ith(axis, 0.01)))
    }

    fn jumps(&mut self, line: [Point; 2], typical: f64) {
        if self.report.jump.is_none() && self.subject.written_vector_potential(line[0]).is_some() {
            let written = |at| self.subject.written_vector_potential(at).unwrap_or_default();
            let largest =
                line.iter().fold(typical, |largest, &end| written(end).amax().max(largest));
            self.report.jump = jumps::find(&written, line, largest);
        }
    }

    /// U, ∇U and B.
    fn values(&mut self, at: Point) -> Option<()> {
        let potential = self.potential(at)?;
        let field = Probe::new(&|at| self.subject.written_field(at), at, self.spacing)?;
        let (mut expected_field, mut field_noise) =
            (field.value, field.noise.add_scalar(EPSILON * self.typical_field));
        if self.subject.written_vector_potential(at).is_some() {
            let written = |at| self.subject.written_vector_potential(at).unwrap_or_default();
            let [curl, noise] = Probe::new(&written, at, self.spacing)?.curl();
            expected_field += curl;
            field_noise += noise.add_scalar(EPSILON / SPACING * self.typical_field);
        }
        let (value, gradient) = self.subject.kernel.potential_at(at.into());
        self.report.compare(Check::Potential, at, value, potential.value.x, potential.noise.x);
        let noise = self.spacing.map(|spacing| potential.noise.x / spacing);
        self.compare_vectors(
            Check::Gradient,
            at,
            gradient.into(),
            potential.slopes.row(0).transpose(),
            noise,
        );

        let field = self.subject.kernel.magnetic_field_at(at.into());
        self.compare_vectors(Check::Field, at, field.into(), expected_field, field_noise);
        Some(())
    }

    fn fields(&mut self, at: Point) -> Option<()> {
        self.values(at)?;
        let [curvature, shear] = self.subject.kernel.derivatives(at);
        if let (Some(force), Some(field), true) =
            (self.force(at), self.field(at), (matrix(curvature) + matrix(shear)).sum().is_finite())
        {
            let [force_floor, field_floor] =
                [&force, &field].map(|probe| probe.noise.min() / self.spacing.max());
            self.compare_slopes(Check::Derivatives, at, curvature, &force, force_floor);
            self.compare_slopes(Check::Derivatives, at, shear, &field, field_floor);
            let noise = field.slope_noise.trace() + field_floor;
            self.report.compare(Check::Divergence, at, matrix(shear).trace(), 0.0, noise);
        }
        Some(())
    }

    /// `leg` is a share of the region.
    fn long_legs(&mut self, from: Point, leg: Point) -> Option<()> {
        let to = from + leg.component_mul(&self.size);
        let corners = [0, 1, 2, 3]
            .map(|moved| Point::from_fn(|i, _| if i < moved { to[i] } else { from[i] }));
        let potentials =
            corners.iter().map(|&corner| self.potential(corner)).collect::<Option<Vec<_>>>()?;
        let changes = self.discrete_gradient(from, to).component_mul(&(to - from));
        for (ends, &change) in potentials.windows(2).zip(&changes) {
            let (expected, noise) =
                (ends[1].value.x - ends[0].value.x, ends[0].noise.x + ends[1].noise.x);
            self.report.compare(Check::LongLegs, from, change, expected, noise);
        }
        Some(())
    }

    fn short_legs(&mut self, from: Point, ulps: Point) -> Option<()> {
        let force = self.force(from)?;
        let gradient = self.discrete_gradient(from, from + EPSILON * ulps.component_mul(&from));
        self.compare_vectors(Check::ShortLegs, from, gradient, force.value, force.noise);
        Some(())
    }

    /// A particle, and a step in which it crosses about 1% of the region and turns a little.
    fn particle(&self, at: Point, direction: Point) -> (State, f64) {
        let force =
            Point::from(self.subject.kernel.potential_at(at.into()).1).amax() + self.typical_force;
        let field = Point::from(self.subject.kernel.magnetic_field_at(at.into())).amax()
            + self.typical_field;
        let tau = f64::min(0.3 / field, (1e-3 * self.size.min() / force).sqrt());
        let tau = if tau.is_normal() { tau } else { 1.0 };
        (State::new(at, 0.02 * direction.component_mul(&self.size) / tau), tau)
    }

    /// (k τ / 2) (w × B − `gradient`), which is what u must equal, and its noise.
    fn kick(state: &State, u: Point, tau: f64, field: &Probe, gradient: [Point; 2]) -> [Point; 2] {
        let (w, factor) = (state.velocity() + u, 0.5 * K * tau);
        let noise = factor.abs() * (gradient[1].add_scalar(w.amax() * field.noise.sum()));
        [factor * (w.cross(&field.value) - gradient[0]), noise.add_scalar(EPSILON * u.amax())]
    }

    fn boris(&mut self, state: &State, tau: f64) -> Option<()> {
        let middle = state.position() + 0.5 * tau * state.velocity();
        self.potential(middle)?;
        let (force, field) = (self.force(middle)?, self.field(middle)?);
        let u = self.subject.kernel.boris(state, tau, K);
        self.on_fast_path(u.sum())?;
        let [kick, noise] = Self::kick(state, u, tau, &field, [force.value, force.noise]);
        self.compare_vectors(Check::Boris, state.position(), u, kick, noise);
        Some(())
    }

    fn newton(
        &mut self,
        stage @ (sweep, at_boris_point): Stage,
        state: &State,
        tau: f64,
        u: Point,
    ) -> Option<()> {
        let (at, path) = (state.position(), tau * (state.velocity() + u));
        let gradient = |to| match sweep {
            Sweep::Forward => self.discrete_gradient(at, to),
            Sweep::Backward => self.discrete_gradient(to, at),
        };
        let (gradient, field) = (
            Probe::new(&gradient, at + path, self.spacing)?,
            self.field(at + 0.5 * if at_boris_point { tau * state.velocity() } else { path })?,
        );
        let gradient_noise = self.force(at)?.noise.add_scalar(gradient.noise.sum());
        let [kick, noise] = Self::kick(state, u, tau, &field, [gradient.value, gradient_noise]);
        let newton = self.subject.kernel.newton(stage, state, u, tau, K);
        self.on_fast_path(Point::from(newton.next).sum() + matrix(newton.jacobian).sum())?;
        self.compare_vectors(Check::Residual, at, newton.residual.into(), u - kick, noise);

        let spacing = self.spacing / tau;
        let residual = Probe::new(
            &|u| self.subject.kernel.newton(stage, state, u, tau, K).residual.into(),
            u,
            spacing,
        )?;
        self.compare_slopes(
            Check::Jacobian,
            at,
            newton.jacobian,
            &residual,
            noise.min() / spacing.max(),
        );

        // Cramer's rule is not backward stable, so its error grows with the condition number.
        let (jacobian, correction) = (matrix(newton.jacobian), u - Point::from(newton.next));
        let condition = jacobian.norm().powi(3) / jacobian.determinant().abs();
        let round_off = EPSILON * (u.norm() + condition * correction.norm());
        // The update of a linear block overshoots by 1.5e-11 on purpose.
        let noise = jacobian.norm() * (round_off + 1e-12 * correction.norm());
        self.compare_vectors(
            Check::Update,
            at,
            jacobian * correction,
            residual.value,
            Vector3::repeat(noise),
        );
        Some(())
    }

    fn tape(&mut self, tape: &dyn Routines, state: &State, tau: f64, u: Point) {
        let [found, expected] =
            [tape, self.subject.kernel].map(|kernel| all_results(kernel, state, u, tau, K));
        for (found, expected) in found.into_iter().zip(expected) {
            let is_same =
                found.to_bits() == expected.to_bits() || (found.is_nan() && expected.is_nan());
            self.report.record(
                Check::Tape,
                state.position(),
                [found, expected],
                if is_same { 0.0 } else { f64::INFINITY },
            );
        }
    }

    fn lanes(&mut self, engine: &Engine, state: &State, tau: f64) -> Option<()> {
        // Short enough that the step's equation has one solution.
        let (at, force, field) =
            (state.position(), self.force(state.position())?, self.field(state.position())?);
        let rate =
            force.slopes.norm().sqrt() + (field.slopes.norm() * state.velocity().norm()).sqrt();
        let tau = tau.min(0.1 / rate);
        let [careful, _] = step(engine, state, tau, InstructionSet::BASELINE)?;
        let end = self.force(careful.position())?;
        let [_, noise] = Self::kick(
            state,
            state.velocity(),
            tau,
            &field,
            [force.value, force.noise + end.noise],
        );
        for instruction_set in InstructionSet::with_fma() {
            let failed = State::new([f64::NAN; 3], [f64::NAN; 3]);
            let [alone, in_lanes] =
                step(engine, state, tau, instruction_set).unwrap_or([failed; 2]);
            self.compare_vectors(Check::FastPath, at, alone.velocity(), careful.velocity(), noise);
            self.compare_all(
                Check::Lanes,
                at,
                &in_lanes.0,
                &alone.0,
                &[0.0; crate::stepping::state::COMPONENTS],
            );
        }
        Some(())
    }
}
