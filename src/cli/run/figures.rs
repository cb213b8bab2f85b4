//! The plots of a run, gathered in constant memory.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};

use super::MAX_PLOTTED;
use super::backdrop::backdrop;
use super::energy::in_users_unit;
use super::files::Files;
use super::plan::Plan;
use crate::State;
use crate::cli::args::RunArgs;
use crate::cli::formula::{self, Formula, Variables};
use crate::cli::output::OutputFile;
use crate::cli::particles::COLUMNS;
use crate::cli::plot::{Color, Envelope, Figure, Panel, Series};
use crate::cli::text::warn;

/// The points that a line may have, and those of a cloud of dots.
const MAX_LINE: usize = 50_000;
const MAX_DOTS: usize = 20_000;
/// A view that is more oblong than this does not get the same scale on both axes.
const MAX_ASPECT: f64 = 6.0;

/// All items while they are few, and then a random share. Every nth would beat with the gyration.
struct Thinned<T> {
    items: Vec<(u64, T)>,
    seen: u64,
    /// An item is kept if its ticket is at most this.
    threshold: u64,
    capacity: usize,
}

impl<T> Thinned<T> {
    fn new(capacity: usize) -> Self {
        Self { items: Vec::new(), seen: 0, threshold: u64::MAX, capacity }
    }

    fn push(&mut self, item: T) {
        let mut hasher = DefaultHasher::new();
        self.seen += 1;
        self.seen.hash(&mut hasher);
        if hasher.finish() <= self.threshold {
            self.items.push((hasher.finish(), item));
        }
        while self.items.len() > self.capacity {
            self.capacity = self.capacity.min(MAX_DOTS);
            self.threshold -= self.threshold / 4;
            self.items.retain(|(ticket, _)| *ticket <= self.threshold);
        }
    }

    fn is_whole(&self) -> bool {
        self.threshold == u64::MAX
    }

    fn iter(&self) -> impl Iterator<Item = &T> + Clone {
        self.items.iter().map(|(_, item)| item)
    }
}

pub(super) struct Figures<'a> {
    plan: &'a Plan<'a>,
    args: &'a RunArgs,
    files: Files,
    axes: Vec<[Formula; 2]>,
    orbits: Vec<Thinned<Variables>>,
    errors: Vec<Envelope>,
    /// The particle, the section and the state of each crossing.
    crossings: Thinned<(usize, usize, Variables)>,
}

impl<'a> Figures<'a> {
    pub fn new(
        plan: &'a Plan<'a>,
        args: &'a RunArgs,
        files: Files,
        axes: Vec<[Formula; 2]>,
    ) -> Self {
        let crossings = Thinned::new(MAX_DOTS);
        Self { plan, args, files, axes, orbits: Vec::new(), errors: Vec::new(), crossings }
    }

    pub fn begin_orbit(&mut self) {
        if self.files.orbit_plot.is_some() {
            self.orbits.push(Thinned::new(MAX_LINE));
        }
        if self.files.energy_plot.is_some() {
            self.errors.push(Envelope::default());
        }
    }

    pub fn add_sample(&mut self, state: &State, time: f64, energy_error: f64) {
        if let Some(orbit) = self.orbits.last_mut() {
            orbit.push(self.plan.variables(state, time));
        }
        if let Some(errors) = self.errors.last_mut() {
            errors.push(
                time,
                if self.plan.is_conservative {
                    energy_error
                } else {
                    in_users_unit(self.plan, state)
                },
            );
        }
    }

    pub fn add_crossing(&mut self, particle: usize, section: usize, state: &State, time: f64) {
        if self.files.section_plot.is_some() {
            // A record lacks a guiding centre's velocity.
            let state = self.plan.engine.admit(&self.plan.engine.run, state).unwrap_or(*state);
            self.crossings.push((particle, section, self.plan.variables(&state, time)));
        }
    }

    /// Writes the plots, and returns their files.
    pub fn draw(mut self, model: &str) -> io::Result<Vec<OutputFile>> {
        type Draw<'a> = fn(&Figures<'a>) -> (String, Vec<Panel>);
        let plots: [(Option<OutputFile>, Draw<'a>); 3] = [
            (self.files.orbit_plot.take(), Self::orbit),
            (self.files.section_plot.take(), Self::section),
            (self.files.energy_plot.take(), Self::energy),
        ];
        let mut files = Vec::new();
        for (file, draw) in plots {
            let Some(mut file) = file else { continue };
            let (subject, panels) = draw(&self);
            let title = format!("{model}, {}: {subject}", self.plan.method);
            file.write_all(Figure::new(title, panels).columns(2).svg().as_bytes())?;
            files.push(file);
        }
        Ok(files)
    }

    fn orbit(&self) -> (String, Vec<Panel>) {
        let rows = self.orbits.iter().flat_map(Thinned::iter);
        let mut views = self.axes.clone();
        if views.is_empty() {
            let [first, second, third] = by_spread(rows.clone());
            views.extend(view_of(first, second));
            views.extend(view_of(first, third).filter(|_| third.1 > 0.0));
        }
        let panels = views.iter().map(|axes| {
            let series = self.orbits.iter().enumerate().map(|(particle, orbit)| {
                let points = orbit.iter().map(|row| (axes[0].at(row), axes[1].at(row)));
                let series =
                    if orbit.is_whole() { Series::line(points) } else { Series::points(points) };
                self.named(series, particle)
            });
            self.panel(axes, rows.clone()).with_all(series)
        });
        let is_whole = self.orbits.iter().all(Thinned::is_whole);
        let subject = if is_whole { "orbit" } else { "orbit at random steps" };
        (format!("{subject}{}", self.selection()), panels.collect())
    }

    fn section(&self) -> (String, Vec<Panel>) {
        let Thinned { seen, items, .. } = &self.crossings;
        if *seen == 0 {
            warn("no particle crossed a section, so its plot is empty");
        }
        let sections = self.args.surfaces.section.iter().enumerate();
        let panels = sections.filter_map(|(section, formula)| {
            let crossings = self.crossings.iter().filter(move |crossing| crossing.1 == section);
            let rows = crossings.clone().map(|crossing| &crossing.2);
            let [first, second, _] = by_spread(rows.clone());
            let axes = self.args.outputs.section_axes.clone().or_else(|| view_of(first, second))?;
            let series = (0..self.plan.starts.len().min(MAX_PLOTTED)).map(|colour| {
                let own = crossings.clone().filter(|crossing| crossing.0 % MAX_PLOTTED == colour);
                let series =
                    Series::points(own.map(|(.., row)| (axes[0].at(row), axes[1].at(row))));
                let is_alone = self.plan.starts.len() <= MAX_PLOTTED;
                if is_alone { self.named(series, colour) } else { series }
            });
            Some(self.panel(&axes, rows).title(&formula.text).with_all(series))
        });
        let share = if self.crossings.is_whole() { "" } else { &format!("{} of ", items.len()) };
        (format!("{share}{seen} crossings"), panels.collect())
    }

    fn energy(&self) -> (String, Vec<Panel>) {
        let is_error = self.plan.is_conservative;
        let peaks: Vec<Vec<(f64, f64)>> = self
            .errors
            .iter()
            .map(if is_error { Envelope::peaks } else { Envelope::points })
            .collect();
        let (subject, label) = match (is_error, self.plan.charge.is_si()) {
            (true, _) => ("energy error", "relative energy error"),
            (false, true) => ("energy", "energy (eV)"),
            (false, false) => ("energy", "energy per unit mass"),
        };
        let mut panel = Panel::new(self.label("t"), label);
        if is_error && peaks.iter().flatten().any(|&(_, error)| error > 0.0) {
            panel = panel.log_y();
        }
        let series =
            peaks.into_iter().zip(0..).map(|(peaks, i)| self.named(Series::line(peaks), i));
        (format!("{subject}{}", self.selection()), vec![panel.with_all(series)])
    }

    fn selection(&self) -> String {
        let count = self.plan.starts.len();
        if count > MAX_PLOTTED {
            format!(", {MAX_PLOTTED} of {count} particles")
        } else {
            "".into()
        }
    }

    fn named(&self, series: Series, particle: usize) -> Series {
        let series = series.color(Color::nth(particle));
        if self.plan.starts.len() > 1 {
            series.label(format!("particle {}", particle + 1))
        } else {
            series
        }
    }

    fn label(&self, quantity: &str) -> String {
        match unit(quantity) {
            Some(unit) if self.plan.charge.is_si() => format!("{quantity} ({unit})"),
            _ => quantity.to_owned(),
        }
    }

    fn panel<'r>(
        &self,
        axes: &[Formula; 2],
        rows: impl Iterator<Item = &'r Variables> + Clone,
    ) -> Panel {
        let panel = Panel::new(self.label(&axes[0].text), self.label(&axes[1].text));
        if let (Some(equilibrium), "R", "z") =
            (self.plan.equilibrium, &*axes[0].text, &*axes[1].text)
        {
            return panel.equal_aspect().with_all(backdrop(equilibrium));
        }
        let [width, height] = axes.each_ref().map(|axis| spread(rows.clone().map(|r| axis.at(r))));
        let is_alike = unit(&axes[0].text).is_some() && unit(&axes[0].text) == unit(&axes[1].text);
        let is_compact = width.max(height) <= MAX_ASPECT * width.min(height);
        if is_alike && is_compact { panel.equal_aspect() } else { panel }
    }
}

fn unit(quantity: &str) -> Option<&'static str> {
    match quantity {
        "x" | "y" | "z" | "R" | "r" => Some("m"),
        "vx" | "vy" | "vz" | "u_parallel" => Some("m/s"),
        "t" => Some("s"),
        _ => None,
    }
}

fn spread(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let extreme = |pick: fn(f64, f64) -> f64| values.clone().reduce(pick).unwrap_or(0.0);
    extreme(f64::max) - extreme(f64::min)
}

/// The coordinates with their spreads, widest first. One that varies only by round-off has 0.
fn by_spread<'r>(rows: impl Iterator<Item = &'r Variables> + Clone) -> [(usize, f64); 3] {
    let mut spreads = [0, 1, 2].map(|axis| (axis, spread(rows.clone().map(move |row| row[axis]))));
    spreads.sort_by(|a, b| b.1.total_cmp(&a.1));
    spreads.map(|(axis, width)| (axis, if width > 1e-9 * spreads[0].1 { width } else { 0.0 }))
}

/// The plane of two coordinates, or the phase plane of the first if the second does not vary.
fn view_of((first, _): (usize, f64), (second, spread): (usize, f64)) -> Option<[Formula; 2]> {
    let pair =
        if spread > 0.0 { [first.min(second), first.max(second)] } else { [first, first + 3] };
    formula::axes(&pair.map(|column| COLUMNS[column]).join(",")).ok()
}
