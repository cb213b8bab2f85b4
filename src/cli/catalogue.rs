//! The models of a program: finding, describing and verifying them.

use std::io::{self, Write};
use std::path::Path;

use super::Failure;
use super::args::{ModelArgs, MotionArgs, SPECIES};
use super::motion;
use super::problem::{AnyProblem, Charge, Launch, Region, Step, of_file};
use super::table::has_extension;
use super::text::{Sheet, exact, excerpt, triple, warn};
use crate::__private::{AnyMethod, Fields, Generated, Run};
use crate::ModelFile;

#[derive(Default)]
pub(super) struct Catalogue(pub Vec<Box<dyn AnyProblem>>);

impl Catalogue {
    pub fn find(&mut self, name: &str) -> Result<&mut dyn AnyProblem, Failure> {
        let names: Vec<&str> = self.0.iter().map(|problem| &*problem.defaults().name).collect();
        let index = match position(&names, name)? {
            Some(index) => index,
            None if has_extension(Path::new(name), "toml") => {
                self.0.push(of_file(name, ModelFile::open(name)?));
                self.0.len() - 1
            }
            None => {
                let names = names.iter().map(|name| format!("{name}, ")).collect::<String>();
                let name = excerpt(name);
                return Err(format!(
                    "there is no model {name:?}: choose {names}or a file that ends in .toml"
                )
                .into());
            }
        };
        Ok(&mut *self.0[index])
    }

    /// The model of that name, with its parameters set. It tells of its files, or if `quiet` only warns.
    pub fn configure(
        &mut self,
        args: &ModelArgs,
        quiet: bool,
    ) -> Result<&mut dyn AnyProblem, Failure> {
        let problem = self.find(&args.model)?;
        for (name, value) in &args.set {
            let parameters = &problem.defaults().parameters;
            let names: Vec<&str> = parameters.iter().map(|(name, _)| &**name).collect();
            let Some(index) = position(&names, name)? else {
                let known = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
                return Err(
                    format!("{} has no parameter {name:?}: it has {known}", args.model).into()
                );
            };
            *problem.parameter(index) = *value;
        }
        for note in problem.notes() {
            match note.strip_prefix("warning: ") {
                Some(warning) => warn(warning),
                None if quiet => {}
                None => drop(writeln!(io::stderr(), "note: {note}")),
            }
        }
        Ok(problem)
    }

    pub fn list(&self) -> io::Result<()> {
        let mut sheet = Sheet::default();
        for defaults in self.0.iter().map(|problem| problem.defaults()) {
            sheet.add(&defaults.name, &defaults.description);
        }
        write!(io::stdout(), "{sheet}")
    }
}

/// Finds a name as it is written, or else in any letter case and with `-` for `_`.
fn position(names: &[&str], wanted: &str) -> Result<Option<usize>, Failure> {
    let plain = |name: &str| name.to_lowercase().replace('-', "_");
    let is_exact = names.contains(&wanted);
    let mut matches = (0..names.len())
        .filter(|&i| if is_exact { names[i] == wanted } else { plain(names[i]) == plain(wanted) });
    match (matches.next(), matches.next()) {
        (_, Some(_)) => Err(format!("this program uses the name {wanted:?} twice").into()),
        (index, None) => Ok(index),
    }
}

pub(super) fn parameter_values(problem: &mut dyn AnyProblem) -> Vec<f64> {
    (0..problem.defaults().parameters.len()).map(|index| *problem.parameter(index)).collect()
}

pub(super) fn describe_charge(charge: Charge) -> String {
    match charge {
        Charge::Ratio(ratio) => format!("q/m = {}, in the model's units", exact(ratio)),
        Charge::Species(species) => match SPECIES.iter().find(|known| known.1 == species) {
            Some((name, _)) => format!("{name}, in SI units"),
            None => format!("{:e} kg, {:e} C, in SI units", species.mass(), species.charge()),
        },
    }
}

pub(super) fn describe(problem: &mut dyn AnyProblem) -> io::Result<()> {
    let values = parameter_values(problem);
    let defaults = problem.defaults();
    let mut sheet = Sheet::default();
    sheet.add(&defaults.name, &defaults.description);
    sheet.add("species", describe_charge(defaults.charge));
    if let Some(motion) = motion::describe(defaults.follows_centres, defaults.light_speed) {
        sheet.add("motion", motion);
    }
    if let Some((position, launch)) = defaults.start {
        sheet.add("position", triple(position));
        match launch {
            Launch::Velocity(velocity) => sheet.add("velocity", triple(velocity)),
            Launch::Energy { energy, pitch_angle } => {
                let unit = if defaults.charge.is_si() { "eV" } else { "per unit mass" };
                sheet.add("energy", format!("{} {unit}", exact(energy)));
                sheet.add("pitch", format!("{} degrees", pitch_angle.to_degrees() as f32));
            }
        }
    }
    let is_timed = || problem.model().cidg_kernel().field_traits().timed;
    match defaults.step {
        Step::Size(size) => sheet.add("step size", exact(size)),
        Step::GyroFraction(part) if defaults.follows_centres => {
            sheet.add("step size", format!("{part} periods of the centre's motion"))
        }
        Step::GyroFraction(part) if is_timed() => sheet.add(
            "step size",
            format!("{part} periods of the gyration or of the fields, whichever is shorter"),
        ),
        Step::GyroFraction(part) => sheet.add("step size", format!("{part} gyro-periods")),
    }
    sheet.add("steps", defaults.steps);
    if !defaults.walls.is_empty() {
        sheet.add("walls", defaults.walls.join(", "));
    }
    problem.notes().iter().for_each(|note| sheet.add("note", note));
    let mut parameters = Sheet::default();
    for ((name, meaning), value) in defaults.parameters.iter().zip(&values) {
        parameters.add(format!("--set {name}={}", exact(*value)), meaning);
    }
    write!(io::stdout(), "{sheet}{}{parameters}", if values.is_empty() { "" } else { "\n" })
}

pub(super) fn verify(
    problem: &dyn AnyProblem,
    args: &MotionArgs,
    region: Option<Region>,
) -> Result<(), Failure> {
    let (report, passed) = check(problem, args, region)?;
    writeln!(io::stdout(), "{}", report.trim_end())?;
    if passed { Ok(()) } else { Err(format!("{} did not pass", problem.defaults().name).into()) }
}

/// The report of `verify`, and whether it passed.
pub fn check(
    problem: &dyn AnyProblem,
    args: &MotionArgs,
    region: Option<Region>,
) -> Result<(String, bool), Failure> {
    let defaults = problem.defaults();
    let region = region.or_else(|| defaults.region.clone()).unwrap_or_else(|| {
        let start = defaults.start.map(|(position, _)| position).unwrap_or_default();
        let reach = if start.amax() > 0.0 { 0.5 * start.amax() } else { 1.0 };
        [0, 1, 2].map(|axis| start[axis] - reach..=start[axis] + reach)
    });
    // The checks choose their own speed of light.
    let motion = motion::settle(defaults, args, true)?;
    let run = Run { motion, ..Run::new(1.0, 1.0)? };
    let engine = (motion != Default::default())
        .then(|| problem.engine(AnyMethod::default(), run))
        .transpose()?;
    Ok(problem.verify(engine.as_ref(), region))
}
