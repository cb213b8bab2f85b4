//! The CIDG stages of a guiding centre.

use nalgebra::{Matrix4, Vector3, Vector4};

use super::careful::{self, Form, Implicit, Step, Vectors};
use super::{Log, jump, newton, norm};
use crate::model::fields::Fields;
use crate::model::kernel::{CentreKernel, CentreNewton, Rates, Span, Sweep, Traits};
use crate::numbers::lane::{Lane, Mask, Portable};
use crate::stepping::error::Fault;
use crate::stepping::particles::Particles;
use crate::stepping::state::State;

/// How far aside of an axis the equations are taken, as a share of the way or of the position.
const ASIDE: f64 = 1e-6;

/// Takes the stages of a step from centres with these `rates`, and says which lanes converged.
#[inline(always)]
pub fn fast_stages<C: CentreKernel, L: Lane>(
    (kernel, fields): (&C, &dyn Fields),
    stages: &[(Sweep, f64)],
    centres: &Particles<L>,
    rates: &Rates<L>,
    span: Span<L>,
    iterations: &mut u64,
) -> (Particles<L>, L::Mask) {
    let (mut centres, mut converged) = (*centres, L::Mask::from_bits(u32::MAX));
    let mut log = Log { iterations: 0, field_squared: None };
    // The mirror force trades u∥ against the gyration, so no step can restore the speed.
    let traits = Traits { keeps_speed: false, ..kernel.traits() };
    let ([x, y, z], gamma) = (rates.velocity, rates.gamma);
    let speed = rates.speed_squared.sqrt() + gamma * norm(rates.velocity);
    // The guesses lie on a line in time through the last two means, of which the first is the start.
    let mut known = [gamma * x, gamma * y, gamma * z, rates.acceleration];
    let (mut slopes, mut done, mut known_at) = ([L::of(0.0); 4], 0.0, 0.0);
    for &(sweep, fraction) in stages {
        let (stage, ahead) = (span.stage(done, fraction), done + 0.5 * fraction - known_at);
        let (mut guess, half_tau) = (known, L::of(0.5) * stage.tau);
        for (guess, slope) in guess.iter_mut().zip(slopes) {
            *guess = L::of(ahead).mul_add(slope, *guess);
        }
        guess[3] = guess[3] * half_tau;
        let (x, gyration) = (centres.position(), centres.gyration());
        // Each iteration has a type of its own.
        macro_rules! solve {
            ($routine:ident) => {{
                let iterate = kernel.$routine(x, gyration, stage);
                newton::solve::<C, L, 4>(
                    traits,
                    #[inline(always)]
                    |u| iterate(u).0,
                    speed,
                    guess,
                    &mut log,
                )
            }};
        }
        let (solution, solved) =
            if sweep == Sweep::Forward { solve!(centre_i) } else { solve!(centre_ii) };
        centres = centres.drifted(solution.flight, solution.u);
        if traits.may_jump {
            converged = converged & !jump::lanes_meet(fields, [x, centres.position()], stage.time);
        }
        let mut mean = solution.u;
        mean[3] = mean[3] / half_tau;
        // Where a composition turns back, two means can be at the same time.
        if ahead.abs() > 0.25 * fraction.abs() {
            for i in 0..4 {
                slopes[i] = (mean[i] - known[i]) * L::of(ahead.recip());
            }
        }
        (known, known_at, done) = (mean, known_at + ahead, done + fraction);
        converged = converged & solved;
    }
    *iterations += log.iterations;
    (centres, converged)
}

/// A guiding centre's routines in plain numbers, so that the careful path is compiled only once.
pub trait PlainCentre: Send + Sync {
    /// [`CentreKernel::rates`].
    fn closed_rates(&self, x: [f64; 3], gyration: [f64; 2], span: Span<f64>) -> Rates<Portable>;
    /// [`CentreKernel::frequency_squared`].
    fn closed_frequency_squared(&self, x: [f64; 3], gyration: [f64; 2], span: Span<f64>) -> f64;
    /// [`CentreKernel::centre_i`] or its adjoint.
    fn closed_newton(
        &self,
        sweep: Sweep,
        at: ([f64; 3], [f64; 2]),
        span: Span<f64>,
        unknown: [f64; 4],
    ) -> (CentreNewton<f64>, [f64; 4]);
}

impl<C: CentreKernel> PlainCentre for C {
    fn closed_rates(&self, x: [f64; 3], gyration: [f64; 2], span: Span<f64>) -> Rates<Portable> {
        self.rates(x.map(Portable::of), gyration.map(Portable::of), span.lanes())
    }

    fn closed_frequency_squared(&self, x: [f64; 3], gyration: [f64; 2], span: Span<f64>) -> f64 {
        self.frequency_squared(x.map(Portable::of), gyration.map(Portable::of), span.lanes()).get()
    }

    fn closed_newton(
        &self,
        sweep: Sweep,
        (x, gyration): ([f64; 3], [f64; 2]),
        span: Span<f64>,
        unknown: [f64; 4],
    ) -> (CentreNewton<f64>, [f64; 4]) {
        let (x, gyration, unknown) =
            (x.map(Portable::of), gyration.map(Portable::of), unknown.map(Portable::of));
        let (newton, weights) = match sweep {
            Sweep::Forward => self.centre_i(x, gyration, span.lanes())(unknown),
            Sweep::Backward => self.centre_ii(x, gyration, span.lanes())(unknown),
        };
        (newton.get(), weights.map(Portable::get))
    }
}

/// The numbers that `of` gives at a centre. On an axis, where they are not finite, they are the mean
/// of both sides, whose drifts cancel.
fn completed<const N: usize>(
    centre: &State,
    span: Span<f64>,
    of: impl Fn([f64; 3], [f64; 2], Span<f64>) -> [f64; N],
) -> [f64; N] {
    let (position, gyration) = (centre.position(), [centre.numbers[3], centre.numbers[4]]);
    let is_finite = |numbers: &[f64; N]| numbers.iter().sum::<f64>().is_finite();
    let scales =
        [position.amax(), (span.tau * gyration[0] / centre.motion.gamma(gyration[0])).abs(), 1.0];
    let reach = ASIDE * scales.into_iter().find(|scale| scale.is_normal()).unwrap_or(1.0);
    let mean = |axis: usize| {
        let [a, b] = [reach, -reach].map(|by| match axis {
            0..3 => of((position + Vector3::ith(axis, by)).into(), gyration, span),
            // The same serves for the time at which a formula changes its branch.
            _ => of(
                position.into(),
                gyration,
                Span { time: span.time + by / reach * 1e-9 * span.tau, ..span },
            ),
        });
        std::array::from_fn(|i| 0.5 * (a[i] + b[i]))
    };
    let closed = of(position.into(), gyration, span);
    if is_finite(&closed) { closed } else { (0..4).map(mean).find(is_finite).unwrap_or(closed) }
}

impl dyn PlainCentre + '_ {
    /// The completed rates of a centre.
    pub fn rates_at(&self, centre: &State, span: Span<f64>) -> Rates<Portable> {
        let numbers = completed(centre, span, |x, gyration, span| {
            let Rates {
                velocity: [vx, vy, vz],
                field: [bx, by, bz],
                acceleration,
                alignment,
                gamma,
                speed_squared,
                steepness,
            } = self.closed_rates(x, gyration, span);
            [vx, vy, vz, bx, by, bz, acceleration, alignment, gamma, speed_squared, steepness]
                .map(Portable::get)
        });
        let [vx, vy, vz, bx, by, bz, acceleration, alignment, gamma, speed_squared, steepness] =
            numbers.map(Portable::of);
        Rates {
            velocity: [vx, vy, vz],
            field: [bx, by, bz],
            acceleration,
            alignment,
            gamma,
            speed_squared,
            steepness,
        }
    }

    /// Its completed frequency, or 0 where it has none.
    pub fn frequency(&self, centre: &State, span: Span<f64>) -> f64 {
        let [square] = completed(centre, span, |x, gyration, span| {
            [self.closed_frequency_squared(x, gyration, span)]
        });
        if square.is_finite() { square.sqrt() } else { 0.0 }
    }
}

/// Takes the stages of a step with every safeguard.
pub fn careful_stages(
    (kernel, fields): (&dyn PlainCentre, &dyn Fields),
    stages: &[(Sweep, f64)],
    centre: &State,
    span: Span<f64>,
    iterations: &mut u64,
) -> Result<State, Fault> {
    let (mut centre, mut done) = (*centre, 0.0);
    for &(sweep, fraction) in stages {
        let span = span.lanes::<Portable>().stage(done, fraction).get();
        centre = jump::in_parts(fields, &centre, span, &mut |centre, span| {
            let rates = kernel.rates_at(centre, span);
            let (gamma, gyration) = (rates.gamma.get(), rates.speed_squared.get().sqrt());
            let velocity = gamma * Vector3::from(rates.velocity.map(Portable::get));
            let (fields, position) = (fields.at(span.time), centre.position());
            let step = Step { fields, position, velocity, span, gamma, gyration };
            let stage = Stage { kernel, sweep, centre, step };
            let unknowns = stage.unknowns(&careful::solve(step, &stage, iterations)?);
            let flight = Portable::of(span.tau / gamma);
            Ok(Particles::of(centre)
                .drifted(flight, unknowns.map(Portable::of))
                .state(centre.motion))
        })?;
        done += fraction;
    }
    Ok(centre)
}

/// The solver's first vector is the change of p from the start. The second begins with the last unknown.
struct Stage<'a> {
    kernel: &'a dyn PlainCentre,
    sweep: Sweep,
    centre: &'a State,
    step: Step<'a>,
}

fn padded([x, y, z, last]: [f64; 4]) -> Vectors<2> {
    Vectors::from_columns(&[Vector3::new(x, y, z), Vector3::new(last, 0.0, 0.0)])
}

impl Stage<'_> {
    fn unknowns(&self, vectors: &Vectors<2>) -> [f64; 4] {
        let p = self.step.velocity + vectors.column(0);
        [p.x, p.y, p.z, vectors[3]]
    }

    fn evaluate<const N: usize>(
        &self,
        form: &Form<2>,
        unknown: &Vectors<2>,
        part: impl Fn((CentreNewton<f64>, [f64; 4])) -> [f64; N],
    ) -> [f64; N] {
        completed(self.centre, Span { tau: form.tau, ..self.step.span }, |x, gyration, span| {
            part(self.kernel.closed_newton(self.sweep, (x, gyration), span, self.unknowns(unknown)))
        })
    }
}

impl Implicit<2> for Stage<'_> {
    fn residual(&self, form: &Form<2>, unknown: &Vectors<2>) -> Vectors<2> {
        padded(self.evaluate(form, unknown, |(newton, _)| newton.residual))
    }

    fn correction(
        &self,
        form: &Form<2>,
        unknown: &Vectors<2>,
        residual: &Vectors<2>,
    ) -> Vectors<2> {
        if !form.has_slopes {
            return *residual;
        }
        let entries: [f64; 16] = self.evaluate(form, unknown, |(newton, _)| {
            std::array::from_fn(|i| newton.jacobian[i / 4][i % 4])
        });
        let solution = Matrix4::from_row_slice(&entries)
            .lu()
            .solve(&Vector4::from_column_slice(&residual.as_slice()[..4]));
        solution.map_or(*residual, |solution| padded(solution.into()))
    }

    fn weights(&self, form: &Form<2>, unknown: &Vectors<2>) -> Vectors<2> {
        padded(self.evaluate(form, unknown, |(_, weights)| weights))
    }

    fn mean_velocity(&self, _form: &Form<2>, unknown: &Vectors<2>) -> Vector3<f64> {
        (self.step.velocity + unknown.column(0)) / self.step.gamma
    }

    /// No side of a jump in B may stand for the other: that would change the energy.
    fn fields(&self, _unknown: &Vectors<2>) -> Vectors<2> {
        Vectors::zeros()
    }
}
