//! How generated code reads the values that do not depend on position. A macro sees no types, so
//! these traits let rustc check them, with errors in the user's terms.

use std::marker::PhantomData;

use nalgebra::{Matrix3, Rotation3, UnitQuaternion, Vector3};

/// A value that does not depend on position, where a model uses it as a number.
#[diagnostic::on_unimplemented(
    message = "cidg needs an `f64` here, not `{Self}`",
    label = "this is combined with a value that depends on position",
    note = "write out its components, or convert it with `as f64`; in a generic model, turn a vector with `transform_vector` or `tr_mul`"
)]
pub trait Number {
    /// The number.
    fn number(&self) -> f64;
}

/// A value that does not depend on position, where a model uses it in vector arithmetic.
#[diagnostic::on_unimplemented(
    message = "cidg needs an `f64`, an `[f64; 3]` or a `Vector3<f64>` here, not `{Self}`",
    label = "this is combined with a value that depends on position",
    note = "write out its components"
)]
pub trait Components {
    /// One component. A number is the same in all three, which is how it scales a vector.
    fn component(&self, axis: usize) -> f64;
}

impl Number for f64 {
    fn number(&self) -> f64 {
        *self
    }
}

impl Number for bool {
    fn number(&self) -> f64 {
        f64::from(*self)
    }
}

impl<T: Number> Number for &T {
    fn number(&self) -> f64 {
        T::number(self)
    }
}

impl Components for f64 {
    fn component(&self, _axis: usize) -> f64 {
        *self
    }
}

impl Components for [f64; 3] {
    fn component(&self, axis: usize) -> f64 {
        self[axis]
    }
}

impl Components for Vector3<f64> {
    fn component(&self, axis: usize) -> f64 {
        self[axis]
    }
}

impl Components for nalgebra::Unit<Vector3<f64>> {
    fn component(&self, axis: usize) -> f64 {
        self[axis]
    }
}

impl<T: Components> Components for &T {
    fn component(&self, axis: usize) -> f64 {
        T::component(self, axis)
    }
}

/// Reads a parameter.
pub fn number<T: Number>(value: &T) -> f64 {
    value.number()
}

/// Reads one component of a parameter.
pub fn component<T: Components>(value: &T, axis: usize) -> f64 {
    value.component(axis)
}

/// A value that does not depend on position, where a model multiplies a vector by it.
#[diagnostic::on_unimplemented(
    message = "cidg needs an `f64`, a `Matrix3<f64>`, a `Rotation3<f64>` or a `UnitQuaternion<f64>` here, not `{Self}`",
    label = "this multiplies a vector that depends on position",
    note = "write out its components"
)]
pub trait Factor {
    /// [`Is`] true for a matrix.
    type Kind: Kinds;
    /// The product.
    fn times(&self, vector: Vector3<f64>) -> Vector3<f64>;
}

/// Whether a `Factor` is a matrix.
pub struct Is<const MATRIX: bool>;

/// The kinds of some factors.
pub trait Kinds {
    /// Whether one is a matrix.
    const HAS_MATRIX: bool;
}

impl<const MATRIX: bool> Kinds for Is<MATRIX> {
    const HAS_MATRIX: bool = MATRIX;
}

impl<K: Kinds> Kinds for PhantomData<K> {
    const HAS_MATRIX: bool = K::HAS_MATRIX;
}

impl<A: Kinds, B: Kinds> Kinds for (A, B) {
    const HAS_MATRIX: bool = A::HAS_MATRIX || B::HAS_MATRIX;
}

macro_rules! factors {
    ($($factor:ty: $is_matrix:literal),*) => {$(
        impl Factor for $factor {
            type Kind = Is<$is_matrix>;

            fn times(&self, vector: Vector3<f64>) -> Vector3<f64> {
                *self * vector
            }
        }
    )*};
}

factors!(f64: false, Matrix3<f64>: true, Rotation3<f64>: true, UnitQuaternion<f64>: true);

impl<T: Factor> Factor for &T {
    type Kind = T::Kind;

    fn times(&self, vector: Vector3<f64>) -> Vector3<f64> {
        T::times(self, vector)
    }
}

/// Reads one column of a factor as a matrix.
pub fn column<T: Factor>(factor: &T, column: usize) -> Vector3<f64> {
    factor.times(Vector3::ith(column, 1.0))
}

/// Reads a factor in the kernel that serves if all are numbers.
pub fn factor<T: Factor>(factor: &T) -> f64 {
    column(factor, 0).x
}

/// Lets rustc infer the type of `kind`.
pub fn note_kind<T: Factor>(_kind: &PhantomData<T::Kind>, _factor: &T) {}

/// What the type that a function returns says about a model's factors.
pub const fn has_matrix<'a, M, C, K: Kinds>(_reading: fn(&'a M) -> (C, K)) -> bool {
    K::HAS_MATRIX
}

/// Holds only between a function and itself.
#[diagnostic::on_unimplemented(
    message = "this is not the function of that name in `cidg::math`",
    label = "cidg cannot see inside this function",
    note = "call the one in `cidg::math`, or move yours into the `impl` block and call it with `Self::`"
)]
pub trait SameFunction<F> {}

impl<F> SameFunction<F> for F {}

/// Compiles only if the function that a model calls is the one that its kernel was derived from.
pub fn same_function<Ours, Theirs: SameFunction<Ours>>(_ours: Ours, _theirs: Theirs) {}
