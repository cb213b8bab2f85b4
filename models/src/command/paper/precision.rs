//! Beyond the paper: what each method's error costs.

use cidg::__private::AnyMethod;
use cidg::Error;
use cidg::cli::__private::Failure;

use super::chart::{Chart, Curve, ENERGY_ERROR, METHODS, Plot, Scale};
use super::problem::{DRIFT, Problem, QUARTIC, REFERENCE, relative_error};
use super::timing::Stopwatch;
use super::{Findings, Lab};

const RUN_TIME: &str = "run time (s)";
/// The step is halved until a run takes this many seconds…
const LONGEST: f64 = 0.01;
/// …or its error is close to the reference orbit's.
const FINEST: f64 = 1e-12;
const REPEATS: usize = 3;

struct Sample {
    seconds: f64,
    position_error: f64,
    energy_error: f64,
}

pub fn run(lab: &Lab) -> Result<Findings, Failure> {
    // Each problem, its end time and its fewest steps. Chaos keeps the second short.
    let cases = [(&*DRIFT, 100.0, 128), (&*QUARTIC, 20.0, 128)];
    let (mut positions, mut energies) = (Vec::new(), Vec::new());
    // This also draws CIDG-C over its halves, where they coincide.
    let mut methods = METHODS;
    methods.sort_by_key(|method| method.order());
    for (problem, time, fewest) in cases {
        let mut sweeps = Vec::new();
        for method in methods {
            sweeps.push((method, sweep(lab, problem, method, time, fewest)?));
            lab.done((cases.len() * methods.len()) as u64);
        }
        let plot = |axis, error: fn(&Sample) -> f64| {
            let curves = sweeps.iter().enumerate().map(|(shape, (method, samples))| {
                let points = samples.iter().map(|sample| (sample.seconds, error(sample)));
                Curve { mark: Some(shape), ..Curve::of(*method, points.collect()) }
            });
            let title = format!("{} to t = {time}", problem.name);
            Plot { title, axes: [RUN_TIME, axis], scale: Scale::LogLog, curves: curves.collect() }
        };
        positions.push(plot("error of the final position", |sample| sample.position_error));
        energies.push(plot(ENERGY_ERROR, |sample| sample.energy_error));
    }
    let chart = Chart {
        title: "Error against run time, for one particle".to_owned(),
        caption: "Beyond the paper. From each mark to the next the step is halved; lower and further \
                  left is better. The reference orbit is LIM(8,3) with a far shorter step. \
                  On quartic, whose U is a sum of one term for each coordinate, CIDG-I and CIDG-II \
                  are one method, of order 2.",
        plots: positions.into_iter().chain(energies).collect(),
        columns: 2,
        panel_size: (490, 400),
    };
    Ok(Findings { charts: vec![chart], claims: Vec::new() })
}

fn sweep(
    lab: &Lab,
    problem: &Problem,
    method: AnyMethod,
    time: f64,
    mut steps: u64,
) -> Result<Vec<Sample>, Error> {
    let exact = problem.end(REFERENCE, time, 64 * steps)?.position();
    let mut samples = Vec::new();
    loop {
        let stepper = problem.stepper(method, time / steps as f64)?;
        let mut state = problem.start();
        let (initial, mut energy_error) = (stepper.energy(&state), 0.0_f64);
        for _ in 0..steps {
            stepper.advance(&mut state, 1)?;
            energy_error = energy_error.max(relative_error(stepper.energy(&state), initial));
        }
        let position_error = (state.position() - exact).norm();
        let mut watch = Stopwatch::default();
        for _ in 0..REPEATS {
            let mut state = problem.start();
            watch.repeat(steps, 256, &mut |steps| stepper.advance(&mut state, steps))?;
        }
        let seconds = watch.seconds();
        samples.push(Sample { seconds, position_error, energy_error });
        if position_error < FINEST || seconds > LONGEST / lab.shorten as f64 {
            return Ok(samples);
        }
        steps *= 2;
    }
}
