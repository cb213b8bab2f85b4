//! Relativity, time and guiding centres on the command line.

use crate::{Folder, numbers};

fn header(folder: &Folder, name: &str) -> String {
    folder.read(name).lines().next().unwrap().to_owned()
}

fn assert_near(found: &[String], expected: &[String]) {
    for (a, b) in numbers(found).into_iter().zip(numbers(expected)) {
        assert!((a - b).abs() <= 1e-11 * b.abs().max(1e-3), "{found:?} is not {expected:?}");
    }
}

#[test]
fn relativistic_tables_gain_the_proper_velocity_which_may_stand_alone() {
    let folder = Folder::new();
    folder.write("u.csv", "x,y,z,ux,uy,uz\n0,1,0,0.75,0,0\n0,1,0,1e9,0,0\n");
    folder.write("v.csv", "x,y,z,vx,vy,vz\n0,1,0,0.6,0,0\n");
    folder.run(
        "run drift --light-speed 1 --particles u.csv --steps 10 --final a.csv --trajectory t.npy",
    );
    folder
        .run("run drift --relativistic --light-speed 1 --particles v.csv --steps 10 --final b.csv");
    assert_eq!(header(&folder, "a.csv"), "x,y,z,vx,vy,vz,time,status,energy_error,ux,uy,uz");
    assert_near(&folder.rows("a.csv")[0][..7], &folder.rows("b.csv")[0][..7]);
    let fast = numbers(&folder.rows("a.csv")[1][9..]);
    assert!((fast[0].hypot(fast[1]) / 1e9 - 1.0).abs() < 1e-10);
    for table in ["a.csv", "t.npy"] {
        assert_eq!(
            folder.run(&format!("run drift --light-speed 1 --particles {table} --steps 0")).stderr,
            ""
        );
    }
    for (flags, advice) in [
        ("--particles u.csv", "add --relativistic"),
        ("--particles v.csv --light-speed 0.6", "ux, uy, uz"),
        ("--velocity 2,0,0 --light-speed 1", "--energy"),
        ("--relativistic", "--light-speed"),
        ("--light-speed 1 --method bdli", "cannot step a relativistic"),
    ] {
        let outcome = folder.attempt(&format!("run drift {flags}"));
        assert!(
            outcome.code == Some(1) && outcome.stderr.contains(advice),
            "{flags}: {}",
            outcome.stderr
        );
    }
}

#[test]
fn energies_and_gyro_periods_follow_relativity() {
    let folder = Folder::new();
    folder.write("b.toml", "magnetic_field = [0, 0, 1]");
    let outcome = folder.run("run b.toml --species electron --relativistic --energy 2*510998.95069 --position 0,0,0 --pitch 90 --steps 50 --final f.csv");
    let period = 3.0 * std::f64::consts::TAU / 1.758_820_008_38e11;
    assert!(
        (outcome.number("final time") / period - 1.0).abs() < 1e-9 && outcome.stderr.is_empty()
    );
    let u = numbers(&folder.rows("f.csv")[0][9..]);
    assert!((u[0].hypot(u[1]) / (8.0_f64.sqrt() * 299_792_458.0) - 1.0).abs() < 1e-9);
}

#[test]
fn a_change_of_energy_is_no_error_where_the_fields_do_work() {
    let folder = Folder::new();
    folder.write("e.toml", "electric_field = ['2 * t', 0, 0]");
    folder.write("late.csv", "x,y,z,vx,vy,vz,time\n0,0,0,0,0,0,1\n");
    let flags = "run e.toml --step-size 0.25 --until 2 --final f.csv";
    for start in ["--particles late.csv", "--position 0,0,0 --velocity 0,0,0 --start-time 1"] {
        let outcome = folder.run(&format!("{flags} {start} --plot-energy e.svg"));
        assert!(
            !outcome.stdout.contains("error") && outcome.stderr.is_empty(),
            "{}",
            outcome.stdout
        );
        assert_eq!(header(&folder, "f.csv"), "x,y,z,vx,vy,vz,time,status,energy_error,energy");
        assert_eq!(folder.rows("f.csv")[0][3..], ["3.0", "0.0", "0.0", "2.0", "ok", "NaN", "4.5"]);
    }
    assert!(folder.run("field e.toml --at 0,0,0 --time 3").stdout.contains(",6.0,"));
    assert!(
        folder
            .run("run paul --step-size 5e-8 --steps 2")
            .stderr
            .contains("too long to follow the fields")
    );
}

#[test]
fn a_listed_step_names_the_period_of_oscillating_fields() {
    let listed = |name| Folder::new().attempt(&format!("list {name}")).stdout;
    assert!(listed("paul").contains("0.02 periods of the gyration or of the fields"));
    assert!(listed("penning").contains("0.02 gyro-periods"));
}

#[test]
fn the_paul_trap_loses_its_particle_beyond_the_edge() {
    let folder = Folder::new();
    // q = 0.908 is at 233.9 V.
    let status = |volts| {
        folder.run(&format!(
            "run paul --set voltage={volts} --position 0,0,1e-5 --velocity 0,0,0 --final f.csv"
        ));
        folder.rows("f.csv")[0][7].clone()
    };
    assert_eq!([status(232), status(236)], ["ok", "wall:cap"]);
}

#[test]
fn guiding_centres_have_their_own_tables_and_go_on_from_them() {
    let folder = Folder::new();
    let run = "run banana --guiding-centre --step-size 300";
    folder.run(&format!("{run} --steps 20 --final whole.csv --trajectory t.csv --diagnostics"));
    folder.run(&format!("{run} --steps 8 --final part.csv"));
    assert_eq!(
        folder.run(&format!("{run} --steps 12 --particles part.csv --final rest.csv")).stderr,
        ""
    );
    assert_eq!(
        header(&folder, "rest.csv"),
        "x,y,z,u_parallel,magnetic_moment,time,status,energy_error"
    );
    assert!(
        header(&folder, "t.csv")
            .starts_with("particle,time,x,y,z,u_parallel,magnetic_moment,energy_error,pitch")
    );
    assert_near(&folder.rows("rest.csv")[0][..6], &folder.rows("whole.csv")[0][..6]);
    assert!(
        folder.attempt("run banana --particles part.csv").stderr.contains("add --guiding-centre")
    );

    folder.run("run banana --guiding-centre --until 1e5 --section u_parallel=0 --crossings c.csv");
    assert!(
        folder.rows("c.csv").len() > 3
            && folder.rows("c.csv").iter().all(|row| numbers(row)[6].abs() < 1e-15)
    );
    assert!(
        folder
            .run("run dipole --guiding-centre --energy 3e7 --steps 9")
            .stderr
            .contains("gyro-radius")
    );
    let null = folder.attempt(
        "run loops --guiding-centre --set lower_current=0 --set upper_current=0 --velocity 1,0,0",
    );
    assert!(null.stderr.contains("B vanishes"), "{}", null.stderr);
}

#[test]
fn the_ready_made_centres_run_and_verify() {
    let folder = Folder::new();
    for name in ["belt", "alpha"] {
        let outcome = folder.run(&format!("run {name} --steps 1000"));
        assert!(
            outcome.number("largest energy error") < 1e-13 && outcome.stderr.is_empty(),
            "{}",
            outcome.stderr
        );
        assert!(folder.run(&format!("verify {name}")).stdout.contains("the centre's residual"));
        assert!(
            folder
                .run(&format!("run {name} --steps 5 --full-orbit"))
                .stdout
                .contains("final velocity")
        );
    }
}

#[test]
fn what_the_equations_cannot_do_is_said() {
    let folder = Folder::new();
    folder.write("late.csv", "x,y,z,vx,vy,vz,time [ns]\n0,0,0,0,0,0,25\n");
    assert!(
        folder
            .attempt("run paul --particles late.csv --steps 1")
            .stderr
            .contains("convert it to s")
    );
    let start = "--guiding-centre --position 0,0,0 --velocity 0,0,0 --step-size 1 --steps 1";
    folder.write("strong.toml", "magnetic_field = [0, 0, 1]\nelectric_field = [2, 0, 0]");
    assert!(
        folder
            .attempt(&format!("run strong.toml --light-speed 1 {start}"))
            .stderr
            .contains("speed of light")
    );
    folder.write("growing.toml", "magnetic_field = [0, 0, '1 + t']");
    assert!(
        folder.run(&format!("run growing.toml {start}")).stderr.contains("without an induced E")
    );
    assert!(folder.run("run shock --guiding-centre --until 100").stderr.contains("length scale"));
    assert!(folder.attempt("verify paul --guiding-centre").stdout.contains("NOT VERIFIED"));
    folder.run("verify loops --relativistic");
}

/// The particle sees the wave at the frequency 49, and SciPy's DOP853 takes it to z = 99.96884.
#[test]
fn adaptive_steps_follow_a_wave_as_the_particle_sees_it() {
    let folder = Folder::new();
    folder.write(
        "wave.toml",
        "magnetic_field = [0, 0, 1]\nelectric_field = [0, 0, 'cos(50 * z - t)']",
    );
    folder.run(
        "run wave.toml --position 0,0,0 --velocity 0,0,1 --until 100 --adaptive --final e.csv",
    );
    assert!((numbers(&folder.rows("e.csv")[0][..3])[2] - 99.968_84).abs() < 1e-3);
}
