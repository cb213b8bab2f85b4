//! Opens all result files before the work.

use std::path::{Path, PathBuf};

use crate::cli::Failure;
use crate::cli::args::OutputArgs;
use crate::cli::output::{Identity, OutputFile};
use crate::cli::table::has_extension;

pub(super) struct Files {
    pub ends: Option<OutputFile>,
    pub trajectory: Option<OutputFile>,
    pub crossings: Option<OutputFile>,
    pub orbit_plot: Option<OutputFile>,
    pub section_plot: Option<OutputFile>,
    pub energy_plot: Option<OutputFile>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Csv,
    CsvOrNpy,
    Svg,
}

impl Format {
    /// Refuses a name that promises another format.
    fn check(self, flag: &str, path: &Path) -> Result<(), Failure> {
        const OTHERS: [&str; 17] = [
            "png", "jpg", "jpeg", "pdf", "eps", "html", "npz", "h5", "hdf5", "nc", "mat", "json",
            "xlsx", "xls", "parquet", "gz", "toml",
        ];
        let (name, own): (&str, &[&str]) = match self {
            Self::Csv => ("CSV", &["csv"]),
            Self::CsvOrNpy => ("CSV or .npy", &["csv", "npy"]),
            Self::Svg => ("SVG", &["svg"]),
        };
        let mut foreign = OTHERS.iter().chain(&["csv", "npy", "svg"]).filter(|e| !own.contains(e));
        match foreign.find(|extension| has_extension(path, extension)) {
            Some(other) => Err(format!("{flag} writes {name}, not .{other}: rename it").into()),
            None => Ok(()),
        }
    }
}

impl Files {
    pub fn open(
        args: &OutputArgs,
        input: Option<&Path>,
        model: &[PathBuf],
    ) -> Result<Self, Failure> {
        if args.diagnostics && args.trajectory.is_none() && args.crossings.is_none() {
            return Err(
                "--diagnostics adds columns to --trajectory or --crossings: give one".into()
            );
        }
        let stdin = Identity::of_stream(std::io::stdin());
        let starts = input.and_then(|path| Identity::of_path(path, stdin)).filter(|s| s.is_file);
        // Not every system tells a file's identity.
        let input = input.and_then(|path| path.canonicalize().ok());
        let flags = [
            ("--final", &args.ends, Format::Csv),
            ("--trajectory", &args.trajectory, Format::CsvOrNpy),
            ("--crossings", &args.crossings, Format::CsvOrNpy),
            ("--plot-orbit", &args.plot_orbit, Format::Svg),
            ("--plot-section", &args.plot_section, Format::Svg),
            ("--plot-energy", &args.plot_energy, Format::Svg),
        ];
        let mut files: [Option<OutputFile>; 6] = Default::default();
        for (index, (flag, path, format)) in flags.into_iter().enumerate() {
            let Some(path) = path else { continue };
            format.check(flag, path)?;
            let file = OutputFile::sparing(path, model)?;
            let shown = path.display();
            if has_extension(path, "npy") && file.target().is_none() {
                return Err(format!("{flag} cannot stream .npy to {shown}: give a file").into());
            }
            // Only a table of ends is a fit successor of the starts.
            let is_input =
                file.is(starts) || (input.is_some() && file.target() == input.as_deref());
            if format != Format::Csv && is_input {
                return Err(format!("{flag} would replace the particles in {shown}").into());
            }
            let collides =
                |other: &Option<OutputFile>| other.as_ref().is_some_and(|o| o.collides_with(&file));
            if let Some(other) = files.iter().position(collides) {
                return Err(format!("{} and {flag} both write to {shown}", flags[other].0).into());
            }
            files[index] = Some(file);
        }
        let [ends, trajectory, crossings, orbit_plot, section_plot, energy_plot] = files;
        Ok(Self { ends, trajectory, crossings, orbit_plot, section_plot, energy_plot })
    }

    pub fn uses_stdout(&self) -> bool {
        let tables = [&self.ends, &self.trajectory, &self.crossings];
        let plots = [&self.orbit_plot, &self.section_plot, &self.energy_plot];
        tables.into_iter().chain(plots).flatten().any(OutputFile::is_stdout)
    }

    /// Where large scratch data go: beside the results, since /tmp is often memory.
    pub fn scratch_folder(&self) -> PathBuf {
        let mut files =
            [&self.trajectory, &self.crossings, &self.section_plot].into_iter().flatten();
        let folder = files.find_map(|file| file.target()?.parent());
        folder.map_or_else(std::env::temp_dir, Path::to_owned)
    }
}
