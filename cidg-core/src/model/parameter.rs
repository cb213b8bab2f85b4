//! How generated code reads the values that do not depend on position. A macro sees no types, so
//! these traits let rustc check them, with errors in the user's terms.

use nalgebra::Vector3;

/// A value that does not depend on position, where a model uses it as a number.
#[diagnostic::on_unimplemented(
    message = "cidg needs an `f64` here, not `{Self}`",
    label = "this is combined with a value that depends on position",
    note = "write out its components, or convert it with `as f64`"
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
