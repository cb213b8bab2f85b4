//! One binary, so that the steppers are compiled once.

mod damage;
mod errors;
mod formulas;
mod model_files;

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
