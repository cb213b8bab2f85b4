//! What tables cost. `cargo bench --bench tables` loads maps of two sizes.
//!
//! `simsopt_ncsx.py` and `python.py` call it with a model file, and time its orbits.

use std::error::Error;
use std::f64::consts::TAU;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::time::Instant;

use cidg::__private::prelude::Derived;
use cidg::__private::{AnyMethod, Engine, Generated, Motion, Run, Tape};
use cidg::method::CidgC;
use cidg::{Ensemble, Species, State, Stepper};
use cidg_fields::{FieldMap, ModelFile};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// About as long as SIMSOPT's five rounds take.
const SECONDS: u64 = 6;
const ENSEMBLE: usize = 32;

fn main() -> Outcome {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|it| it != "--bench").collect();
    match &arguments[..] {
        [] => maps(),
        [path, numbers @ ..] if numbers.len() == 13 => orbits(
            &ModelFile::open(path)?,
            &numbers.iter().map(|it| it.parse()).collect::<Result<Vec<f64>, _>>()?,
        ),
        [path, count, steps] => serve(&ModelFile::open(path)?, count.parse()?, steps.parse()?),
        _ => Ok(()),
    }
}

/// For each line that it reads, advances an ensemble from the starts of `drift` on one thread, and answers.
fn serve(model: &ModelFile, count: u32, steps: u64) -> Outcome {
    let stepper = Stepper::new(model.clone(), CidgC, 0.05 * TAU)?;
    let factors = (0..count).map(|i| 1.0 + 0.05 * (0.618 * f64::from(i)).fract());
    let start: Ensemble =
        factors.map(|it| State::new([0.0, 1.0, 0.0], [0.1 * it, 0.01 * it, 0.0])).collect();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    for _ in std::io::stdin().lines() {
        pool.install(|| stepper.advance_all(&mut start.clone(), steps));
        println!();
    }
    Ok(())
}

fn maps() -> Outcome {
    println!(
        "| nodes | seconds | ns for a node | peak memory over coefficients |\n|---|---|---|---|"
    );
    for side in [93_u32, 200] {
        let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("map.txt");
        let mut file = BufWriter::new(File::create(&path)?);
        writeln!(file, "x y z potential")?;
        for node in 0..side.pow(3) {
            let [x, y, z] = [node % side, node / side % side, node / side / side].map(f64::from);
            writeln!(file, "{x} {y} {z} {:.8e}", (0.1 * x).sin() * (0.07 * y).cos() + z)?;
        }
        file.flush()?;
        let (began, mut map) = (Instant::now(), None);
        let peak = allocation_counter::measure(|| map = Some(FieldMap::open(&path))).bytes_max;
        let seconds = began.elapsed().as_secs_f64();
        let ratio = peak as f64 / map.transpose()?.map_or(0, |map| map.size()) as f64;
        println!(
            "| {side}³ | {seconds:.2} | {:.0} | {ratio:.2} |",
            1e9 * seconds / f64::from(side.pow(3))
        );
        std::fs::remove_file(path)?;
    }
    Ok(())
}

fn best_time(mut work: impl FnMut() -> Outcome) -> Outcome<f64> {
    let first = Instant::now();
    (0..).take_while(|_| first.elapsed().as_secs() < SECONDS).try_fold(f64::INFINITY, |best, _| {
        let began = Instant::now();
        work().map(|()| best.min(began.elapsed().as_secs_f64()))
    })
}

/// The numbers are the time, a particle and a guiding centre, and then the error that each may have.
fn orbits(model: &ModelFile, numbers: &[f64]) -> Outcome {
    let &[span, x, y, z, vx, vy, vz, cx, cy, cz, parallel, error, centre_error] = numbers else {
        return Ok(());
    };
    model.notes().iter().for_each(|note| eprintln!("{note}"));
    let (kernel, k) = (model.cidg_kernel(), Species::PROTON.charge_to_mass());
    let field = cidg::__private::Fields::at(&kernel, 0.0).magnetic_field_at([cx, cy, cz]);
    let strength = field[0].hypot(field[1]).hypot(field[2]);
    let moment = 0.5 * (vx * vx + vy * vy + vz * vz - parallel * parallel) / strength;

    let orbit =
        "cidg-b6".parse::<AnyMethod>()?.engine_with_main_schemes(kernel.clone(), Run::new(1.0, k)?);
    let turns = span * k * strength / TAU;
    compare(
        "orbit",
        &orbit.ok_or("no engine")?,
        State::new([x, y, z], [vx, vy, vz]),
        (span, 4.0 * turns),
        error,
    )?;

    let run = Run { motion: Motion { is_centre: true, ..Motion::default() }, ..Run::new(1.0, k)? };
    let (centre, reach) =
        (Tape::derived(&kernel, run.motion.equations()), "cidg-c4".parse::<AnyMethod>()?.reach());
    let centre = Engine::of_centre(centre, Box::new(kernel), reach, run)?;
    compare(
        "centre",
        &centre,
        State::guiding_centre([cx, cy, cz], parallel, moment),
        (span, 0.1 * turns),
        centre_error,
    )
}

/// Prints the fewest steps from which on the error is small enough, that error, and the seconds for a
/// particle alone and in an ensemble.
fn compare(
    name: &str,
    engine: &Engine,
    start: State,
    (span, fewest): (f64, f64),
    allowed: f64,
) -> Outcome {
    let run = |steps: u64| Run { steps, step_size: span / steps as f64, ..engine.run };
    let end = |steps: u64| -> Outcome<State> {
        let mut state = start;
        engine.advance(&run(steps), &mut state, None)?;
        Ok(state)
    };
    let exact = end((100.0 * fewest) as u64)?.position();
    let trials = (0..24).rev().map(|level| (fewest * 1.15_f64.powi(level)) as u64);
    let errors = trials
        .map(|steps| (steps, end(steps).map_or(f64::NAN, |end| (end.position() - exact).norm())));
    let errors =
        errors.inspect(|(steps, error)| eprintln!("{name}: {steps} steps err by {error:.1e} m"));
    let (steps, error) = errors
        .take_while(|(_, error)| *error <= allowed)
        .last()
        .ok_or("no step is short enough")?;
    let alone = best_time(|| end(steps).map(drop))?;
    // Each begins further along the orbit, and so in other cells.
    let starts = (0..ENSEMBLE).scan(start, |state, _| {
        engine
            .advance(&Run { steps: steps / ENSEMBLE as u64, ..run(steps) }, state, None)
            .ok()
            .map(|_| *state)
    });
    let starts: Vec<State> = starts.collect();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    let together = best_time(|| {
        let mut ensemble: Ensemble = starts.iter().copied().collect();
        pool.install(|| engine.advance_all(&run(steps), &mut ensemble));
        if ensemble.failures().next().is_some() {
            Err("a particle left the table".into())
        } else {
            Ok(())
        }
    })?;
    println!("{name} {steps} {error:e} {alone:e} {:e}", together / ENSEMBLE as f64);
    Ok(())
}
