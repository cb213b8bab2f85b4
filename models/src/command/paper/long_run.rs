//! Beyond the paper: whether round-off adds up like a random walk, or like a drift.

use cidg::__private::AnyMethod;
use cidg::Error;
use cidg::cli::__private::Failure;
use cidg::cli::__private::plot::{Color, Series};
use cidg::nalgebra::DVector;

use super::chart::{Chart, Curve, ENERGY_ERROR, Plot, Scale};
use super::problem::{DRIFT, Problem, QUARTIC, relative_error};
use super::{Claim, Findings, Lab, in_parallel};

const STEPS: u64 = 10_000_000;
/// The points of a curve, evenly spaced on its logarithmic axis.
const MARKS: u32 = 140;
/// The growth is fitted over this last factor of the steps, where it exceeds the rounding of H.
const FITTED: f64 = 100.0;
/// A drift has one sign. Chance moves the mean of 16 by this many standard errors once in 1,000.
const BIASED: f64 = 4.0;

type Points = Vec<(f64, f64)>;
type Measure = fn(&Problem, &[u64], &dyn Fn(u64)) -> Result<Record, Error>;

struct Record {
    points: Points,
    /// The signed relative error of each particle at the end.
    finals: Vec<f64>,
}

pub fn run(lab: &Lab) -> Result<Findings, Failure> {
    let steps = lab.length(STEPS);
    let mark = |n: u32| (steps as f64).powf(f64::from(n) / f64::from(MARKS)).round() as u64;
    let mut marks: Vec<u64> = (0..=MARKS).map(mark).collect();
    marks.dedup();
    let problems = [&*DRIFT, &*QUARTIC];
    let measures: [Measure; 2] = [largest_so_far, root_mean_square];
    let jobs = problems.map(|problem| measures.map(|measure| (problem, measure))).concat();
    let report = |taken: u64| lab.progress.advance(lab.share * taken / (steps * jobs.len() as u64));
    let curves = in_parallel(&jobs, |(problem, measure)| measure(problem, &marks, &report))?;

    let (mut plots, mut biases, mut measured) = (Vec::new(), Vec::new(), Vec::new());
    for (problem, [largest, typical]) in problems.iter().zip(curves.as_chunks().0) {
        let (exponent, (n, error)) = fit(&typical.points, steps as f64 / FITTED);
        let guide = [steps as f64 / 1e4, steps as f64]
            .map(|steps| (steps, error * (steps / n).sqrt()))
            .to_vec();
        let cidg = |label: &str, style, points: &Points| Curve {
            label: label.to_owned(),
            style,
            ..Curve::of(AnyMethod::CIDG_C, points.clone())
        };
        plots.push(Plot {
            title: problem.name.clone(),
            axes: ["steps N", ENERGY_ERROR],
            scale: Scale::LogLog,
            curves: vec![
                cidg("CIDG-C, the largest so far", Series::line, &largest.points),
                cidg("CIDG-C, root mean square of 16 particles", Series::points, &typical.points),
                Curve { color: Color::GREY, ..cidg("√N", Series::dashed, &guide) },
            ],
        });
        let last = largest.points.last().map_or(0.0, |point| point.1);
        let finals = DVector::from_column_slice(&typical.finals);
        let bias = finals.mean().abs() / (finals.variance() / (finals.len() - 1) as f64).sqrt();
        measured.push(format!(
            "{} {last:.1e}, growing like N^{exponent:.2}, with a mean {bias:.1} standard errors \
             from zero",
            problem.name
        ));
        biases.push(bias);
    }
    let chart = Chart {
        title: "The energy error of CIDG-C in a long run".to_owned(),
        caption: "Beyond the paper. Unbiased round-off adds up like √N, where an equation that is \
                  solved too loosely would drift like N. The line is the paper's start, checked at \
                  every step; the dots are sixteen starts near it. The early jump on quartic is the \
                  orbit's fall into a deep well, where U is far larger than H.",
        plots,
        columns: 2,
        panel_size: (460, 380),
    };
    let claim = Claim {
        statement: "CIDG-C's energy does not drift",
        measured: format!("energy error in {steps:e} steps: {}", measured.join("; ")),
        holds: biases.iter().all(|&bias| bias < BIASED),
    };
    Ok(Findings { charts: vec![chart], claims: vec![claim] })
}

fn largest_so_far(problem: &Problem, marks: &[u64], report: &dyn Fn(u64)) -> Result<Record, Error> {
    let stepper = problem.stepper(AnyMethod::CIDG_C, problem.h)?;
    let mut state = problem.start();
    let (initial, mut largest) = (stepper.energy(&state), 0.0_f64);
    let points = at_marks(marks, report, &mut |steps| {
        for _ in 0..steps {
            stepper.advance(&mut state, 1)?;
            largest = largest.max(relative_error(stepper.energy(&state), initial));
        }
        Ok(largest)
    })?;
    Ok(Record { points, finals: vec![stepper.energy(&state) / initial - 1.0] })
}

fn root_mean_square(
    problem: &Problem,
    marks: &[u64],
    report: &dyn Fn(u64),
) -> Result<Record, Error> {
    let stepper = problem.stepper(AnyMethod::CIDG_C, problem.h)?;
    let mut ensemble = problem.neighbours();
    let initial: Vec<f64> = ensemble.states().map(|state| stepper.energy(&state)).collect();
    let mut finals = Vec::new();
    let points = at_marks(marks, report, &mut |steps| {
        stepper.advance_all(&mut ensemble, steps)?;
        finals = (ensemble.states().zip(&initial))
            .map(|(state, initial)| (stepper.energy(&state) - initial) / initial)
            .collect();
        Ok((finals.iter().map(|error| error * error).sum::<f64>() / finals.len() as f64).sqrt())
    })?;
    Ok(Record { points, finals })
}

/// What `advance` returns on reaching each mark.
fn at_marks(
    marks: &[u64],
    report: &dyn Fn(u64),
    advance: &mut dyn FnMut(u64) -> Result<f64, Error>,
) -> Result<Points, Error> {
    let (mut points, mut reached) = (Vec::new(), 0);
    for &mark in marks {
        points.push((mark as f64, advance(mark - reached)?));
        report(mark - reached);
        reached = mark;
    }
    Ok(points)
}

/// The least-squares power law from `first` on: its exponent, and the point that it pivots on.
fn fit(points: &[(f64, f64)], first: f64) -> (f64, (f64, f64)) {
    let fitted = points.iter().filter(|&&(x, y)| x >= first && y > 0.0);
    let logs: Points = fitted.map(|(x, y)| (x.ln(), y.ln())).collect();
    let mean = |of: &dyn Fn(f64, f64) -> f64| {
        logs.iter().map(|&(x, y)| of(x, y)).sum::<f64>() / logs.len() as f64
    };
    let (x0, y0) = (mean(&|x, _| x), mean(&|_, y| y));
    let exponent = mean(&|x, y| (x - x0) * (y - y0)) / mean(&|x, _| (x - x0).powi(2));
    (exponent, (x0.exp(), y0.exp()))
}
