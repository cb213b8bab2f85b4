//! What relativity costs, and what a guiding centre saves.

use std::hint::black_box;

use cidg::method::{CidgB, CidgC, CidgC4};
use cidg::trace::{Direction, Tracer};
use cidg::{Method, Model, State, Stepper};
use cidg_models::Tokamak;

use crate::Pools;
use crate::problems::{self, Problem};
use crate::timing::{Job, best_times};

/// The accuracy to which the banana's bounce period is wanted.
const ACCURACY: f64 = 1e-3;

impl<M: Model + Copy + Sync> Problem<M> {
    /// The particle starts at γ = 1.15.
    pub fn report_relativity(&self, pools: &Pools) {
        let slow = self.stepper(CidgC);
        let fast = slow.clone().with_relativity(2.0 * self.start.velocity().norm()).unwrap();
        let mut jobs = [&slow, &fast].map(|stepper| {
            let alone =
                self.row("", |state, steps| stepper.advance(state, steps).unwrap()).jobs.remove(0);
            [alone, self.ensemble_job(stepper.clone(), &pools.one, 1024, 200)]
        });
        let times = best_times(jobs.as_flattened_mut().iter_mut().collect());
        println!("| {} | {:.2} | {:.2} |", self.name, times[2] / times[0], times[3] / times[1]);
    }
}

/// The time between the first two upward crossings of the midplane, on the outer leg of the banana.
fn bounce_period<S: Method>(stepper: &Stepper<Tokamak, S>, start: State) -> f64 {
    let mut times = Vec::new();
    let tracer = Tracer::until(stepper, 2e5).unwrap().with_section(|[.., z]| z, Direction::Rising);
    let note = |event: &cidg::trace::Event| {
        times.extend(event.section().map(|_| event.time()));
        Ok(())
    };
    tracer.trace_into(start, note).unwrap();
    times[2] - times[1]
}

/// Times one bounce period with CIDG-B at the paper's step, and as a centre at the longest step
/// from which on every shorter one tried is accurate enough.
pub fn report_centres(pools: &Pools) {
    let banana = problems::banana();
    fn centres<S: Method>(method: S, step_size: f64) -> Stepper<Tokamak, S> {
        Stepper::new(Tokamak, method, step_size).unwrap().with_guiding_centre().unwrap()
    }
    let period = bounce_period(&centres(CidgC4, 20.0), banana.start);
    fn jobs<'a, S: Method>(
        stepper: Stepper<Tokamak, S>,
        period: f64,
        pools: &'a Pools,
    ) -> [Job<'a>; 2] {
        let (banana, steps) = (problems::banana(), (period / stepper.step_size()).ceil() as u64);
        let (many, starts) = (stepper.clone(), banana.ensemble(32));
        [
            Job::new(1, move || stepper.advance(&mut black_box(banana.start), steps).unwrap()),
            Job::new(32, move || {
                pools.one.install(|| many.advance_all(&mut starts.clone(), steps))
            }),
        ]
    }
    fn longest<S: Method>(method: S, period: f64) -> (Stepper<Tokamak, S>, f64) {
        let steppers = (0..).map(|power| centres(method, 20.0 * 1.1_f64.powi(power)));
        let errors = steppers.map(|stepper| {
            (bounce_period(&stepper, problems::banana().start) / period - 1.0, stepper)
        });
        let (error, stepper) =
            errors.take_while(|(error, _)| error.abs() <= ACCURACY).last().unwrap();
        (stepper, error)
    }
    let ((second, second_error), (fourth, fourth_error)) =
        (longest(CidgC, period), longest(CidgC4, period));
    let mut rows = [
        ("full orbit, CIDG-B", banana.step_size, None, jobs(banana.stepper(CidgB), period, pools)),
        ("centre, CIDG-C", second.step_size(), Some(second_error), jobs(second, period, pools)),
        ("centre, CIDG-C4", fourth.step_size(), Some(fourth_error), jobs(fourth, period, pools)),
    ];
    let times = best_times(rows.iter_mut().flat_map(|row| &mut row.3).collect());
    println!("\n### The banana's bounce period, {period:.1}\n");
    println!(
        "| µs for a period | one particle | ensemble | step | error of the period | gain, one particle | gain, ensemble |"
    );
    println!("|---|---|---|---|---|---|---|");
    for ((name, step, error, _), own) in rows.iter().zip(times.chunks(2)) {
        let error = error.map_or(String::new(), |error| format!("{:.0e}", error.abs()));
        let (cells, gains) = ([own[0] / 1e3, own[1] / 1e3], [times[0] / own[0], times[1] / own[1]]);
        println!(
            "| {name} | {:.0} | {:.0} | {step:.1} | {error} | {:.1} | {:.1} |",
            cells[0], cells[1], gains[0], gains[1]
        );
    }
}
