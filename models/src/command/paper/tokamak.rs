//! The paper's third experiment: a passing and a trapped particle in a tokamak.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use std::sync::LazyLock;

use cidg::__private::AnyMethod;
use cidg::cli::__private::Failure;
use cidg::cli::__private::plot::Series;
use cidg::{Error, State};

use super::chart::{Chart, Curve, ENERGY_ERROR, Plot, Scale, TIME};
use super::problem::{BANANA, Deviation, Problem, REFERENCE, ROUND_OFF, Range, TRANSIT};
use super::{Claim, Findings, Lab, in_parallel};

static PROBLEMS: LazyLock<[&Problem; 2]> = LazyLock::new(|| [&TRANSIT, &BANANA]);
const METHODS: [AnyMethod; 3] = [AnyMethod::CIDG_C, AnyMethod::BORIS, REFERENCE];
/// About so many points of an orbit are drawn.
const DOTS: f64 = 6000.0;

struct Run {
    dots: Vec<(f64, f64)>,
    radius: Range,
    height: Range,
    energy: Deviation,
}

pub fn run(lab: &Lab) -> Result<Findings, Failure> {
    let jobs = PROBLEMS.map(|problem| METHODS.map(|method| (problem, method))).concat();
    let runs = in_parallel(&jobs, |(problem, method)| follow(lab, jobs.len(), problem, *method))?;

    let (mut orbits, mut energies, mut claims) = (Vec::new(), Vec::new(), Vec::new());
    let statements = [
        "CIDG-C gives the right transit orbit, and keeps its energy",
        "CIDG-C gives the right banana orbit, and keeps its energy",
    ];
    for ((problem, runs), statement) in PROBLEMS.iter().zip(runs.as_chunks().0).zip(statements) {
        let [cidg, boris, reference] = runs;
        let dots = Curve::of(AnyMethod::CIDG_C, cidg.dots.clone());
        orbits.push(Plot {
            title: problem.name.to_owned(),
            axes: ["R", "z"],
            scale: Scale::Equal,
            curves: vec![Curve { style: Series::points, ..dots }],
        });
        energies.push(Plot {
            title: problem.name.to_owned(),
            axes: [TIME, ENERGY_ERROR],
            scale: Scale::LogY,
            curves: vec![
                Curve::of(AnyMethod::BORIS, boris.energy.peaks()),
                Curve::of(AnyMethod::CIDG_C, cidg.energy.peaks()),
            ],
        });
        let mismatch =
            cidg.radius.mismatch(reference.radius).max(cidg.height.mismatch(reference.height));
        claims.push(Claim {
            statement,
            measured: format!(
                "R in {} and z in {}, within {:.2}% of an order-6 orbit's extent; energy error \
                 {:.1e} (Boris {:.1e})",
                cidg.radius,
                cidg.height,
                100.0 * mismatch,
                cidg.energy.largest(),
                boris.energy.largest()
            ),
            holds: mismatch < 0.01 && cidg.energy.largest() < ROUND_OFF,
        });
    }
    let orbits = Chart {
        title: "tokamak: the orbits in (R, z), h = π/10".to_owned(),
        caption: "The paper's figures 6a and 6b, as samples of the whole run. The \
                  width of each band is the gyration.",
        plots: orbits,
        columns: 2,
        panel_size: (460, 440),
    };
    let energies = Chart {
        title: "tokamak: the energy error, h = π/10".to_owned(),
        caption: "The paper's figure 6c. U = 0 here, so Boris keeps the energy too.",
        plots: energies,
        columns: 2,
        panel_size: (460, 320),
    };
    Ok(Findings { charts: vec![orbits, energies], claims })
}

fn follow(lab: &Lab, runs: usize, problem: &Problem, method: AnyMethod) -> Result<Run, Error> {
    let share = DOTS / lab.length(problem.steps) as f64;
    let (mut dots, mut radius, mut height, mut step) = (Vec::new(), Range::EMPTY, Range::EMPTY, 0);
    let mut observe = |_time: f64, state: &State| {
        let point = (state.position().xy().norm(), state.position().z);
        radius.include(point.0);
        height.include(point.1);
        // Every nth step would beat against the gyration, and draw false patterns.
        if scrambled(step) < share {
            dots.push(point);
        }
        step += 1;
    };
    observe(0.0, &problem.start());
    let energy = problem.watch(lab, runs, method, &mut observe)?;
    Ok(Run { dots, radius, height, energy })
}

/// A number in [0, 1) that follows no pattern in `step`, and is the same in every run.
fn scrambled(step: u64) -> f64 {
    let hash = BuildHasherDefault::<DefaultHasher>::new().hash_one(step);
    hash as f64 / 2_f64.powi(64)
}
