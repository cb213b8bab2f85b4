//! Turns the events and ends of a run into files, one particle after another.

use std::io::{self, Write};
use std::path::PathBuf;

use super::columns::{event_columns, first_values, last_columns, last_values, push_event};
use super::energy::Baseline;
use super::figures::Figures;
use super::files::Files;
use super::plan::Plan;
use super::summary::{Summary, status};
use crate::cli::args::RunArgs;
use crate::cli::formula::Formula;
use crate::cli::motion::columns;
use crate::cli::output::OutputFile;
use crate::cli::particles::{END_COLUMNS, Row};
use crate::cli::table::{TableWriter, has_extension, push_number, push_text};
use crate::trace::{End, Event, Start};

/// An event, as much of it as files need.
pub(super) struct Record {
    pub row: Row,
    pub section: Option<usize>,
    pub top_speed: f64,
}

impl Record {
    pub const BYTES: usize = 72;

    /// The record of an event, unless that crosses a sheet where it is no part of its section.
    pub fn of(plan: &Plan<'_>, event: &Event) -> Option<Self> {
        let (row, sheet) = (
            plan.row_of(&event.state(), event.time()),
            event.section().map(|index| plan.sheets[index]),
        );
        let record = Self {
            row,
            section: sheet.map(|(section, _)| section),
            top_speed: event.top_proper_speed(),
        };
        sheet
            .is_none_or(|(_, sheet)| sheet.admits(&plan.variables(&event.state(), event.time())))
            .then_some(record)
    }

    pub fn to_bytes(&self) -> [[u8; 8]; 9] {
        let section = self.section.map_or(0, |section| section as u64 + 1);
        let last = [self.top_speed.to_bits(), section];
        std::array::from_fn(|word| {
            self.row.get(word).map_or_else(|| last[word - 7], |real| real.to_bits()).to_le_bytes()
        })
    }

    pub fn from_bytes(&[ref row @ .., top_speed, section]: &[[u8; 8]; 9]) -> Self {
        let section = (u64::from_le_bytes(section) as usize).checked_sub(1);
        Self { row: row.map(f64::from_le_bytes), section, top_speed: f64::from_le_bytes(top_speed) }
    }
}

pub(super) struct Recorder<'a> {
    plan: &'a Plan<'a>,
    ends: Option<OutputFile>,
    trajectory: Option<TableWriter>,
    crossings: Option<TableWriter>,
    every: u64,
    diagnostics: bool,
    figures: Figures<'a>,
    summary: Summary<'a>,
    particle: usize,
    baseline: Baseline,
    line: Vec<u8>,
    reals: Vec<f64>,
}

impl<'a> Recorder<'a> {
    pub fn new(
        plan: &'a Plan<'a>,
        args: &'a RunArgs,
        mut files: Files,
        axes: Vec<[Formula; 2]>,
    ) -> io::Result<Self> {
        let outputs = &args.outputs;
        let is_scheduled = outputs.interval.is_some() || outputs.times.is_some();
        let (first, last) = (columns(plan.motion()), last_columns(plan));
        let reals = event_columns(plan, outputs.diagnostics);
        let table = |file: Option<OutputFile>, path: &Option<PathBuf>, counts: &[&str]| {
            let npy = path.as_ref().is_some_and(|path| has_extension(path, "npy"));
            file.map(|file| TableWriter::new(file, npy, counts, &reals)).transpose()
        };
        if let Some(file) = &mut files.ends {
            writeln!(file, "{}", [first, &END_COLUMNS, &last].concat().join(","))?;
        }
        Ok(Self {
            plan,
            ends: files.ends.take(),
            trajectory: table(files.trajectory.take(), &outputs.trajectory, &["particle"])?,
            crossings: table(files.crossings.take(), &outputs.crossings, &["particle", "section"])?,
            every: outputs.every.unwrap_or(if is_scheduled { u64::MAX } else { 1 }),
            diagnostics: outputs.diagnostics,
            figures: Figures::new(plan, args, files, axes),
            summary: Summary::new(plan, !args.surfaces.section.is_empty()),
            particle: 0,
            baseline: Baseline::default(),
            line: Vec::new(),
            reals: Vec::new(),
        })
    }

    /// The steps between the samples that are written, or 0 if none are.
    pub fn every(&self) -> u64 {
        if self.trajectory.is_some() { self.every } else { 0 }
    }

    pub fn wants_events(&self) -> bool {
        self.trajectory.is_some() || self.summary.crossings.is_some()
    }

    /// Turns to the next particle. One that is `followed` reports every step to [`Self::follow`].
    pub fn begin(&mut self, particle: usize, start: &Start, followed: bool) {
        (self.particle, self.baseline) =
            (particle, Baseline::of(self.plan, &self.plan.admitted(*start)));
        if followed {
            self.figures.begin_orbit();
        }
    }

    pub fn follow(&mut self, event: &Event) -> io::Result<()> {
        let Some(record) = Record::of(self.plan, event) else { return Ok(()) };
        if record.section.is_some() || event.is_scheduled() {
            return self.record(&record);
        }
        let error = self.baseline.error(self.plan, &event.state(), record.top_speed);
        if self.plan.starts.len() == 1 {
            self.summary.note_energy_error(error);
        }
        self.figures.add_sample(&event.state(), event.time(), error);
        let is_due = self.trajectory.is_some() && event.steps().is_multiple_of(self.every);
        if is_due { self.record(&record) } else { Ok(()) }
    }

    /// Writes a sample or a crossing.
    pub fn record(&mut self, record @ Record { row, section, .. }: &Record) -> io::Result<()> {
        let (plan, state, time) = (self.plan, self.plan.state_of(row), row[6]);
        if let Some(section) = *section {
            self.summary.crossings.iter_mut().for_each(|count| *count += 1);
            self.figures.add_crossing(self.particle, section, &state, time);
        }
        let table = if section.is_some() { &mut self.crossings } else { &mut self.trajectory };
        let Some(table) = table else { return Ok(()) };
        self.reals.clear();
        push_event(plan, &self.baseline, record, self.diagnostics, &mut self.reals);
        let counts = [self.particle as u64 + 1, section.map_or(0, |section| section as u64 + 1)];
        table.write(&counts[..1 + usize::from(section.is_some())], &self.reals)
    }

    /// Books the particle's end. One that was followed comes with its solver's iterations.
    pub fn end(&mut self, end: &End, iterations: Option<u64>) -> io::Result<()> {
        let row = self.plan.row_of(&end.state(), end.time());
        if iterations.is_some() && !end.steps().is_multiple_of(self.every) {
            self.record(&Record { row, section: None, top_speed: end.top_proper_speed() })?;
        }
        let error = self.baseline.error(self.plan, &end.state(), end.top_proper_speed());
        self.summary.add(self.particle, end, error, iterations);
        let Some(file) = &mut self.ends else { return Ok(()) };
        self.line.clear();
        let state = self.plan.state_of(&row);
        for value in first_values(self.plan, &state).chain([end.time()]) {
            push_number(&mut self.line, value);
            self.line.push(b',');
        }
        push_text(&mut self.line, &status(self.plan, end.reason()));
        for value in [error].into_iter().chain(last_values(self.plan, &state)) {
            self.line.push(b',');
            push_number(&mut self.line, value);
        }
        self.line.push(b'\n');
        file.write_all(&self.line)
    }

    /// Completes all files, and moves them into place together.
    pub fn finish(self, model: &str) -> io::Result<Summary<'a>> {
        let mut files = self.figures.draw(model)?;
        for table in [self.trajectory, self.crossings].into_iter().flatten() {
            files.push(table.finish()?);
        }
        files.extend(self.ends);
        OutputFile::commit_all(files).map(|()| self.summary)
    }
}
