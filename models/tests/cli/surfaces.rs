//! Walls, sections, starts and warnings that once missed.

use crate::{Folder, numbers};

const FALL: &str = "potential = \"z\"\n";

fn with_model(text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("m.toml", text);
    folder
}

#[test]
fn the_energy_error_is_measured_against_the_energies_on_the_way() {
    let folder = with_model("potential = \"1 - cos(x)\"");
    for line in [
        "run harris --position 0,0,0 --velocity 1e-3,0,0",
        "run harris --position 0,0,0 --energy 1e-14 --count 20",
        "run m.toml --position 1e-4,0,0 --velocity 0,0,0 --step-size 0.1 --steps 1000",
    ] {
        let error = folder.run(line).number("largest energy error");
        assert!(error < 1e-12, "{line}: {error}");
    }
    // A true error is not excused.
    assert!(folder.run("run quartic --method boris").number("largest energy error") > 0.5);
}

#[test]
fn a_long_step_is_noticed_on_any_step_of_any_particle() {
    let folder = with_model("magnetic_field = [\"0\", \"0\", \"0.1 + 20 * exp(-(z / 0.1)^2)\"]");
    let cusp = "run loops --set lower_current=-1e5 --gyro-fraction 0.02 --steps 100";
    folder.write("cusp.csv", &format!("x,y,z,vx,vy,vz\n{}", "1e-3,0,0,1e4,0,1e4\n".repeat(20)));
    // Only the last of these passes the strong field, and is far beyond it in the end.
    folder.write(
        "one.csv",
        &format!("x,y,z,vx,vy,vz\n{}0,0,-1,0.1,0,1\n", "0,0,5,0.1,0,1\n".repeat(40)),
    );
    let mut lines = vec![
        format!("{cusp} --position 1e-3,0,0 --velocity 1e4,0,1e4"),
        format!("{cusp} --particles cusp.csv"),
    ];
    let passing = "run m.toml --particles one.csv --step-size 0.1 --steps 50 --method";
    lines.extend(["cidg-c", "boris", "lim-2-2"].map(|method| format!("{passing} {method}")));
    for line in lines {
        let stderr = folder.run(&line).stderr;
        assert!(stderr.contains("the step is too long"), "{line}\n{stderr}");
        assert_eq!(stderr.contains("particle 41 on its way"), line.contains("one.csv"), "{stderr}");
    }
    assert_eq!(folder.run("run m.toml --particles one.csv --step-size 0.04 --steps 50").stderr, "");
}

#[test]
fn a_speed_near_that_of_light_is_noticed_in_the_middle_of_a_run() {
    let folder = with_model("potential = \"1e4 * exp(-(z / 0.01)^2)\"");
    let line = "run m.toml --species electron --position 0,0,-0.05 --energy 100 --direction 0,0,1 --step-size 1e-11 --until 2e-8";
    for extra in ["", "--count 30"] {
        let stderr = folder.run(&format!("{line} {extra}")).stderr;
        assert!(stderr.contains("0.20 times the speed of light"), "{stderr}");
    }
}

#[test]
fn a_start_on_a_wall_comes_back_to_it() {
    let line = "run harris --position 0,0,0 --velocity 0,-100,0 --set normal_field=0 --step-size 1 --steps 5 --wall y>0";
    // 2 v m / (q E) for a proton.
    let time = 2.0 * 100.0 * 1.672_621_925_95e-27 / (1.602_176_634e-19 * 2e-4);
    assert!((Folder::new().run(line).number("final time") / time - 1.0).abs() < 1e-12);
}

#[test]
fn a_plate_has_a_hole_and_a_floor_reflects() {
    let folder = with_model(FALL);
    folder.write("s.csv", "x,y,z,vx,vy,vz\n1,0,3,0,0,0\n0,3,3,0,0,0\n");
    let mut command = folder.command(
        "run m.toml --particles s.csv --step-size 0.01 --until 8 --final e.csv --crossings c.csv",
    );
    command.args([
        "--wall",
        "-1 < z < 1 and R > 2",
        "--reflect",
        "z < -1.5",
        "--section",
        "vz = 0 and not z < 0",
    ]);
    assert!(command.output().unwrap().status.success());
    let ends = folder.rows("e.csv");
    assert_eq!([&ends[0][7], &ends[1][7]], ["ok", "wall:-1<z<1andR>2"]);
    assert!((numbers(&ends[1][6..7])[0] - 2.0).abs() < 1e-12);
    // The first falls for 3, and is back at the top after 6.
    let crossings = folder.rows("c.csv");
    assert!(
        crossings.len() == 1 && (numbers(&crossings[0])[2] - 6.0).abs() < 1e-11,
        "{crossings:?}"
    );
}

#[test]
fn a_start_has_an_energy_and_a_direction() {
    let folder = with_model(FALL);
    let line = "run m.toml --position 0,0,0 --energy 12.5 --step-size 1 --steps 0";
    assert!(folder.attempt(line).stderr.contains("--direction"));
    assert!(folder.attempt(&format!("{line} --pitch 30")).stderr.contains("--direction"));
    for extra in ["", "--count 3"] {
        folder.run(&format!("{line} --direction 0,-6,8 --final e.csv {extra}"));
        for row in folder.rows("e.csv") {
            let velocity = numbers(&row[3..6]);
            assert!(
                velocity.iter().zip([0.0, -3.0, 4.0]).all(|(a, b)| (a - b).abs() < 2e-15),
                "{row:?}"
            );
        }
    }
}

#[test]
fn a_long_formula_is_refused_with_an_excerpt() {
    let folder = Folder::new();
    for flag in ["--wall", "--section", "--until", "--position", "--set"] {
        let outcome = folder.attempt(&format!("run drift {flag} {}", "q+".repeat(50_000)));
        assert!(
            outcome.code == Some(2) && outcome.stderr.len() < 1000,
            "{flag}: {}",
            outcome.stderr.len()
        );
    }
}

#[test]
fn the_summary_names_the_instruction_set() {
    let name = cidg::__private::InstructionSet::best().name();
    let stdout = Folder::new().run("run drift --steps 1").stdout;
    assert!(stdout.lines().any(|line| line.starts_with("instruction set") && line.ends_with(name)));
}

/// The end of a unit flight along x from `start`, in the model of this text.
fn flown(model: &str, start: &str, flags: &[&str]) -> (Vec<f64>, String, String) {
    let folder = Folder::new();
    folder.write("model.toml", model);
    let line = format!("run model.toml --velocity 1,0,0 --final ends.csv --position {start}");
    let output = folder.command(&line).args(flags).output().unwrap();
    let row = folder.rows("ends.csv").remove(0);
    let numbers = row[..7].iter().map(|cell| cell.parse().unwrap()).collect();
    (numbers, row[7].clone(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn a_joined_wall_is_right_in_the_plane_of_one_of_its_faces() {
    let free = |start, kind, wall| {
        flown("potential = 0", start, &["--step-size=0.3", "--until=4", kind, wall]).0
    };
    for (start, wall, x) in [
        ("0,0,0", "z < 0 or x > 1", 1.0),
        ("0,0,0", "x > 1 and z >= 0", 1.0),
        ("0,0,0", "x > 1 and z > 0", 4.0),
        ("-3,0,0.6", "abs(x) < 1 and z < sqrt(1 - x^2)", -0.8),
        ("-2,-1,0", "phi > 7*pi/4", 1.0),
        ("-2,-1,0", "3 < phi < 5*pi/4 and x > -1.5", -1.5),
    ] {
        assert!((free(start, "--wall", wall)[0] - x).abs() < 1e-14, "{wall}");
    }
    for (start, wall, expected) in [
        ("0,0,0", "x > 1 and z >= 0", [-2.0, -1.0]),
        ("0,0,1e-9", "z < 0 or x > 1", [-2.0, -1.0]),
        ("0.5,0,0", "not (0 <= x <= 1 and 0 <= y <= 1 and 0 <= z <= 1)", [0.5, 1.0]),
    ] {
        let end = free(start, "--reflect", wall);
        assert!(
            (end[0] - expected[0]).abs() < 1e-13 && end[3..6] == [expected[1], 0.0, 0.0],
            "{wall}: {end:?}"
        );
    }
}

const MAGNET: &str = "magnetic_field = [0, 0, 'if(x > 0, 10, 0)']";

#[test]
fn an_adaptive_step_does_not_enter_a_field_and_leave_it_unseen() {
    let angle = 0.001 * std::f64::consts::TAU;
    // The time in a magnet is half a turn, and on a ramp that of a throw.
    for (model, delay) in
        [(MAGNET, std::f64::consts::PI / 10.0), ("potential = 'if(x > 0, 100*x, 0)'", 0.02)]
    {
        let (end, ..) =
            flown(model, "-5.03,0,0", &["--until=200", "--adaptive", "--gyro-fraction=0.001"]);
        assert!(
            (end[0] - (5.03 + delay - 200.0)).abs() < 1e-4 && end[4].abs() < 12.0 * angle * angle,
            "{model}: {end:?}"
        );
    }
    // A step over the whole of this plateau ends with the speed that it began with.
    let (end, _, warnings) =
        flown("potential = 'if(1 < x < 17, 0.375, 0)'", "0,0,0", &["--until=1800", "--adaptive"]);
    assert!(
        (end[0] - 1784.0).abs() < 1e-6 && warnings.contains("no field sets the step"),
        "{end:?}"
    );
    // Between a mirror and the magnet, the particle is never deeper in that than its gyro-radius.
    let (end, ..) = flown(
        "magnetic_field = [0, 0, 'if(x < -10, 50, 0)']",
        "0,0,0",
        &["--until=100", "--step-size=14", "--adaptive", "--reflect=x > 0.5"],
    );
    assert!(end[0] > -10.03 && end[1].abs() > 1.0, "{end:?}");
}

#[test]
fn a_fixed_step_that_a_magnet_turns_back_is_warned_of() {
    let (.., warnings) = flown(MAGNET, "-5.03,0,0", &["--until=20", "--step-size=2"]);
    assert!(warnings.contains("too long to follow the gyration"), "{warnings}");
}

#[test]
fn the_longest_adaptive_step_does_not_depend_on_other_particles() {
    let folder = Folder::new();
    folder.write("cusp.toml", "magnetic_field = ['x', 'y', '-2*z']");
    for length in ["--steps 100 --step-size 50", "--until 300"] {
        let first = |others: &str| {
            folder
                .write("starts.csv", &format!("x,y,z,vx,vy,vz\n0.01,0,0,0.001,0.002,0\n{others}"));
            folder.run(&format!(
                "run cusp.toml --adaptive {length} --particles starts.csv --final ends.csv"
            ));
            folder.rows("ends.csv").remove(0)
        };
        assert_eq!(first(""), first(&"1,0,1,0,0.1,0\n".repeat(7)));
    }
}
