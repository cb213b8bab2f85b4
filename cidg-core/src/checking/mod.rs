//! Checks a model's kernel against its functions as they were written.

mod centre;
mod checks;
mod probe;
mod report;
mod steps;
mod subject;

use std::ops::RangeInclusive;

use nalgebra::Vector3;

pub use report::Report;

use self::probe::Probe;
use self::subject::Subject;
use crate::model::blueprint::Derived;
use crate::model::tape::Tape;
use crate::model::{Generated, Model, Written};
use crate::stepping::driver::Run;
use crate::stepping::engine::Engine;
use crate::stepping::method::{Advance, CidgB, CidgC, Method};
use crate::stepping::stepper::Stepper;

/// Checks the generated kernel of `model` against the functions as you wrote them, at 500 points of
/// a box whose ranges in x, y and z are `region`, and where the planes through the origin and through
/// the middle of the box meet it: alone, in axes, and in points.
///
/// It compares U and B, their derivatives, the discrete gradient on long and short legs, the Newton
/// and Boris updates, and a step in SIMD lanes. Each may differ only by the round-off that your own
/// functions show at that point. Points where they are not finite are skipped. The points are the
/// same on every run. Fields that depend on time are checked within a period of their oscillation, or
/// else at times from 1e-15 to 1e3. [`Stepper::verify`] checks the other motions.
///
/// The report also notes a B that is not divergence-free, a vector potential that jumps, and a jump
/// in U that moves or is oblique to the axes. A region that is empty or not finite
/// gives a report that says so, and has not passed.
pub fn verify<M: Model>(model: &M, region: [RangeInclusive<f64>; 3]) -> Report {
    let kernel = model.cidg_kernel();
    let both = |run| [CidgC.engine(kernel.clone(), run), CidgB.engine(kernel.clone(), run)];
    let engines: Vec<_> = Run::new(1.0, 1.0).into_iter().flat_map(both).collect();
    checks::run(Subject { written: model, kernel: &kernel, time: 0.0 }, &engines, None, &region)
}

impl<M: Model, S: Method> Stepper<M, S> {
    /// [`verify`] for this stepper's motion and method. It chooses its own q/m, step and speed of light.
    pub fn verify(&self, region: [RangeInclusive<f64>; 3]) -> Report {
        verify_engine(self.model(), &self.engine(), region)
    }
}

/// [`Stepper::verify`] for an engine of `model`.
pub fn verify_engine<M: Generated>(
    model: &M,
    engine: &Engine,
    region: [RangeInclusive<f64>; 3],
) -> Report {
    let (kernel, motion) = (model.cidg_kernel(), engine.run.motion.equations());
    let is_compiled = if motion.is_relativistic {
        M::RelativisticCentre::IS_COMPILED
    } else {
        M::Centre::IS_COMPILED
    };
    let tape = (motion.is_centre && is_compiled).then(|| Tape::derived(&kernel, motion));
    let orbit = cidg_ir::motion::Motion { is_centre: false, ..motion };
    let relativistic = motion.is_relativistic.then(|| M::Relativistic::derived(&kernel, orbit));
    let kernel = relativistic.as_ref().map_or(&kernel as _, |kernel| kernel as _);
    checks::run(
        Subject { written: model, kernel, time: 0.0 },
        std::slice::from_ref(engine),
        tape.as_ref(),
        &region,
    )
}

/// [`verify`] without the step in SIMD lanes, which takes most of its compile time.
pub fn verify_portable<M: Generated>(model: &M, region: [RangeInclusive<f64>; 3]) -> Report {
    checks::run(
        Subject { written: model, kernel: &model.cidg_kernel(), time: 0.0 },
        &[],
        None,
        &region,
    )
}

/// The round-off that a static U as written shows near a point, over distances far below `scale`.
pub fn potential_round_off(model: &dyn Written, at: Vector3<f64>, scale: f64) -> Option<f64> {
    // Evenly rounded samples can look smooth by chance, but not at every spacing.
    let probe = |share: f64| {
        Probe::scalar(
            &|at| model.potential_as_written(at.into(), 0.0),
            at,
            Vector3::repeat(share * scale),
        )
    };
    [1e-4, 1.7e-4, 2.9e-4, 4.3e-4]
        .into_iter()
        .filter_map(probe)
        .map(|probe| probe.round_off())
        .reduce(f64::max)
}
