//! Time and error of every method, side by side. `benches/compare.py` adds heyoka to these tables.
//!
//! `cargo bench -- overheads` stops after the tables of ratios, and `-- motions` after the first two.
//! `-- headers` times the exported C, and needs gcc and clang. `-- brief` prints what a yardstick does.

mod headers;
mod motions;
mod problems;
mod sweep;
mod textbook;
mod timing;

use std::hint::black_box;

use cidg::__private::{InstructionSet, OnTape};
use cidg::method::{Bdli, Boris, CidgB, CidgB4, CidgC, CidgC4, CidgC6, Lim};
use cidg::trace::Tracer;
use cidg::{Ensemble, Method, Model, State, Stepper};
use rayon::{ThreadPool, ThreadPoolBuilder};

use problems::Problem;
use textbook::Textbook;
use timing::{Job, best_times};

/// The steps of one timed run of one particle. The energy error is the largest over this many.
const STEPS: u64 = 20_000;
/// The steps after which the position is compared. The quartic orbit is chaotic, so they are few.
const COMPARED_STEPS: u64 = 1000;

struct Pools {
    one: ThreadPool,
    all: ThreadPool,
}

/// A line of a table: its errors, and the jobs whose times fill its first columns.
struct Row<'a> {
    name: String,
    jobs: Vec<Job<'a>>,
    energy_error: f64,
    end: State,
}

impl<M: Model + Copy + Sync> Problem<M> {
    fn stepper<S: Method>(&self, method: S) -> Stepper<M, S> {
        Stepper::new(self.model, method, self.step_size).unwrap()
    }

    /// Particles whose speeds differ by up to a few per cent, so that lanes do not run in step.
    fn ensemble(&self, count: usize) -> Ensemble {
        let factor = |i: usize| 1.0 + 0.05 * (0.618 * i as f64).fract();
        (0..count)
            .map(|i| State::new(self.start.position(), factor(i) * self.start.velocity()))
            .collect()
    }

    fn ensemble_job<'a, S: Method>(
        &self,
        stepper: Stepper<M, S>,
        pool: &'a ThreadPool,
        count: usize,
        steps: u64,
    ) -> Job<'a>
    where
        M: 'a,
    {
        let mut ensemble = self.ensemble(count);
        Job::new(count as u64 * steps, move || {
            pool.install(|| stepper.advance_all(&mut ensemble, steps));
            assert_eq!(ensemble.failures().len(), 0);
        })
    }

    fn row<'a>(&self, name: &str, advance: impl Fn(&mut State, u64) + 'a) -> Row<'a> {
        let (meter, start) = (self.stepper(Boris), self.start);
        let (mut state, mut end, mut energy_error) = (start, start, 0.0_f64);
        for step in 1..=STEPS {
            advance(&mut state, 1);
            energy_error =
                energy_error.max((meter.energy(&state) / meter.energy(&start) - 1.0).abs());
            if step == COMPARED_STEPS {
                end = state;
            }
        }
        let alone = Job::new(STEPS, move || {
            let mut state = black_box(start);
            advance(&mut state, STEPS);
            black_box(state);
        });
        Row { name: name.to_owned(), jobs: vec![alone], energy_error, end }
    }

    fn method_row<'a>(&self, name: &str, method: impl Method, pools: &'a Pools) -> Row<'a>
    where
        M: 'a,
    {
        let stepper = self.stepper(method);
        let mut row = self.row(name, move |state, steps| stepper.advance(state, steps).unwrap());
        for pool in [&pools.one, &pools.all] {
            row.jobs.push(self.ensemble_job(self.stepper(method), pool, 1024, 200));
        }
        row
    }

    fn report(&self, pools: &Pools) {
        let textbook = Textbook(self);
        let mut rows = [
            self.method_row("CIDG-C", CidgC, pools),
            self.row("CIDG-C from the paper", |state, steps| textbook.advance(state, steps)),
            self.method_row("CIDG-C4", CidgC4, pools),
            self.method_row("CIDG-C6", CidgC6, pools),
            self.method_row("CIDG-B", CidgB, pools),
            self.method_row("CIDG-B4", CidgB4, pools),
            self.method_row("Boris", Boris, pools),
            self.method_row("BDLI", Bdli, pools),
            self.method_row("LIM(2,2)", Lim::<2, 2>, pools),
        ];
        let mut times =
            best_times(rows.iter_mut().flat_map(|row| &mut row.jobs).collect()).into_iter();

        let mut exact = self.start;
        let fine = Problem { step_size: self.step_size / 16.0, ..*self };
        fine.stepper(CidgC6).advance(&mut exact, 16 * COMPARED_STEPS).unwrap();
        println!("\n### {}\n", self.name);
        println!(
            "| ns for a particle and step | one particle | ensemble | all threads | energy error | position error |"
        );
        println!("|---|---|---|---|---|---|");
        for row in &rows {
            let mut cells: Vec<String> =
                times.by_ref().take(row.jobs.len()).map(|time| format!("{time:.1}")).collect();
            cells.resize(3, String::new());
            let position_error = (row.end.position() - exact.position()).norm();
            println!(
                "| {} | {} | {:.0e} | {position_error:.0e} |",
                row.name,
                cells.join(" | "),
                row.energy_error
            );
        }
    }

    /// The times of `method` and then of Boris, each alone and in an ensemble.
    fn times_beside_boris(&self, method: impl Method, pools: &Pools) -> Vec<f64> {
        let mut rows = [self.method_row("", method, pools), self.method_row("", Boris, pools)];
        best_times(rows.iter_mut().flat_map(|row| &mut row.jobs[..2]).collect())
    }

    fn report_briefly(&self, pools: &Pools) {
        let times = self.times_beside_boris(CidgC, pools);
        println!("{} {} {} {} {}", self.name, times[0], times[1], times[2], times[3]);
    }

    fn report_stages(&self, pools: &Pools) {
        let times = self.times_beside_boris(CidgB, pools);
        let [alone, lanes] = [0, 1].map(|column| 0.5 * times[column] / times[2 + column]);
        println!("| {} | {alone:.2} | {lanes:.2} |", self.name);
    }

    /// What CIDG-C costs on the tape, and in the tracer, which notes the peaks of every step.
    fn report_overheads(&self, pools: &Pools) {
        let Self { name, model, start, step_size } = *self;
        let on_tape = Problem { name, model: OnTape(model), start, step_size };
        let stepper = self.stepper(CidgC);
        let (tracer, starts) = (Tracer::for_steps(&stepper, 2000), self.ensemble(128));
        let (mut compiled, mut tape) =
            (self.method_row("", CidgC, pools), on_tape.method_row("", CidgC, pools));
        let mut traced =
            Job::new(128 * 2000, || drop(pools.one.install(|| tracer.trace_all(starts.states()))));
        let jobs =
            compiled.jobs[..2].iter_mut().chain(&mut tape.jobs[..2]).chain([&mut traced]).collect();
        let [alone, lanes, tape_alone, tape_lanes, traced] = best_times(jobs)[..] else {
            unreachable!()
        };
        println!(
            "| {name} | {:.2} | {:.2} | {:.2} |",
            tape_alone / alone,
            tape_lanes / lanes,
            traced / lanes
        );
    }

    /// The ratios that show how CIDG-C scales.
    fn report_scaling(&self, pools: &Pools) {
        let stepper = self.stepper(CidgC);
        let narrowest = InstructionSet::with_fma().last().unwrap_or(InstructionSet::BASELINE);
        let narrow = stepper.clone().with_instruction_set(narrowest);
        let mut jobs = [
            self.row("", |state, steps| stepper.advance(state, steps).unwrap()).jobs.remove(0),
            self.ensemble_job(stepper.clone(), &pools.one, 4096, 200),
            self.ensemble_job(narrow, &pools.one, 1024, 200),
            self.ensemble_job(stepper.clone(), &pools.all, 4096, 200),
            self.ensemble_job(stepper.clone(), &pools.one, 1_000_000, 1),
        ];
        let [alone, lanes, narrow, threads, million] = best_times(jobs.iter_mut().collect())[..]
        else {
            unreachable!()
        };
        let ratios = [alone / lanes, alone / narrow, lanes / threads, million / lanes]
            .map(|ratio| format!("{ratio:.2}"));
        println!("| {} | {} |", self.name, ratios.join(" | "));
    }
}

/// Calls a generic method on each problem.
macro_rules! for_each_problem {
    ($method:ident($pools:expr)) => {
        problems::drift().$method($pools);
        problems::quartic().$method($pools);
        problems::banana().$method($pools);
        problems::transcendental().$method($pools);
    };
}

fn main() {
    let pool = |threads| ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let pools = Pools { one: pool(1), all: pool(0) };
    let is_asked = |name: &str| std::env::args().any(|argument| argument == name);
    if is_asked("sweep") {
        problems::drift().sweep(1000.0);
        return problems::banana().sweep(6000.0);
    }
    if is_asked("brief") {
        println!("problem cidg_c_one cidg_c_ensemble boris_one boris_ensemble");
        problems::drift().report_briefly(&pools);
        problems::quartic().report_briefly(&pools);
        return problems::banana().report_briefly(&pools);
    }
    if is_asked("headers") {
        println!("\n### A step of an exported header over one of Rust\n");
        println!("| problem | gcc | clang |\n|---|---|---|");
        for_each_problem!(report_header(&pools));
        return;
    }
    println!("\n### A relativistic step of CIDG-C over a plain one\n");
    println!("| problem | one particle | ensemble |\n|---|---|---|");
    for_each_problem!(report_relativity(&pools));
    motions::report_centres(&pools);
    if is_asked("motions") {
        return;
    }
    println!("\n### A stage of CIDG-B over a step of Boris\n");
    println!("| problem | one particle | ensemble |\n|---|---|---|");
    for_each_problem!(report_stages(&pools));
    println!("\n### Overheads of CIDG-C\n");
    println!(
        "| problem | tape, one particle | tape, ensemble | tracer, ensemble |\n|---|---|---|---|"
    );
    for_each_problem!(report_overheads(&pools));
    if is_asked("overheads") {
        return;
    }
    for_each_problem!(report(&pools));

    let narrowest = InstructionSet::with_fma().last().unwrap_or(InstructionSet::BASELINE).name();
    let (best, threads) = (InstructionSet::best().name(), pools.all.current_num_threads());
    println!("\n### Scaling of CIDG-C\n");
    println!(
        "| problem | gain of {best} lanes | gain of {narrowest} lanes | gain of {threads} threads \
         | cost of 10⁶ particles at one step a call |\n|---|---|---|---|---|"
    );
    for_each_problem!(report_scaling(&pools));
}
