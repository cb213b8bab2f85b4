//! Carries a stage over a jump in U.
//!
//! Three things go wrong there. The state's end differs from the equation's in its last digits, so the
//! two can lie on different sides, and the energy then changes by the whole jump. A jump that slows the
//! particle gives the equation a second root, which turns it back. And it leaves none if it comes late
//! in the stage.

use super::norm;
use crate::model::fields::Fields;
use crate::model::kernel::Span;
use crate::numbers::lane::{Lane, MAX_WIDTH, Mask, Portable};
use crate::stepping::error::Fault;
use crate::stepping::state::State;

/// The two ends differ by less than this share of the way, beside the rounding of the position.
pub(super) const DOUBT: f64 = 1e-9;
/// Where a smooth U is resolved, the trapezoid rule errs by less than this share of its bend.
pub(super) const BEND: f64 = 0.02;
/// How often parts of a stage may fail. The root of each is missing with a chance of at most a half.
pub(super) const MAX_SPLITS: u32 = 20;

type CarefulStage<'a> = dyn FnMut(&State, Span<f64>) -> Result<State, Fault> + 'a;

#[inline(always)]
fn length<L: Lane>([from, to]: [[L; 3]; 2]) -> L {
    norm([to[0] - from[0], to[1] - from[1], to[2] - from[2]])
}

/// The share of a way within which its end is in doubt.
#[inline(always)]
fn doubt<L: Lane>(ends: [[L; 3]; 2]) -> L {
    L::of(DOUBT) + L::of(8.0 * f64::EPSILON) * norm(ends[1]) / length(ends)
}

/// A point, with U and ∇U there.
type Sample<L> = ([L; 3], (L, [L; 3]));

/// Where U differs between two points by more than its gradients there explain, over the gap and
/// a `margin` more.
#[inline(always)]
fn leaps<L: Lane>([(a, at_a), (b, at_b)]: [Sample<L>; 2], margin: L) -> L::Mask {
    let (mut excess, mut bend) = (at_b.0 - at_a.0, L::of(0.0));
    for i in 0..3 {
        excess = excess - L::of(0.5) * (at_a.1[i] + at_b.1[i]) * (b[i] - a[i]);
        bend = bend + ((at_b.1[i] - at_a.1[i]) * (b[i] - a[i])).abs();
    }
    let round_off = L::of(64.0 * f64::EPSILON) * (at_a.0.abs() + at_b.0.abs());
    (round_off + L::of(BEND) * bend + margin * (norm(at_a.1) + norm(at_b.1))).lt(excess.abs())
}

/// Where a way crosses a jump, and where it ends on one.
#[inline(always)]
fn crosses_and_lands<L: Lane>(
    potential: impl Fn([L; 3]) -> (L, [L; 3]),
    ends @ [from, to]: [[L; 3]; 2],
) -> [L::Mask; 2] {
    let (share, mut samples) = (doubt(ends), [(from, (from[0], from)); 3]);
    for (sample, ahead) in samples.iter_mut().zip([L::of(-1.0), -share, share]) {
        for i in 0..3 {
            sample.0[i] = to[i] + ahead * (to[i] - from[i]);
        }
        sample.1 = potential(sample.0);
    }
    let [start, short, long] = samples;
    let margin = L::of(4.0) * share * length(ends);
    [leaps([start, short], margin), leaps([short, long], margin)]
}

/// Where a stage on the fast path must be left to [`in_parts`].
#[inline(always)]
pub(super) fn meets<L: Lane>(
    potential: impl Fn([L; 3]) -> (L, [L; 3]),
    ends: [[L; 3]; 2],
) -> L::Mask {
    let [crosses, lands] = crosses_and_lands(potential, ends);
    crosses | lands
}

/// The same for one lane at a time, where the kernel's type is not known.
#[inline(always)]
pub(super) fn lanes_meet<L: Lane>(fields: &dyn Fields, ends: [[L; 3]; 2], time: L) -> L::Mask {
    let [[a, b, c], [x, y, z]] = ends;
    let mut rows = [[0.0; MAX_WIDTH]; 7];
    for (row, lanes) in rows.iter_mut().zip([a, b, c, x, y, z, time]) {
        lanes.store(row);
    }
    let bit = |lane: usize| {
        let [a, b, c, x, y, z, time] = rows.each_ref().map(|row| row[lane]);
        u32::from(survey(fields, [[a, b, c], [x, y, z]], time).contains(&true)) << lane
    };
    Mask::from_bits((0..L::WIDTH).map(bit).sum())
}

/// [`crosses_and_lands`] for one way.
fn survey(fields: &dyn Fields, ends: [[f64; 3]; 2], time: f64) -> [bool; 2] {
    let potential = |at: [Portable; 3]| {
        let (value, gradient) = fields.closed_potential(at.map(Portable::get), time);
        (Portable::of(value), gradient.map(Portable::of))
    };
    crosses_and_lands(potential, ends.map(|end| end.map(Portable::of)))
}

/// Takes a `stage` on the careful path, whose first guess is to coast, near the root that goes on.
/// If U may jump, a part that ends on the jump stops just short of it, and one without a root is halved.
pub(super) fn in_parts(
    fields: &dyn Fields,
    start: &State,
    span: Span<f64>,
    stage: &mut CarefulStage<'_>,
) -> Result<State, Fault> {
    if !fields.field_traits().may_jump {
        return stage(start, span);
    }
    let mut clear_of_jump = |state: &State, span: Span<f64>| {
        let moved = stage(state, span)?;
        let ends: [[f64; 3]; 2] = [state, &moved].map(|state| state.position().into());
        let [_, lands] = survey(fields, ends, span.time);
        if !lands {
            return Ok(moved);
        }
        let lost = 4.0 * doubt(ends.map(|end| end.map(Portable::of))).get();
        stage(state, Span { tau: span.tau * (1.0 - lost.min(0.5)), ..span })
    };
    let whole = 1_u32 << MAX_SPLITS;
    let (mut state, mut done, mut part, mut splits) = (*start, 0, whole, 0);
    while done < whole {
        let [before, share] = [done, part].map(|count| f64::from(count) / f64::from(whole));
        let time = span.tau.mul_add(before + 0.5 * share - 0.5, span.time);
        match clear_of_jump(&state, Span { tau: span.tau * share, time, ..span }) {
            Ok(moved) => {
                (state, done) = (moved, done + part);
                part = 1 << done.trailing_zeros();
            }
            Err(Fault::NoConvergence) if splits < MAX_SPLITS => {
                (part, splits) = (part / 2, splits + 1);
            }
            Err(fault) => return Err(fault),
        }
    }
    Ok(state)
}
