//! Damaged input gives a short error or something that works, and never a panic.

use cidg_core::__private::Written;
use cidg_core::method::CidgC;
use cidg_core::{State, Stepper};
use cidg_fields::ModelFile;
use cidg_fields::formula::{axes, number, section, wall};
use fastrand::Rng;

use crate::{TRAP, coils, equilibria, maps, source};

const PIECES: &str = "( ) , + - * / ^ ** < > = != . e 0 1 9 1e308 1e-320 x R phi pi vz t and or not if( \
    max( sqrt( powi( clamp( *0 /0 ^0 ^99999 -x ² − é \" ' \"\"\" \\ \\u00e9 [ ] { } # \n \r \t \0 \u{feff} depth r2";

const BRANCHED: &str = r#"potential = """
if(inside, clamp(x, -a, a)^2, \
  powi(R, 3)) + acos(z / r) * erf(y)"""
vector_potential = ["-y * a^1.5", 'x / hypot(1, z)', 0.5]
parameters = { a = "pi / 4" }
definitions.inside = "0 < z < 1 and not R > 2"
"#;

fn damaged(random: &mut Rng, originals: &[&str]) -> String {
    let pieces: Vec<&str> = PIECES.split(' ').chain([" ", "", "", ""]).collect();
    let mut text: Vec<char> = random.choice(originals).unwrap().chars().collect();
    for _ in 0..random.usize(1..=3) {
        let start = random.usize(..=text.len());
        let end = text.len().min(start + random.usize(..3));
        text.splice(start..end, random.choice(&pieces).unwrap().chars());
    }
    text.into_iter().collect()
}

#[test]
fn damaged_formulas() {
    let originals = [
        "-1 < z < 1 and R > 2",
        "x = 0 or phi = pi and not vy > 0",
        "clamp(x, y, z)^2 > if(x < 0, 1, powi(y, 2))",
        "max(1, 2.5e3, pi) / -2**3",
        "atan2(y, x), vz * t",
    ];
    let (mut random, mut accepted) = (Rng::with_seed(11), [0; 4]);
    for _ in 0..30_000 {
        let text = damaged(&mut random, &originals);
        let at = [(); 9].map(|()| random.f64() - 0.5);
        let outcomes = [
            number(&text).inspect(|value| assert!(value.is_finite(), "{text}")),
            wall(&text).map(|wall| wall.clearance.at(&at)),
            axes(&text).map(|[across, up]| across.at(&at) + up.at(&at)),
            section(&text).map(|section| {
                assert!(!section.sheets.is_empty(), "{text}");
                section
                    .sheets
                    .iter()
                    .filter(|sheet| sheet.admits(&at))
                    .map(|sheet| sheet.value(&at))
                    .sum()
            }),
        ];
        for (outcome, count) in outcomes.into_iter().zip(&mut accepted) {
            match outcome {
                Ok(_) => *count += 1,
                Err(error) => assert!(error.len() < 1000, "{error}"),
            }
        }
    }
    assert!(accepted.iter().all(|&count| count > 50), "{accepted:?}");
}

#[test]
fn damaged_model_files() {
    let (mut random, mut stepped) = (Rng::with_seed(11), 0);
    for _ in 0..10_000 {
        let text = damaged(&mut random, &[TRAP, BRANCHED]);
        match text.parse::<ModelFile>() {
            Ok(model) => {
                let mut state = State::new([0.3, 0.8, 0.4], [0.1, 0.2, 0.3]);
                stepped += usize::from(
                    Stepper::new(model, CidgC, 0.01).unwrap().advance(&mut state, 3).is_ok(),
                );
                assert!(state.position().iter().all(|x| x.is_finite()), "{text}");
            }
            Err(error) => {
                let error = error.to_string();
                assert!(error.len() < 1000 && error.ends_with('^'), "{error}");
            }
        }
    }
    assert!(stepped > 300, "{stepped}");
}

/// Cuts a file short, drops or repeats a line, or changes a few bytes.
fn damaged_file(random: &mut Rng, original: &[u8]) -> Vec<u8> {
    const PIECES: [&str; 16] = [
        "", " ", "\n", "-", ".", "9", "0", "e", "E+300", "99999", "NaN", "inf", ",", "[", "\"", "é",
    ];
    let (mut bytes, mut lines) =
        (original.to_vec(), Vec::from_iter(original.split_inclusive(|&byte| byte == b'\n')));
    let line = random.usize(..lines.len());
    match random.u8(..6) {
        0 => bytes.truncate(random.usize(..bytes.len())),
        1 => bytes = [&lines[..line], &lines[line + 1..]].concat().concat(),
        2 => {
            lines.insert(line, lines[line]);
            bytes = lines.concat();
        }
        _ => {
            for _ in 0..random.usize(1..=3) {
                // Most of what decides the reading is near the top.
                let reach = if random.bool() { 300 } else { usize::MAX };
                let start = random.usize(..reach.min(bytes.len()));
                let end = bytes.len().min(start + random.usize(..3));
                bytes.splice(start..end, random.choice(PIECES).unwrap().bytes());
            }
        }
    }
    bytes
}

#[test]
fn damaged_field_files() {
    let array = maps::npy(
        "[('x', '<f8'), ('y', '<f8'), ('V', '<f8')]",
        "False",
        "(4,)",
        [0, 0, 1, 0, 1, 2, 1, 0, 3, 1, 1, 4].into_iter().map(f64::from),
    );
    let mut files = vec![
        ("geqdsk", equilibria::file(1.0, 5).into_bytes(), 300),
        ("coils", coils::FILE.into(), 1000),
        ("map", array, 500),
    ];
    files.extend(maps::exports().into_iter().map(|(text, _)| ("map", text.into_bytes(), 150)));
    let mut random = Rng::with_seed(14);
    for (kind, original, rounds) in files {
        let mut accepted = 0;
        for _ in 0..rounds {
            match source(kind, damaged_file(&mut random, &original), "") {
                Ok(model) => {
                    accepted += 1;
                    assert!(!model.notes().is_empty());
                    model.magnetism_as_written([0.01; 3], 0.0);
                }
                Err(error) => assert!(error.len() < 1000, "{error}"),
            }
        }
        assert!(0 < accepted && accepted < rounds, "{kind}: {accepted}");
    }
}
