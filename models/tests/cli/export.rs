//! `cidg export`. `tests/export/run` compiles and runs what it writes.

use crate::Folder;

#[test]
fn the_header_of_drift_has_been_reviewed() {
    insta::assert_snapshot!("drift.h", Folder::new().run("export drift").stdout);
}

#[test]
fn a_header_is_the_same_on_every_run() {
    let folder = Folder::new();
    let [first, second] = [(); 2]
        .map(|()| folder.run("export loops --name m --method cidg-b4 --relativistic").stdout);
    assert!(
        first == second
            && first.contains("m_elliptic_(")
            && first.contains("CIDG-B4 steps of a relativistic particle")
    );
}

#[test]
fn what_cannot_be_exported_is_refused_and_leaves_no_file() {
    let folder = Folder::new();
    for (flags, cause) in [
        ("--method boris", "only the CIDG methods"),
        ("--name 2d", "begins with a letter"),
        ("--name cidg", "cidg.h has those names"),
        ("--relativistic", "--light-speed"),
        ("--data m.h", "the same file"),
    ] {
        let outcome = folder.attempt(&format!("export drift --output m.h {flags}"));
        assert!(
            outcome.code == Some(1) && outcome.stderr.contains(cause),
            "{flags}: {}",
            outcome.stderr
        );
    }
    assert_eq!(folder.names(), ["starts.csv"]);
}

#[test]
fn no_output_replaces_a_file_of_the_model() {
    let folder = Folder::new();
    let (model, map) = ("[[source]]\nmap = 'map.csv'\n", "x,y,V\n0,0,0\n1,0,1\n0,1,0\n1,1,1\n");
    folder.write("m.toml", model);
    folder.write("map.csv", map);
    for command in
        ["export m.toml -o ./m.toml", "export m.toml --data map.csv", "run m.toml --final map.csv"]
    {
        let outcome = folder.attempt(command);
        assert!(outcome.stderr.contains("the model is read from this file"), "{}", outcome.stderr);
    }
    assert_eq!([folder.read("m.toml"), folder.read("map.csv")], [model, map]);
}
