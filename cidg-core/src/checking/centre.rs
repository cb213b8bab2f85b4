//! The checks of a guiding centre's step from one point, against Littlejohn's equations as they read.

use nalgebra::{Matrix4, Vector3, Vector4};

use super::checks::Checker;
use super::probe::Point;
use super::report::Check;
use super::subject::{Particle, Subject, gamma};
use crate::model::kernel::{Span, Sweep};
use crate::model::tape::Tape;
use crate::numbers::lane::Portable;
use crate::stepping::engine::Engine;
use crate::stepping::scheme::centre::PlainCentre;
use crate::stepping::state::State;

/// The gyro-radius and the step, as shares of the field's length scale.
const RADIUS: f64 = 0.02;
const REACH: f64 = 0.03;

/// A vector and its noise.
type Noisy = (Point, f64);

impl Checker<'_> {
    pub fn centre(
        &mut self,
        (engine, kernel): (&Engine, &dyn PlainCentre),
        tape: Option<&Tape>,
        [at, u]: Particle,
        span: Span<f64>,
    ) -> Option<()> {
        let (field, force) = (self.field(at)?, self.force(at)?);
        let length = self.size.min().min(field.value.norm() / field.slopes.norm());
        // So fast that neither ∇U nor E turns it within the step.
        let u = u.normalize() * u.norm().max(force.value.norm() / (RADIUS * field.value.norm()));
        let (k, tau) =
            (-u.norm() / (RADIUS * length * field.value.norm()), REACH * length / u.norm());
        let span = Span {
            k,
            tau,
            slowness: if span.slowness > 0.0 { u.norm().recip() } else { 0.0 },
            ..span
        };
        let gyration = [u.x, 0.5 * u.yz().norm_squared() / field.value.norm()];
        tau.is_normal().then_some(())?;

        let rates = kernel.closed_rates(at.into(), gyration, span);
        self.on_fast_path(rates.acceleration.get())?;
        self.centres += 1;
        let strength =
            self.subject.probe(&|it, at| Vector3::ith(0, strength(it, at)), at, self.spacing)?;
        let mirror = (strength.slopes.row(0).transpose(), strength.slope_noise.row(0).sum());
        let [expected, noise] = self.rates(
            at,
            [(force.value, force.noise.sum()), mirror],
            [u.x, gyration[1], gamma(span, u)],
            span,
        )?;
        let [x, y, z] = rates.velocity;
        self.compare_all(
            Check::Rates,
            at,
            &[x, y, z, rates.acceleration].map(Portable::get),
            expected.as_slice(),
            noise.as_slice(),
        );

        // No leg is short, as G[|B|] is found by subtraction here.
        let unknown =
            u.map(|component| component + 0.3 * u.norm().copysign(component)).push(0.05 * u.y);
        for sweep in [Sweep::Forward, Sweep::Backward] {
            self.centre_newton((kernel, tape), sweep, (at, gyration), unknown, span);
        }
        let noise = Point::repeat(tau * noise.w + f64::EPSILON * u.norm() + noise.xyz().sum());
        self.lanes(engine, State::guiding_centre(at, gyration[0], gyration[1]), span, &|_, _| {
            Some(noise)
        })
    }

    /// X′ and u∥′ from these ∇U − E and ∇|B|, and their noise.
    fn rates(
        &self,
        at: Point,
        [uphill, mirror]: [Noisy; 2],
        [u, mu, gamma]: [f64; 3],
        Span { k, .. }: Span<f64>,
    ) -> Option<[Vector4<f64>; 2]> {
        let direction = |it: Subject<'_>, at: Point| {
            Point::from(it.fields().magnetic_field_at(at.into())).normalize()
        };
        let (field, unit) = (self.field(at)?, self.subject.probe(&direction, at, self.spacing)?);
        let ([curl, curl_noise], b, size) = (unit.curl(), unit.value, field.value.norm());
        let (mut g, mut g_noise) =
            (k * uphill.0 + mu * mirror.0 / gamma, k.abs() * uphill.1 + mu * mirror.1);
        if self.subject.time != 0.0 {
            let swing = self.subject.in_time(&direction, at)?;
            g += u * swing.slopes.column(0);
            g_noise += u.abs()
                * (swing.slope_noise.column(0).sum() + 1e6 * unit.noise.sum() / self.subject.time);
        }
        let star = field.value + u / k * curl;
        let star_noise = (field.noise.sum()
            + (u / k).abs() * (curl_noise.sum() + f64::EPSILON / self.spacing.min()))
            / size;
        let rates = (u * star / gamma + b.cross(&g) / k).push(-star.dot(&g)) / b.dot(&star);
        let across = (g_noise + g.norm() * star_noise) / (k * size).abs() + u.abs() * star_noise;
        (b.dot(&star) > 0.5 * size)
            .then_some([rates, Point::repeat(across).push(g_noise + g.norm() * star_noise)])
    }

    fn centre_newton(
        &mut self,
        (kernel, tape): (&dyn PlainCentre, Option<&Tape>),
        sweep: Sweep,
        (at, gyration @ [u, mu]): (Point, [f64; 2]),
        unknown: Vector4<f64>,
        span: Span<f64>,
    ) -> Option<()> {
        let gamma = |at, u: f64| {
            gamma(span, Vector3::ith(0, (u * u + 2.0 * mu * strength(self.subject, at)).sqrt()))
        };
        let (old_gamma, way) = (gamma(at, u), span.tau / gamma(at, u) * unknown.xyz());
        let [from, to] = if sweep == Sweep::Forward { [at, at + way] } else { [at + way, at] };
        let corners = [0, 1, 2, 3]
            .map(|moved| Point::from_fn(|i, _| if i < moved { to[i] } else { from[i] }));
        let mirror = Point::from_fn(|i, _| {
            (strength(self.subject, corners[i + 1]) - strength(self.subject, corners[i]))
                / (to[i] - from[i])
        });
        let (middle, mut noise) = (at + 0.5 * way, [0.0; 2]);
        for corner in corners {
            noise = [
                noise[0] + self.force(corner)?.noise.sum(),
                noise[1] + self.field(corner)?.noise.sum() / way.amin(),
            ];
        }
        let uphill = self.discrete_gradient(from, to)
            - Point::from(self.subject.fields().electric_field_at(middle.into()));
        let mean = [u + unknown.w, mu, 0.5 * (old_gamma + gamma(at + way, u + 2.0 * unknown.w))];
        let [rates, noise] =
            self.rates(middle, [(uphill, noise[0]), (mirror, noise[1])], mean, span)?;
        let scale = Point::repeat(old_gamma).push(0.5 * span.tau);
        let (expected, noise) = (
            unknown - rates.component_mul(&scale),
            noise.component_mul(&scale).add_scalar(f64::EPSILON * unknown.norm()),
        );

        let newton_of = |kernel: &dyn PlainCentre| {
            kernel.closed_newton(sweep, (at.into(), gyration), span, unknown.into()).0
        };
        let newton = newton_of(kernel);
        self.on_fast_path(newton.next.iter().sum())?;
        self.compare_all(
            Check::CentreResidual,
            at,
            &newton.residual,
            expected.as_slice(),
            noise.as_slice(),
        );
        let (jacobian, correction) =
            (Matrix4::from(newton.jacobian).transpose(), unknown - Vector4::from(newton.next));
        let condition = jacobian.norm().powi(4) / jacobian.determinant().abs();
        let round_off = jacobian.norm()
            * (f64::EPSILON * (unknown.norm() + condition * correction.norm())
                + 1e-12 * correction.norm());
        self.compare_all(
            Check::Update,
            at,
            (jacobian * correction).as_slice(),
            &newton.residual,
            &[round_off; 4],
        );
        if let Some(tape) = tape {
            let [on_tape, compiled] =
                [newton_of(tape), newton].map(|it| [it.residual, it.next].concat());
            self.same_bits(at, &on_tape, &compiled);
        }
        Some(())
    }
}

fn strength(subject: Subject<'_>, at: Point) -> f64 {
    Point::from(subject.fields().magnetic_field_at(at.into())).norm()
}
