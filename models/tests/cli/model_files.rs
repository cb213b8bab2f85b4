//! A model file in the place of a model's name, and the `field` command.

use crate::{Folder, numbers};

const DRIFT: &str = r#"
potential = "strength / R"
magnetic_field = ["0", "0", "R"]

[parameters]
strength = 0.01
"#;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("drift.toml", DRIFT);
    folder
}

#[test]
fn a_file_runs_as_the_same_model_in_rust_does() {
    let folder = folder();
    for method in ["cidg-c", "cidg-c4", "boris", "bdli", "lim-4-2"] {
        let flags = format!(
            "--set strength=0.02 --particles starts.csv --step-size 0.3 --steps 200 --method {method}"
        );
        folder.run(&format!("run drift {flags} --final compiled.csv"));
        folder.run(&format!("run drift.toml {flags} --final tape.csv"));
        for (compiled, tape) in folder.rows("compiled.csv").iter().zip(folder.rows("tape.csv")) {
            let mut pairs = numbers(&compiled[..7]).into_iter().zip(numbers(&tape[..7]));
            assert!(pairs.all(|(a, b)| (a - b).abs() < 1e-12), "{method}: {compiled:?} {tape:?}");
        }
    }
}

#[test]
fn a_file_is_listed_shown_and_verified() {
    let folder = folder();
    assert!(folder.run("list drift.toml").stdout.contains("--set strength=0.01"));
    assert!(folder.run("show drift.toml").stdout.contains("U = strength / "));
    assert!(folder.run("show drift --outline").stdout.contains("U = strength / "));
    assert!(folder.run("verify drift.toml").stdout.starts_with("drift.toml: passed"));
}

#[test]
fn several_roots_beside_a_jump_do_not_fail_a_verification() {
    let folder = folder();
    for potential in ["0.1 * if(z * y > -0.123, z, y)", "0.05 * phi", "if(x + y + z > 0.2, 0.1, 0)"]
    {
        folder.write(
            "jump.toml",
            &format!("potential = \"{potential}\"\nmagnetic_field = [0, 0, 3]"),
        );
        for motion in ["", " --light-speed 2"] {
            let report = folder.run(&format!("verify jump.toml{motion}")).stdout;
            assert!(report.starts_with("jump.toml: passed"), "{potential}{motion}: {report}");
        }
    }
}

#[test]
fn a_jump_is_warned_of_if_it_moves_or_is_oblique_to_the_axes() {
    let folder = folder();
    for (potential, flaw) in [
        ("if(x + y > 0.2, -0.1, 0)", Some("is oblique to the axes")),
        ("if(R > 0.5, -0.1, 0)", Some("is oblique to the axes")),
        ("if(x > 0.2 + 0.3 * t, -0.1, 0)", Some("moves")),
        ("if(x > 0.2, -0.1, 0)", None),
        ("if(x > 0.2, -0.1 * t, 0) + if(x > 0.4, -0.01, 0)", None),
    ] {
        folder.write("jump.toml", &format!("potential = '{potential}'"));
        let run = "run jump.toml --position 0,0,0 --velocity 1,0.4,0 --step-size 0.01 --steps 100";
        for told in [folder.run("verify jump.toml").stdout, folder.run(run).stderr] {
            let warning = told.lines().find(|line| line.contains("U has a jump"));
            let found = warning.and_then(|line| line.split(" that ").nth(1)?.split(':').next());
            assert_eq!(found, flaw, "{potential}: {told}");
        }
    }
}

#[test]
fn an_error_in_a_file_is_underlined() {
    let folder = folder();
    folder.write("drift.toml", &DRIFT.replace("strength / R", "strenght / R"));
    let outcome = folder.attempt("run drift.toml");
    assert_eq!(outcome.code, Some(1));
    for part in ["drift.toml:2:14", "potential = \"strenght / R\"", "^^^^^^^^", "strength"] {
        assert!(outcome.stderr.contains(part), "{part}\n{}", outcome.stderr);
    }
    assert!(folder.attempt("run absent.toml").stderr.contains("absent.toml"));
}

#[test]
fn field_prints_the_fields_at_each_point() {
    let folder = folder();
    folder.write("points.csv", "x,y,z\n3,4,1\n0,-2,0.5\n");
    let expected = [
        [3.0, 4.0, 1.0, 0.2, 0.024, 0.032, 0.0, 0.0, 0.0, 5.0],
        [0.0, -2.0, 0.5, 0.5, 0.0, -0.25, 0.0, 0.0, 0.0, 2.0],
    ];
    for line in ["drift.toml --points points.csv", "drift --at 3,4,1 --at 0,-2,1/2"] {
        let stdout = folder.run(&format!("field {line} --set strength=1")).stdout;
        assert!(
            stdout.starts_with("x,y,z,potential,ex,ey,ez,bx,by,bz\n")
                && stdout.lines().count() == 3
        );
        folder.write("out.csv", &stdout);
        for (row, expected) in folder.rows("out.csv").iter().zip(expected) {
            assert!(
                numbers(row).iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-16),
                "{row:?}"
            );
        }
    }
    assert!(folder.run("field drift --at 0,0,0").stderr.contains("not finite at 1 point"));
}

#[test]
fn field_plots_a_plane() {
    let folder = folder();
    folder.run("field drift.toml --plot f.svg --plane -2:2,-2:2,0");
    assert!(
        ["z = 0", "|E|", "|B|", "<polyline"].iter().all(|part| folder.read("f.svg").contains(part))
    );
    assert!(
        folder
            .attempt("field drift --plot f.svg --plane 0:1,0:1,0:1")
            .stderr
            .contains("two ranges")
    );
}
