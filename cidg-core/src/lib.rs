//! The run time of cidg. Each folder is a layer that uses only those before it: `numbers`, `model`,
//! `stepping`, and then `tracing` and `checking`.
//!
//! Depend on the `cidg` crate, which re-exports what is stable. This crate's layout is not.

mod checking;
mod model;
mod numbers;
mod stepping;
mod tracing;

pub use checking::{Report, verify};
pub use model::Model;
pub use model::setup::SetupError;
pub use model::sum::Sum;
pub use model::table::{Axis, Spline};
pub use numbers::math::special;
pub use stepping::ensemble::Ensemble;
pub use stepping::error::Error;
pub use stepping::method::{self, Method};
pub use stepping::motion::SPEED_OF_LIGHT;
pub use stepping::state::State;
pub use stepping::stepper::Stepper;
pub use tracing::gyration::Diagnostics;
pub use tracing::source::Source;
pub use tracing::species::Species;
pub use tracing::trace;

/// What generated code, cidg's other crates and the tests call. None of it is stable.
#[doc(hidden)]
pub mod __private {
    pub use cidg_ir::Magnetism;

    pub use crate::checking::{potential_round_off, verify_engine, verify_portable};
    pub use crate::model::any::{AnyModel, Erased, OnTape};
    pub use crate::model::fields::{Fields, FieldsAt};
    pub use crate::model::kernel::{Sweep, newton_at};
    pub use crate::model::table::Table;
    pub use crate::model::tape::Tape;
    pub use crate::model::{Generated, Reading, Written};
    pub use crate::numbers::lane::{InstructionSet, OnLanes, Portable, slots};
    pub use crate::numbers::operation::Operands;
    pub use crate::stepping::block::{BLOCK, Block};
    pub use crate::stepping::driver::Run;
    pub use crate::stepping::engine::Engine;
    pub use crate::stepping::method::any::{AnyMethod, UnknownMethod};
    pub use crate::stepping::motion::Motion;
    pub use crate::stepping::scheme::Reach;
    pub use crate::stepping::scheme::newton::LIMITS;
    pub use crate::stepping::stepper::{energy, kinetic_energy};
    pub use crate::tracing::trace::clock::Length;
    pub use crate::tracing::trace::control::FEWEST_STEPS;

    /// Everything that is in scope in a generated kernel.
    pub mod prelude {
        pub use cidg_ir::graph::{Tap, Weight};
        pub use cidg_ir::motion::Motion;
        pub use nalgebra::Vector3;

        pub use crate::model::blueprint::{Blueprint, Carried, Derived};
        pub use crate::model::data::Data;
        pub use crate::model::kernel::{
            CentreKernel, CentreNewton, Kernel, Matrix, Newton, Rates, Routines, Span, Traits,
            iteration,
        };
        pub use crate::model::parameter::{
            Is, Kinds, column, component, factor, has_matrix, note_kind, number, same_function,
        };
        pub use crate::model::tape::Tape;
        pub use crate::numbers::lane::{Lane, Mask, Portable};
        pub use crate::numbers::math::functions::*;
        pub use crate::numbers::math::special as math;
        pub use crate::numbers::support::*;
    }
}
