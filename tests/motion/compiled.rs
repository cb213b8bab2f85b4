//! Models in Rust: their long runs, their agreement with the tape, and `verify`.

use cidg::method::CidgC;
use cidg::trace::{Direction, Tracer};
use cidg::{Model, SPEED_OF_LIGHT, Species, State, Stepper, cidg_model};
use cidg_models::{Dipole, Tokamak};

use crate::{after, assert_close, stepper};

const REGION: [std::ops::RangeInclusive<f64>; 3] = [-1.0..=1.0, -1.0..=1.0, -1.0..=1.0];

#[derive(Clone, Copy)]
struct Pulsed {
    frequency: f64,
}

#[cidg_model(compile = [relativistic_guiding_centre])]
impl Pulsed {
    fn potential(&self, [x, y, _]: [f64; 3], t: f64) -> f64 {
        0.02 * x * y * (self.frequency * t).cos()
    }

    fn vector_potential(&self, [x, y, z]: [f64; 3], t: f64) -> [f64; 3] {
        [-y * (1.0 + z * z), x * (1.0 + z * z), 0.1 * x * t]
    }

    fn electric_field(&self, [x, ..]: [f64; 3]) -> [f64; 3] {
        [0.0, 0.01 * x, 0.02]
    }
}

const PULSED: &str = "potential = '0.02 * x * y * cos(1.3 * t)'
    vector_potential = ['-y * (1 + z*z)', 'x * (1 + z*z)', '0.1 * x * t']
    electric_field = [0, '0.01 * x', 0.02]";

#[test]
fn a_model_in_rust_moves_as_its_formulas_do_and_verifies() {
    let start = State::new([0.3, 0.1, 0.2], [0.3, 0.2, 0.4]).with_time(0.5);
    let compiled = Stepper::new(Pulsed { frequency: 1.3 }, CidgC, 0.05)
        .unwrap()
        .with_charge_to_mass(-20.0)
        .unwrap();
    let file = stepper(PULSED, "cidg-c", 0.05, -20.0);
    let centres = (
        compiled.clone().with_guiding_centre().unwrap().with_relativity(0.8).unwrap(),
        file.clone().with_relativity(0.8).unwrap().with_guiding_centre().unwrap(),
    );
    for (compiled, file) in [(compiled, file), centres] {
        assert!(
            (after(&compiled, start, 40).position() - after(&file, start, 40).position()).norm()
                < 1e-13
        );
        // It compares the tape's bits too.
        let report = compiled.verify(REGION);
        assert!(report.passed() && report.to_string().contains("the tape"), "{report}");
    }
    assert!(Pulsed::SOURCE.contains("fn centre_ii"));
}

#[test]
fn every_motion_of_a_file_verifies() {
    let pulse =
        "vector_potential = ['exp(-((t - z) / 3)^2) * sin(5 * (t - z))', 'x', 'tanh(x * t)']";
    for model in [PULSED, pulse] {
        let slow = stepper(model, "cidg-b", 1.0, 1.0);
        for stepper in
            [slow.clone().with_relativity(1.0).unwrap(), slow.with_guiding_centre().unwrap()]
        {
            let report = stepper.verify(REGION);
            assert!(report.passed(), "{report}");
        }
    }
}

#[test]
#[expect(deprecated, reason = "the macro warns of the function that it leaves out")]
fn an_electric_field_beside_a_static_potential_counts_only_if_asked_for() {
    macro_rules! capacitor {
        ($name:ident $(, $argument:ident)?) => {
            struct $name;

            #[cidg_model($($argument)?)]
            impl $name {
                fn potential(&self, [x, ..]: [f64; 3]) -> f64 {
                    -x
                }

                fn electric_field(&self, _: [f64; 3]) -> [f64; 3] {
                    [1.0, 0.0, 0.0]
                }
            }
        };
    }
    capacitor!(Older);
    capacitor!(Added, electric_field);
    let start = State::new([0.0; 3], [0.0; 3]);
    let speed =
        after(&Stepper::new(Older, cidg::method::Boris, 1.0).unwrap(), start, 1).velocity().x;
    assert_eq!(speed, Older.electric_field([0.0; 3])[0]);
    assert_eq!(
        after(&Stepper::new(Added, cidg::method::Boris, 1.0).unwrap(), start, 1).velocity().x,
        2.0
    );
}

struct Earth(Dipole);

#[cidg_model(compile = [relativistic])]
impl Earth {
    fn potential(&self, [_, y, _]: [f64; 3]) -> f64 {
        -self.0.convection * y
    }

    fn magnetic_field(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        let r2 = x * x + y * y + z * z;
        let scale = self.0.field * self.0.radius.powi(3) / (r2 * r2 * r2.sqrt());
        [-3.0 * x * z * scale, -3.0 * y * z * scale, (r2 - 3.0 * z * z) * scale]
    }
}

#[test]
fn a_fast_electron_keeps_its_energy_in_the_dipole() {
    let (earth, electron) = (Earth(Dipole::default()), Species::ELECTRON.relativistic());
    let start = electron.start(&earth, [4.0 * earth.0.radius, 0.0, 0.0], 1e7, 0.8).unwrap();
    let stepper = Stepper::new(earth, CidgC, 3e-5).unwrap().with_species(electron);
    let stepper = stepper.with_relativity(SPEED_OF_LIGHT).unwrap();
    assert_close(electron.electronvolts(stepper.energy(&start)), 1e7, 1e-14);
    let error =
        (stepper.energy(&after(&stepper, start, 10_000_000)) / stepper.energy(&start) - 1.0).abs();
    println!("energy error: {error:.1e}");
    assert!(error < 1e-12);
}

#[test]
fn the_bananas_centre_keeps_its_energy_for_ten_thousand_bounces() {
    let stepper = Stepper::new(Tokamak, CidgC, 300.0).unwrap().with_guiding_centre().unwrap();
    let start = State::new([1.05, 0.0, 0.0], [0.0, 4.816e-4, 2.059e-3]);
    let tracer = Tracer::until(&stepper, 2e5).unwrap().with_section(|[.., z]| z, Direction::Rising);
    let bounces = crate::crossings(&tracer, start);
    let steps = 1e4 * (bounces[2].time() - bounces[1].time()) / 300.0;
    let error = (stepper.energy(&after(&stepper, start, steps as u64)) / stepper.energy(&start)
        - 1.0)
        .abs();
    println!("energy error after {steps:.0} steps: {error:.1e}");
    assert!(error < 1e-12);
}
