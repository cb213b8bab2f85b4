//! The columns of ends, samples and crossings, in files and in memory.

use super::energy::{Baseline, in_users_unit};
use super::plan::Plan;
use super::recorder::Record;
use crate::State;
use crate::cli::motion::columns;
use crate::cli::particles::PROPER_COLUMNS;

const DIAGNOSTICS: [&str; 5] =
    ["magnetic_moment", "pitch_degrees", "centre_x", "centre_y", "centre_z"];

/// How many of the [`DIAGNOSTICS`] are among the first columns already.
fn repeated(plan: &Plan<'_>) -> usize {
    usize::from(plan.motion().is_centre)
}

/// What a motion adds to every table. It comes last, so that the other columns keep their places.
pub(super) fn last_columns(plan: &Plan<'_>) -> Vec<&'static str> {
    let has_proper = plan.motion().is_relativistic() && !plan.motion().is_centre;
    let proper = PROPER_COLUMNS[3..].iter().copied().filter(|_| has_proper);
    proper.chain((!plan.is_conservative).then_some("energy")).collect()
}

/// The values of the first columns.
pub(super) fn first_values(plan: &Plan<'_>, state: &State) -> impl Iterator<Item = f64> {
    let (x, v) = (
        state.position(),
        state.gyration().map_or(state.velocity(), |(u, mu)| [u, mu, 0.0].into()),
    );
    [x.x, x.y, x.z, v.x, v.y, v.z].into_iter().take(columns(plan.motion()).len())
}

/// Those of the [`last_columns`].
pub(super) fn last_values(plan: &Plan<'_>, state: &State) -> impl Iterator<Item = f64> {
    let proper = state.proper_velocity().filter(|_| plan.motion().is_relativistic());
    let energy = (!plan.is_conservative).then(|| in_users_unit(plan, state));
    proper.map(<[f64; 3]>::from).into_iter().flatten().chain(energy)
}

/// The columns of a sample or a crossing, after its counts.
pub(super) fn event_columns(plan: &Plan<'_>, has_diagnostics: bool) -> Vec<&'static str> {
    let diagnostics = if has_diagnostics { &DIAGNOSTICS[repeated(plan)..] } else { &[] };
    [&["time"][..], columns(plan.motion()), &["energy_error"], diagnostics, &last_columns(plan)]
        .concat()
}

/// Appends the values of the [`event_columns`].
pub(super) fn push_event(
    plan: &Plan<'_>,
    baseline: &Baseline,
    record: &Record,
    has_diagnostics: bool,
    reals: &mut Vec<f64>,
) {
    let state = plan.state_of(&record.row);
    reals.push(record.row[6]);
    reals.extend(first_values(plan, &state));
    reals.push(baseline.error(plan, &state, record.top_speed));
    if has_diagnostics {
        let local = plan.diagnostics(&state);
        let centre = local.guiding_centre();
        let values = [
            local.magnetic_moment(),
            local.pitch_angle().to_degrees(),
            centre.x,
            centre.y,
            centre.z,
        ];
        reals.extend(&values[repeated(plan)..]);
    }
    reals.extend(last_values(plan, &state));
}
