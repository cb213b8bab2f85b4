//! Writes random models as C, each with starts and what the Rust stepper makes of them.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use cidg::__private::{AnyMethod, AnyModel};
use cidg::{CHeader, Source, Stepper};

const STEPS: u64 = 20;
const STEP_SIZE: f64 = 0.01;
const METHODS: [AnyMethod; 3] = [AnyMethod::CIDG_C, AnyMethod::CIDG_B, AnyMethod::CIDG_C4];

fn write(folder: &Path, seed: usize, model: AnyModel) -> Result<(), Box<dyn Error>> {
    let mut stepper = Stepper::new(model, METHODS[seed % METHODS.len()], STEP_SIZE)?;
    if seed.is_multiple_of(5) {
        stepper = stepper.with_relativity(2.0)?;
    }
    let mut numbers = vec![STEPS as f64, STEP_SIZE, 1.0];
    for mut state in Source::mono_energetic(0.5)?.with_region(super::CUBE)?.states(4) {
        numbers.extend(state.position().iter().chain(&state.velocity()));
        let status = match stepper.advance(&mut state, STEPS) {
            Ok(()) => 0.0,
            Err(cidg::Error::SingularStart { .. }) => 102.0,
            Err(cidg::Error::NoConvergence { .. }) => 104.0,
            Err(_) => 103.0,
        };
        numbers.extend(state.position().iter().chain(&state.velocity()).chain(&[status]));
    }
    fs::create_dir_all(folder)?;
    fs::write(folder.join("m.h"), CHeader::new(&stepper, "m")?.to_string())?;
    Ok(fs::write(
        folder.join("expected.bin"),
        numbers.iter().flat_map(|it| it.to_ne_bytes()).collect::<Vec<_>>(),
    )?)
}

#[test]
#[ignore = "tests/export/run calls this, and compares"]
fn write_headers() -> Result<(), Box<dyn Error>> {
    let folder = env::var("CIDG_HEADERS")?;
    let mut models = super::random::exported().into_iter().enumerate();
    models.try_for_each(|(seed, model)| {
        write(&Path::new(&folder).join(format!("random-{seed}")), seed, model)
    })
}
