use super::*;

fn models(folder: &Folder) -> Vec<String> {
    let list = folder.run("list").stdout;
    list.lines().map(|line| line.split(' ').next().unwrap().to_owned()).collect()
}

#[test]
fn the_experiments_of_the_paper_keep_their_energy_at_full_length() {
    let folder = Folder::new();
    for (name, time, bound) in [
        ("drift", 157_079.63, 2e-14),
        ("quartic", 30_000.0, 1e-11),
        ("banana", 157_079.63, 4e-14),
        ("transit", 157_079.63, 4e-14),
    ] {
        let run = folder.run(&format!("run {name}"));
        assert!((run.number("final time") - time).abs() < 0.01);
        assert!((1e-16..=bound).contains(&run.number("largest energy error")), "{}", run.stdout);
        assert!((2.0..8.0).contains(&run.number("Newton iterations")), "{}", run.stdout);
    }
    let boris = folder.run("run drift --method boris").number("largest energy error");
    assert!((2.4e-4..2.6e-4).contains(&boris));
}

#[test]
fn every_model_is_listed_shown_and_runs_without_a_warning() {
    let folder = Folder::new();
    let models = models(&folder);
    assert_eq!(models.len(), 15);
    for name in &models[4..] {
        assert!(folder.run(&format!("list {name}")).stdout.contains("--set "));
        assert!(folder.run(&format!("show {name}")).stdout.contains("fn cidg_i"));
        let run = folder.run(&format!("run {name}"));
        assert!(!run.stderr.contains("warning"), "{name}: {}", run.stderr);
        assert!(run.stdout.contains(" ok after "), "{}", run.stdout);
        if name == "paul" {
            assert!(run.stdout.contains("these fields do not keep it"), "{}", run.stdout);
        } else {
            assert!(run.number("largest energy error") < 1e-12, "{}", run.stdout);
        }
    }
}

#[test]
fn every_model_passes_verify() {
    let folder = Folder::new();
    for name in models(&folder) {
        folder.run(&format!("verify {name}"));
    }
    folder.run("verify mirror --set voltage=100");
    folder.run("verify harris --set guide_field=3e-9");
    folder.run("verify loops --set lower_current=-1e5 --region -1:1,-1:1,-1:1");
}

#[test]
fn a_loss_study_counts_the_loss_cone() {
    let folder = Folder::new();
    let study = "run mirror --count 2000 --energy 1000 --until 2e-5 --gyro-fraction 0.03";
    // The two cones take 1 − √(1 − 1/ratio) of all directions.
    for (ratio, lost) in [(4, 0.134), (2, 0.293)] {
        let run = folder.run(&format!("{study} --set ratio={ratio}"));
        assert!((run.number("wall:throat") / 2000.0 - lost).abs() < 0.025, "{}", run.stdout);
    }
    assert_eq!(folder.run(&format!("{study} --no-model-walls")).number("ok"), 2000.0);
}

#[test]
fn species_and_energies_are_in_si() {
    let folder = Folder::new();
    let speed = |flags: &str| {
        let line = format!("run mirror --pitch 90 --steps 0 {flags}");
        folder.run(&line).number("final velocity")
    };
    assert!((speed("--species electron --energy 1") - 5.930_97e5).abs() < 1.0);
    assert!((speed("--mass 4 --charge 2 --energy 4") - 1.389_14e4).abs() < 1.0);
    let turn = folder.run("run mirror --species Electron --gyro-fraction 1/100 --steps 100");
    assert!((turn.number("final time") * 0.2 * 27.992_49e9 - 1.0).abs() < 1e-6);
}

#[test]
fn relativity_and_long_steps_are_pointed_out() {
    let folder = Folder::new();
    let warning = |flags| folder.run(flags).stderr;
    assert!(warning("run mirror --species electron --energy 1e4 --steps 1").contains("relativity"));
    assert!(warning("run banana --step-size 30 --steps 1").contains("too long to follow"));
    // These two get fast, and into a strong field, only on their way.
    let falling = "run mirror --species electron --energy 1 --set voltage=-2e4 --steps 50000";
    assert!(warning(falling).contains("relativity"));
    assert!(warning("run mirror --pitch 10 --gyro-fraction 0.1").contains("too long to follow"));
}

#[test]
fn bad_flags_name_their_cause() {
    let folder = Folder::new();
    for (flags, code, cause) in [
        ("run drfit", 1, "choose drift"),
        ("run drift --set depth=1", 1, "it has strength"),
        ("run drift --method rk4", 2, "cidg-c"),
        ("run drift --step-size 0", 1, "step size is 0"),
        ("run drift --step-size nan", 2, "not a finite"),
        ("run drift --steps -5", 2, "whole number"),
        ("run drift --steps 5 --until 1", 2, "cannot be used with"),
        ("run drift --step-size -0.1 --until 5", 1, "sign"),
        ("run drift --until 1e300", 1, "steps of"),
        ("run drift --position 1,2", 2, "x, y and z"),
        ("run drift --position 0,0,0 --pitch 10", 1, "no pitch angle"),
        ("run drift --position 0,0,0 --pitch 10 --count 5", 1, "no pitch angle"),
        ("run drift --wall w<0", 2, "`w` is unknown"),
        ("run drift --wall y>0", 1, "behind"),
        ("run drift --mass 2", 1, "--charge-to-mass"),
        ("run mirror --charge 0", 1, "--step-size"),
        ("run mirror --pitch 200", 2, "180"),
        ("run drift --particles missing.csv", 1, "missing.csv"),
        ("run drift --plot-orbit o.png", 1, "SVG"),
        ("run drift --final a.csv --trajectory ./a.csv", 1, "both write"),
        ("run drift --particles starts.csv --trajectory starts.csv", 1, "would replace"),
    ] {
        let outcome = folder.attempt(flags);
        assert!(
            outcome.code == Some(code) && outcome.stderr.contains(cause),
            "{flags}: {}",
            outcome.stderr
        );
    }
    assert_eq!(folder.names(), ["starts.csv"]);
}

/// The true orbits mirror well above the surface. A fixed step loses all of them.
#[test]
fn adaptive_steps_lose_no_proton_from_the_dipole() {
    let folder = Folder::new();
    let run = "run dipole --count 20 --energy 1e6 --pitch 8 --until 30 --final ends.csv";
    let finished = |flags| {
        folder.run(&format!("{run} {flags}"));
        folder.rows("ends.csv").iter().filter(|row| row.contains(&"ok".into())).count()
    };
    assert_eq!(
        [finished("--adaptive"), finished("--adaptive --method cidg-b"), finished("")],
        [20, 20, 0]
    );
}

#[test]
fn adaptive_steps_are_sampled_at_given_times() {
    let folder = Folder::new();
    folder.run("run drift --adaptive --until 10 --interval 4 --times 0.5,9 --trajectory orbit.csv");
    let column =
        folder.read("orbit.csv").lines().next().unwrap().split(',').position(|it| it == "time");
    let times: Vec<_> =
        folder.rows("orbit.csv").iter().map(|row| row[column.unwrap()].clone()).collect();
    assert_eq!(times, ["0.0", "0.5", "4.0", "8.0", "9.0", "10.0"]);
}

#[test]
fn samples_that_cannot_be_taken_are_named() {
    let folder = Folder::new();
    let outside = folder.run("run drift --steps 10 --times 1,500 --trajectory orbit.csv");
    assert!(outside.stderr.contains("--times has 500"), "{}", outside.stderr);
    let dense = folder.attempt("run drift --until 1 --adaptive --interval 1e-300 --trajectory -");
    assert!(dense.code == Some(1) && dense.stderr.contains("millionth"), "{}", dense.stderr);
}
