//! Every method crosses a jump in B.

use cidg::__private::{AnyMethod, OnTape};
use cidg::{State, Stepper, cidg_model};

#[derive(Clone, Copy)]
struct Sheet;

#[cidg_model]
impl Sheet {
    fn potential(&self, [x, y, _]: [f64; 3]) -> f64 {
        0.01 * x * x + 1e-8 * y * y
    }

    fn magnetic_field(&self, [x, _, _]: [f64; 3]) -> [f64; 3] {
        [0.0, 0.0, if x > 0.0 { 1.5 } else { -1.0 }]
    }
}

#[test]
fn a_particle_that_meanders_along_a_sheet_keeps_its_energy() {
    for method in AnyMethod::USUAL.into_iter().filter(|&method| method != AnyMethod::BORIS) {
        let stepper = Stepper::new(OnTape(Sheet), method, 0.3).unwrap();
        let mut crossings = 0;
        // Each crossing errs in the orbit, which leaves the sheet in the end. So there are many short ones.
        for speed in (0..50).map(|i| 0.9 + 0.01 * f64::from(i)) {
            let mut state = State::new([0.1, 0.0, 0.0], [speed, 0.2, 0.1]);
            let energy = stepper.energy(&state);
            for _ in 0..200 {
                let before = state.position().x;
                stepper.step(&mut state).unwrap_or_else(|error| panic!("{method}: {error}"));
                crossings += usize::from(before * state.position().x < 0.0);
            }
            let error = (stepper.energy(&state) / energy - 1.0).abs();
            assert!(error < 1e-13, "{method}: {error:e}");
        }
        assert!(crossings > 300, "{method}: {crossings}");
    }
}
