//! Maps as each solver writes them, of fields that a cubic spline has exactly.

use cidg_core::method::CidgC;
use cidg_core::{Error, State, Stepper};
use fastrand::Rng;

use crate::{assert_near, assert_refused, fields, source};

const AT: [f64; 3] = [0.0113, -0.0042, 0.0171];

/// In SI units.
fn vector([x, y, z]: [f64; 3]) -> [f64; 3] {
    [1.0 + 40.0 * y, 3e3 * x * z, 2.0 - 5e4 * z.powi(3)]
}

fn nodes() -> Vec<[f64; 3]> {
    let axes = [
        vec![0.0, 0.004, 0.01, 0.015, 0.02],
        vec![-0.01, 0.0, 0.01, 0.02],
        vec![0.0, 0.01, 0.02, 0.03],
    ];
    (0..80).map(|n| [axes[0][n % 5], axes[1][n / 5 % 4], axes[2][n / 20]]).collect()
}

/// The rows in these units, with so many components.
fn rows([length, unit]: [f64; 2], components: usize, delimiter: &str) -> String {
    let row = |at: [f64; 3]| {
        let numbers = at
            .map(|x| x / length)
            .into_iter()
            .chain(vector(at).map(|v| v / unit).into_iter().rev().take(components).rev());
        numbers.map(|number| format!("{number:.15e}")).collect::<Vec<_>>().join(delimiter) + "\n"
    };
    nodes().into_iter().map(row).collect()
}

/// Each file, and whether it has U, E or B.
pub fn exports() -> Vec<(String, char)> {
    let comsol = "% Model: a.mph\n% Dimension: 3\n% Nodes: 80\n% Length unit: mm\n% x   y   z";
    let opera = " 5 4 4 2\n 1 X [CM]\n 2 Y [CM]\n 3 Z [CM]\n 4 BX [GAUSS]\n 5 BY [GAUSS]\n 6 BZ [GAUSS]\n 0\n";
    let maxwell =
        "Grid Output Min: [0mm -10mm 0mm] Max: [20mm 20mm 30mm] Grid Size: [5mm 10mm 10mm]";
    let cst =
        "  x [mm]  y [mm]  z [mm]  Ex [V/m]  Ey [V/m]  Ez [V/m]\n--------------------------\n";
    vec![
        (
            format!(
                "{comsol}  mf.Bx (mT) @ t=0  mf.By (mT) @ t=0  mf.Bz (mT) @ t=0\n{}",
                rows([1e-3; 2], 3, "   ")
            ),
            'B',
        ),
        (format!("{comsol}   V (kV)\n{}", rows([1e-3, 1e3], 1, "   ")), 'U'),
        (
            format!(
                "% Length unit,cm\n% x,y,z,es.Ex (V/m),es.Ey (V/m),es.Ez (V/m)\n{}",
                rows([1e-2, 1.0], 3, ",")
            ),
            'E',
        ),
        (format!("{cst}{}", rows([1e-3, 1.0], 3, "  ")), 'E'),
        (format!("{opera}{}", rows([1e-2, 1e-4], 3, " ")), 'B'),
        (
            format!("{maxwell} \nX, Y, Z, Vector data \"<Bx,By,Bz>\"\n{}", rows([1.0; 2], 3, " ")),
            'B',
        ),
        (
            format!(
                "{maxwell} Unit: \"mm\"\nX, Y, Z, Vector data \"E_Vector\"\n{}",
                rows([1e-3, 1.0], 3, " ")
            ),
            'E',
        ),
        (format!("{maxwell} \nX, Y, Z, Scalar data \"VOLTAGE\"\n{}", rows([1.0; 2], 1, " ")), 'U'),
        (format!("X;Y;Z;Potential\r\n{}", rows([1.0; 2], 1, ";").replace('.', ",")), 'U'),
        (format!("# x_mm y_mm z_mm B_x/G B_y/G B_z/G\n{}", rows([1e-3, 1e-4], 3, "\t")), 'B'),
        (format!("x,y,z,Ex,Ey,Ez\ncm,cm,cm,kV/cm,kV/cm,kV/cm\n{}", rows([1e-2, 1e5], 3, ",")), 'E'),
    ]
}

#[track_caller]
fn assert_reads(content: impl AsRef<[u8]>, keys: &str, kind: char) {
    let (potential, electric, magnetic) = fields(&source("map", content, keys).unwrap(), AT);
    match kind {
        'U' => assert_near(
            [potential, electric[0], electric[2]],
            [vector(AT)[2], 0.0, 1.5e5 * AT[2] * AT[2]],
            1e-11,
        ),
        _ => assert_near(if kind == 'E' { electric } else { magnetic }, vector(AT), 1e-12),
    }
}

#[test]
fn every_export_is_read_with_its_rows_in_any_order() {
    for (text, kind) in exports() {
        assert_reads(&text, "", kind);
        let mut lines: Vec<&str> = text.lines().collect();
        let first = lines.len() - 80;
        Rng::with_seed(3).shuffle(&mut lines[first..]);
        assert_reads(lines.join("\n"), "", kind);
    }
}

#[test]
fn the_model_file_outranks_the_header() {
    let keys =
        "columns = ['x', 'y', 'z', 'Bx', 'By', 'Bz']\nlength_unit = '2 mm'\nunit = 'mT'\nscale = 4";
    assert_reads(rows([2e-3, 4e-3], 3, " "), keys, 'B');
    assert_reads(
        format!("x[LENGU] y[LENGU] z[LENGU] a b c\n{}", rows([2e-3, 4e-3], 3, " ")),
        keys,
        'B',
    );
    let turned = source("map", &exports()[0].0, "turn = [0, 0, 90]\nmove = [1, 2, 3]").unwrap();
    let [x, y, z] = vector(AT);
    assert_near(fields(&turned, [1.0 - AT[1], 2.0 + AT[0], 3.0 + AT[2]]).2, [-y, x, z], 1e-12);
}

pub fn npy(
    description: &str,
    order: &str,
    shape: &str,
    numbers: impl Iterator<Item = f64>,
) -> Vec<u8> {
    let header =
        format!("{{'descr': {description}, 'fortran_order': {order}, 'shape': {shape}, }}\n");
    let start = [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()]
        .concat();
    start.into_iter().chain(numbers.flat_map(f64::to_le_bytes)).collect()
}

#[test]
fn numpy_arrays_of_every_form() {
    let table: Vec<[f64; 6]> =
        nodes().into_iter().map(|at| [at, vector(at)].concat().try_into().unwrap()).collect();
    let (by_rows, columns) =
        (table.iter().flatten().copied(), "columns = ['x', 'y', 'z', 'Bx', 'By', 'Bz']");
    assert_reads(npy("'<f8'", "False", "(80, 6)", by_rows.clone()), columns, 'B');
    assert_reads(
        npy("'<f8'", "True", "(80, 6)", (0..480).map(|n| table[n % 80][n / 80])),
        columns,
        'B',
    );
    assert_reads(
        npy(
            "[('x', '<f8'), ('y', '<f8'), ('z', '<f8'), ('E', '<f8', (3,))]",
            "False",
            "(80,)",
            by_rows.clone(),
        ),
        "",
        'E',
    );
    let keys = format!("{columns}\nranges = [[0, 0.04], [-0.03, 0], [0.03, 0]]");
    let value = |[i, j, k, c]: [usize; 4]| {
        vector([0.01 * i as f64, 0.01 * j as f64 - 0.03, 0.03 - 0.01 * k as f64])[c]
    };
    assert_reads(
        npy(
            "'<f8'",
            "False",
            "(5, 4, 4, 3)",
            (0..240).map(|n| value([n / 48, n / 12 % 4, n / 3 % 4, n % 3])),
        ),
        &keys,
        'B',
    );
    assert_reads(
        npy(
            "'<f8'",
            "True",
            "(5, 4, 4, 3)",
            (0..240).map(|n| value([n % 5, n / 5 % 4, n / 20 % 4, n / 80])),
        ),
        &keys,
        'B',
    );
    assert_refused(
        source("map", npy("'<f8'", "False", "(8000000000, 6)", by_rows), columns),
        &["damaged", "3840 of"],
    );
}

fn plane(header: &str, row: impl Fn(f64, f64) -> String) -> String {
    let nodes = (0..121).map(|n| (f64::from(n % 11) / 10.0, f64::from(n / 11) / 10.0));
    nodes.fold(format!("{header}\n"), |text, (a, b)| text + &format!("{a},{b},{}\n", row(a, b)))
}

#[test]
fn a_round_map_is_smooth_on_its_axis() {
    let file = plane("r,z,V,mf.Br,mf.Bz", |r, z| {
        format!("{},{},{}", z * z - 0.5 * r * r, -r * z, 1.0 + z * z)
    });
    let model = source("map", file, "").unwrap();
    for [x, y] in [[0.0, 0.0], [1e-12, 0.0], [0.03, -0.04], [-0.6, 0.5]] {
        let (_, electric, magnetic) = fields(&model, [x, y, 0.45]);
        assert_near(electric, [x, y, -0.9], 1e-7);
        assert_near(magnetic, [-0.45 * x, -0.45 * y, 1.2025], 1e-13);
    }
    let report = cidg_core::verify(&model, [-0.5..=0.5, -0.5..=0.5, 0.1..=0.9]);
    assert!(report.passed(), "{report}");
}

#[test]
fn a_particle_stops_before_a_cell_without_values() {
    let file = plane("x,y,potential", |x, y| {
        if (x, y) == (0.7, 0.5) { "NaN".to_owned() } else { (-x).to_string() }
    });
    for file in [file.replace("0.7,0.5,NaN\n", ""), file.replace("NaN", ""), file] {
        let stepper = Stepper::new(source("map", file, "").unwrap(), CidgC, 0.01).unwrap();
        for (y, edge) in [(0.45, 0.6), (0.35, 1.0)] {
            let mut state = State::new([0.1, y, 7.0], [0.0; 3]);
            assert!(matches!(stepper.advance(&mut state, 1000), Err(Error::OutsideTable { .. })));
            assert!((edge - 0.015..edge + 1e-12).contains(&state.position().x), "{state:?}");
        }
    }
}

#[test]
fn a_broken_map_is_refused_with_its_line() {
    let (exports, read) = (exports(), |text: &str| source("map", text, ""));
    let plain = format!("x y z V\n{}", rows([1.0; 2], 1, " "));
    let head =
        |text: &str, lines: usize| text.split_inclusive('\n').take(lines).collect::<String>();
    assert_refused(read(&head(&exports[0].0, 65)), &["line 65", "line 3 promises 80"]);
    assert_refused(
        read(&exports[4].0.replacen("5 4 4", "5000 4000 4000", 1)),
        &["line 1 promises"],
    );
    assert_refused(read(&head(&exports[5].0, 62)), &["line 62", "cut short"]);
    assert_refused(read(&head(&plain, 70)), &["line 70", "cut short"]);
    let fixed = plane("x,y,V", |x, y| format!("{:.6}", x + y));
    assert_refused(read(&fixed[..fixed.len() - 3]), &["line 122", "middle of a number"]);
    assert_refused(read(&plain[..plain.len() - 30]), &["line 81", "cut short"]);
    assert_refused(
        read(&(plain.clone() + plain.lines().nth(7).unwrap())),
        &["line 82", "line 8 already"],
    );
    assert_refused(read(&plain.replacen("4.0000", "4.1000", 1)), &["line 3", "off the grid"]);
    assert_refused(read(&plain.replacen('V', "V[furlong]", 1)), &["line 1, column 4", "furlong"]);
    assert_refused(read(&plain.replacen('V', "Bz", 1)), &["line 1", "Bx, By and Bz"]);
    assert_refused(read(&plain.replacen("x y z V\n", "", 1)), &["no header", "`columns`"]);
    assert_refused(
        read(&exports[6].0.replacen(" Unit: \"mm\"", "", 1)),
        &["line 1", "`length_unit`"],
    );
    let mut random = Rng::with_seed(5);
    let mesh = (0..500).fold("x y z V\n".to_owned(), |text, _| {
        text + &format!("{} {} {} 1\n", random.f64(), random.f64(), random.f64())
    });
    assert_refused(read(&mesh), &["line ", "scattered"]);
}

#[test]
fn other_spellings_of_a_header_are_read() {
    for (header, units, is_magnetic) in [
        ("x [mm]  y [mm]  z [mm]  x [V.s/m^2]  y [V.s/m^2]  z [V.s/m^2]", [1e-3, 1.0], true),
        ("x/mm y/mm z/mm Ex/(kV/cm) Ey/(kV/cm) Ez/(kV/cm)", [1e-3, 1e5], false),
        ("x y z RBX RBY RBZ", [1.0; 2], true),
        (
            "% Length unit: mm\n% x   y   z   Bx (G) @ I=5 A   By (G) @ I=5 A   Bz (G) @ I=5 A",
            [1e-3, 1e-4],
            true,
        ),
    ] {
        let (_, electric, magnetic) =
            fields(&source("map", format!("{header}\n{}", rows(units, 3, " ")), "").unwrap(), AT);
        assert_near(if is_magnetic { magnetic } else { electric }, vector(AT), 1e-12);
    }
    let ring =
        source("map", "r z Br Bt Bz\n1 0 0 2 0\n2 0 0 2 0\n1 1 0 2 0\n2 1 0 2 0\n", "").unwrap();
    assert_near(fields(&ring, [1.5, 0.0, 0.5]).2, [0.0, 2.0, 0.0], 1e-12);
    let rows = "1 0 1 0 3 4\n2 0 2 0 3 4\n1 1 1.4 0.8 3 4\n2 1 2.2 0.5 3 4\n";
    let plane = source("map", format!("x y r phi Ex Ey\n{rows}"), "").unwrap();
    assert_near(fields(&plane, [1.5, 0.5, 0.0]).1, [3.0, 4.0, 0.0], 1e-12);
}

#[test]
fn a_unit_that_belongs_to_no_column_is_not_passed_over() {
    let map = |header: &str, keys| {
        source("map", format!("{header}\n{}", rows([1e-3, 1e-4], 3, " ")), keys)
    };
    for header in ["x y z [mm] Bx By Bz [G]", "# units: mm, Gauss\nx y z Bx By Bz"] {
        assert_refused(map(header, ""), &["speaks of mm", "`length_unit`"]);
        assert_refused(map(header, "length_unit = 'mm'"), &["speaks of G", "`unit`"]);
        assert_near(
            fields(&map(header, "length_unit = 'mm'\nunit = 'G'").unwrap(), AT).2,
            vector(AT),
            1e-12,
        );
    }
    let notes = map("# measured every 5 mm\nx y z Bx By Bz", "").unwrap().notes();
    assert!(
        notes.iter().any(|note| note.starts_with("warning: ") && note.contains("speaks of mm")),
        "{notes:?}"
    );
    let grid = "Grid Output Min: [0mm -10mm 0mm] Max: [20mm 20mm 30mm] Grid Size: [5mm 10mm 10mm]";
    assert_refused(
        map(&format!("{grid}\nX, Y, Z, Vector data \"Curl(<Hx,Hy,Hz>)\""), ""),
        &["no column is"],
    );
}
