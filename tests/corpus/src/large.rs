//! Large models are right, and their code grows in proportion to them.

use cidg::__private::prelude::Routines;
use cidg::__private::{Generated, verify_portable};
use cidg::math::{elliptic_e, elliptic_k};
use cidg::{Model, cidg_model};

use crate::{CUBE, assert_passed};

include!(concat!(env!("OUT_DIR"), "/polynomials.rs"));

#[test]
fn a_polynomial_of_500_terms() {
    let coefficients = std::array::from_fn(|n| (n as f64).sin());
    assert_passed(&verify_portable(&Polynomial500(coefficients), CUBE), "500 terms");
    assert_passed(&verify_portable(&Polynomial50([0.5; 50]), CUBE), "50 terms");
    let operations = [
        <Polynomial50 as Generated>::Kernel::OPERATIONS,
        <Polynomial500 as Generated>::Kernel::OPERATIONS,
    ];
    for [small, large] in [operations, [Polynomial50::SOURCE.len(), Polynomial500::SOURCE.len()]] {
        assert!(large <= 11 * small, "{small} {large}");
    }
}

#[test]
fn sixteen_coils() {
    #[derive(Clone, Copy)]
    struct Coil {
        radius: f64,
        height: f64,
    }
    struct Solenoid {
        coils: [Coil; 16],
    }

    #[cidg_model]
    impl Solenoid {
        fn vector_potential(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
            let r = x.hypot(y);
            let mut around = 0.0;
            for i in 0..16 {
                let far = (self.coils[i].radius + r).powi(2) + (z - self.coils[i].height).powi(2);
                let m = 4.0 * self.coils[i].radius * r / far;
                around += far.sqrt() * ((1.0 - 0.5 * m) * elliptic_k(m) - elliptic_e(m));
            }
            [-y * around / (r * r), x * around / (r * r), 0.0]
        }
    }

    let coils = std::array::from_fn(|i| Coil {
        radius: 2.0 + 0.01 * i as f64,
        height: 0.3 * i as f64 - 2.0,
    });
    let report = cidg::verify(&Solenoid { coils }, [0.3..=1.0, -1.0..=1.0, -1.0..=1.0]);
    assert_passed(&report, "16 coils");
    assert!(report.is_divergence_free());
}
