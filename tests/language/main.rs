//! Everything that the language offers compiles, without a warning, to a kernel that verifies.

#![forbid(unsafe_code)]
#![deny(warnings, clippy::pedantic)]
// These are about the models as a user writes them, not about generated code.
#![allow(clippy::many_single_char_names, clippy::cast_precision_loss, clippy::float_cmp)]
#![allow(clippy::needless_late_init, clippy::cast_possible_truncation, clippy::cast_sign_loss)]

mod axes;
mod broken;
mod hard_cases;
mod lists;
mod matrices;
mod overflow;
mod parameters;
mod reference;
mod splines;
mod syntax;
mod vectors;

/// Verifies a model in a cube around the origin.
#[track_caller]
fn assert_verifies(model: &impl cidg::Model) {
    let report = cidg::__private::verify_portable(model, [-1.0..=1.0, -1.0..=1.0, -1.0..=1.0]);
    assert!(report.passed(), "{report}");
}

/// A unit struct with the given potential.
macro_rules! potential {
    ($name:ident, |$x:pat_param, $y:pat_param, $z:pat_param| $body:expr) => {
        #[derive(Clone, Copy)]
        struct $name;

        #[cidg::cidg_model]
        impl $name {
            fn potential(&self, [$x, $y, $z]: [f64; 3]) -> f64 {
                $body
            }
        }
    };
}

use potential;
