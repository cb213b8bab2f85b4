//! `cidg paper`: repeats the paper's experiments, adds two of its own, and judges each claim.

mod chart;
mod drift;
mod long_run;
mod order;
mod page;
mod precision;
mod problem;
mod quartic;
mod timing;
mod tokamak;

use std::fs;
use std::io::{self, Write};
use std::num::NonZeroU64;
use std::path::PathBuf;

use cidg::cli::__private::{Failure, OutputFile, Progress, clap};

use self::chart::Chart;
use self::page::Table;

/// Reproduce the paper: write its figures, their data and a page that shows them
#[derive(clap::Args)]
pub struct Args {
    /// The folder to write to
    #[arg(long, value_name = "FOLDER", default_value = "paper")]
    out: PathBuf,
    /// Make the long runs this many times shorter, for a quick look
    #[arg(long, value_name = "FACTOR", default_value = "1")]
    shorten: NonZeroU64,
}

/// The figures' files, in the order of the page.
const FIGURES: [&str; 7] = [
    "drift-orbit",
    "drift-errors",
    "quartic-energy",
    "tokamak-orbits",
    "tokamak-energy",
    "error-against-time",
    "long-run",
];

/// What every experiment is given.
struct Lab {
    shorten: u64,
    progress: Progress,
    /// The progress that the current experiment is worth.
    share: u64,
}

/// What an experiment found.
#[derive(Default)]
struct Findings {
    charts: Vec<Chart>,
    claims: Vec<Claim>,
}

/// A statement, and what we measured of it.
struct Claim {
    statement: &'static str,
    measured: String,
    holds: bool,
}

type Experiment = fn(&Lab) -> Result<Findings, Failure>;

/// Each experiment, with its rough share of the run time.
const EXPERIMENTS: [(&str, Experiment, u64); 6] = [
    ("orders", order::run, 1),
    ("drift", drift::run, 6),
    ("quartic", quartic::run, 12),
    ("tokamak", tokamak::run, 5),
    ("error against time", precision::run, 12),
    ("long run", long_run::run, 60),
];
const TIMING_SHARE: u64 = 5;
/// The units of progress in one share.
const SHARE: u64 = 1 << 20;

/// Runs the subcommand.
pub fn run(args: Args) -> Result<(), Failure> {
    fs::create_dir_all(&args.out)
        .map_err(|error| format!("cannot make the folder {}: {error}", args.out.display()))?;
    let figure_files =
        FIGURES.iter().flat_map(|name| ["svg", "csv"].map(|x| format!("{name}.{x}")));
    let mut files = figure_files
        .chain(["claims.csv", "timing.csv", "index.html"].map(String::from))
        .map(|name| OutputFile::create(args.out.join(name)))
        .collect::<io::Result<Vec<OutputFile>>>()?;

    let mut findings = Findings::default();
    let timing = {
        let total = TIMING_SHARE + EXPERIMENTS.iter().map(|entry| entry.2).sum::<u64>();
        let mut lab = Lab {
            shorten: args.shorten.get(),
            progress: Progress::new("timing", total * SHARE),
            share: TIMING_SHARE * SHARE,
        };
        // One experiment at a time, so that nothing runs beside those that read the clock.
        let timing = timing::run(&lab)?;
        for (name, experiment, share) in EXPERIMENTS {
            lab.progress.set_label(name);
            lab.share = share * SHARE;
            let found = experiment(&lab).map_err(|error| format!("{name}: {error}"))?;
            findings.charts.extend(found.charts);
            findings.claims.extend(found.claims);
        }
        timing
    };
    findings.claims.extend(timing.claims());

    let (claims, times) = (claims_table(&findings.claims), timing.table());
    let page =
        page::html(&claims, &times, FIGURES.iter().zip(&findings.charts), args.shorten.get());
    let figures = findings.charts.iter().flat_map(|chart| [chart.svg(), chart.data().csv()]);
    for (file, text) in files.iter_mut().zip(figures.chain([claims.csv(), times.csv(), page])) {
        file.write_all(text.as_bytes())?;
    }
    OutputFile::commit_all(files)?;

    let held = findings.claims.iter().filter(|claim| claim.holds).count();
    let (all, page) = (findings.claims.len(), args.out.join("index.html"));
    // The results are on disk, whether or not anyone reads this.
    let _ = writeln!(
        io::stdout(),
        "{}\n{held} of {all} claims hold. Open {} for them and the figures.",
        times.markdown(),
        page.display()
    );
    Ok(())
}

fn claims_table(claims: &[Claim]) -> Table {
    let row = |claim: &Claim| {
        let verdict = if claim.holds { "yes" } else { "no" };
        vec![claim.statement.to_owned(), claim.measured.clone(), verdict.to_owned()]
    };
    Table {
        caption:
            "R is the distance from the z axis, and an energy error is the largest |H/H₀ − 1| \
                  over all steps."
                .to_owned(),
        header: &["claim", "measured", "holds"],
        rows: claims.iter().map(row).collect(),
    }
}

impl Lab {
    /// The length of a run that has `steps` in full.
    fn length(&self, steps: u64) -> u64 {
        (steps / self.shorten).max(100)
    }

    /// Reports one of the experiment's `parts` as done.
    fn done(&self, parts: u64) {
        self.progress.advance(self.share / parts);
    }
}

/// Does each job on a thread of its own.
fn in_parallel<J: Sync, R: Send>(
    jobs: &[J],
    work: impl Fn(&J) -> Result<R, cidg::Error> + Sync,
) -> Result<Vec<R>, Failure> {
    let work = &work;
    std::thread::scope(|scope| {
        let spawn = |job| std::thread::Builder::new().spawn_scoped(scope, move || work(job));
        let threads = jobs.iter().map(spawn).collect::<io::Result<Vec<_>>>()?;
        let outcomes = threads.into_iter().map(|thread| thread.join());
        outcomes
            .map(|outcome| Ok(outcome.unwrap_or_else(|e| std::panic::resume_unwind(e))?))
            .collect()
    })
}
