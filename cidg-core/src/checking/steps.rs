//! The checks of a particle's step from one point.

use nalgebra::Vector3;

use super::checks::{Checker, matrix};
use super::probe::{Point, Probe};
use super::report::Check;
use super::subject::{Particle, STAGES, Stage, all_results, gamma};
use crate::model::kernel::{Span, Sweep};
use crate::model::tape::Tape;
use crate::numbers::lane::InstructionSet;
use crate::stepping::block::{BLOCK, Block};
use crate::stepping::driver::Run;
use crate::stepping::engine::Engine;
use crate::stepping::motion::Motion;
use crate::stepping::state::{COMPONENTS, State};
use crate::stepping::stepper::kinetic_energy;

const EPSILON: f64 = f64::EPSILON;
/// A q/m that is neither 1 nor positive, so that a lost factor shows.
const K: f64 = -0.75;

/// Takes a step alone and in a block, and returns both results if it succeeds.
fn step(engine: &Engine, run: &Run, state: &State) -> Option<[State; 2]> {
    let (mut alone, mut block) = (*state, Block::default());
    (0..BLOCK).for_each(|slot| block.set_state(slot, state));
    engine.advance_block(run, &mut block, (1 << BLOCK) - 1, None, &mut |_, _| {});
    engine.advance(run, &mut alone, None).ok().map(|_| [alone, block.state(BLOCK - 1, run.motion)])
}

/// (k τ / 2) (w × B − `uphill`), which is what the unknown must equal, and its noise.
fn kick(w: Point, u: Point, span: Span<f64>, field: &Probe, uphill: [Point; 2]) -> [Point; 2] {
    let factor = 0.5 * span.k * span.tau;
    let noise = factor.abs() * (uphill[1].add_scalar(w.amax() * field.noise.sum()));
    [factor * (w.cross(&field.value) - uphill[0]), noise.add_scalar(EPSILON * u.amax())]
}

impl Checker<'_> {
    /// The `directions` are those of the velocity and of an unknown.
    pub fn steps(
        &mut self,
        at: Point,
        directions: [Point; 2],
        tape: Option<&Tape>,
        engines: &[Engine],
        centre_tape: Option<&Tape>,
    ) {
        let (particle, span) = self.particle(at, directions[0]);
        let u = particle[1].amax() * 0.2 * directions[1];
        self.boris(particle, span);
        for stage in STAGES {
            self.newton(stage, particle, u, span);
        }
        if let Some(tape) = tape {
            self.same_bits(
                at,
                &all_results(tape, particle, u, span),
                &all_results(self.subject.kernel, particle, u, span),
            );
        }
        for engine in engines {
            match engine.centre() {
                Some(kernel) => self.centre((engine, kernel), centre_tape, particle, span),
                None => self.orbit_lanes(engine, particle, span),
            };
        }
    }

    /// A particle, and a step in which it crosses about 1% of the region and turns a little. With
    /// relativity its γ is √2.
    fn particle(&self, at: Point, direction: Point) -> (Particle, Span<f64>) {
        let (fields, time) = (self.subject.fields(), self.subject.time);
        let force = Point::from(fields.uphill_at(at.into())).amax() + self.typical_force;
        let field = Point::from(fields.magnetic_field_at(at.into())).amax() + self.typical_field;
        let tau = f64::min(0.3 / field, (1e-3 * self.size.min() / force).sqrt());
        let tau = if tau.is_normal() { tau } else { 1.0 };
        let velocity = 0.02 * direction.component_mul(&self.size) / tau;
        let slowness = if self.subject.kernel.field_traits().relativistic {
            velocity.norm().recip()
        } else {
            0.0
        };
        ([at, velocity], Span::new(tau, K, time, slowness))
    }

    /// A closed form that is not finite moves no particle: the careful path takes that step.
    pub fn on_fast_path(&mut self, result: f64) -> Option<()> {
        self.report.updates[usize::from(result.is_finite())] += 1;
        result.is_finite().then_some(())
    }

    fn boris(&mut self, particle @ [at, velocity]: Particle, span: Span<f64>) -> Option<()> {
        let middle = at + 0.5 * span.tau * velocity / gamma(span, velocity);
        self.potential(middle)?;
        let (force, field) = (self.force(middle)?, self.field(middle)?);
        let u = self.subject.kernel.boris(particle, span);
        self.on_fast_path(u.sum())?;
        let w = (velocity + u) / gamma(span, velocity - 0.5 * span.k * span.tau * force.value);
        let [kick, noise] = kick(w, u, span, &field, [force.value, force.noise]);
        self.compare_vectors(Check::Boris, at, u, kick, noise);
        Some(())
    }

    fn newton(
        &mut self,
        stage @ (sweep, at_boris_point): Stage,
        particle @ [at, velocity]: Particle,
        u: Point,
        span: Span<f64>,
    ) -> Option<()> {
        // A stage that swells is the slow one but for σ, which the check of the fast path covers.
        let swells = self.subject.kernel.field_traits().of_stage(at_boris_point).swells;
        let span = Span { slowness: if swells { 0.0 } else { span.slowness }, ..span };
        // Where no force does work, the root has the old γ, and so the kernel takes that throughout.
        let last = if self.subject.kernel.field_traits().keeps_speed {
            velocity
        } else {
            velocity + 2.0 * u
        };
        let mean_gamma = 0.5 * (gamma(span, velocity) + gamma(span, last));
        let (w, tau) = ((velocity + u) / mean_gamma, span.tau);
        let middle = at + 0.5 * tau * if at_boris_point { velocity / mean_gamma } else { w };
        let gradient = |to| match sweep {
            Sweep::Forward => self.discrete_gradient(at, to),
            Sweep::Backward => self.discrete_gradient(to, at),
        };
        let (gradient, field) =
            (Probe::new(&gradient, at + tau * w, self.spacing)?, self.field(middle)?);
        let electric = Probe::new(
            &|at| self.subject.fields().electric_field_at(at.into()).into(),
            middle,
            self.spacing,
        )?;
        let uphill_noise =
            self.force(at)?.noise.add_scalar(gradient.noise.sum() + electric.noise.sum());
        let [kick, noise] =
            kick(w, u, span, &field, [gradient.value - electric.value, uphill_noise]);
        let newton = self.subject.kernel.newton(stage, particle, u, span);
        self.on_fast_path(Point::from(newton.next).sum() + matrix(newton.jacobian).sum())?;
        self.compare_vectors(Check::Residual, at, newton.residual.into(), u - kick, noise);

        let spacing = self.spacing / tau;
        let residual = Probe::new(
            &|u| self.subject.kernel.newton(stage, particle, u, span).residual.into(),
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

    pub fn same_bits(&mut self, at: Point, on_tape: &[f64], compiled: &[f64]) {
        for (&found, &expected) in on_tape.iter().zip(compiled) {
            let is_same =
                found.to_bits() == expected.to_bits() || (found.is_nan() && expected.is_nan());
            self.report.record(
                Check::Tape,
                at,
                [found, expected],
                if is_same { 0.0 } else { f64::INFINITY },
            );
        }
    }

    fn orbit_lanes(
        &mut self,
        engine: &Engine,
        [at, velocity]: Particle,
        span: Span<f64>,
    ) -> Option<()> {
        // Short enough that the step's equation has one solution.
        let (force, field) = (self.force(at)?, self.field(at)?);
        let rate = force.slopes.norm().sqrt() + (field.slopes.norm() * velocity.norm()).sqrt();
        let span = Span { tau: span.tau.min(0.1 / rate), ..span };
        let noise = |checker: &Self, end: Point| {
            let force = [force.value, force.noise + checker.force(end)?.noise];
            Some(kick(2.0 * velocity, velocity, span, &field, force)[1])
        };
        self.lanes(engine, State::new(at, velocity), span, &noise)
    }

    /// Takes a step from the numbers of `state` on every path. `noise` is that of its velocity, by its end.
    pub fn lanes(
        &mut self,
        engine: &Engine,
        state: State,
        span: Span<f64>,
        noise: &dyn Fn(&Self, Point) -> Option<Point>,
    ) -> Option<()> {
        let (at, motion) =
            (state.position(), Motion { slowness: span.slowness, ..engine.run.motion });
        let state = State::from_numbers(state.numbers, span.time, motion);
        let run = |instruction_set| Run {
            step_size: span.tau,
            charge_to_mass: span.k,
            motion,
            steps: 1,
            check_start: false,
            instruction_set,
            ..engine.run
        };
        let [careful, _] = step(engine, &run(InstructionSet::BASELINE), &state)?;
        let noise = noise(self, careful.position())?;
        for instruction_set in InstructionSet::with_fma() {
            let failed = State::new([f64::NAN; 3], [f64::NAN; 3]);
            let [alone, in_lanes] =
                step(engine, &run(instruction_set), &state).unwrap_or([failed; 2]);
            let velocities = [alone, careful].map(|state| state.vector([3, 4, 5]));
            if (velocities[0] - velocities[1]).amax() > noise.amax()
                && self.meets_jump(at, [alone, careful])
            {
                self.other_root(&state, &alone, span.k);
            } else {
                self.compare_vectors(Check::FastPath, at, velocities[0], velocities[1], noise);
            }
            self.compare_all(
                Check::Lanes,
                at,
                &in_lanes.numbers,
                &alone.numbers,
                &[0.0; COMPONENTS],
            );
        }
        Some(())
    }

    /// Whether U jumps on the way to some corner of the box up to either end, where G walks.
    fn meets_jump(&self, from: Point, ends: [State; 2]) -> bool {
        let mut corners = ends.into_iter().flat_map(|end| {
            (1..8_u32).map(move |moved| {
                Point::from_fn(|i, _| if moved >> i & 1 == 1 { end.position()[i] } else { from[i] })
            })
        });
        ends[0].is_finite() && corners.any(|to| self.subject.fields().jump([from, to]).is_some())
    }

    /// Beside a jump in U a step has several roots, however short it is. In static fields each keeps
    /// the energy, to the rounding of the position over the way.
    fn other_root(&mut self, start: &State, end: &State, k: f64) {
        let traits = self.subject.kernel.field_traits();
        if traits.timed || traits.electric {
            return;
        }
        let [before, after] = [start, end].map(|state| {
            let potential = self.subject.written_potential(state.position());
            [kinetic_energy(self.subject.kernel, state), k * potential]
        });
        let size: f64 = [before, after].as_flattened().iter().map(|term| term.abs()).sum();
        let (at, way) = (start.position(), (end.position() - start.position()).abs());
        let shortest = way.iter().filter(|&&leg| leg > 0.0).fold(f64::INFINITY, |a, &b| a.min(b));
        let noise = EPSILON * size * (1.0 + at.amax() / shortest);
        self.report.compare(Check::FastPath, at, after[0] + after[1], before[0] + before[1], noise);
    }
}
