use super::*;

fn warnings(text: &str) -> String {
    table(text, Kind::Starts).warnings.join("\n")
}

/// [`CLEAN`] with a column before the others.
fn with_column(name: &str, cell: &str) -> String {
    CLEAN.lines().zip([name, cell, cell]).map(|(line, cell)| format!("{cell},{line}\n")).collect()
}

#[test]
fn the_numbers_of_columns_are_no_particle() {
    let indexed = with_column("", "0").replace("x,y,z,vx,vy,vz", "0,1,2,3,4,5");
    let headers =
        ["0,1,2,3,4,5", "1,2,3,4,5,6", "\"0\",\"2\",\"4\",\"1\",\"3\",\"5\"", "V1,V2,V3,V4,V5,V6"];
    let texts = headers.map(|header| format!("{header}\n{}", body()));
    for text in texts.into_iter().chain([indexed, "0,1,2,3,4,5\n1,0,0,0,1,0".to_owned()]) {
        for delimiter in [",", ";", "\t", " "] {
            let error = read(text.replace(',', delimiter)).expect_err(&text);
            assert!(error.contains("line 1") && error.contains("x, y, z, vx, vy, vz"), "{error}");
        }
    }
    for text in ["1,2,3,4,5,6\n1,0,0,0,1,0", "# x y z vx vy vz\n0,1,2,3,4,5\n0.5,0,0,0,1,0"] {
        assert!(warnings(text).contains("numbers of the columns"), "{text}");
    }
    for top in ["x,y,z,vx,vy,vz\n0,1,2,3,4,5", "0.0,1.0,2.0,3.0,4.0,5.0"] {
        let table = table(format!("{top}\n{}", body()), Kind::Starts);
        assert_eq!((table.rows.len(), table.warnings), (3, vec![]));
    }
}

#[test]
fn a_row_of_totals_is_warned_of() {
    for label in ["Total", "SUM:", "Mean", "Grand total", "Average (n = 2)", "Summe", "std"] {
        let text = format!("{}{label},9,9,9,9,9,9", with_column("id", "a"));
        assert!(
            warnings(&text).contains(&format!("line 4 is read as a particle, though {label:?}"))
        );
        assert!(read(format!("{CLEAN}{label},9,9,9,9,9")).unwrap_err().contains("line 4"));
    }
    assert!(warnings(&format!("{CLEAN}-1.5,3,0.25,0.101,-0.19,3")).contains("the sum of"));
    assert!(warnings(&format!("{CLEAN}-0.75,1.5,0.125,0.0505,-0.095,1.5")).contains("the mean of"));
    for text in ["-1,0,0,0,1,0\n1,0,0,0,1,0\n0,0,0,0,1,0", &with_column("name", "max energy")] {
        assert_eq!(warnings(text), "");
    }
}

#[test]
fn ignored_columns_that_may_be_physics_are_named() {
    for name in ["mass", "Charge", "q", "m", "q/m", "species", "Energy [eV]", "time", "t", "px"] {
        let table = table(with_column(name, "1"), Kind::Starts);
        assert_eq!(table.rows, ROWS);
        assert!(table.warnings[0].contains(&format!("the column {name:?} is ignored")));
    }
    assert!(warnings(&with_column("particle", "electron")).contains("\"particle\""));
    assert!(warnings(&with_column("q,id,m", "1,1,1")).contains("columns \"q\", \"m\" are"));
    assert!(warnings("x,y,z,vx,vy,vz,\n0,1,0,0,0,0,5").contains("column number 7"));
    for name in ["", "id", "Particle ID", "particle", "Unnamed: 0", "time,energy_error"] {
        let cells = if name.contains(',') { "0,0" } else { "1" };
        assert_eq!(warnings(&with_column(name, cells)), "", "{name}");
    }
}

#[test]
fn a_skipped_line_that_would_pass_as_a_row_is_named() {
    let text = with_column("id", "a").replacen('a', "#1", 1);
    assert!(warnings(&text).starts_with("line 2 was skipped"));
    let text = format!("b,0,1,0,0,0,0\n{text}#3,0,1,0,0,0,0");
    assert!(warnings(&text).starts_with("line 1 (and 2 more) was skipped"));
}
