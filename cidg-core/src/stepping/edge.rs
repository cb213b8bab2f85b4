//! Tells a step that fails at the edge of a table from one that fails for another reason.

use nalgebra::Vector3;

use super::error::Fault;
use super::state::State;
use crate::model::fields::Fields;
use crate::model::kernel::Span;

/// Whether a straight flight leaves a table in this step. No safeguard would save it, and they take long to fail.
pub(super) fn is_leaving(fields: &dyn Fields, state: &State, span: Span<f64>) -> bool {
    [0.5, 1.0].into_iter().any(|share| {
        let ahead = state.position() + share * span.tau * state.velocity();
        fields.at(span.time + share * span.tau).is_outside_table(ahead.into())
    })
}

/// `fault`, unless the stages of the step could have reached beyond a table.
pub(crate) fn blame(fields: &dyn Fields, state: &State, span: Span<f64>, fault: Fault) -> Fault {
    let (here, position) = (fields.at(span.time), state.position());
    if !here.has_tables() {
        return fault;
    }
    if is_leaving(fields, state, span) || here.is_outside_table(position.into()) {
        return Fault::Outside;
    }
    let fall =
        (span.k * span.tau * span.tau * Vector3::from(here.uphill_at(position.into()))).norm();
    // An adaptive step that has shrunk to nothing is a few ulps from the edge.
    let reach = ((span.tau * state.velocity()).norm() + fall.max(0.0)).max(1e-9 * position.amax());
    let mut around = [0.5, 1.5].into_iter().flat_map(|share| {
        (0..27).map(move |n| {
            position
                + share * reach * Vector3::new(n / 9, n / 3 % 3, n % 3).map(|i| f64::from(i - 1))
        })
    });
    if around.any(|point| here.is_outside_table(point.into())) { Fault::Outside } else { fault }
}
