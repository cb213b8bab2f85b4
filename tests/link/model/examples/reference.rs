//! Writes what Rust gets for the runs that the hosts repeat, one particle at a time.
//!
//! A result has nine doubles for each particle: x, v, energy, status and steps taken.

#[path = "../../../../examples/link/model/src/lib.rs"]
mod drift;
#[path = "../src/lib.rs"]
mod mirror;

use std::fmt::Write;
use std::path::Path;

use cidg::method::{Boris, CidgB, CidgC, Lim};
use cidg::{Error, Method, Model, State, Stepper};
use cidg_core::__private::AnyMethod;
use cidg_fields::ModelFile;
use drift::Drift;
use mirror::Mirror;

type Outcome = Result<(), Box<dyn std::error::Error>>;

const STEPS: u64 = 40;

/// 63 blocks and one particle more. Particle 5 is NaN, and 21 is on the singular axis of `Drift`.
fn starts() -> Vec<State> {
    let start = |i: u32| {
        let [a, b, c] = [1.0, 2.3, 3.7].map(|rate| (rate * f64::from(i)).sin());
        let position = match i {
            5 => [f64::NAN, 1.0, 0.0],
            21 => [0.0; 3],
            _ => [0.2 * a, 1.0 + 0.2 * b, 0.3 * c],
        };
        State::new(position, [0.1 * b, 0.1 * c, 0.15 * a])
    };
    (0..1009).map(start).collect()
}

fn numbers(state: &State) -> Vec<f64> {
    state.position().iter().chain(&state.velocity()).copied().collect()
}

fn save(path: &Path, numbers: impl Iterator<Item = f64>) -> Outcome {
    Ok(std::fs::write(path, numbers.flat_map(f64::to_ne_bytes).collect::<Vec<_>>())?)
}

/// Writes the result of `calls` calls of `steps` steps, between which the carries are dropped, and
/// beside it the message of each failure.
fn run(
    path: &Path,
    stepper: &Stepper<impl Model, impl Method>,
    starts: &[State],
    [calls, steps]: [u64; 2],
) -> Outcome {
    let (mut rows, mut messages) = (Vec::new(), String::new());
    for (index, mut state) in starts.iter().copied().enumerate() {
        let mut taken = 0;
        let outcome = (0..calls).try_for_each(|_| {
            state = State::new(state.position(), state.velocity());
            stepper.advance(&mut state, steps).map(|()| taken += steps)
        });
        let status = match outcome {
            Ok(()) => 0.0,
            Err(Error::NonFiniteStart { .. }) => 101.0,
            Err(Error::SingularStart { .. }) => 102.0,
            Err(Error::NonFiniteStep { .. }) => 103.0,
            Err(Error::NoConvergence { .. }) => 104.0,
            Err(other) => return Err(other.into()),
        };
        if let Err(error) = outcome {
            taken += error.completed_steps();
            writeln!(messages, "particle {index}: {error}")?;
        }
        rows.extend(numbers(&state));
        rows.extend([stepper.energy(&state), status, taken as f64]);
    }
    std::fs::write(path.with_extension("txt"), messages)?;
    save(path, rows.into_iter())
}

fn run_mirror(folder: &Path, method: impl Method) -> Outcome {
    let mut model = Mirror::default();
    (model.coils[0].radius, model.turns, model.wall) = (1.5, 3, 1.0);
    let stepper = Stepper::new(model, method, 0.2)?;
    run(&folder.join(format!("mirror-{method}.bin")), &stepper, &starts(), [1, STEPS])
}

fn run_files(folder: &Path, example: &[State]) -> Outcome {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../..");
    let mut drift = ModelFile::open(root.join("examples/link/drift.toml"))?;
    drift.set("strength", 0.02)?;
    let stepper = Stepper::new(drift, AnyMethod::CIDG_C, 0.3)?;
    run(&folder.join("example-file.bin"), &stepper, example, [1, 1000])?;

    let mut trap = ModelFile::open(root.join("tests/link/hosts/trap.toml"))?;
    trap.set("depth", 0.08)?;
    AnyMethod::USUAL.into_iter().try_for_each(|method| {
        let stepper = Stepper::new(trap.clone(), method, 0.2)?.with_charge_to_mass(-1.5)?;
        // Two blocks and a part of one, with both particles that fail.
        run(&folder.join(format!("trap-{method}.bin")), &stepper, &starts()[..37], [1, STEPS])
    })
}

fn main() -> Outcome {
    let folder = std::env::args_os().nth(1).ok_or("give the folder to write to")?;
    let folder = Path::new(&folder);
    save(&folder.join("starts.bin"), starts().iter().flat_map(numbers))?;

    let stepper = Stepper::new(Drift { strength: 0.02 }, CidgC, 0.3)?;
    let start = |i| State::new([0.0, 1.0 + f64::from(i) / 1024.0, 0.0], [0.1, 0.0, 0.0]);
    let example: Vec<_> = (0..1001).map(start).collect();
    run(&folder.join("example.bin"), &stepper, &example, [1, 1000])?;
    run_files(folder, &example)?;

    let stepper = stepper.with_charge_to_mass(-1.5)?;
    run(&folder.join("drift.bin"), &stepper, &starts(), [1, STEPS])?;
    run(&folder.join("drift-no-carries.bin"), &stepper, &starts(), [STEPS, 1])?;

    run_mirror(folder, CidgC)?;
    run_mirror(folder, Boris)?;
    run_mirror(folder, CidgB)?;
    run_mirror(folder, Lim::<2, 2>)
}
