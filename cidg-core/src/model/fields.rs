//! A kernel's fields in plain numbers, for code off the fast path.
//!
//! A closed form is not finite on an axis, on the edge of a branch, or where a part of it overflows.
//! If the model itself is finite there, the component is completed: by the mean of both sides, or
//! else by arithmetic without overflow. Where the model is not finite, neither are its fields.

use super::blueprint::Carried;
use super::kernel::Kernel;
use super::unbounded::{Expression, Reading, Unbounded};
use crate::numbers::lane::{Lane, Portable};

type Vector = [f64; 3];

/// The least distance to a side. Its eighth power is still a number.
const NEAREST: f64 = 1e-30;
/// Further distances, as shares of the largest coordinate, for a formula that rounds the first away.
const SHARES: [f64; 3] = [0.0, 16.0 * f64::EPSILON, 1e-11];
/// A mean that is much smaller this many times further out has no limit.
const FURTHER: f64 = 1024.0;

/// U, B and the discrete gradient.
pub trait Fields: Sync {
    /// U and ∇U.
    fn potential_at(&self, position: Vector) -> (f64, Vector);
    /// B.
    fn magnetic_field_at(&self, position: Vector) -> Vector;
    /// The coordinate increment discrete gradient G(from, to).
    fn discrete_gradient_at(&self, from: Vector, to: Vector) -> Vector;
}

impl<K: Kernel> Fields for K {
    fn potential_at(&self, position: Vector) -> (f64, Vector) {
        potential(self, position)
    }

    fn magnetic_field_at(&self, position: Vector) -> Vector {
        let field = self.closed_field(position);
        if is_finite(field) { field } else { completed_field(self, position, field) }
    }

    fn discrete_gradient_at(&self, from: Vector, to: Vector) -> Vector {
        discrete_gradient(self, [from, to])
    }
}

/// The routines themselves, so that what follows is compiled only once.
trait ClosedForms: Carried {
    fn closed_potential(&self, position: Vector) -> (f64, Vector);
    fn closed_field(&self, position: Vector) -> Vector;
    fn closed_quotients(&self, ends: [Vector; 2]) -> Vector;
}

impl<K: Kernel> ClosedForms for K {
    fn closed_potential(&self, position: Vector) -> (f64, Vector) {
        let (value, gradient) = self.potential(position.map(Portable::of));
        (value.get(), gradient.map(Portable::get))
    }

    fn closed_field(&self, position: Vector) -> Vector {
        self.magnetic_field(position.map(Portable::of)).map(Portable::get)
    }

    fn closed_quotients(&self, ends: [Vector; 2]) -> Vector {
        let [from, to] = ends.map(|end| end.map(Portable::of));
        self.discrete_gradient(from, to).map(Portable::get)
    }
}

fn is_finite(vector: Vector) -> bool {
    vector.iter().all(|component| component.is_finite())
}

/// `known`, with `other` for the components that are not finite.
fn or(known: Vector, other: Vector) -> Vector {
    std::array::from_fn(|axis| if known[axis].is_finite() { known[axis] } else { other[axis] })
}

fn unbounded<const N: usize>(
    kernel: &dyn ClosedForms,
    expression: fn(&Unbounded) -> &Expression,
    reading: Reading,
    coordinates: &[f64],
) -> [f64; N] {
    let unbounded = kernel.blueprint().unbounded();
    unbounded.evaluate(
        expression(unbounded),
        reading,
        &[&kernel.parameters(), coordinates].concat(),
    )
}

/// U, from the `closed` value if that can be trusted.
fn value(kernel: &dyn ClosedForms, at: Vector, closed: f64) -> f64 {
    if closed.is_finite() || !kernel.blueprint().may_overflow {
        return closed;
    }
    unbounded::<1>(kernel, |all| &all.potential, Reading::AsWritten, &at)[0]
}

fn potential(kernel: &dyn ClosedForms, at: Vector) -> (f64, Vector) {
    let (closed, mut gradient) = kernel.closed_potential(at);
    let value = value(kernel, at, closed);
    if !value.is_finite() {
        return (value, [f64::NAN; 3]);
    }
    gradient = completed(gradient, [at], &|[at]| kernel.closed_potential(at).1);
    if !is_finite(gradient) {
        gradient = or(gradient, unbounded(kernel, |all| &all.gradient, Reading::Flat, &at));
    }
    (value, gradient)
}

#[cold]
fn completed_field(kernel: &dyn ClosedForms, at: Vector, closed: Vector) -> Vector {
    let blueprint = kernel.blueprint();
    if !(blueprint.may_overflow || blueprint.has_vector_potential) {
        return closed;
    }
    let written = unbounded(kernel, |all| &all.written_field, Reading::AsWritten, &at);
    if !blueprint.has_vector_potential {
        return or(closed, written);
    }
    if !(is_finite(written)
        && is_finite(unbounded(kernel, |all| &all.vector_potential, Reading::AsWritten, &at)))
    {
        return closed;
    }
    let (all, parameters) = (blueprint.unbounded(), kernel.parameters());
    let slope = |component: usize, axis: usize| {
        let evaluate = |reading, at: Vector| {
            all.evaluate::<1>(
                &all.shear[component][axis],
                reading,
                &[&parameters[..], &at].concat(),
            )[0]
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

fn discrete_gradient(kernel: &dyn ClosedForms, ends @ [from, to]: [Vector; 2]) -> Vector {
    let closed = kernel.closed_quotients(ends);
    if is_finite(closed) {
        return closed;
    }
    let corners = [0, 1, 2, 3].map(|moved| {
        let corner = std::array::from_fn(|axis| if axis < moved { to[axis] } else { from[axis] });
        value(kernel, corner, kernel.closed_potential(corner).0)
    });
    if !corners.iter().all(|value| value.is_finite()) {
        return closed;
    }
    let gradient = completed(closed, ends, &|ends| kernel.closed_quotients(ends));
    if is_finite(gradient) {
        return gradient;
    }
    let quotients: Vector =
        unbounded(kernel, |all| &all.discrete_gradient, Reading::Flat, ends.as_flattened());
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
