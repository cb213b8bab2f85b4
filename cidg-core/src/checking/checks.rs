//! The points of a verification, and the checks of the fields at each.

use std::ops::RangeInclusive;

use nalgebra::{Matrix3, Vector3};

use super::probe::{Point, Probe, size_of_terms};
use super::report::{Check, Report};
use super::subject::Subject;
use crate::model::jumps;
use crate::model::kernel::Matrix;
use crate::model::tape::Tape;
use crate::stepping::engine::Engine;

const POINTS: u32 = 500;
/// The points on each plane and on each axis.
const SYMMETRIC_POINTS: u32 = 8;
const EPSILON: f64 = f64::EPSILON;
/// The spacing of a probe's samples, as a share of the region.
const SPACING: f64 = 1e-6;

/// A guiding centre is checked if an engine has one, against its `centre_tape` too if there is that.
pub(super) fn run(
    subject: Subject<'_>,
    engines: &[Engine],
    centre_tape: Option<&Tape>,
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
    let then = |n, at| Subject { time: time_of(subject, n, at), ..subject };
    let typical = |function: &dyn Fn(Subject<'_>, Point) -> Point| {
        size_of_terms(
            points()
                .filter_map(|(n, at)| Probe::new(&|near| function(then(n, at), near), at, spacing)),
        )
    };
    let typical_magnetism = typical(&|it, at| it.written_vector_potential(at).unwrap_or_default());
    let mut checker = Checker {
        subject,
        report,
        size,
        spacing,
        centres: 0,
        typical_potential: typical(&|it, at| Vector3::ith(0, it.written_potential(at))),
        typical_force: typical(&|it, at| it.fields().potential_at(at.into()).1.into())
            + typical(&|it, at| it.fields().electric_field_at(at.into()).into()),
        typical_field: typical(&|it, at| it.fields().magnetic_field_at(at.into()).into()),
    };
    let tape = subject.kernel.tape();
    for (n, at) in points() {
        let direction = |stream| scattered(n, stream).add_scalar(-0.5);
        checker.subject = then(n, at);
        if checker.fields(at, typical_magnetism).is_none() {
            checker.report.skipped += 1;
            continue;
        }
        checker.report.checked += 1;
        checker.long_legs(at, direction(1) * 0.2 * 0.1_f64.powi(n as i32 % 5));
        checker.short_legs(at, direction(1) * f64::from(n % 16));
        checker.steps(at, [direction(2), direction(3)], tape.as_ref(), engines, centre_tape);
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
    if engines.iter().any(|engine| engine.centre().is_some()) && checker.centres == 0 {
        let obstacle = format!(
            "there is no guiding centre anywhere in {region:?}, as B vanishes or is not finite"
        );
        checker.report.obstacle.get_or_insert(obstacle);
    }
    checker.report
}

/// The `n`th point of one of four evenly spread sequences in the unit cube.
fn scattered(n: u32, stream: usize) -> Point {
    const PRIMES: [u8; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
    Point::from_fn(|axis, _| (f64::from(n) * f64::from(PRIMES[3 * stream + axis]).sqrt()).fract())
}

/// When the `n`th point is checked: within a period if the fields oscillate, and else at any scale
/// from 1e-15 to 1e3.
fn time_of(subject: Subject<'_>, n: u32, at: Point) -> f64 {
    if !subject.kernel.field_traits().timed {
        return 0.0;
    }
    let (share, period) = (
        scattered(n, 3).x,
        std::f64::consts::TAU / subject.kernel.oscillation(at.into(), 0.0, 0.0),
    );
    if period.is_normal() { share * period } else { 10_f64.powf(18.0 * share - 15.0) }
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

pub(super) fn matrix(rows: Matrix<f64>) -> Matrix3<f64> {
    Matrix3::from(rows).transpose()
}

/// A check returns `None` where the functions as written are not finite.
pub(super) struct Checker<'a> {
    pub subject: Subject<'a>,
    pub report: Report,
    pub size: Point,
    pub spacing: Point,
    /// The points at which a guiding centre was checked.
    pub centres: usize,
    /// Where terms cancel, the round-off is that of the terms. These stand in for their size.
    typical_potential: f64,
    pub typical_force: f64,
    pub typical_field: f64,
}

impl Checker<'_> {
    pub fn compare_all(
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

    pub fn compare_vectors(
        &mut self,
        check: Check,
        at: Point,
        found: Point,
        expected: Point,
        noise: Point,
    ) {
        self.compare_all(check, at, found.as_slice(), expected.as_slice(), noise.as_slice());
    }

    pub fn compare_slopes(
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

    pub fn potential(&self, at: Point) -> Option<Probe> {
        let mut probe = self.subject.probe(
            &|it, at| Vector3::ith(0, it.written_potential(at)),
            at,
            self.spacing,
        )?;
        probe.noise.x += EPSILON * self.typical_potential;
        Some(probe)
    }

    /// The kernel's ∇U − E near a point.
    pub fn force(&self, at: Point) -> Option<Probe> {
        let mut probe = self.subject.probe(
            &|it, at| it.fields().uphill_at(at.into()).into(),
            at,
            self.spacing,
        )?;
        let terms = self.typical_force + self.typical_potential / self.size.amax();
        probe.noise = Point::repeat(probe.noise.sum() + EPSILON * terms);
        Some(probe)
    }

    /// The kernel's B near a point.
    pub fn field(&self, at: Point) -> Option<Probe> {
        let mut probe = self.subject.probe(
            &|it, at| it.fields().magnetic_field_at(at.into()).into(),
            at,
            self.spacing,
        )?;
        probe.noise.add_scalar_mut(EPSILON * self.typical_field);
        Some(probe)
    }

    pub fn discrete_gradient(&self, from: Point, to: Point) -> Point {
        self.subject.fields().discrete_gradient_at(from.into(), to.into()).into()
    }

    /// Only what moves a particle is checked here: second derivatives need not exist.
    fn on_symmetry(&mut self, at: Point) -> Option<()> {
        self.values(at)?;
        let gradient = self.subject.fields().potential_at(at.into()).1.into();
        let noise = self
            .spacing
            .map(|spacing| self.potential(at).map_or(0.0, |probe| probe.noise.x) / spacing);
        self.compare_vectors(Check::ShortLegs, at, self.discrete_gradient(at, at), gradient, noise);
        (0..3).try_for_each(|axis| self.long_legs(at, Vector3::ith(axis, 0.01)))
    }

    /// The curl of a jump in A is a sheet of B, which no kernel has.
    fn jumps(&mut self, line: [Point; 2], typical: f64) {
        if self.report.misread_jump.is_none() && self.subject.kernel.field_traits().piecewise {
            let earlier = self.subject.kernel.at(0.0);
            self.report.misread_jump = self.subject.fields().misread_jump(earlier, line);
        }
        if self.report.jump.is_none() && self.subject.written_vector_potential(line[0]).is_some() {
            let written = |at| self.subject.written_vector_potential(at).unwrap_or_default();
            let largest =
                line.iter().fold(typical, |largest, &end| written(end).amax().max(largest));
            // A jump of the component along the line has no curl on a face across the line.
            let along = (line[1] - line[0]).try_normalize(0.0).unwrap_or_default();
            self.report.jump = jumps::find(&|at| written(at).cross(&along), line, largest);
        }
    }

    /// U, ∇U and B.
    fn values(&mut self, at: Point) -> Option<()> {
        let potential = self.potential(at)?;
        let field = self.subject.probe(&|it, at| it.written_field(at), at, self.spacing)?;
        let (mut expected_field, mut field_noise) =
            (field.value, field.noise.add_scalar(EPSILON * self.typical_field));
        if self.subject.written_vector_potential(at).is_some() {
            let written = |it: Subject<'_>, at| it.written_vector_potential(at).unwrap_or_default();
            let [curl, noise] = self.subject.probe(&written, at, self.spacing)?.curl();
            expected_field += curl;
            field_noise += noise.add_scalar(EPSILON / SPACING * self.typical_field);
        }
        let (value, gradient) = self.subject.fields().potential_at(at.into());
        self.report.compare(Check::Potential, at, value, potential.value.x, potential.noise.x);
        let noise = self.spacing.map(|spacing| potential.noise.x / spacing);
        self.compare_vectors(
            Check::Gradient,
            at,
            gradient.into(),
            potential.slopes.row(0).transpose(),
            noise,
        );

        let field = self.subject.fields().magnetic_field_at(at.into());
        self.compare_vectors(Check::Field, at, field.into(), expected_field, field_noise);
        Some(())
    }

    /// E, with the −∂A/∂t of a vector potential whose terms have this `typical` size.
    fn electric_field(&mut self, at: Point, typical: f64) -> Option<()> {
        let written =
            self.subject.probe(&|it, at| it.written_electric_field(at), at, self.spacing)?;
        let (mut expected, mut noise) =
            (written.value, written.noise.add_scalar(EPSILON * self.typical_force));
        if self.subject.time != 0.0 && self.subject.written_vector_potential(at).is_some() {
            let potential =
                |it: Subject<'_>, at| it.written_vector_potential(at).unwrap_or_default();
            let (growth, near) = (
                self.subject.in_time(&potential, at)?,
                self.subject.probe(&potential, at, self.spacing)?,
            );
            expected -= growth.slopes.column(0);
            noise += near.noise.add_scalar(EPSILON * typical) / (SPACING * self.subject.time);
        }
        let found = self.subject.fields().electric_field_at(at.into());
        self.compare_vectors(Check::ElectricField, at, found.into(), expected, noise);
        Some(())
    }

    fn fields(&mut self, at: Point, typical_magnetism: f64) -> Option<()> {
        self.values(at)?;
        if self.subject.kernel.field_traits().electric || self.subject.kernel.field_traits().timed {
            self.electric_field(at, typical_magnetism)?;
        }
        let [curvature, shear] = self.subject.kernel.derivatives(at, self.subject.time);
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
        let expected = self.subject.fields().potential_at(from.into()).1.into();
        self.compare_vectors(Check::ShortLegs, from, gradient, expected, force.noise);
        Some(())
    }
}
