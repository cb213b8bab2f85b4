//! The position as a `Vector3`, and vector potentials.

use cidg::cidg_model;
use cidg::nalgebra::{Unit, Vector3};

use crate::assert_verifies;

/// Stands in for nalgebra's macro, which is behind a feature.
macro_rules! vector {
    ($($component:expr),*) => { Vector3::new($($component),*) };
}

#[test]
fn vector_arithmetic() {
    struct Dipole {
        centre: Vector3<f64>,
        moment: Vector3<f64>,
        axis: Unit<Vector3<f64>>,
        background: [f64; 3],
        charge: f64,
    }

    #[cidg_model]
    impl Dipole {
        fn potential(&self, x: Vector3<f64>) -> f64 {
            let along = self.axis.into_inner() * x.dot(&self.axis);
            let mut across = x - along;
            across.z += 0.1;
            across *= self.charge;
            self.charge / (x - self.centre).norm()
                + across.norm_squared()
                + self.moment.cross(&x).x
                + (self.moment * x.y)[2]
        }

        fn magnetic_field(&self, x: Vector3<f64>) -> Vector3<f64> {
            let r = x - self.centre;
            let n = r.normalize();
            let dipole = (3.0 * self.moment.dot(&n) * n - self.moment) / r.norm().powi(3);
            let sheared = if x.z > 0.0 { self.moment * x.z } else { Vector3::zeros() };
            dipole + Vector3::from(self.background) - Vector3::z().cross(&x)
                + sheared
                + -vector![x.y, 0.0, self.charge]
        }
    }

    assert_verifies(&Dipole {
        centre: Vector3::new(0.3, 2.0, -0.1),
        moment: Vector3::new(0.2, -0.5, 1.0),
        axis: Unit::new_normalize(Vector3::new(1.0, 2.0, 2.0)),
        background: [0.1, 0.2, 0.3],
        charge: 0.7,
    });
}

#[test]
fn a_field_that_is_a_parameter() {
    struct Uniform([f64; 3]);

    #[cidg_model]
    impl Uniform {
        fn potential(&self, position: [f64; 3]) -> f64 {
            let [x, y, z]: [f64; 3] = (Vector3::from(position) * 2.0).into();
            x * y * z
        }

        fn magnetic_field(&self, _: [f64; 3]) -> [f64; 3] {
            self.0
        }
    }
    assert_verifies(&Uniform([0.1, -2.0, 0.5]));
}

/// The paper's tokamak, whose A is known in closed form.
#[test]
fn the_curl_of_a_vector_potential_is_the_field() {
    use cidg::__private::{Fields, Generated};
    struct Tokamak;

    #[cidg_model]
    impl Tokamak {
        fn vector_potential(&self, [x, y, z]: [f64; 3]) -> Vector3<f64> {
            let r = x.hypot(y);
            let (radial, toroidal) = (Vector3::new(x, y, 0.0) / r, Vector3::new(-y, x, 0.0) / r);
            radial * z / (2.0 * r) + toroidal * ((1.0 - r).powi(2) + z * z) / (4.0 * r)
                - Vector3::z() * r.ln() / 2.0
        }
    }

    let at = [0.9, 0.4, -0.1];
    let found = Vector3::from(Tokamak.cidg_kernel().at(0.0).magnetic_field_at(at));
    let expected = Vector3::from(cidg_models::Tokamak.magnetic_field(at));
    assert!((found - expected).norm() < 8.0 * f64::EPSILON, "{found} {expected}");
}
