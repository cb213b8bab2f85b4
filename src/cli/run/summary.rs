//! What a run tells its user: warnings, and a summary.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::time::Duration;

use super::cautions::Cautions;
use super::energy::in_users_unit;
use super::plan::Plan;
use crate::__private::InstructionSet;
use crate::Error;
use crate::cli::Failure;
use crate::cli::catalogue::describe_charge;
use crate::cli::motion;
use crate::cli::problem::Defaults;
use crate::cli::text::{Sheet, counted, exact, triple, warn};
use crate::trace::{End, Reason};

/// The word in the `status` column. It begins with our text, so no spreadsheet takes it for code.
pub(super) fn status(plan: &Plan<'_>, reason: Reason) -> Cow<'static, str> {
    match reason {
        Reason::Finished => "ok".into(),
        Reason::Wall(wall) => format!("wall:{}", plan.walls[wall].replace(' ', "")).into(),
        Reason::BehindWall(wall) => format!("behind:{}", plan.walls[wall].replace(' ', "")).into(),
        Reason::UndefinedWall(_) => "failed:undefined-wall".into(),
        Reason::Stuck(_) => "failed:stuck".into(),
        Reason::Failed(Error::SingularStart { .. }) => "failed:singular-start".into(),
        Reason::Failed(Error::NoConvergence { .. }) => "failed:no-convergence".into(),
        Reason::Failed(Error::NonFiniteStart { .. } | Error::NonFiniteStep { .. }) => {
            "failed:not-finite".into()
        }
        Reason::Failed(Error::NoGuidingCentre { .. }) => "failed:no-guiding-centre".into(),
        Reason::Failed(Error::OutsideTable { .. }) => "outside-table".into(),
        _ => "failed:other".into(),
    }
}

/// The particles that share a trouble, and the first of them.
#[derive(Default)]
struct Cases {
    count: u64,
    first: Option<(usize, Reason)>,
}

impl Cases {
    fn add(&mut self, particle: usize, reason: Reason) {
        self.count += 1;
        self.first.get_or_insert((particle, reason));
    }
}

pub(super) struct Summary<'a> {
    plan: &'a Plan<'a>,
    /// Their number, if there are sections.
    pub crossings: Option<u64>,
    statuses: BTreeMap<Cow<'static, str>, u64>,
    failed: Cases,
    behind: Cases,
    /// Those that were outside a table at once, and those that flew out.
    outside: Cases,
    left: u64,
    missed_crossings: u64,
    steps: u64,
    energy_error: f64,
    /// The sums of the finite energies at the starts and at the ends, if they are no constants.
    energies: [f64; 2],
    counted: usize,
    /// The latest end, with its iterations if those were counted.
    last: Option<(End, Option<u64>)>,
    reflections: u64,
    cautions: Cautions,
}

impl<'a> Summary<'a> {
    /// Also warns of what the starts already show.
    pub fn new(plan: &'a Plan<'a>, has_sections: bool) -> Self {
        let mut summary = Self {
            plan,
            crossings: has_sections.then_some(0),
            statuses: BTreeMap::new(),
            failed: Cases::default(),
            behind: Cases::default(),
            outside: Cases::default(),
            left: 0,
            missed_crossings: 0,
            steps: 0,
            energy_error: 0.0,
            energies: [0.0; 2],
            counted: 0,
            last: None,
            reflections: 0,
            cautions: Cautions::default(),
        };
        for (particle, start) in plan.starts.survey().enumerate() {
            summary.cautions.note_state(plan, particle, &plan.admitted(start));
        }
        summary.cautions.tell(plan);
        if plan.engine.run.instruction_set == InstructionSet::BASELINE {
            warn(
                "this CPU lacks some of x86-64-v3 (AVX2, FMA, BMI2) or NEON, so every step takes the slow path",
            );
        }
        summary
    }

    pub fn note_energy_error(&mut self, error: f64) {
        self.energy_error = self.energy_error.max(error);
    }

    pub fn add(&mut self, particle: usize, end: &End, energy_error: f64, iterations: Option<u64>) {
        match end.reason() {
            Reason::Finished | Reason::Wall(_) => {}
            reason @ Reason::BehindWall(_) => self.behind.add(particle, reason),
            Reason::Failed(Error::OutsideTable { .. }) if end.steps() > 0 => self.left += 1,
            reason @ Reason::Failed(Error::OutsideTable { .. }) => {
                self.outside.add(particle, reason)
            }
            reason => self.failed.add(particle, reason),
        }
        *self.statuses.entry(status(self.plan, end.reason())).or_default() += 1;
        self.steps += end.steps();
        self.missed_crossings += end.missed_crossings();
        self.note_energy_error(energy_error);
        if !self.plan.is_conservative {
            let states = [self.plan.admitted(self.plan.starts.get(particle)), end.state()];
            let [before, after] = states.map(|state| in_users_unit(self.plan, &state));
            if (before + after).is_finite() {
                (self.energies, self.counted) =
                    ([self.energies[0] + before, self.energies[1] + after], self.counted + 1);
            }
        }
        self.reflections += end.reflections();
        self.cautions.note_state(self.plan, particle, &end.state());
        self.cautions.note_way(self.plan, particle, end);
        self.last = Some((*end, iterations));
    }

    pub fn sheet(&self, defaults: &Defaults, parameters: &[f64], taken: Duration) -> Sheet {
        let plan = self.plan;
        let mut sheet = Sheet::default();
        let settings = (defaults.parameters.iter().zip(parameters))
            .map(|((name, _), value)| format!(", {name} = {}", exact(*value)));
        sheet.add("model", format!("{}{}", defaults.name, settings.collect::<String>()));
        sheet.add("species", describe_charge(plan.charge));
        if let Some(motion) = motion::describe(plan.motion().is_centre, plan.light_speed) {
            sheet.add("motion", motion);
        }
        let (method, size) = (plan.method, exact(plan.step_size()));
        match plan.fraction {
            Some(fraction) => {
                let limit =
                    plan.common_step.map_or(String::new(), |_| format!(" and at most {size}"));
                sheet
                    .add("method", format!("{method}, adaptive steps of {fraction} periods{limit}"))
            }
            None => sheet.add("method", format!("{method}, step size {size}")),
        }
        if let (1, Some((end, iterations))) = (plan.starts.len(), self.last) {
            let steps = counted(end.steps(), "step");
            sheet.add("status", format!("{} after {steps}", status(plan, end.reason())));
            sheet.add("final time", exact(end.time()));
            sheet.add("final position", triple(end.state().position()));
            sheet.add("final velocity", triple(end.state().velocity()));
            match (end.state().gyration(), end.state().proper_velocity()) {
                (Some((parallel, moment)), _) => {
                    sheet.add("final u_parallel", exact(parallel));
                    sheet.add("magnetic moment", exact(moment));
                }
                (_, Some(u)) if plan.motion().is_relativistic() => sheet.add("final γv", triple(u)),
                _ => {}
            }
            if end.steps() > 0 {
                self.add_energy(&mut sheet, "");
                let per_step = iterations.unwrap_or(0) as f64 / end.steps() as f64;
                sheet.add("Newton iterations", format!("{per_step:.2} per step"));
            }
        } else {
            sheet.add("particles", plan.starts.len());
            for (status, count) in &self.statuses {
                let share = 100.0 * *count as f64 / plan.starts.len() as f64;
                sheet.add(format!("  {status}"), format!("{count} ({share:.2} %)"));
            }
            sheet.add("steps in all", self.steps);
            self.add_energy(&mut sheet, " at the ends");
        }
        if let Some(count) = self.crossings {
            sheet.add("crossings", count);
        }
        if self.reflections > 0 {
            sheet.add("reflections", self.reflections);
        }
        sheet.add("instruction set", plan.engine.run.instruction_set.name());
        sheet.add("run time", format!("{:.3} s", taken.as_secs_f64()));
        sheet
    }

    fn add_energy(&self, sheet: &mut Sheet, place: &str) {
        if self.plan.is_conservative {
            return sheet.add("largest energy error", format!("{:.2e}{place}", self.energy_error));
        }
        let count = self.counted;
        let [before, after] = self.energies.map(|sum| sum / count as f64);
        let unit = if self.plan.charge.is_si() { "eV" } else { "per unit mass" };
        let label = if count == 1 { "energy" } else { "mean energy" };
        sheet.add(
            label,
            format!("from {before:.6e} to {after:.6e} {unit}; these fields do not keep it"),
        );
    }

    /// Some particles that fail are a result. It is an error if none could run.
    pub fn verdict(&mut self) -> Result<(), Failure> {
        self.cautions.tell(self.plan);
        if self.missed_crossings > 0 {
            let missed = self.missed_crossings;
            warn(format!(
                "{missed} of the crossings or samples could not be located, and went unrecorded: try a shorter step"
            ));
        }
        if self.left > 0 {
            let left = counted(self.left, "particle");
            warn(format!(
                "{left} stopped within a step of a table's edge: a --wall there would find the exact point"
            ));
        }
        let total = self.plan.starts.len() as u64;
        let kinds = [
            (&self.behind, "started behind a wall"),
            (&self.outside, "took no step"),
            (&self.failed, "failed"),
        ];
        let mut troubles: Vec<String> = Vec::new();
        for (Cases { count, first }, what) in kinds {
            let Some((particle, reason)) = first else { continue };
            let detail = match *reason {
                Reason::BehindWall(wall) => format!("it is behind {:?}", self.plan.walls[wall]),
                Reason::UndefinedWall(wall) => {
                    format!("the wall {:?} is NaN on its way", self.plan.walls[wall])
                }
                Reason::Stuck(wall) => format!(
                    "it is pressed against the wall {:?}, and its bounces have no end",
                    self.plan.walls[wall]
                ),
                Reason::Failed(error) => error.to_string(),
                other => other.to_string(),
            };
            troubles.push(match total {
                1 => format!("the particle {what}: {detail}"),
                _ => format!(
                    "{count} of {total} particles {what}, first number {}: {detail}",
                    particle + self.plan.first_number
                ),
            });
        }
        let error = (self.failed.count + self.behind.count + self.outside.count == total)
            .then(|| troubles.pop());
        troubles.iter().for_each(warn);
        error.flatten().map_or(Ok(()), |message| Err(message.into()))
    }
}
