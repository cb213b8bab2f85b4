//! The `cidg` command line, for any models. It needs the `cli` feature.
//!
//! A `main` that gives its models to a [`CommandLine`] has the commands `list`, `show`, `verify`,
//! `field`, `export` and `run`, with all their flags, files and plots. They take model files too.
//!
//! ```no_run
//! use cidg::cidg_model;
//! use cidg::cli::{CommandLine, Problem};
//!
//! #[derive(Clone)]
//! struct Well {
//!     depth: f64,
//! }
//!
//! #[cidg_model]
//! impl Well {
//!     fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
//!         -self.depth / (1.0 + x * x + y * y + z * z)
//!     }
//! }
//!
//! fn main() -> std::process::ExitCode {
//!     let well = Problem::new("well", Well { depth: 1.0 })
//!         .with_parameter("depth", "the depth of the well", |well| &mut well.depth)
//!         .with_start([1.0, 0.0, 0.0], [0.0, 0.5, 0.1])
//!         .with_step_size(0.05);
//!     CommandLine::new().with_problem(well).run()
//! }
//! ```

mod args;
mod catalogue;
mod export;
mod field;
mod interrupt;
mod motion;
mod output;
mod particles;
mod plot;
mod problem;
mod progress;
mod run;
mod table;
mod text;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use cidg_fields::formula;
use clap::{ArgMatches, Command, FromArgMatches, Subcommand};

use self::args::Action;
use self::catalogue::Catalogue;
pub use self::problem::Problem;
use crate::Model;

/// The exit code that shells give a program whose reader has gone.
const BROKEN_PIPE: u8 = 141;

/// What the `cidg` binary's own subcommands and the Python package build on. None of it is stable.
#[doc(hidden)]
pub mod __private {
    pub use clap;

    pub use super::args::{MotionArgs, RunArgs, SpeciesArgs, StartArgs, species};
    pub use super::catalogue::check;
    pub use super::output::OutputFile;
    pub use super::problem::{AnyProblem, Charge, Defaults, Launch, Step, of_file, of_model, sum};
    pub use super::progress::Progress;
    pub use super::run::{FluxMap, Setup, Table, Traced, Watch, charge};

    /// Figures as SVG text.
    pub mod plot {
        pub use crate::cli::plot::{Color, Envelope, Figure, Panel, Series};
    }

    /// Why a subcommand failed. It is printed after `error: `, and the exit code is 1.
    pub type Failure = Box<dyn std::error::Error + Send + Sync>;

    /// The problems of a program.
    pub fn problems(command_line: super::CommandLine) -> Vec<Box<dyn AnyProblem>> {
        command_line.problems.0
    }

    /// Runs a program on these arguments, of which the first is its name, and returns its exit code.
    pub fn run(command_line: super::CommandLine, arguments: Vec<std::ffi::OsString>) -> u8 {
        command_line.run_on(arguments)
    }

    /// Adds a subcommand. The doc comment of `A` is its help.
    pub fn with_subcommand<A: clap::Args + 'static>(
        mut command_line: super::CommandLine,
        name: &'static str,
        run: fn(A) -> Result<(), Failure>,
    ) -> super::CommandLine {
        command_line.extras.push(super::Extra {
            command: A::augment_args(clap::Command::new(name)),
            run: Box::new(move |matches| run(A::from_arg_matches(matches)?)),
        });
        command_line
    }
}

use __private::Failure;

/// A program with the commands of `cidg`, for the problems that it is given.
#[derive(Default)]
#[must_use]
pub struct CommandLine {
    problems: Catalogue,
    extras: Vec<Extra>,
}

type Handler = dyn Fn(&ArgMatches) -> Result<(), Failure>;

struct Extra {
    command: Command,
    run: Box<Handler>,
}

impl CommandLine {
    /// A program without problems.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a problem. The CIDG methods and Boris are compiled for each type of model. BDLI, LIM
    /// and the motions that the model does not compile are interpreted, with the same results.
    pub fn with_problem<M: Model + Clone + Sync + 'static>(mut self, problem: Problem<M>) -> Self {
        self.problems.0.push(Box::new(problem));
        self
    }

    /// Does what the program's arguments ask for. Return the result from `main`.
    ///
    /// The exit code is 0 for success, 1 for an error, and 2 for flags that make no sense.
    #[must_use]
    pub fn run(self) -> ExitCode {
        self.run_on(std::env::args_os().collect()).into()
    }

    fn run_on(mut self, arguments: Vec<OsString>) -> u8 {
        let command = Command::new("cidg")
            .subcommand_required(true)
            .arg_required_else_help(true)
            .version(env!("CARGO_PKG_VERSION"));
        let matches = Action::augment_subcommands(command)
            .about("Traces charged particles, and keeps their energy to round-off")
            .subcommands(self.extras.iter().map(|extra| extra.command.clone()))
            .get_matches_from(arguments);
        if let Some(run) = matches.subcommand_matches("run")
            && run.contains_id("step_size")
            && run.contains_id("gyro_fraction")
            && !run.get_flag("adaptive")
        {
            let message =
                "--step-size cannot be used with --gyro-fraction, except with --adaptive\n";
            clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, message).exit();
        }
        let Err(error) = self.dispatch(&matches) else { return 0 };
        if error.downcast_ref().is_some_and(|e: &io::Error| e.kind() == io::ErrorKind::BrokenPipe) {
            return BROKEN_PIPE;
        }
        let _ = writeln!(io::stderr(), "error: {error}");
        1
    }

    fn dispatch(&mut self, matches: &ArgMatches) -> Result<(), Failure> {
        for extra in &self.extras {
            if let Some(matches) = matches.subcommand_matches(extra.command.get_name()) {
                return (extra.run)(matches);
            }
        }
        let problems = &mut self.problems;
        match Action::from_arg_matches(matches)? {
            Action::List { model: None } => Ok(problems.list()?),
            Action::List { model: Some(name) } => Ok(catalogue::describe(problems.find(&name)?)?),
            Action::Show { model, outline } => {
                let problem = problems.find(&model)?;
                let code = problem.source_code();
                let text = if outline || code.is_empty() { &problem.outline() } else { code };
                Ok(io::stdout().write_all(text.as_bytes())?)
            }
            Action::Field(args) => field::run(problems.configure(&args.model, false)?, &args),
            Action::Export(args) => export::run(problems.configure(&args.model, false)?, &args),
            Action::Verify { model, motion, region } => {
                catalogue::verify(problems.configure(&model, false)?, &motion, region)
            }
            Action::Run(args) => {
                run::run(problems.configure(&args.model, args.outputs.quiet)?, &args)
            }
        }
    }
}
