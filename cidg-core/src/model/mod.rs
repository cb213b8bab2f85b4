//! A model: its functions as they were written, and its kernel from either back end.

pub mod any;
pub mod blueprint;
pub mod data;
pub mod fields;
pub mod jumps;
pub mod kernel;
pub mod parameter;
pub mod setup;
pub mod sum;
pub mod table;
pub mod tape;
mod unbounded;

use cidg_ir::Magnetism;
use nalgebra::Vector3;

use self::blueprint::{Carried, Derived};
use self::fields::Fields;
use self::kernel::{CentreKernel, Kernel};
use self::parameter::Kinds;

/// A potential U, a magnetic field B and perhaps an electric field E, from `#[cidg_model]` or from a model file.
///
/// Nothing else implements this trait.
#[diagnostic::on_unimplemented(note = "put `#[cidg_model]` on the `impl` block of `{Self}`")]
pub trait Model: Generated {
    /// The generated code, formatted, for review and for snapshot tests.
    ///
    /// It is the same on every build with one version of cidg. A model file has none.
    const SOURCE: &'static str;

    /// The mathematics in short, for review and for snapshot tests: U, B and each difference
    /// quotient in the model's own names, and the operations that each routine takes.
    ///
    /// It is the same on every build with one version of cidg.
    fn outline(&self) -> String {
        Generated::cidg_kernel(self).blueprint().outline()
    }

    /// The discrete gradient G(from, to), for which G · (to − from) = U(to) − U(from).
    ///
    /// It walks from `from` to `to` along x, then y, then z. Each component is the change of U on
    /// that leg over the leg's length, or the partial derivative where the leg has no length.
    /// A potential that depends on time is taken at time 0.
    fn discrete_gradient(
        &self,
        from: impl Into<Vector3<f64>>,
        to: impl Into<Vector3<f64>>,
    ) -> Vector3<f64> {
        let kernel = Generated::cidg_kernel(self);
        kernel.at(0.0).discrete_gradient_at(from.into().into(), to.into().into()).into()
    }
}

/// The part of a [`Model`] that only the run time calls.
pub trait Generated: Written {
    /// The generated functions.
    type Kernel: Kernel;
    /// Those of the other motions. Each is the tape, unless it was asked for.
    type Relativistic: Kernel + Derived;
    /// See [`Relativistic`](Self::Relativistic).
    type Centre: CentreKernel + Derived;
    /// See [`Relativistic`](Self::Relativistic).
    type RelativisticCentre: CentreKernel + Derived;
    /// Evaluates everything that does not depend on position.
    fn cidg_kernel(&self) -> Self::Kernel;

    /// For each parameter of the kernel its name, if it is a number that the user gives as it is.
    fn cidg_settable(&self) -> Vec<Option<String>> {
        vec![None; self.cidg_kernel().parameters().len()]
    }
}

/// One reading of a model that multiplies a vector by a parameter, which may be a number or a matrix.
///
/// A macro sees no types, so it writes a kernel for each reading, and rustc picks one.
pub trait Reading<const WITH_MATRICES: bool> {
    /// As in [`Model`].
    const SOURCE: &'static str;
    /// As in [`Generated`], like the rest.
    type Kernel: Kernel;
    /// See [`Kernel`](Self::Kernel).
    type Relativistic: Kernel + Derived;
    /// See [`Kernel`](Self::Kernel).
    type Centre: CentreKernel + Derived;
    /// See [`Kernel`](Self::Kernel).
    type RelativisticCentre: CentreKernel + Derived;
    /// The kernel, and a value whose type tells which reading is right.
    fn cidg_reading(&self) -> (Self::Kernel, impl Kinds);
}

/// The user's own functions, which no pass of the compiler has touched.
pub trait Written {
    /// What a report calls the model.
    fn name_in_reports(&self) -> String {
        std::any::type_name::<Self>().to_owned()
    }
    /// `potential`.
    fn potential_as_written(&self, _position: [f64; 3], _time: f64) -> f64 {
        0.0
    }
    /// `magnetic_field` and `vector_potential`.
    fn magnetism_as_written(&self, _position: [f64; 3], _time: f64) -> Magnetism {
        Magnetism::default()
    }
    /// `electric_field`.
    fn electric_field_as_written(&self, _position: [f64; 3], _time: f64) -> [f64; 3] {
        [0.0; 3]
    }
}
