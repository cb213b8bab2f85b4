//! One binary, so that the steppers are compiled once.

mod coils;
mod damage;
mod equilibria;
mod errors;
mod formulas;
mod maps;
mod model_files;
mod real_files;

use std::path::PathBuf;

use cidg_core::__private::{Fields, Generated};
use cidg_fields::ModelFile;

const TRAP: &str = r#"potential = "depth * exp(-r2) + 0.01 / R"
magnetic_field = ["0", "0", "R"]      # likewise vector_potential

[parameters]                          # changed by --set, with no new compilation
depth = 0.5

[definitions]
r2 = "x^2 + y^2"
"#;

fn model(text: &str) -> ModelFile {
    text.parse().unwrap()
}

/// Writes a file that only this thread uses.
fn written(content: impl AsRef<[u8]>) -> PathBuf {
    let name = format!("{:?}", std::thread::current().id()).replace(['(', ')'], "");
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, content).unwrap();
    path
}

/// A model file with one source, or its error.
fn source(kind: &str, content: impl AsRef<[u8]>, keys: &str) -> Result<ModelFile, String> {
    let text = format!("[[source]]\n{kind} = '{}'\n{keys}", written(content).display());
    text.parse().map_err(|error| format!("{error}"))
}

/// U, then E, then B, as the kernel has them.
fn fields(model: &impl Generated, at: [f64; 3]) -> (f64, [f64; 3], [f64; 3]) {
    let kernel = model.cidg_kernel();
    let fields = kernel.at(0.0);
    (
        fields.potential_at(at).0,
        fields.uphill_at(at).map(|slope| -slope),
        fields.magnetic_field_at(at),
    )
}

#[track_caller]
fn assert_near(found: [f64; 3], expected: [f64; 3], relative: f64) {
    let length = |[x, y, z]: [f64; 3]| x.hypot(y).hypot(z);
    let error = length([0, 1, 2].map(|axis| found[axis] - expected[axis]));
    assert!(error <= relative * length(expected), "{found:?} is not {expected:?}");
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(outcome: Result<T, String>, causes: &[&str]) {
    let message = outcome.unwrap_err();
    assert!(causes.iter().all(|cause| message.contains(cause)), "{causes:?}: {message}");
}
