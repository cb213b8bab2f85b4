//! The paper's first experiment: a gyration that drifts around the axis.

use std::f64::consts::TAU;

use cidg::__private::AnyMethod;
use cidg::cli::__private::Failure;
use cidg::{Error, State};

use super::chart::{Chart, Curve, ENERGY_ERROR, Plot, Scale, TIME, name};
use super::problem::{DRIFT, Deviation, LIM_2_2, RIVALS, ROUND_OFF, Range};
use super::{Claim, Findings, Lab, in_parallel};

const TURN: u64 = 100;
/// Methods that only a claim mentions.
const OTHERS: [AnyMethod; 4] =
    [AnyMethod::CIDG_I, AnyMethod::CIDG_II, AnyMethod::lim::<3, 2>(), AnyMethod::lim::<6, 2>()];
/// An error that grows less than this after the first tenth of a run is bounded.
const BOUNDED: f64 = 1.1;

struct Run {
    method: AnyMethod,
    /// The orbit in the chosen turn around the axis.
    orbit: Vec<(f64, f64)>,
    /// R in the first turn and in the whole run.
    radii: [Range; 2],
    momentum: Deviation,
    moment: Deviation,
    energy: Deviation,
}

pub fn run(lab: &Lab) -> Result<Findings, Failure> {
    let turn = (TURN / lab.shorten).max(1);
    let methods = [RIVALS.as_slice(), &OTHERS].concat();
    let runs = in_parallel(&methods, |&method| follow(lab, methods.len(), method, turn))?;
    let rivals = &runs[..RIVALS.len()];

    let orbit = |run: &Run| Plot {
        title: name(run.method),
        axes: ["x", "y"],
        scale: Scale::Equal,
        curves: vec![Curve::of(run.method, run.orbit.clone())],
    };
    let orbits = Chart {
        title: format!("drift: the orbit in turn {turn} around the axis, h = π/10"),
        caption: "The paper's figures 1a to 4a. B = R along z and U = 0.01/R. The small circles are \
                  the gyration, and the large one is the drift.",
        plots: rivals.iter().map(orbit).collect(),
        columns: 3,
        panel_size: (330, 314),
    };
    let errors = |title: &str, axis, error: fn(&Run) -> &Deviation| Plot {
        title: title.to_owned(),
        axes: [TIME, axis],
        scale: Scale::LogY,
        curves: rivals.iter().map(|run| Curve::of(run.method, error(run).peaks())).collect(),
    };
    let errors = Chart {
        title: "drift: the errors of the invariants, h = π/10".to_owned(),
        caption: "The paper's figures 1b to 4b. The magnetic moment is only an adiabatic invariant: \
                  it swings as much on the exact orbit, so its curves lie on each other. So do \
                  those of BDLI and LIM(2,1) for p.",
        plots: vec![
            errors("angular momentum p", "error |p/p₀ − 1|", |run| &run.momentum),
            errors("magnetic moment μ", "error |μ/μ₀ − 1|", |run| &run.moment),
            errors("energy H", ENERGY_ERROR, |run| &run.energy),
        ],
        columns: 3,
        panel_size: (330, 380),
    };
    Ok(Findings { charts: vec![orbits, errors], claims: claims(&runs) })
}

/// R, p = x v_y − y v_x + R³/3, and μ = v⊥²/2R.
fn invariants(state: &State) -> [f64; 3] {
    let (x, v) = (state.position().xy(), state.velocity().xy());
    let radius = x.norm();
    [radius, x.perp(&v) + radius.powi(3) / 3.0, v.norm_squared() / (2.0 * radius)]
}

fn follow(lab: &Lab, runs: usize, method: AnyMethod, turn: u64) -> Result<Run, Error> {
    let [_, momentum, moment] = invariants(&DRIFT.start());
    let (mut momentum, mut moment) = (Deviation::new(momentum), Deviation::new(moment));
    let (mut orbit, mut radii) = (Vec::new(), [Range::EMPTY; 2]);
    let (mut before, mut angle, mut turns) = (DRIFT.start().position().xy(), 0.0, 0);
    let energy = DRIFT.watch(lab, runs, method, &mut |time, state| {
        let [radius, p, mu] = invariants(state);
        momentum.push(time, p);
        moment.push(time, mu);
        radii[1].include(radius);
        if turns < turn {
            let here = state.position().xy();
            angle += before.perp(&here).atan2(before.dot(&here));
            before = here;
            // The gyration swings the angle back and forth: a turn ends when it is first complete.
            turns = turns.max((angle.abs() / TAU) as u64);
            if turns == 0 {
                radii[0].include(radius);
            }
            if turns + 1 == turn {
                orbit.push((here.x, here.y));
            }
        }
    })?;
    Ok(Run { method, orbit, radii, momentum, moment, energy })
}

fn claims(runs: &[Run]) -> Vec<Claim> {
    let of = |methods: &[AnyMethod]| -> Vec<&Run> {
        methods.iter().flat_map(|&method| runs.iter().find(|run| run.method == method)).collect()
    };
    let energies = |runs: &[&Run]| {
        let each = |run: &&Run| format!("{} {:.1e}", name(run.method), run.energy.largest());
        format!("energy error on drift: {}", runs.iter().map(each).collect::<Vec<_>>().join(", "))
    };
    let bounded = |statement, errors: &[(&str, &Deviation)]| {
        let each = |(name, error): &(&str, &Deviation)| format!("{name} {:.1e}", error.largest());
        let growth = errors.iter().map(|(_, error)| error.growth()).fold(0.0, f64::max);
        let sizes = errors.iter().map(each).collect::<Vec<_>>().join(", ");
        let measured = format!(
            "relative errors {sizes}; at most {growth:.2} times those of the run's first tenth"
        );
        Claim { statement, measured, holds: growth < BOUNDED }
    };

    let exact = of(&[AnyMethod::CIDG_I, AnyMethod::CIDG_II, AnyMethod::CIDG_C]);
    let finer = of(&[LIM_2_2, OTHERS[2], OTHERS[3]]);
    let (boris, cidg) = (of(&[AnyMethod::BORIS])[0], exact[2]);
    let [first, whole] = cidg.radii;
    vec![
        Claim {
            statement: "CIDG-I, CIDG-II and CIDG-C keep the energy exactly",
            measured: energies(&exact),
            holds: exact.iter().all(|run| run.energy.largest() < ROUND_OFF),
        },
        Claim {
            statement: "The drift orbit is a spiralling circle of constant radius",
            measured: format!("CIDG-C has R in {first} in the first turn and {whole} in all"),
            holds: whole.mismatch(first) < 0.01,
        },
        bounded(
            "Under Boris the errors of p, μ and H on drift are bounded",
            &[("p", &boris.momentum), ("μ", &boris.moment), ("H", &boris.energy)],
        ),
        bounded(
            "Under CIDG-C the errors of p and μ on drift are bounded",
            &[("p", &cidg.momentum), ("μ", &cidg.moment)],
        ),
        Claim {
            statement: "The energy error of BDLI and LIM falls to round-off with better quadrature",
            measured: energies(&[of(&[AnyMethod::BDLI]), finer.clone()].concat()),
            holds: finer.is_sorted_by(|a, b| a.energy.largest() > b.energy.largest())
                && finer[2].energy.largest() < ROUND_OFF,
        },
    ]
}
