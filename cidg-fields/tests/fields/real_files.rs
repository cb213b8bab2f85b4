//! Files as other codes wrote them. They are not ours to keep, so these run only on request:
//! `CIDG_FIELD_FILES=FOLDER cargo test -p cidg-fields real_files -- --ignored`.

use std::path::{Path, PathBuf};

use cidg_fields::ModelFile;
use serde_json::Value;

use crate::equilibria::assert_keeps_momentum;
use crate::{assert_near, fields};

fn folder() -> PathBuf {
    std::env::var_os("CIDG_FIELD_FILES").expect("CIDG_FIELD_FILES names no folder").into()
}

fn open(folder: &Path, kind: &str, file: &str) -> ModelFile {
    format!("[[source]]\n{kind} = '{}'", folder.join(file).display()).parse().unwrap()
}

#[test]
#[ignore = "needs real field files"]
fn every_file_has_its_field() {
    let folder = folder();
    let expected: Vec<Value> =
        serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    let vector = |value: &Value| [0, 1, 2].map(|axis| value[axis].as_f64().unwrap());
    for entry in expected {
        let [kind, file] = ["kind", "file"].map(|key| entry[key].as_str().unwrap());
        let model = open(&folder, kind, file);
        for point in entry["points"].as_array().unwrap() {
            assert_near(
                fields(&model, vector(&point["at"])).2,
                vector(&point["b"]),
                if kind == "coils" { 1e-9 } else { 1e-3 },
            );
        }
    }
    let opera = open(&folder, "map", "opera_PurgMag3D.TABLE");
    assert_near(
        fields(&opera, [-0.05, -0.05, -0.22]).2,
        [2.4980e-2, -1.1691e-2, -3.9227e-2],
        1e-12,
    );
    let maxwell = open(&folder, "map", "maxwell_Ex_DC1_VOLTAGE.fld");
    assert!(
        fields(&maxwell, [-8e-4, -4e-4, 0.0]).0.abs() < 1e-12
            && fields(&maxwell, [-8e-4, -2e-3, 0.0]).0.is_nan()
    );
    // WHAM's published field is 17 T at its throats.
    let mirror = open(&folder, "geqdsk", "gkeyll_wham.geqdsk");
    assert_near(fields(&mirror, [0.0, 0.0, 0.98]).2, [0.0, 0.0, 17.0], 0.03);
    assert!(mirror.equilibrium().unwrap().clearance([0.0, 0.0, 0.98]) > 0.0);
}

#[test]
#[ignore = "needs real field files"]
fn a_fast_ion_in_diii_d_keeps_its_toroidal_momentum() {
    let folder = folder();
    assert_keeps_momentum(&open(&folder, "geqdsk", "d3d_g184833.03600"), [2.05, 0.0, 0.0]);
}
