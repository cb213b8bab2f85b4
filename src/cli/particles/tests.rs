mod arrays;
mod doubts;

use super::*;

const CLEAN: &str = "x,y,z,vx,vy,vz\n0,1,0,0.1,0.01,0\n-1.5,2,0.25,0.001,-0.2,3\n";
const ROWS: [Row; 2] =
    [[0.0, 1.0, 0.0, 0.1, 0.01, 0.0, 0.0], [-1.5, 2.0, 0.25, 0.001, -0.2, 3.0, 0.0]];

fn read_with(bytes: impl AsRef<[u8]>, options: Options) -> Result<Vec<Row>, String> {
    parse(&mut bytes.as_ref(), Kind::Starts, options)
        .map(|table| table.rows)
        .map_err(|flaw| flaw.describe("f"))
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Vec<Row>, String> {
    read_with(bytes, Options::default())
}

fn table(bytes: impl AsRef<[u8]>, kind: Kind) -> Table {
    parse(&mut bytes.as_ref(), kind, Options::default()).unwrap()
}

fn points() -> [Row; 2] {
    ROWS.map(|[x, y, z, ..]| [x, y, z, 0.0, 0.0, 0.0, 0.0])
}

fn body() -> &'static str {
    CLEAN.split_once('\n').unwrap().1
}

/// Texts that all mean [`CLEAN`].
fn forms() -> Vec<String> {
    let european = CLEAN.replace(',', ";").replace('.', ",");
    let mut forms = vec![
        CLEAN.trim_end().to_owned(),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', "\r\r\n") + "\x1a",
        CLEAN.replace('\n', ",,\n,,,,,,,\n \n"),
        CLEAN.replace('\n', "  # remark, \"with\" 1 comma\n"),
        CLEAN.replace('-', "−").replace(",2", ",\u{a0}+2\u{200b}"),
        CLEAN.replace("0.001", "1.0D-03").replace("0.25", ".25d0").replace(",3", ",3."),
        CLEAN.to_uppercase(),
        CLEAN.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\""))).collect(),
        CLEAN.lines().map(|line| format!(",,{line}\n")).collect(),
        european.clone(),
        european.replace("0,01", "0.01"),
        CLEAN.replace('2', "２") + "```",
        european.replace("0,001", "1,0E-03"),
        european.replace(';', "\t"),
        european.replace(';', " "),
        european.lines().map(|line| format!("\"{}\"\n", line.replace(';', "\",\""))).collect(),
    ];
    let delimiters = [";", "\t", "\t\t", " ", "   ", " \t", ", ", " , ", "|"];
    forms.extend(delimiters.map(|delimiter| CLEAN.replace(',', delimiter)));
    let bare: Vec<String> =
        forms.iter().filter_map(|f| Some(f.split_once('\n')?.1.to_owned())).collect();
    forms.extend(bare);
    for title in ["Starts", "Run 5, 2024-01-05", "sep=;", "# Größe: 5 µm\n% b\n! c", "A 5\" disc"]
    {
        forms.extend([format!("{title}\n\n{CLEAN}"), format!("{title}\n{}", body())]);
    }
    let titles = ["2", "1 2 3", "Table of x y z vx vy vz\nby me", "a,b,c,d,e,f", "\"Title\",,,,,"];
    forms.extend(titles.map(|title| format!("{title}\n{CLEAN}")));
    let headers = [
        "x [m],y [m],z [m],vx [m/s],vy [m/s],vz [m/s]",
        "X (m) Y (m) Z (m) V_x (m/s) V_y (m/s) V_z (m/s)",
        "pos_x,pos_y,pos_z,vel_x,vel_y,vel_z",
        "x,y,z,vx,vy,vz\nm,m,m,m/s,m/s,m/s",
        "x,y,z,vx,vy,vz\n--------",
        "x,y,z,vx,vy,vz\n-,-,-,-,-,-",
        "# x, y, z are in metres and vx, vy, vz are not",
        "Initial conditions for the drift run",
    ];
    forms.extend(headers.map(|header| format!("{header}\n{}", body())));
    let shuffled = "0 0.01 0.1 0 1 0\n3 -0.2 0.001 0.25 2 -1.5";
    let captions = ["", "# ", "#", "% columns: ", "# Columns ", "VARIABLES = "];
    forms.extend(captions.map(|caption| format!("{caption}vz vy vx z y x\n{shuffled}")));
    forms.extend(
        [
            "id,x,y,z,note,vx,vy,vz,time\n1,0,1,0,\"a, \"\"b\"\"\nc\",0.1,0.01,0,9\n2,-1.5,2,0.25,#5,0.001,-0.2,3,\n",
            "#,x,y,z,vx,vy,vz\n1,0,1,0,0.1,0.01,0\n2,-1.5,2,0.25,0.001,-0.2,3\n",
            ",x,y,z,vx,vy,vz\n0,0,1,0,0.1,0.01,0\n1,-1.5,2,0.25,0.001,-0.2,3\n",
            "x y z vx vy vz name\n0 1 0 0.1 0.01 0 the first\n-1.5 2 0.25 0.001 -0.2 3 b\n",
            "x,y,z,vx,vy,vz\n0,1,0,0.1,0.01,0\n# 9,9,9,9,9,9\nx,y,z,vx,vy,vz\n-1.5,2,0.25,0.001,-0.2,3\n",
        ]
        .map(str::to_owned),
    );
    forms
}

#[test]
fn every_form_gives_the_clean_rows() {
    for form in forms() {
        assert_eq!(read(&form), Ok(ROWS.to_vec()), "{form}");
    }
}

#[test]
fn every_encoding_gives_the_clean_rows() {
    let text = format!("# Größe µ\r\n{}", CLEAN.replace('\n', "\r\n"));
    let latin: Vec<u8> = text.chars().map(|c| c as u8).collect();
    assert_eq!(read(latin), Ok(ROWS.to_vec()));
    for text in [format!("\u{feff}{text}"), format!("\u{feff}{}", body()), text] {
        let encodings: [Vec<u8>; 5] = [
            text.bytes().collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        ];
        encodings.iter().for_each(|bytes| assert_eq!(read(bytes), Ok(ROWS.to_vec())));
    }
}

#[test]
fn what_is_wrong_or_ambiguous_is_named_with_its_place() {
    let header = "x,y,z,vx,vy,vz\n";
    let good = "0,1,0,0.1,0.01,0\n";
    for (text, expected) in [
        (format!("{header}{good}\r\n\r\n0,1,0,abc,0,0"), "line 5, column 4: vx is \"abc\""),
        (format!("{header}0,1,,0,0,0"), "line 2, column 3: z is empty"),
        (format!("{header}0,NaN,0,0,0,0"), "line 2, column 2: y is \"NaN\""),
        (format!("{header}0,1e999,0,0,0,0"), "line 2, column 2"),
        (format!("{header}0,1-2,0,0,0,0"), "line 2, column 2"),
        (format!("{header}0,1,0,0,0,50%"), "line 2, column 6"),
        (format!("{header}0,1,0,0,0,50 %"), "line 2, column 6"),
        (format!("{header}0,1,0,0,0,1.#INF"), "line 2, column 6"),
        (format!("{header}{good}#N/A,1,0,0,0,0"), "line 3, column 1"),
        (format!("{header}0,1,0,0,0"), "line 2, column 6: the row has 5 columns"),
        (format!("{header}0,1,0,0,1,0,0"), "line 2, column 7: the row has 7 columns"),
        (format!("{header}{good}Total"), "line 3, column 2"),
        (format!("x,y,z,vx,vy,vz,w\n{good}"), "line 2, column 7"),
        (format!("x,y,z,vx,vy,pz\n{good}"), "line 1, column 6: the header has no column vz"),
        (format!("a,b,c,d,e,f\n{good}"), "line 1, column 1"),
        ("R phi Z vR vphi vZ\n0 1 0 0 0 0".into(), "line 1, column 1"),
        ("x,y,z,vx,vy,vz,X\n0,1,0,0,0,0,0".into(), "line 1, column 7: x is also"),
        (format!("# z,y,x,px,py,pz\n{good}"), "line 1: this comment"),
        (format!("0,1,O,0.1,0.01,0\n{good}"), "line 1, column 3"),
        (format!("0,-,-,-,0.01,0\n{good}"), "line 1, column 2"),
        ("0 1 0 error error error\n0 1 0 0 0 0".into(), "line 1, column 4"),
        (format!("0,1,0\n{good}"), "line 1, column 4"),
        (format!("{good}{header}{good}"), "line 2, column 1"),
        ("1,0,1,0,0.1,0.01,0".into(), "line 1, column 7"),
        ("0\t1\t0\t0\t0\t0\n0\t\t0\t0\t0\t0".into(), "line 2, column 2"),
        ("x,y,z,vx,vy,vz,n\n0,1,0,0,0,0,\"a\n0,1,0,0,0,0,b\"\n".into(), "line 2, column 7"),
        ("0,5;1;0;0;0;0\n0;1.234;0;0;0;0".into(), "line 2, column 2"),
        ("0,5;0.5;0;0;0;0\n0;1.234;0;0;0;0".into(), "line 2, column 2"),
        ("id,x,y,z,vx,vy,vz\na,,,,,,\nb,0,1,0,0,0,0".into(), "line 2, column 2: x is empty"),
        ("0;1.234;0;0;0;0".into(), "line 1, column 2: \"1.234\" may be"),
        ("0\t1,234\t0\t0\t0\t0".into(), "line 1, column 2: \"1,234\" may be"),
        (format!("x [km],y,z,vx [m/s],vy,vz\n{good}"), "line 1, column 1: x is in \"km\""),
        (format!("{header}0,1,0,0,0,\0"), "line 2: this is not text"),
        ("PK\x03\x04".into(), "spreadsheet"),
        (header.into(), "no particles"),
        (String::new(), "no particles"),
    ] {
        let error = read(&text).expect_err(&text);
        assert!(error.contains(expected), "{text}\n{error}");
    }
}

#[test]
fn numbers_have_their_one_meaning() {
    let first = |cell: &str, decimal| {
        read_with(format!("{cell};0;0;0;0;0"), Options { decimal, ..Options::default() })
            .map(|rows| rows[0][0])
    };
    for (cell, value) in [("1,234", 1.234), ("1.234,5", 1234.5), ("-1 234 567,5", -1_234_567.5)] {
        assert_eq!(first(cell, None), Ok(value));
    }
    assert_eq!(first("0.25-100", None), Ok(0.25e-100));
    assert_eq!(first("1.234", Some(DecimalMark::Point)), Ok(1.234));
    assert_eq!(first("1.234", Some(DecimalMark::Comma)), Ok(1234.0));
    assert!(first("0.5", Some(DecimalMark::Comma)).is_err());
}

#[test]
fn a_model_in_si_refuses_other_units() {
    let text = format!("x,y,z,vx,vy,vz\nkm,km,km,km/s,km/s,km/s\n{}", body());
    assert_eq!(read(&text), Ok(ROWS.to_vec()));
    assert!(
        read_with(&text, Options { si: true, ..Options::default() })
            .unwrap_err()
            .contains("\"km\"")
    );
}

#[test]
fn only_a_table_of_ends_carries_its_clock() {
    let text = "x,y,z,vx,vy,vz,time,status,energy_error\n0,1,0,0,0,0,2.5,failed:singular-start,NaN";
    assert_eq!(read(text).unwrap()[0][6], 2.5);
    assert_eq!(read(text.replace("energy_error", "weight")).unwrap()[0][6], 0.0);
}

#[test]
fn no_damage_to_a_file_causes_a_panic() {
    const BYTES: &[u8] = b"\0\t\n\" #%,-.;(/:=e\xa0\xff";
    for (form, turn) in forms().iter().zip(0..) {
        for place in (turn % 5..form.len()).step_by(5) {
            let mut bytes = form.clone().into_bytes();
            bytes[place] = BYTES[(place + turn) % BYTES.len()];
            for bytes in [&bytes[..], &bytes[..place]] {
                assert!(
                    read(bytes).map_or_else(|error| !error.is_empty(), |rows| !rows.is_empty())
                );
            }
        }
    }
}

#[test]
fn a_comment_that_names_other_columns_is_never_passed_over() {
    let read = |comment: &str| {
        parse(
            &mut format!("# {comment}\n1 2 3 4 5 6\n").as_bytes(),
            Kind::Starts,
            Options::default(),
        )
    };
    assert_eq!(read("x0 vx0 y0 vy0 z0 vz0").unwrap().rows, [[1.0, 3.0, 5.0, 2.0, 4.0, 6.0, 0.0]]);
    assert_eq!(
        read("starts for the run of today").unwrap().rows,
        [[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 0.0]]
    );
    let others = [
        "x1 v1 x2 v2 x3 v3",
        "R phi z vR vphi vz",
        "r theta phi vr vtheta vphi",
        "x y z px py pz",
        "x_cm y_cm z_cm vx_kms vy_kms vz_kms",
    ];
    for comment in others {
        assert_eq!(read(comment).unwrap_err().line, 1, "{comment}");
    }
}

#[test]
fn numbers_that_touch_are_named() {
    let flaw = parse(
        &mut "title\n1.00E+002.00E+003.00E+00\n".as_bytes(),
        Kind::Starts,
        Options::default(),
    )
    .unwrap_err();
    assert_eq!((flaw.line, flaw.column), (2, 1));
}

#[test]
fn a_quoted_cell_may_have_line_breaks_anywhere() {
    let notes =
        ["a\nb", "a\r\n\r\nb", "\na", "a\n", "\n", "a\n# b", "a #1\nb, \"\"c\"\"\n,", "1\n2;3 4"];
    for (delimiter, note) in [",", ";", "\t", " "].into_iter().flat_map(|d| notes.map(|n| (d, n))) {
        for (place, lines) in (0..=6).flat_map(|place| (1..8).map(move |lines| (place, lines))) {
            let note = format!("\"{note}\"");
            let line = |(index, line): (usize, &str)| {
                let mut cells: Vec<&str> = line.split(',').collect();
                cells.insert(place, if lines >> index & 1 == 1 { &note } else { "note" });
                cells.join(delimiter) + "\n"
            };
            let text: String = CLEAN.lines().enumerate().map(line).collect();
            assert_eq!(read(&text), Ok(ROWS.to_vec()), "{text}");
        }
    }
    for text in [
        CLEAN.replacen("x,", "\"x\n[m]\",", 1),
        format!("\"A title\nof two lines\",,\n{}", body()),
        format!("\"A stray quote\n{}", CLEAN.replacen('x', "\"x\"", 1)),
        body().replacen('1', "\"1\n\"", 1),
        "x,y,z,vx,vy,vz,note\n0,1,0,0.1,0.01,0,a \"b\n-1.5,2,0.25,0.001,-0.2,3,c\"\n".to_owned(),
    ] {
        assert_eq!(read(&text), Ok(ROWS.to_vec()), "{text}");
    }
    for (rows, expected) in [
        ("\"a,0,1,0,0,0,0\nb\",0,1,0,0,0,0", "line 2, column 1: this quoted cell takes in line 3"),
        ("\"a,0,1,0,0,0,0\nb,0,1,0,0,0,0", "line 2, column 1: this quotation mark is never"),
        ("\"a\n\nb\",0,1,0,0,0,0\nc,0,?,0,0,0,0", "line 5, column 3"),
    ] {
        let error = read(format!("id,x,y,z,vx,vy,vz\n{rows}")).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn points_need_only_three_columns() {
    let three = "0,1,0\n-1.5,2,0.25\n";
    for text in [
        three.to_owned(),
        three.replace(',', " ").replace('.', ","),
        format!("Probes\nx [m],y [m],z [m]\n{three}"),
        format!("# x y z\n{three}"),
        "id;z;mass;y;x\na;0;1;1;0\nb;0,25;1;2;-1,5".to_owned(),
        "x,y,z,vx,time,energy_error\n0,1,0,,5,0\n-1.5,2,0.25,,5,0".to_owned(),
        CLEAN.to_owned(),
        body().to_owned(),
    ] {
        let table = table(&text, Kind::Points);
        assert_eq!((table.rows, table.warnings), (points().to_vec(), vec![]), "{text}");
    }
    for (text, expected) in [
        ("x,y,w\n0,1,0", "no column z"),
        ("0,1,0,5", "must have just x, y, z"),
        ("R,phi,z\n0,1,0", "no column x, y"),
        ("# R phi z\n0 1 0", "this comment"),
        ("0,1,2\n0.5,1,0", "numbers of the columns"),
        ("x,y,z", "no points"),
    ] {
        let flaw = parse(&mut text.as_bytes(), Kind::Points, Options::default()).unwrap_err();
        assert!(flaw.message.contains(expected), "{text}\n{flaw:?}");
    }
}
