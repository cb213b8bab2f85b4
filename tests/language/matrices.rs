//! A matrix or a rotation times a vector.

use cidg::nalgebra::{Matrix3, Rotation3, UnitQuaternion, Vector3};
use cidg::{Model, cidg_model};

use crate::assert_verifies;

struct Tilted {
    stiffness: Matrix3<f64>,
    rotation: Rotation3<f64>,
    turns: Vec<UnitQuaternion<f64>>,
    strength: f64,
}

#[cidg_model]
impl Tilted {
    fn potential(&self, position: Vector3<f64>) -> f64 {
        let turned: f64 = self.turns.iter().map(|turn| (turn * position).x.powi(4)).sum();
        position.dot(&(self.stiffness * position)) + turned
    }

    fn magnetic_field(&self, position: Vector3<f64>) -> Vector3<f64> {
        let local = self.rotation.inverse() * position;
        self.rotation * (self.strength * Vector3::new(local.y, local.x, 1.0))
    }
}

struct Plain(f64);

#[cidg_model]
impl Plain {
    fn magnetic_field(&self, position: Vector3<f64>) -> Vector3<f64> {
        self.0 * Vector3::new(position.y, 0.0, 0.0)
    }
}

struct Borrowed<'a>(&'a Rotation3<f64>);

#[cidg_model]
impl Borrowed<'_> {
    fn potential(&self, position: Vector3<f64>) -> f64 {
        self.0.inverse_transform_vector(&position).x.exp()
    }
}

#[test]
fn a_factor_may_be_a_matrix() {
    let rotation = Rotation3::from_euler_angles(0.3, -0.8, 2.0);
    let stiffness = Matrix3::new(1.0, 2.0, 3.0, -4.0, 5.0, 6.0, 0.7, 0.8, -0.9);
    assert_verifies(&Tilted {
        stiffness,
        rotation,
        turns: vec![rotation.into(), rotation.inverse().into()],
        strength: 2.0,
    });
    assert_verifies(&Borrowed(&rotation));
}

#[test]
fn a_factor_that_is_a_number_costs_no_more_than_one() {
    assert_verifies(&Plain(2.0));
    assert!(Plain::SOURCE.contains("FIELD_PATTERN: [bool; 3] = [true, false, false]"));
}
