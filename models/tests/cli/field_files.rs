//! Equilibria and maps on the command line.

use crate::{Folder, numbers};

/// Circular flux surfaces about R = 2 with ψₙ = 4 ρ², and a square limiter at ρ = 0.6.
fn equilibrium() -> String {
    let offset = |node: u32| 0.1 * f64::from(node) - 0.8;
    let psi = (0..289).map(|n| 0.5 * (offset(n % 17).powi(2) + offset(n / 17).powi(2)));
    let psi = psi.map(|psi| format!("{psi:e}\n")).collect::<String>();
    let (header, zeros) =
        ("1.6 1.6 2 1.2 0 2 0 0 0.125 2 6.25e5 0 0 0 0 0 0 0 0 0", "0 ".repeat(17));
    let (f, limiter) = ("4 ".repeat(17), "1.4 -0.6 2.6 -0.6 2.6 0.6 1.4 0.6");
    format!("17 17\n{header}\n{f}\n{zeros}{zeros}{zeros}\n{psi}{zeros}\n0 4\n{limiter}\n")
}

#[test]
fn an_equilibrium_brings_its_wall_its_flux_and_its_surfaces() {
    let folder = Folder::new();
    std::fs::create_dir(folder.0.path().join("shot")).unwrap();
    folder.write("shot/g1", &equilibrium());
    folder.write("shot/eq.toml", "[[source]]\ngeqdsk = 'g1'");
    let alpha = "run shot/eq.toml --species alpha --position 2.4,0,0 --energy 3.5e6 --pitch 110 --final e.csv";
    let outcome = folder.run(&format!("{alpha} --plot-orbit o.svg"));
    assert!(
        outcome.stderr.contains("psi_unit = \"Wb/rad\", as the plasma current"),
        "{}",
        outcome.stderr
    );
    assert!(outcome.stdout.contains("wall:limiter"), "{}", outcome.stdout);
    assert!(["flux surfaces", "limiter"].iter().all(|name| folder.read("o.svg").contains(name)));

    assert!(folder.run(&format!("{alpha} --wall psi_n>1 -q")).stderr.is_empty());
    let end = numbers(&folder.rows("e.csv")[0][..3]);
    assert!(((end[0].hypot(end[1]) - 2.0).hypot(end[2]) - 0.5).abs() < 1e-12);

    for flags in ["", "--adaptive --step-size 1e-8", "--method boris"] {
        let outcome =
            folder.run(&format!("{alpha} --no-model-walls {flags}").replace("3.5e6", "2e7"));
        assert!(
            outcome.stdout.contains("outside-table") && outcome.stderr.contains("table's edge"),
            "{}",
            outcome.stdout
        );
    }
    let outside = folder.attempt(
        "run shot/eq.toml --no-model-walls --position 9,0,0 --velocity 1,0,0 --step-size 1",
    );
    assert!(
        outside.code == Some(1)
            && outside.stderr.contains("outside a table")
            && outside.stderr.contains("give --species")
    );
    assert!(folder.run("verify shot/eq.toml --guiding-centre").stdout.contains("passed"));
    assert!(
        folder
            .attempt("run drift --wall psi_n>1")
            .stderr
            .contains("needs a model file with an equilibrium")
    );
}
