//! The `export` command.

use std::io::Write;
use std::path::Path;

use super::args::ExportArgs;
use super::output::OutputFile;
use super::problem::AnyProblem;
use super::text::warn;
use super::{Failure, motion};
use crate::CHeader;

const MANY_NUMBERS: usize = 1_000_000;

pub(super) fn run(problem: &dyn AnyProblem, args: &ExportArgs) -> Result<(), Failure> {
    let defaults = problem.defaults();
    let motion =
        motion::settle(defaults, &args.motion, defaults.charge.is_si() || defaults.has_sources)?;
    let stem = Path::new(&defaults.name).file_stem().unwrap_or_default().to_string_lossy();
    let name = args.name.clone().unwrap_or_else(|| stem.replace(['-', '.', ' '], "_"));
    let mut files = vec![OutputFile::sparing(&args.output, &defaults.paths)?];
    let mut header = CHeader::of_model(&problem.model(), args.method, motion, &name)?;
    if let Some(path) = &args.data {
        let mut file = OutputFile::sparing(path, &defaults.paths)?;
        if file.collides_with(&files[0]) {
            return Err("--output and --data are the same file".into());
        }
        header.take_data().iter().try_for_each(|number| file.write_all(&number.to_le_bytes()))?;
        files.push(file);
    } else if header.data_size() > MANY_NUMBERS {
        warn(format!(
            "the header holds {} numbers of tables and lists, and compiles slowly: give --data",
            header.data_size()
        ));
    }
    write!(files[0], "{header}")?;
    Ok(OutputFile::commit_all(files)?)
}
