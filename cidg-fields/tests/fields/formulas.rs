use std::f64::consts::PI;

use cidg_core::trace::Direction::{self, Both, Falling, Rising};
use cidg_fields::formula::{Variables, axes, number, section, split, wall};

fn at([x, y, z]: [f64; 3]) -> Variables {
    [x, y, z, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
}

fn at_azimuth(phi: f64, z: f64) -> Variables {
    at([phi.cos(), phi.sin(), z])
}

fn admitted(text: &str, variables: Variables) -> Vec<bool> {
    section(text).unwrap().sheets.iter().map(|sheet| sheet.admits(&variables)).collect()
}

fn directions(text: &str) -> Vec<Direction> {
    section(text).unwrap().sheets.iter().map(|sheet| sheet.direction).collect()
}

#[test]
fn values_are_those_of_rust() {
    let variables: Variables =
        std::hint::black_box([0.3, -1.7, 2.9, 0.1, 0.2, -0.4, 5.0, 0.0, 0.0]);
    let [x, y, z, vx, vy, vz, t, ..] = variables;
    for (text, value) in [
        ("x - y - z", x - y - z),
        ("x / y / z", x / y / z),
        ("x - (y - z) / (x * y)", x - (y - z) / (x * y)),
        ("-y^2", -(y * y)),
        ("z^x^2", z.powf(x * x)),
        ("z**-x * 3", z.powf(-x) * 3.0),
        ("z^(4/3)", z.powf(4.0 / 3.0)),
        ("1e-3+1.E3*(2 - .5)", 1500.001),
        ("R + r * phi", (x * x + y * y).sqrt() + (x * x + y * y + z * z).sqrt() * y.atan2(x)),
        ("vx + vy * vz / t", vx + vy * vz / t),
        ("powi(y, -3)", y.powi(-3)),
        ("log(z, 3) + hypot(x, y)", z.log(3.0) + x.hypot(y)),
        ("min(x, z, y) * max(x, z, y, 1)", y * z),
        ("clamp(x, z, y)", y),
        ("if(y > 0, sqrt(y), 7)", 7.0),
        ("if(y < x <= x < z != 1, 1, 0)", 1.0),
        ("if(y < z < x, 1, 0)", 0.0),
        ("if(x > 0 or y > 0 and z < 0, 1, 0)", 1.0),
        ("if(not x > 0 and y > 0, 1, 0)", 0.0),
    ] {
        assert_eq!(axes(&format!("{text},t")).unwrap()[0].at(&variables), value, "{text}");
    }
}

#[test]
fn long_and_deep_formulas_keep_their_value() {
    assert_eq!(number(&format!("{}2{}", "(".repeat(499), ")".repeat(499))), Ok(2.0));
    assert_eq!(number(&format!("{}2", "-".repeat(999))), Ok(-2.0));
    assert_eq!(
        wall(&format!("{}x < 0", "x+".repeat(999))).unwrap().clearance.at_position([1.0; 3], None),
        1000.0
    );
}

#[test]
fn lists_split_outside_brackets() {
    assert_eq!(split("1,max(2, (3)), 4"), ["1", "max(2, (3))", " 4"]);
    assert!(axes("x,y,z").is_err());
}

#[test]
fn a_wall_is_positive_where_its_condition_fails() {
    for (text, position, clearance) in [
        ("R >= 7", [3.0, 4.0, 12.0], 2.0),
        ("r < 7", [3.0, 4.0, 12.0], 6.0),
        ("-1 < z < 1 and R > 2", [0.5, 0.0, 0.0], 1.5),
        ("-1 < z < 1 and R > 2", [5.0, 0.0, 0.25], -0.75),
        ("not -1 < z < 1", [0.0, 0.0, 0.25], 0.75),
        ("x > 0 and sqrt(x) < 1", [-2.0, 0.0, 0.0], 2.0),
        ("sqrt(x) < 1 or x < 0", [-2.0, 0.0, 0.0], -2.0),
        ("z < 0 or x > 3", [1.0, 0.0, 5.0], 2.0),
        ("z < if(x = 1, 2, 0)", [1.0, 0.0, 5.0], 3.0),
    ] {
        assert_eq!(wall(text).unwrap().clearance.at_position(position, None), clearance, "{text}");
    }
    for text in ["sqrt(x) < 1 or z > 0", "z > 0 or sqrt(x) < 1", "sqrt(x) < 1 and z < 0"] {
        assert!(wall(text).unwrap().clearance.at_position([-1.0; 3], None).is_nan(), "{text}");
    }
}

#[test]
fn each_equation_is_a_sheet() {
    let text = "x = 0 or y = 0 and vy > 0";
    assert_eq!(directions(text), [Both, Both]);
    assert_eq!(admitted(text, [1.0, 1e-17, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0]), [true, true]);
    assert_eq!(admitted(text, [0.0, 0.0, 0.0, 0.0, -1.0, 0.0, 0.0, 0.0, 0.0]), [true, false]);
    assert_eq!(section("vz = 1").unwrap().sheets[0].value(&[3.0; 9]), 2.0);
}

#[test]
fn an_inequality_counts_where_it_makes_the_condition_true() {
    assert_eq!(directions("y > 0 and not x > 0 and -1 < z"), [Rising, Falling, Falling]);
    assert_eq!(admitted("y > 0 and not x > 0", at([-1.0, 0.0, 0.0])), [true, false]);
    assert_eq!(admitted("y > 0 or x > 0", at([1.0, 0.0, 0.0])), [false, true]);
}

#[test]
fn a_section_at_any_azimuth_passes_through_zero() {
    for (text, angle) in
        [("phi = pi", PI), ("z > 0 and phi = -pi", PI), ("phi > 3*pi/2", -PI / 2.0)]
    {
        for turn in [-0.01, 0.01] {
            let found = section(text).unwrap().sheets[0].value(&at_azimuth(angle + turn, 0.0));
            assert!((found - turn).abs() < 1e-12, "{text}: {found}");
        }
    }
}

#[test]
fn a_wedge_may_reach_or_pass_the_jump_of_phi() {
    for turn in [-1e-9, 1e-9] {
        assert!(admitted("0 < phi < pi", at_azimuth(PI + turn, 0.0))[1]);
        assert!(admitted("0 < phi < 3*pi/2", at_azimuth(turn, 0.0))[0]);
    }
    for (phi, is_inside) in [(0.0, false), (2.0, true), (4.0, true), (5.0, false)] {
        assert_eq!(admitted("z = 0 and pi/2 < phi < 3*pi/2", at_azimuth(phi, 0.0)), [is_inside]);
        assert_eq!(admitted("z = 0 and -3*pi/2 < phi < -pi/2", at_azimuth(phi, 0.0)), [is_inside]);
    }
}
