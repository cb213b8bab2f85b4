use cidg::method::CidgC;
use cidg::{State, Stepper};
use cidg_models::Drift;

use super::*;

const FIXED: &str = "run drift --particles starts.csv --steps 50 --final ends.csv";

#[test]
fn the_fixed_form_gives_the_bits_of_the_library() {
    let folder = Folder::new();
    assert_eq!(folder.run(FIXED).stderr, "");
    assert!(folder.read("ends.csv").starts_with("x,y,z,vx,vy,vz,time,status,energy_error\n"));
    let stepper = Stepper::new(Drift::default(), CidgC, std::f64::consts::PI / 10.0).unwrap();
    let ends = folder.rows("ends.csv");
    assert_eq!(ends.len(), 2);
    for (start, end) in folder.rows("starts.csv").iter().zip(&ends) {
        let s = numbers(start);
        let mut state = State::new([s[0], s[1], s[2]], [s[3], s[4], s[5]]);
        stepper.advance(&mut state, 50).unwrap();
        let time = [50.0 * stepper.step_size()];
        let expected = [state.position().as_slice(), state.velocity().as_slice(), &time].concat();
        assert_eq!((numbers(&end[..7]), &*end[7]), (expected, "ok"));
        assert!(numbers(&end[8..])[0] < 1e-15);
    }
}

#[test]
fn ends_read_back_exactly_and_go_on_in_place() {
    let folder = Folder::new();
    folder.run(FIXED);
    folder.run("run drift --particles ends.csv --steps 0 --final same.csv");
    for (end, same) in folder.rows("ends.csv").iter().zip(folder.rows("same.csv")) {
        assert_eq!(end[..8], same[..8]);
    }
    folder.run("run drift --particles ends.csv --steps 50 --final ends.csv");
    folder.run("run drift --particles starts.csv --steps 100 --final whole.csv");
    for (twice, once) in folder.rows("ends.csv").iter().zip(folder.rows("whole.csv")) {
        let pairs = numbers(&twice[..7]).into_iter().zip(numbers(&once[..7]));
        assert!(pairs.into_iter().all(|(a, b)| (a - b).abs() < 1e-14), "{twice:?} {once:?}");
    }
    folder.run("run drift --particles ends.csv --until 0 --final back.csv");
    assert!((numbers(&folder.rows("back.csv")[1][..3])[1] + 0.7).abs() < 1e-14);
}

#[test]
fn a_failing_particle_keeps_its_row_and_harms_no_other() {
    let folder = Folder::new();
    folder.run(FIXED);
    let clean = folder.rows("ends.csv");
    folder.write("starts.csv", &STARTS.replace("\n0.5", "\n0,0,0,1,0,0\n1,0,0,1e308,1e308,0\n0.5"));
    assert!(folder.run(FIXED).stderr.contains("2 of 4 particles failed, first number 2"));
    let ends = folder.rows("ends.csv");
    assert_eq!([&ends[0], &ends[3]], [&clean[0], &clean[1]]);
    assert_eq!(ends[1][..8].join(","), "0.0,0.0,0.0,1.0,0.0,0.0,0.0,failed:singular-start");
    assert!(ends[2][7].starts_with("failed:"));
    folder.run("run drift --particles ends.csv --steps 1");

    folder.write("starts.csv", "0,0,0,1,0,0");
    let alone = folder.attempt(FIXED);
    assert_eq!((alone.code, folder.rows("ends.csv").len()), (Some(1), 1));
    assert!(alone.stderr.contains("singularity"));
}

#[test]
fn orbits_begin_with_the_input_and_sampling_changes_nothing() {
    let folder = Folder::new();
    folder.run(FIXED);
    let ends = folder.read("ends.csv");
    for (every, rows) in [(1, 51), (7, 9), (25, 3)] {
        // With a plot, the particles are traced one by one.
        let tables = ["", "--plot-energy e.svg"].map(|plot| {
            folder.run(&format!("{FIXED} --trajectory orbit.csv --every {every} {plot}"));
            assert_eq!(folder.read("ends.csv"), ends);
            folder.rows("orbit.csv")
        });
        assert_eq!((tables[0].len(), &tables[0]), (2 * rows, &tables[1]));
        assert_eq!(numbers(&tables[0][rows]), [2.0, 0.0, 0.5, -0.7, 2.0, 0.03, 0.1, -0.2, 0.0]);
        assert_eq!(tables[0][rows - 1][2..8], folder.rows("ends.csv")[0][..6]);
    }
}

#[test]
fn files_do_not_depend_on_the_threads() {
    let folder = Folder::new();
    for size in ["--count 20 --steps 1500", "--count 1100 --steps 9"] {
        let files = [1, 3].map(|threads| {
            folder.run(&format!(
                "run drift {size} --seed 5 --threads {threads} --section x=0.01 --wall R>1.1 \
                 --final e.csv --trajectory t.csv --crossings c.csv"
            ));
            ["e.csv", "t.csv", "c.csv"].map(|name| folder.read(name))
        });
        assert!(files[0] == files[1]);
        let keys: Vec<_> = folder.rows("t.csv").iter().map(|row| numbers(&row[..2])).collect();
        assert!(keys.is_sorted_by(|a, b| a < b));
        let crossings = folder.rows("c.csv");
        assert!(crossings.len() > 20);
        assert!(crossings.iter().all(|row| (numbers(row)[3] - 0.01).abs() < 1e-16));
    }
}

#[test]
fn npy_holds_what_csv_holds() {
    let folder = Folder::new();
    for name in ["t.csv", "t.npy"] {
        folder.run(&format!("run mirror --steps 10 --diagnostics --trajectory {name}"));
    }
    let bytes = fs::read(folder.0.path().join("t.npy")).unwrap();
    let (header, data) = bytes.split_at(10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]])));
    assert!(header[10..].starts_with(b"{'descr': [('particle', '<i8'), ('time', '<f8')"));
    assert!(header.starts_with(b"\x93NUMPY\x01\x00") && header.ends_with(b"\n"));
    assert!(header.len() % 64 == 0 && String::from_utf8_lossy(header).contains("'shape': (11,)"));
    let rows = folder.rows("t.csv");
    let words = rows.iter().flat_map(|row| {
        let reals = numbers(&row[1..]).into_iter().flat_map(f64::to_le_bytes);
        1_i64.to_le_bytes().into_iter().chain(reals)
    });
    assert_eq!(words.collect::<Vec<u8>>(), data);
    assert!((numbers(&rows[0])[10] - 40.0).abs() < 1e-13, "the pitch angle");
}

#[test]
fn every_result_reads_back_as_starts_without_a_warning() {
    let folder = Folder::new();
    for (trajectory, crossings) in [("t.csv", "c.csv"), ("t.npy", "c.npy")] {
        folder.run(&format!(
            "{FIXED} --section x=0.01 --diagnostics --trajectory {trajectory} --crossings {crossings}"
        ));
    }
    let again = |name: &str| {
        let outcome =
            folder.run(&format!("run drift --particles {name} --steps 1 --final - --quiet"));
        assert_eq!(outcome.stderr, "", "{name}");
        outcome.stdout
    };
    assert_eq!(again("ends.csv").lines().count(), 3);
    assert_eq!([again("t.npy"), again("c.npy")], [again("t.csv"), again("c.csv")]);

    let mut piped = folder.command("run drift --particles - --steps 1 --final - --quiet");
    piped.stdin(fs::File::open(folder.0.path().join("t.npy")).unwrap());
    assert_eq!(piped.output().unwrap().stdout, again("t.csv").as_bytes());
}

#[test]
fn an_ignored_mass_is_named() {
    let folder = Folder::new();
    folder.write("starts.csv", "x,y,z,vx,vy,vz,mass\n0,1,0,0.1,0.01,0,4\n");
    assert!(folder.run(FIXED).stderr.contains("starts.csv: the column \"mass\" is ignored"));
}

#[test]
fn text_from_flags_stays_text() {
    let folder = Folder::new();
    folder.run("run drift --steps 500 --section x<0 --plot-section s.svg --plot-orbit o.svg");
    assert!(folder.read("s.svg").contains("x&lt;0") && folder.read("o.svg").contains("<polyline"));
    folder.run("run drift --wall -y>-0.9 --final ends.csv");
    assert_eq!(folder.rows("ends.csv")[0][7], "wall:-y>-0.9");
}
