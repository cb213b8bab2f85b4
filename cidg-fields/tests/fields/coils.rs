//! Coils against exact fields, and their tables.

use std::f64::consts::{PI, TAU};

use cidg_core::{Axis, Sum};
use cidg_fields::{Coils, FieldMap, Grid};

use crate::{assert_near, assert_refused, fields, model, source, written};

const MU_0: f64 = 1.256_637_061_27e-6;

/// A square of side 2 at z = 0 with 10 turns, and a circle of radius 2 at z = 1 with 3.
pub const FILE: &str = "&MGRID_NLI\n KP = 36\n/\nperiods 4\nbegin filament\nmirror NIL
1 1 0 10\n-1 1 0 10\n-1 -1 0 10\n1 -1 0 1.0D+01\n1 1 0 0 1 Square
2 0 1 3 2 Ring\nend\n";

fn on_axis(z: f64, [square, ring]: [f64; 2]) -> [f64; 3] {
    let of_square = 2.0 * MU_0 * 10.0 * square / (PI * (1.0 + z * z) * (2.0 + z * z).sqrt());
    [0.0, 0.0, of_square + 2.0 * MU_0 * 3.0 * ring / (4.0 + (z - 1.0).powi(2)).powf(1.5)]
}

#[test]
fn each_group_has_its_current() {
    for (keys, currents) in [
        ("", [1.0; 2]),
        ("currents = [2, -5e3]", [2.0, -5e3]),
        ("currents = { Ring = 7, 1 = 0 }", [0.0, 7.0]),
    ] {
        assert_near(
            fields(&source("coils", FILE, keys).unwrap(), [0.0, 0.0, 0.4]).2,
            on_axis(0.4, currents),
            1e-14,
        );
    }
    assert_refused(
        source("coils", FILE, "currents = { Ring = 7 }"),
        &["each group", "1 Square, 2 Ring"],
    );
    assert_refused(source("coils", FILE, "currents = { Rung = 7 }"), &["`Rung`"]);
}

#[test]
fn a_circle_is_the_limit_of_a_polygon() {
    let corner = |n: u32| {
        format!(
            "{} {} 1 3",
            2.0 * (TAU * f64::from(n) / 2e4).cos(),
            2.0 * (TAU * f64::from(n) / 2e4).sin()
        )
    };
    let polygon = (0..=20_000).map(corner).collect::<Vec<_>>().join("\n");
    let polygon = Coils::open(written(format!("periods 1\n{polygon} 1 A\nend"))).unwrap();
    let circle = Coils::open(written(FILE)).unwrap().with_currents(&[0.0, 1.0]).unwrap();
    for at in [[1e-9, 0.0, 0.0], [1.2, -1.5, 1.1], [30.0, 4.0, -9.0]] {
        assert_near(fields(&circle, at).2, fields(&polygon, at).2, 1e-6);
    }
}

#[test]
fn a_source_can_be_turned_moved_and_driven() {
    let placed =
        source("coils", FILE, "turn = [0, 90, 0]\nmove = [5, 1, 2]\nscale = '3 + t'").unwrap();
    assert_near(
        fields(&placed, [5.4, 1.0, 2.0]).2,
        [3.0 * on_axis(0.4, [1.0; 2])[2], 0.0, 0.0],
        1e-13,
    );
    // Near the axis, Faraday's law gives E = r B′/2.
    assert_near(
        fields(&placed, [5.4, 1.0, 2.001]).1,
        [0.0, 5e-4 * on_axis(0.4, [1.0; 2])[2], 0.0],
        1e-6,
    );
    let report = cidg_core::__private::verify_portable(&placed, [5.1..=5.9, 0.5..=1.5, 1.5..=2.5]);
    assert!(report.passed(), "{report}");
}

#[test]
fn a_table_reports_its_error_and_has_no_divergence() {
    let whole = Sum(Coils::open(written(FILE)).unwrap(), model("potential = 'z * R^2'"));
    let ring =
        |n: usize| Grid::cylindrical(Axis::even(0.2..=0.8, n), Axis::even(0.3..=0.7, n), 4, 2 * n);
    let cube = |n| {
        Grid::cartesian(
            Axis::even(-0.8..=0.8, n),
            Axis::even(-0.8..=0.8, n),
            Axis::even(0.3..=0.7, n),
        )
    };
    for grids in [[ring(10), ring(19)], [cube(15), cube(29)]] {
        let [coarse, fine] = grids.map(|grid| FieldMap::tabulate(&whole, &grid).unwrap());
        let error = fine.interpolation_error().unwrap();
        // The derivative of a cubic spline has order 3.
        assert!(
            error < 1e-4 && coarse.interpolation_error().unwrap() > 6.0 * error,
            "{coarse:?} {fine:?}"
        );
        for at in [[0.31, 0.4, 0.5], [-0.5, -1e-3, 0.43], [0.2, -0.57, 0.61]] {
            assert_near(fields(&fine, at).2, fields(&whole, at).2, 20.0 * error);
            assert_near(fields(&fine, at).1, fields(&whole, at).1, 1e-9);
        }
        let report =
            cidg_core::__private::verify_portable(&fine, [-0.6..=-0.3, -0.3..=0.3, 0.35..=0.65]);
        assert!(report.passed() && report.is_divergence_free(), "{report}");
    }
}

#[test]
fn a_model_file_is_tabulated_anew_with_other_parameters() {
    let mut model =
        model("potential = 'a * R^4'\nparameters.a = 2\n[tabulate]\nR = [0, 1, 41]\nz = [0, 1, 4]");
    model.set("a", 3.0).unwrap();
    assert!(
        (fields(&model, [0.3, 0.4, 0.2]).0 - 0.1875).abs() < 1e-7
            && fields(&model, [0.3, 0.4, 1.2]).0.is_nan()
    );
    let grid = "tabulate = { R = [0.2, 0.8, 9], z = [0.3, 0.7, 9], planes = 9, periods = 3 }";
    assert_refused(source("coils", FILE, grid), &["symmetry"]);
}

#[test]
fn a_broken_file_is_refused_with_its_line() {
    let read = |from: &str, to: &str| source("coils", FILE.replacen(from, to, 1), "");
    assert_refused(read("end\n", ""), &["line 12", "cut short"]);
    assert_refused(read("-1 -1 0 10", "-1 -1 10"), &["line 9"]);
    assert_refused(read("-1 -1 0 10", "-1 -1 O 10"), &["line 9, column 3"]);
    assert_refused(read(" 2 Ring", ""), &["line 13", "no end"]);
    assert_refused(read("NIL", "XYZ"), &["line 6"]);
    assert_refused(read("periods 4", ""), &["no MAKEGRID"]);
}

#[test]
fn nothing_of_the_coils_is_dropped_in_silence() {
    assert_refused(source("coils", FILE.repeat(2), ""), &["more coils follow the `end`"]);
    let one_plane = "[tabulate]\nR = [0, 0.8, 5]\nz = [-0.5, 0.5, 5]";
    assert_refused(source("coils", FILE, one_plane), &["lack this grid's symmetry"]);
}
