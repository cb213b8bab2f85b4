//! What can be said of particles and of points without a step.

use std::sync::atomic::Ordering::Relaxed;

use cidg::__private::energy;
use cidg::cli::__private::{Charge, Watch};
use cidg::{Diagnostics, State};
use pyo3::prelude::*;

use crate::failure::of_library;
use crate::particles::{Particles, form_of};
use crate::stepper::Stepper;

/// U at each point, and then ∇U, B and the rest of E.
type FieldValues = (Vec<f64>, [Vec<[f64; 3]>; 3]);

pub const DIAGNOSTICS: [&str; 13] = [
    "energy",
    "kinetic_energy",
    "gamma",
    "field_strength",
    "parallel_velocity",
    "perpendicular_speed",
    "magnetic_moment",
    "pitch_degrees",
    "gyro_period",
    "gyro_radius",
    "centre_x",
    "centre_y",
    "centre_z",
];

fn until_interrupted(count: usize, watch: &Watch) -> impl Iterator<Item = usize> {
    (0..count).take_while(|_| !watch.interrupt.load(Relaxed))
}

impl Stepper {
    /// Each particle in the stepper's motion. One that has no such form is NaN.
    fn states<'a>(
        &'a self,
        particles: &'a Particles<'_>,
        watch: &'a Watch,
    ) -> PyResult<impl Iterator<Item = State>> {
        let engine = &self.setup()?.engine;
        particles.check_form(engine.run.motion)?;
        Ok(until_interrupted(particles.len(), watch).map(move |index| {
            let state = particles.state(index, engine.run.motion.is_timed);
            if particles.form == form_of(engine.run.motion) {
                return state;
            }
            engine.admit(&engine.run, &state).unwrap_or(State::new([f64::NAN; 3], [f64::NAN; 3]))
        }))
    }

    pub fn energies(&self, particles: &Particles<'_>, watch: &Watch) -> PyResult<Vec<f64>> {
        if let Some(client) = self.compiled() {
            particles.check_form(Default::default())?;
            let ([position, velocity, ..], mut energies) =
                (&particles.batch.vectors, vec![0.0; particles.len()]);
            return client
                .energy(position, velocity, &mut energies)
                .map(|()| energies)
                .map_err(of_library);
        }
        let (problem, engine) = (self.problem()?, &self.setup()?.engine);
        let of =
            |state| energy(problem.written(), engine.fields(), engine.run.charge_to_mass, &state);
        Ok(self.states(particles, watch)?.map(of).collect())
    }

    /// A row of the [`DIAGNOSTICS`] for each particle.
    pub fn diagnose(&self, particles: &Particles<'_>, watch: &Watch) -> PyResult<Vec<f64>> {
        let (problem, setup) = (self.problem()?, self.setup()?);
        let unit = if let Charge::Species(species) = setup.charge {
            species.electronvolts(1.0)
        } else {
            1.0
        };
        let row = |state| -> [f64; DIAGNOSTICS.len()] {
            let local = Diagnostics::new(
                problem.written(),
                setup.engine.fields(),
                setup.charge.to_mass(),
                &state,
            );
            let centre = local.guiding_centre();
            [
                unit * local.energy(),
                unit * local.kinetic_energy(),
                local.gamma(),
                local.field_strength(),
                local.parallel_velocity(),
                local.perpendicular_speed(),
                local.magnetic_moment(),
                local.pitch_angle().to_degrees(),
                local.gyro_period(),
                local.gyro_radius(),
                centre.x,
                centre.y,
                centre.z,
            ]
        };
        Ok(self.states(particles, watch)?.flat_map(row).collect())
    }

    /// U at all points, and then ∇U, B and the rest of E.
    pub fn sample(&self, points: &[[f64; 3]], time: f64, watch: &Watch) -> PyResult<FieldValues> {
        let (mut potential, mut vectors) =
            (vec![0.0; points.len()], [(); 3].map(|()| vec![[0.0; 3]; points.len()]));
        let [gradient, magnetic, electric] = &mut vectors;
        if let Some(client) = self.compiled() {
            client
                .fields(points, &mut potential, [gradient, magnetic], electric)
                .map_err(of_library)?;
            return Ok((potential, vectors));
        }
        let (problem, fields) = (self.problem()?, self.setup()?.engine.fields().at(time));
        for index in until_interrupted(points.len(), watch) {
            let at = points[index];
            potential[index] = problem.written().potential_as_written(at, time);
            (gradient[index], magnetic[index], electric[index]) = (
                fields.potential_at(at).1,
                fields.magnetic_field_at(at),
                fields.electric_field_at(at),
            );
        }
        Ok((potential, vectors))
    }
}
