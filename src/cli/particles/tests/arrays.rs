use super::*;

fn npy(descr: &str, fortran: bool, shape: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let text = format!("{{'descr': {descr}, 'fortran_order': {order}, 'shape': {shape}, }}\n");
    let header = [MAGIC, &[1, 0], &(text.len() as u16).to_le_bytes(), text.as_bytes()];
    header.concat().into_iter().chain(data).collect()
}

fn values() -> impl Iterator<Item = f64> {
    ROWS.into_iter().flat_map(|row| row.into_iter().take(6))
}

fn plain(descr: &str, shape: &str) -> Vec<u8> {
    npy(descr, false, shape, values().flat_map(f64::to_le_bytes))
}

fn structured() -> Vec<u8> {
    let descr = "[('mass', '|u1'), ('pos', '<f8', (3,)), ('vx', '<f8'), ('vy', '<f8'), \
                 ('vz', '<f8'), ('', '|V2')]";
    let record =
        |row: Row| [7].into_iter().chain(row.into_iter().flat_map(f64::to_le_bytes)).take(51);
    npy(descr, false, "(2,)", ROWS.into_iter().flat_map(record))
}

#[test]
fn every_kind_of_array_gives_the_clean_rows() {
    let by_column = (0..6).flat_map(|column| ROWS.map(|row| row[column]));
    let fortran = npy("'>f8'", true, "(2, 6)", by_column.flat_map(f64::to_be_bytes));
    for bytes in [plain("'<f8'", "(2, 6)"), fortran, structured()] {
        assert_eq!(read(&bytes), Ok(ROWS.to_vec()));
        assert_eq!(table(&bytes, Kind::Points).rows, points());
    }
    assert!(table(structured(), Kind::Starts).warnings[0].contains("column \"mass\" is"));
    let mut latin = structured();
    let letter = latin.windows(4).position(|word| word == b"mass").unwrap() + 1;
    latin[letter] = 0xe4;
    assert!(table(latin, Kind::Starts).warnings[0].contains("mäss"));
    let whole = [3_i16, -1, 0, 0, 2, 0];
    for bytes in [
        npy("'>i2'", false, "(6,)", whole.into_iter().flat_map(i16::to_be_bytes)),
        npy("'<f4'", true, "(1, 6)", whole.into_iter().flat_map(|v| f32::from(v).to_le_bytes())),
    ] {
        assert_eq!(read(bytes), Ok(vec![[3.0, -1.0, 0.0, 0.0, 2.0, 0.0, 0.0]]));
    }
    let four = table(plain("'<f8'", "(4, 3)"), Kind::Points).rows;
    assert_eq!([four[0], four[2]], points());
}

#[test]
fn an_unfit_array_is_refused_with_the_cause() {
    let not_finite = npy("'<f8'", false, "(6,)", [f64::NAN.to_le_bytes(); 6].concat());
    for (bytes, expected) in [
        (plain("'<f8'", "(6, 2)"), "transpose it"),
        (plain("'<f8'", "(4, 3)"), "shape (4, 3)"),
        (plain("'<f8'", "(1, 6)"), "more data follow"),
        (plain("'<f8'", "(1000000000000, 6)"), "it has 96 of"),
        (plain("'<f8'", "(9999999999999, 9999999999999)"), "damaged"),
        (plain("'<f8'", &"(".repeat(9000)), "damaged"),
        (plain("'<c8'", "(2, 6)"), "the type '<c8'"),
        (plain("'<m8[s]'", "(2, 6)"), "the type"),
        (plain("'|O'", "(2, 6)"), "Python objects"),
        (plain("[('x', '<f8')]", "(12,)"), "no column y, z"),
        (npy("'|V0'", false, "(1000000000000, 6)", []), "the type"),
        (npy("'<f8'", false, "(0, 6)", []), "no particles"),
        ([MAGIC, &[2, 0, 255, 255, 255, 255]].concat(), "claims 4294967295 bytes"),
        (not_finite, "row 1, x is NaN"),
    ] {
        let error = read(bytes).expect_err(expected);
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn no_damage_to_an_array_causes_a_panic() {
    for whole in [plain("'<f8'", "(2, 6)"), structured()] {
        for place in 0..whole.len() {
            assert!(read(&whole[..place]).is_err());
            for byte in *b"\0 09'(],\\\xff" {
                let mut bytes = whole.clone();
                bytes[place] = byte;
                assert!(read(bytes).map_or_else(|error| !error.is_empty(), |rows| rows.len() == 2));
            }
        }
    }
}
