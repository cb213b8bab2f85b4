//! The paper's second experiment: a potential on which Boris's energy drifts.

use cidg::__private::AnyMethod;
use cidg::cli::__private::Failure;

use super::chart::{Chart, Curve, ENERGY_ERROR, Plot, Scale, TIME};
use super::problem::{Deviation, Problem, QUARTIC, RIVALS, ROUND_OFF};
use super::{Claim, Findings, Lab, in_parallel};

pub fn run(lab: &Lab) -> Result<Findings, Failure> {
    let halved = Problem { h: QUARTIC.h / 2.0, steps: 2 * QUARTIC.steps, ..QUARTIC.clone() };
    let mut jobs = RIVALS.map(|method| (QUARTIC.clone(), method)).to_vec();
    jobs.push((halved, AnyMethod::BORIS));
    let errors = in_parallel(&jobs, |(problem, method)| {
        problem.watch(lab, jobs.len(), *method, &mut |_, _| ())
    })?;

    let curves =
        RIVALS.iter().zip(&errors).map(|(&method, error)| Curve::of(method, error.peaks()));
    let chart = Chart {
        title: "quartic: the energy error, h = 0.01".to_owned(),
        caption: "The paper's figure 5. U = x³ − y³ + x⁴/5 + y⁴ + z⁴ and B = R along z. BDLI and \
                  LIM(2,1) are exact here because U is a polynomial of low degree; CIDG-C is exact \
                  for any U.",
        plots: vec![Plot {
            title: "U = x³ − y³ + x⁴/5 + y⁴ + z⁴, B = (0, 0, √(x² + y²))".to_owned(),
            axes: [TIME, ENERGY_ERROR],
            scale: Scale::LogY,
            curves: curves.collect(),
        }],
        columns: 1,
        panel_size: (720, 420),
    };

    let [boris, bdli, lim_2_1, lim_2_2, cidg, boris_halved] =
        [0, 1, 2, 3, 4, 5].map(|i| &errors[i]);
    let keeps = |statement, error: &Deviation| Claim {
        statement,
        measured: format!("energy error {:.1e}", error.largest()),
        holds: error.largest() < ROUND_OFF,
    };
    let gain = boris.largest() / boris_halved.largest();
    let claims = vec![
        Claim {
            statement: "Boris's energy drifts like t h² on quartic",
            measured: format!(
                "energy error {:.2}: {:.1} times that of the run's first tenth, and {gain:.1} times \
                 that with h/2",
                boris.largest(),
                boris.growth()
            ),
            // The orbit is chaotic, so the factors 10 and 4 can only be met roughly.
            holds: (5.0..20.0).contains(&boris.growth()) && (2.0..8.0).contains(&gain),
        },
        keeps("CIDG-C keeps the energy on quartic", cidg),
        keeps("BDLI keeps the energy on quartic", bdli),
        keeps("LIM(2,2) keeps the energy on quartic", lim_2_2),
        keeps("The same, read as LIM(2,1)", lim_2_1),
    ];
    Ok(Findings { charts: vec![chart], claims })
}
