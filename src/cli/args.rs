//! The commands and their flags.

// A doc comment here is a line of `--help`.
#![allow(missing_docs)]

use std::ffi::OsStr;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::{ContextKind, ContextValue};
use clap::{Arg, Args, Command, Subcommand};

use super::formula::{self, Formula, Section, number};
use super::particles::DecimalMark;
use super::problem::Region;
use super::text::excerpt;
use crate::__private::AnyMethod;
use crate::Species;

/// Beyond this a count is not exact as an `f64`, and would take for ever.
pub(super) const MAX_COUNT: f64 = (1_u64 << 53) as f64;

pub(super) const SPECIES: [(&str, Species); 6] = [
    ("electron", Species::ELECTRON),
    ("positron", Species::POSITRON),
    ("proton", Species::PROTON),
    ("deuteron", Species::DEUTERON),
    ("triton", Species::TRITON),
    ("alpha", Species::ALPHA),
];

/// Under this name clap takes the list for one value.
type Times = Vec<f64>;

/// A parser whose error quotes only the beginning of a long value, where clap would quote all of it.
#[derive(Clone)]
struct Brief<T>(fn(&str) -> Result<T, String>);

impl<T: Clone + Send + Sync + 'static> TypedValueParser for Brief<T> {
    type Value = T;

    fn parse_ref(
        &self,
        command: &Command,
        arg: Option<&Arg>,
        value: &OsStr,
    ) -> Result<T, clap::Error> {
        self.0.parse_ref(command, arg, value).map_err(|mut error| {
            error.insert(
                ContextKind::InvalidValue,
                ContextValue::String(excerpt(&value.to_string_lossy())),
            );
            error
        })
    }
}

#[derive(Subcommand)]
pub(super) enum Action {
    /// List the models, or one model's parameters and defaults
    List {
        /// The model to describe, by its name or its file
        model: Option<String>,
    },
    /// Print the code that was generated for a model
    Show {
        /// The model's name, or a model file such as trap.toml
        model: String,
        /// Print only the mathematics, and the operations that it takes. A model file has no more
        #[arg(long)]
        outline: bool,
    },
    /// Print U, E and B at some points, or plot them in a plane
    Field(Box<FieldArgs>),
    /// Check a model's generated code against its functions as written
    Verify {
        #[command(flatten)]
        model: ModelArgs,
        #[command(flatten)]
        motion: MotionArgs,
        /// Where to check [default: the model's own region]
        #[arg(long, value_name = "X0:X1,Y0:Y1,Z0:Z1", value_parser = Brief(region), allow_hyphen_values = true)]
        region: Option<Region>,
    },
    /// Write a model's stepper as one header for C, C++, CUDA and OpenCL
    Export(Box<ExportArgs>),
    /// Trace particles through a model
    #[command(after_help = "A number may be a formula, such as pi/10. A file may be - for the \
        standard input or output.\nWhat no flag sets is the model's own: see `list MODEL`.")]
    Run(Box<RunArgs>),
}

#[derive(Args, Clone, Default)]
pub struct ModelArgs {
    /// The model's name, or a model file such as trap.toml
    pub model: String,
    /// Change a parameter of the model (may be repeated)
    #[arg(long, value_name = "NAME=VALUE", value_parser = Brief(assignment))]
    pub set: Vec<(String, f64)>,
}

#[derive(Args)]
#[command(group(clap::ArgGroup::new("where").args(["points", "at", "plot"]).required(true).multiple(true)))]
pub(super) struct FieldArgs {
    #[command(flatten)]
    pub model: ModelArgs,
    /// A table with the columns x, y, z
    #[arg(long, value_name = "FILE", conflicts_with = "at")]
    pub points: Option<PathBuf>,
    /// The table's decimal mark, where it cannot be told
    #[arg(long, value_name = "MARK", value_parser = decimal_mark(), requires = "points")]
    pub decimal: Option<DecimalMark>,
    /// One point (may be repeated)
    #[arg(long, value_name = "X,Y,Z", value_parser = Brief(vector), allow_hyphen_values = true)]
    pub at: Vec<[f64; 3]>,
    /// When to take fields that depend on time
    #[arg(long, value_parser = Brief(number), allow_hyphen_values = true, default_value_t = 0.0)]
    pub time: f64,
    /// Plot the contours of U, |E| and |B|
    #[arg(long, value_name = "FILE.svg", requires = "plane")]
    pub plot: Option<PathBuf>,
    /// What to plot: two ranges and a number, such as -1:1,0,-2:2 for y = 0
    #[arg(long, value_name = "X0:X1,Y0:Y1,Z0:Z1", value_parser = Brief(region), allow_hyphen_values = true, requires = "plot")]
    pub plane: Option<Region>,
}

#[derive(Args)]
pub(super) struct ExportArgs {
    #[command(flatten)]
    pub model: ModelArgs,
    /// What every name in the header begins with [default: the model's name]
    #[arg(long)]
    pub name: Option<String>,
    /// cidg-c, cidg-c4, cidg-c6, cidg-b, cidg-b4, cidg-b6, cidg-i or cidg-ii
    #[arg(long, value_name = "NAME", default_value_t)]
    pub method: AnyMethod,
    /// Where to write the header
    #[arg(long, short, value_name = "FILE.h", default_value = "-")]
    pub output: PathBuf,
    /// Write tables and lists here, as raw little-endian doubles, and not into the header
    #[arg(long, value_name = "FILE")]
    pub data: Option<PathBuf>,
    #[command(flatten)]
    pub motion: MotionArgs,
}

#[derive(Args, Clone, Default)]
pub struct RunArgs {
    #[command(flatten)]
    pub model: ModelArgs,
    #[command(flatten)]
    pub species: SpeciesArgs,
    #[command(flatten)]
    pub motion: MotionArgs,
    #[command(flatten)]
    pub starts: StartArgs,
    #[command(flatten)]
    pub steps: StepArgs,
    #[command(flatten)]
    pub surfaces: SurfaceArgs,
    #[command(flatten)]
    pub outputs: OutputArgs,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Species")]
pub struct SpeciesArgs {
    /// electron, positron, proton, deuteron, triton or alpha; the model is then taken to be in SI
    #[arg(long, value_name = "NAME", value_parser = Brief(species))]
    pub species: Option<Species>,
    /// Any mass, in atomic mass units
    #[arg(long, value_name = "U", value_parser = Brief(number), allow_hyphen_values = true)]
    pub mass: Option<f64>,
    /// Any charge, in elementary charges
    #[arg(long, value_name = "E", value_parser = Brief(number), allow_hyphen_values = true)]
    pub charge: Option<f64>,
    /// q/m, in the model's units
    #[arg(long, value_name = "RATIO", value_parser = Brief(number), allow_hyphen_values = true,
        conflicts_with_all = ["species", "mass", "charge"])]
    pub charge_to_mass: Option<f64>,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Motion")]
pub struct MotionArgs {
    /// Follow special relativity; tables gain ux, uy, uz for γv
    #[arg(long)]
    pub relativistic: bool,
    /// The speed of light in the model's units, which implies --relativistic [default for a species: 299792458]
    #[arg(long, value_name = "C", value_parser = Brief(positive), allow_hyphen_values = true)]
    pub light_speed: Option<f64>,
    /// Follow guiding centres; tables have x, y, z, u_parallel, magnetic_moment
    #[arg(long, alias = "guiding-center")]
    pub guiding_centre: bool,
    /// Follow the particles themselves, in a model that would follow their guiding centres
    #[arg(long, conflicts_with = "guiding_centre")]
    pub full_orbit: bool,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Starts")]
pub struct StartArgs {
    /// A table with the columns x, y, z, vx, vy, vz, or those of the motion
    #[arg(long, value_name = "FILE", conflicts_with_all = ["position", "velocity", "energy",
        "direction", "pitch", "gyro_phase", "temperature", "count", "seed", "region", "drift", "start_time"])]
    pub particles: Option<PathBuf>,
    /// The table's decimal mark, where it cannot be told
    #[arg(long, value_name = "MARK", value_parser = decimal_mark(), requires = "particles")]
    pub decimal: Option<DecimalMark>,
    /// Where to start
    #[arg(long, value_name = "X,Y,Z", value_parser = Brief(vector), allow_hyphen_values = true)]
    pub position: Option<[f64; 3]>,
    /// When to start [default: 0]
    #[arg(long, value_name = "TIME", value_parser = Brief(number), allow_hyphen_values = true)]
    pub start_time: Option<f64>,
    /// The velocity of a single particle
    #[arg(long, value_name = "VX,VY,VZ", value_parser = Brief(vector), allow_hyphen_values = true,
        conflicts_with_all = ["energy", "direction", "pitch", "gyro_phase", "temperature", "count", "seed",
        "region", "drift"])]
    pub velocity: Option<[f64; 3]>,
    /// The kinetic energy: in eV for a species, else per unit mass
    #[arg(long, value_parser = Brief(not_negative), allow_hyphen_values = true)]
    pub energy: Option<f64>,
    /// The direction of the velocity; its length plays no part
    #[arg(long, value_name = "X,Y,Z", value_parser = Brief(direction), allow_hyphen_values = true,
        conflicts_with_all = ["pitch", "gyro_phase"])]
    pub direction: Option<[f64; 3]>,
    /// The angle between the velocity and B
    #[arg(long, value_name = "DEGREES", value_parser = Brief(pitch), allow_hyphen_values = true)]
    pub pitch: Option<f64>,
    /// The angle of a single particle's velocity about B [default: 0]
    #[arg(long, value_name = "DEGREES", value_parser = Brief(number), allow_hyphen_values = true,
        conflicts_with_all = ["temperature", "count", "seed", "region", "drift"])]
    pub gyro_phase: Option<f64>,
    /// Draw this many particles in random directions
    #[arg(long, value_name = "N", value_parser = Brief(positive_count), allow_hyphen_values = true)]
    pub count: Option<u64>,
    /// Draw them from a Maxwellian with this kT, in the unit of --energy
    #[arg(long, value_name = "KT", value_parser = Brief(not_negative), allow_hyphen_values = true,
        conflicts_with = "energy")]
    pub temperature: Option<f64>,
    /// Spread them evenly over a box
    #[arg(long, value_name = "X0:X1,Y0:Y1,Z0:Z1", value_parser = Brief(region),
        allow_hyphen_values = true, conflicts_with = "position")]
    pub region: Option<Region>,
    /// Add a common velocity to them
    #[arg(long, value_name = "VX,VY,VZ", value_parser = Brief(vector), allow_hyphen_values = true)]
    pub drift: Option<[f64; 3]>,
    /// The seed of the draw [default: 0]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Steps")]
pub struct StepArgs {
    /// cidg-c, cidg-c4, cidg-c6, cidg-b, cidg-b4, cidg-b6, cidg-i, cidg-ii, boris, bdli or lim-K-S
    #[arg(long, value_name = "NAME", default_value_t)]
    pub method: AnyMethod,
    /// Let each particle's step follow its field
    #[arg(long)]
    pub adaptive: bool,
    /// The step size, or the longest adaptive step; negative runs backward
    #[arg(long, value_name = "H", value_parser = Brief(number), allow_hyphen_values = true)]
    pub step_size: Option<f64>,
    /// The step as a fraction of the shortest gyro-period among the starts, or with --adaptive of
    /// the local period. A guiding centre's period is 2π times the time to cross the field's length scale
    #[arg(long, value_name = "FRACTION", value_parser = Brief(number), allow_hyphen_values = true)]
    pub gyro_fraction: Option<f64>,
    /// The number of steps
    #[arg(long, value_name = "N", value_parser = Brief(count), allow_hyphen_values = true)]
    pub steps: Option<u64>,
    /// The time at which to end, before or after the start
    #[arg(long, value_name = "TIME", value_parser = Brief(number), allow_hyphen_values = true,
        conflicts_with = "steps")]
    pub until: Option<f64>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Args, Clone, Default)]
#[command(
    next_help_heading = "Walls and sections (conditions on x, y, z, R, r, phi, psi_n, with and, or, not; may be repeated)"
)]
pub struct SurfaceArgs {
    /// Stop particles where this holds: "z < 0", "-1 < z < 1 and R > 2"
    #[arg(long, value_name = "CONDITION", value_parser = Brief(formula::wall), allow_hyphen_values = true)]
    pub wall: Vec<formula::Wall>,
    /// Reflect particles where this holds, with their energy kept
    #[arg(long, value_name = "CONDITION", value_parser = Brief(formula::wall), allow_hyphen_values = true)]
    pub reflect: Vec<formula::Wall>,
    /// Leave out the model's own walls
    #[arg(long)]
    pub no_model_walls: bool,
    /// Record crossings: "y = 0" all of them, "y > 0" those that make it true, "vz = 0 and R > 1" some turning points
    #[arg(long, value_name = "CONDITION", value_parser = Brief(formula::section), allow_hyphen_values = true)]
    pub section: Vec<Section>,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Results")]
pub struct OutputArgs {
    /// Write each particle's last state, time, status and energy error as CSV
    #[arg(long = "final", value_name = "FILE")]
    pub ends: Option<PathBuf>,
    /// Write the orbits as CSV, or for NumPy if the name ends in .npy
    #[arg(long, value_name = "FILE")]
    pub trajectory: Option<PathBuf>,
    /// Write every Nth step of the orbits, and their ends [default: 1]
    #[arg(long, value_name = "N", value_parser = Brief(positive_count), allow_hyphen_values = true,
        requires = "trajectory")]
    pub every: Option<u64>,
    /// Write the orbits at every multiple of this time instead
    #[arg(long, value_name = "DT", value_parser = Brief(positive), allow_hyphen_values = true,
        requires = "trajectory", conflicts_with = "every")]
    pub interval: Option<f64>,
    /// Write the orbits at these times instead
    #[arg(long, value_name = "T1,T2,…", value_parser = Brief(numbers), allow_hyphen_values = true,
        requires = "trajectory", conflicts_with = "every")]
    pub times: Option<Times>,
    /// Write the crossings of the sections, as CSV or .npy
    #[arg(long, value_name = "FILE", requires = "section")]
    pub crossings: Option<PathBuf>,
    /// Add magnetic moment, pitch angle and guiding centre to orbits and crossings
    #[arg(long)]
    pub diagnostics: bool,
    /// Plot the orbits of the first 8 particles
    #[arg(long, value_name = "FILE.svg")]
    pub plot_orbit: Option<PathBuf>,
    /// What a panel of that plot shows: R,z or t,vx, say (may be repeated)
    #[arg(long, value_name = "ACROSS,UP", value_parser = Brief(formula::axes),
        allow_hyphen_values = true, requires = "plot_orbit")]
    pub axes: Vec<[Formula; 2]>,
    /// Plot the crossings of the sections
    #[arg(long, value_name = "FILE.svg", requires = "section")]
    pub plot_section: Option<PathBuf>,
    /// What that plot shows [default: the coordinates that vary most]
    #[arg(long, value_name = "ACROSS,UP", value_parser = Brief(formula::axes),
        allow_hyphen_values = true, requires = "plot_section")]
    pub section_axes: Option<[Formula; 2]>,
    /// Plot the energy error of the first 8 particles
    #[arg(long, value_name = "FILE.svg")]
    pub plot_energy: Option<PathBuf>,
    /// Show no progress and no summary, only warnings and errors
    #[arg(long, short)]
    pub quiet: bool,
}

fn decimal_mark() -> impl TypedValueParser<Value = DecimalMark> {
    let names = PossibleValuesParser::new(DecimalMark::ALL.map(DecimalMark::name));
    names.map(|name| if name == "point" { DecimalMark::Point } else { DecimalMark::Comma })
}

fn checked(text: &str, holds: impl Fn(f64) -> bool, expected: &str) -> Result<f64, String> {
    let value = number(text)?;
    if holds(value) { Ok(value) } else { Err(format!("it must be {expected}")) }
}

fn not_negative(text: &str) -> Result<f64, String> {
    checked(text, |value| value >= 0.0, "zero or more")
}

fn positive(text: &str) -> Result<f64, String> {
    checked(text, |value| value > 0.0, "positive")
}

fn numbers(text: &str) -> Result<Times, String> {
    formula::split(text).into_iter().map(number).collect()
}

fn pitch(text: &str) -> Result<f64, String> {
    checked(text, |value| (0.0..=180.0).contains(&value), "from 0 to 180 degrees")
}

fn count(text: &str) -> Result<u64, String> {
    let is_count = |value: f64| (0.0..=MAX_COUNT).contains(&value) && value.fract() == 0.0;
    let expected = "a whole number from 0 to 9e15, such as 5000 or 1e6";
    checked(&text.replace('_', ""), is_count, expected).map(|value| value as u64)
}

fn positive_count(text: &str) -> Result<u64, String> {
    count(text).and_then(|n| if n > 0 { Ok(n) } else { Err("it must be 1 or more".to_owned()) })
}

fn three<T>(
    text: &str,
    parse: fn(&str) -> Result<T, String>,
    like: &str,
) -> Result<[T; 3], String> {
    match formula::split(text)[..] {
        [x, y, z] => Ok([parse(x)?, parse(y)?, parse(z)?]),
        _ => Err(format!("give x, y and z with commas between them, such as {like}")),
    }
}

fn vector(text: &str) -> Result<[f64; 3], String> {
    three(text, number, "1,0,-0.5")
}

fn direction(text: &str) -> Result<[f64; 3], String> {
    vector(text)
        .and_then(|to| if to == [0.0; 3] { Err("it must not be zero".to_owned()) } else { Ok(to) })
}

fn region(text: &str) -> Result<Region, String> {
    let range = |text: &str| {
        let (low, high) = text.split_once(':').unwrap_or((text, text));
        let (low, high) = (number(low)?, number(high)?);
        if low <= high {
            Ok(low..=high)
        } else {
            Err(format!("the range {} runs backward", excerpt(text)))
        }
    };
    three(text, range, "-1:1,-1:1,0")
}

fn assignment(text: &str) -> Result<(String, f64), String> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE")?;
    Ok((name.trim().to_owned(), number(value)?))
}

pub fn species(text: &str) -> Result<Species, String> {
    let found = SPECIES.iter().find(|(name, _)| name.eq_ignore_ascii_case(text.trim()));
    found.map(|&(_, species)| species).ok_or_else(|| {
        let names = SPECIES.map(|(name, _)| name).join(", ");
        format!("choose one of {names}, or give --mass and --charge")
    })
}
