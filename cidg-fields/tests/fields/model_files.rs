use cidg_core::__private::Written;
use cidg_core::method::CidgC;
use cidg_core::{Model, State, Stepper, verify};
use cidg_fields::ModelFile;
use cidg_ir::graph::Spelling;

use crate::{TRAP, model};

fn assert_verified(model: &ModelFile) {
    let report = verify(model, [0.1..=0.9, 0.1..=0.9, 0.1..=0.9]);
    assert!(report.passed(), "{report}\n{}", model.outline());
}

#[test]
fn the_trap_keeps_its_energy() {
    let trap = model(TRAP);
    assert_eq!(
        trap.potential_as_written([3.0, 4.0, 1.0], 0.0),
        0.5 * (-25.0_f64).exp() + 0.01 / 5.0
    );
    assert!(trap.outline().contains("r2") && trap.outline().contains("depth"));
    assert_verified(&trap);
    let stepper = Stepper::new(trap, CidgC, 0.05).unwrap();
    let mut state = State::new([0.0, 1.0, 0.0], [0.1, 0.01, 0.2]);
    let energy = stepper.energy(&state);
    stepper.advance(&mut state, 2000).unwrap();
    assert!((stepper.energy(&state) - energy).abs() < 1e-13);
    assert!((state.position().z - 20.0).abs() < 1e-10);
}

#[test]
fn every_function_agrees_with_its_graph() {
    for Spelling { name, arguments, .. } in Spelling::ALL {
        let first = if *name == "acosh" { "1.5 + x * y" } else { "x * y" };
        let arguments = [first, "0.5 * z - 0.02", "1 + y"][..arguments.len()].join(", ");
        assert_verified(&model(&format!("potential = '{name}({arguments})'")));
    }
}

#[test]
fn every_operator_agrees_with_its_graph() {
    assert_verified(&model(
        r#"
        potential = "if(inside or not z >= 0.5, x^(4/3) - y^-2, -powi(z, 3) / r) + if(x != y, x^y, 1)"
        vector_potential = [0, "R * phi", "if(x > 0.3, (x - 0.3)^2.5, 0)"]
        [definitions]
        inside = "0.2 < distance <= 0.7 and y > 0.3"
        distance = "min(R, r, 2)"
        "#,
    ));
}

#[test]
fn a_field_and_a_vector_potential_add_up() {
    let both = model("magnetic_field = [1, 0, 2]\nvector_potential = [0, '3 * x', 0]");
    assert_verified(&both);
    let end = |model: ModelFile| {
        let mut state = State::new([0.0; 3], [0.1, 0.2, 0.3]);
        Stepper::new(model, CidgC, 0.05).unwrap().advance(&mut state, 100).unwrap();
        state.position()
    };
    assert!((end(both) - end(model("magnetic_field = [1, 0, 5]"))).norm() < 1e-13);
}

#[test]
fn constants_are_folded_before_lowering() {
    let outline = |formula: &str| model(&format!("potential = '{formula}'")).outline();
    assert_eq!(outline("x^(1 + cos(0)) + y^-2"), outline("powi(x, 2) + powi(y, -2)"));
    assert_eq!(outline("x^(4/3)"), outline("powf(x, 1.3333333333333333)"));
}

#[test]
fn parameters_reach_the_kernel_whatever_their_order() {
    let original =
        model("potential = 'a * x + c * y'\n[parameters]\nc = '1/4'\nunused = 0x10\na = -1_000");
    assert_eq!(
        Vec::from_iter(original.parameters()),
        [("c", 0.25), ("unused", 16.0), ("a", -1000.0)]
    );
    let mut changed = original.clone();
    changed.set("a", 2.0).unwrap();
    *changed.parameter_mut(0) = 3.0;
    let gradient =
        |model: &ModelFile| <[f64; 3]>::from(model.discrete_gradient([0.0; 3], [1.0; 3]));
    assert_eq!(gradient(&changed), [2.0, 3.0, 0.0]);
    assert_eq!(gradient(&original), [-1000.0, 0.25, 0.0]);
    assert!(changed.set("unsued", 1.0).unwrap_err().to_string().contains("did you mean `unused`"));
    assert!(changed.set("a", f64::NAN).is_err());
}

#[test]
fn names_that_cannot_be_confused_are_free() {
    let model =
        model("potential = 'exp * R'\n[definitions]\nexp = 'exp(z)'\nR = 'sqrt(x**2 + y**2)'");
    assert_eq!(model.potential_as_written([3.0, 4.0, 0.0], 0.0), 5.0);
}

#[test]
fn a_long_chain_of_definitions_needs_no_stack() {
    let chain: String = (0..15_000).map(|n| format!("a{n} = 'a{} + 1'\n", n + 1)).collect();
    let model = model(&format!("potential = 'a0'\n[definitions]\n{chain}a15000 = 'x'"));
    assert_eq!(model.potential_as_written([0.5; 3], 0.0), 15_000.5);
}

#[test]
fn files_are_read_as_people_save_them() {
    let windows = format!("\u{feff}{}", TRAP.replace('\n', "\r\n"));
    let utf16 = |bytes: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(bytes).collect();
    let legacy = [b"# 5 \xb5m\n", TRAP.as_bytes()].concat();
    let path = format!("{}/saved-{}.toml", env!("CARGO_TARGET_TMPDIR"), std::process::id());
    for bytes in
        [windows.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), legacy]
    {
        std::fs::write(&path, bytes).unwrap();
        let saved = ModelFile::open(&path).unwrap();
        assert_eq!(
            (saved.outline(), saved.name_in_reports()),
            (model(TRAP).outline(), path.clone())
        );
    }
    std::fs::remove_file(path).unwrap();
}

#[test]
fn the_example_in_the_documentation_is_sound() {
    let page = std::fs::read_to_string("../docs/model-files.md").unwrap();
    assert_verified(&model(
        page.split("```").find_map(|block| block.strip_prefix("toml")).unwrap(),
    ));
}
