//! A kernel's fields in plain numbers, for code off the fast path.
//!
//! A closed form is not finite on an axis, on the edge of a branch, or where a part of it overflows.
//! If the model itself is finite there, the component is completed: by the mean of both sides, or
//! else by arithmetic without overflow. Where the model is not finite, neither are its fields.

use super::blueprint::Carried;
use super::kernel::{Kernel, Traits};
use super::unbounded::{Expression, Reading, Unbounded};
use crate::numbers::lane::{Lane, Portable};

type Vector = [f64; 3];

/// The least distance to a side. Its eighth power is still a number.
const NEAREST: f64 = 1e-30;
/// Further distances, as shares of the largest coordinate, for a formula that rounds the first away.
const SHARES: [f64; 3] = [0.0, 16.0 * f64::EPSILON, 1e-11];
/// A mean that is much smaller this many times further out has no limit.
const FURTHER: f64 = 1024.0;

/// A kernel's routines themselves, so that what follows is compiled only once.
pub trait Fields: Carried + Send + Sync {
    /// The fields at one time.
    fn at(&self, time: f64) -> FieldsAt<'_>;
    /// Those of the kernel.
    fn field_traits(&self) -> Traits;
    /// U and ∇U.
    fn closed_potential(&self, position: Vector, time: f64) -> (f64, Vector);
    /// B.
    fn closed_field(&self, position: Vector, time: f64) -> Vector;
    /// E, without −∇U.
    fn closed_electric_field(&self, position: Vector, time: f64) -> Vector;
    /// G.
    fn closed_quotients(&self, ends: [Vector; 2], time: f64) -> Vector;
    /// The highest angular frequency at which a particle of this speed can see a field oscillate.
    fn oscillation(&self, position: Vector, time: f64, speed: f64) -> f64;
}

impl<K: Kernel> Fields for K {
    fn at(&self, time: f64) -> FieldsAt<'_> {
        FieldsAt { kernel: self, time }
    }

    fn field_traits(&self) -> Traits {
        self.traits()
    }

    fn closed_potential(&self, position: Vector, time: f64) -> (f64, Vector) {
        let (value, gradient) = self.potential(position.map(Portable::of), Portable::of(time));
        (value.get(), gradient.map(Portable::get))
    }

    fn closed_field(&self, position: Vector, time: f64) -> Vector {
        self.magnetic_field(position.map(Portable::of), Portable::of(time)).map(Portable::get)
    }

    fn closed_electric_field(&self, position: Vector, time: f64) -> Vector {
        self.electric_field(position.map(Portable::of), Portable::of(time)).map(Portable::get)
    }

    fn closed_quotients(&self, ends: [Vector; 2], time: f64) -> Vector {
        let [from, to] = ends.map(|end| end.map(Portable::of));
        self.discrete_gradient(from, to, Portable::of(time)).map(Portable::get)
    }

    fn oscillation(&self, position: Vector, time: f64, speed: f64) -> f64 {
        self.tempo(position.map(Portable::of), Portable::of(time), Portable::of(speed * speed))
            .get()
            .sqrt()
    }
}

/// The completed fields at one time.
#[derive(Clone, Copy)]
pub struct FieldsAt<'a> {
    kernel: &'a dyn Fields,
    time: f64,
}

impl FieldsAt<'_> {
    /// U and ∇U.
    pub fn potential_at(self, position: Vector) -> (f64, Vector) {
        potential(self, position)
    }

    /// B.
    pub fn magnetic_field_at(self, position: Vector) -> Vector {
        let field = self.kernel.closed_field(position, self.time);
        if is_finite(field) { field } else { completed_field(self, position, field) }
    }

    /// The part of E that does not come from U.
    pub fn electric_field_at(self, position: Vector) -> Vector {
        let field = self.kernel.closed_electric_field(position, self.time);
        if is_finite(field) { field } else { completed_electric_field(self, position, field) }
    }

    /// ∇U − E.
    pub fn uphill_at(self, position: Vector) -> Vector {
        let (gradient, field) = (self.potential_at(position).1, self.electric_field_at(position));
        std::array::from_fn(|axis| gradient[axis] - field[axis])
    }

    /// The coordinate increment discrete gradient G(from, to).
    pub fn discrete_gradient_at(self, from: Vector, to: Vector) -> Vector {
        discrete_gradient(self, [from, to])
    }

    /// Whether the model reads a table.
    pub fn has_tables(self) -> bool {
        self.kernel.data().counts()[0] > 0
    }

    /// Whether a field has no value here because a table has none.
    pub fn is_outside_table(self, at: Vector) -> bool {
        let is_regular = || {
            self.closed_potential(at).0.is_finite()
                && is_finite(self.kernel.closed_field(at, self.time))
                && is_finite(self.kernel.closed_electric_field(at, self.time))
        };
        self.has_tables()
            && !is_regular()
            && self.unbounded_or_outside::<0>(|all| &all.all_written, Reading::AsWritten, &at).1
    }

    fn closed_potential(self, position: Vector) -> (f64, Vector) {
        self.kernel.closed_potential(position, self.time)
    }

    fn closed_quotients(self, ends: [Vector; 2]) -> Vector {
        self.kernel.closed_quotients(ends, self.time)
    }

    fn unbounded<const N: usize>(
        self,
        expression: impl Fn(&Unbounded) -> &Expression,
        reading: Reading,
        coordinates: &[f64],
    ) -> [f64; N] {
        self.unbounded_or_outside(expression, reading, coordinates).0
    }

    fn unbounded_or_outside<const N: usize>(
        self,
        expression: impl Fn(&Unbounded) -> &Expression,
        reading: Reading,
        coordinates: &[f64],
    ) -> ([f64; N], bool) {
        let unbounded = self.kernel.blueprint().unbounded();
        let arguments = [&self.kernel.parameters(), &[self.time][..], coordinates].concat();
        unbounded.evaluate(expression(unbounded), reading, (&arguments, self.kernel.data()))
    }
}

fn is_finite(vector: Vector) -> bool {
    vector.iter().all(|component| component.is_finite())
}

/// `known`, with `other` for the components that are not finite.
fn or(known: Vector, other: Vector) -> Vector {
    std::array::from_fn(|axis| if known[axis].is_finite() { known[axis] } else { other[axis] })
}

/// U, from the `closed` value if that can be trusted.
fn value(fields: FieldsAt<'_>, at: Vector, closed: f64) -> f64 {
    if closed.is_finite() || !fields.kernel.blueprint().may_overflow {
        return closed;
    }
    fields.unbounded::<1>(|all| &all.potential, Reading::AsWritten, &at)[0]
}

fn potential(fields: FieldsAt<'_>, at: Vector) -> (f64, Vector) {
    let (closed, mut gradient) = fields.closed_potential(at);
    let value = value(fields, at, closed);
    if !value.is_finite() {
        return (value, [f64::NAN; 3]);
    }
    gradient = completed(gradient, [at], &|[at]| fields.closed_potential(at).1);
    if !is_finite(gradient) {
        gradient = or(gradient, fields.unbounded(|all| &all.gradient, Reading::Flat, &at));
    }
    (value, gradient)
}

#[cold]
fn completed_field(fields: FieldsAt<'_>, at: Vector, closed: Vector) -> Vector {
    let blueprint = fields.kernel.blueprint();
    if !(blueprint.may_overflow || blueprint.has_vector_potential) {
        return closed;
    }
    let written = fields.unbounded(|all| &all.written_field, Reading::AsWritten, &at);
    if !blueprint.has_vector_potential {
        return or(closed, written);
    }
    if !(is_finite(written)
        && is_finite(fields.unbounded(|all| &all.vector_potential, Reading::AsWritten, &at)))
    {
        return closed;
    }
    let slope = |component: usize, axis: usize| {
        let evaluate = |reading, at: Vector| {
            fields.unbounded::<1>(|all| &all.shear[component][axis], reading, &at)[0]
        };
        let closed = |[at]: [Vector; 1]| evaluate(Reading::Closed, at);
        let known = Some(closed([at])).filter(|slope| slope.is_finite());
        (known.or_else(|| {
            Some(from_both_sides([at], axis, &closed)).filter(|slope| slope.is_finite())
        }))
        .unwrap_or_else(|| evaluate(Reading::Flat, at))
    };
    std::array::from_fn(|axis| match (closed[axis], (axis + 1) % 3, (axis + 2) % 3) {
        (component, ..) if component.is_finite() => component,
        (_, next, last) => written[axis] + (slope(last, next) - slope(next, last)),
    })
}

/// ∂A/∂t has no closed form at the very time at which a formula changes its branch.
#[cold]
fn completed_electric_field(fields: FieldsAt<'_>, at: Vector, closed: Vector) -> Vector {
    let written = fields.unbounded(|all| &all.written_electric_field, Reading::AsWritten, &at);
    let potential = fields.unbounded(|all| &all.vector_potential, Reading::AsWritten, &at);
    if !(is_finite(written) && is_finite(potential)) {
        return closed;
    }
    let around = std::array::from_fn(|axis| {
        from_both_sides([[fields.time; 3]], 0, &|[[time, ..]]| {
            fields.kernel.closed_electric_field(at, time)[axis]
        })
    });
    or(or(closed, around), fields.unbounded(|all| &all.electric_field, Reading::Flat, &at))
}

fn discrete_gradient(fields: FieldsAt<'_>, ends @ [from, to]: [Vector; 2]) -> Vector {
    let closed = fields.closed_quotients(ends);
    if is_finite(closed) {
        return closed;
    }
    let corners = [0, 1, 2, 3].map(|moved| {
        let corner = std::array::from_fn(|axis| if axis < moved { to[axis] } else { from[axis] });
        value(fields, corner, fields.closed_potential(corner).0)
    });
    if !corners.iter().all(|value| value.is_finite()) {
        return closed;
    }
    let gradient = completed(closed, ends, &|ends| fields.closed_quotients(ends));
    if is_finite(gradient) {
        return gradient;
    }
    let quotients: Vector =
        fields.unbounded(|all| &all.discrete_gradient, Reading::Flat, ends.as_flattened());
    // A part that is infinite at one end only counts as flat there. Then only the true change is right.
    let checked = std::array::from_fn(|axis| {
        let (length, [before, after]) = (to[axis] - from[axis], [corners[axis], corners[axis + 1]]);
        let round_off = 64.0 * f64::EPSILON * (before.abs() + after.abs());
        let agrees = (quotients[axis] * length - (after - before)).abs() <= round_off;
        if agrees || length == 0.0 { quotients[axis] } else { (after - before) / length }
    });
    or(gradient, checked)
}

/// The mean of `slope` just before and just behind `points` along an axis, or NaN if it has no limit.
///
/// That is the slope of a smooth field, and 0 at the tip of a cone. Along its own axis it is free of
/// the terms in 1/R that the slope across would have.
fn from_both_sides<const N: usize>(
    points: [Vector; N],
    axis: usize,
    slope: &dyn Fn([Vector; N]) -> f64,
) -> f64 {
    let largest = points.as_flattened().iter().fold(0.0, |largest, x| x.abs().max(largest));
    let scale = if largest > 0.0 { largest } else { 1.0 };
    let limit = |share: f64| {
        let side = |reach: f64| {
            slope(points.map(|mut point| {
                // Whole ulps, so that both sides are equally far.
                let ulps = 4.0 * (point[axis].abs().next_up() - point[axis].abs());
                point[axis] += reach * ulps.max(share * scale).max(NEAREST);
                point
            }))
        };
        let mean = |reach: f64| 0.5 * (side(reach) + side(-reach));
        Some(mean(1.0)).filter(|near| near.is_finite() && near.abs() <= 1.5 * mean(FURTHER).abs())
    };
    SHARES.into_iter().find_map(limit).unwrap_or(f64::NAN)
}

/// `known`, with the mean of both sides for the slopes that are not finite.
fn completed<const N: usize>(
    known: Vector,
    points: [Vector; N],
    slopes: &dyn Fn([Vector; N]) -> Vector,
) -> Vector {
    std::array::from_fn(|axis| match known[axis] {
        slope if slope.is_finite() => slope,
        _ => from_both_sides(points, axis, &|points| slopes(points)[axis]),
    })
}
