//! Whole families of mistakes get an error that says what to write, and their look-alikes compile.
//!
//! rustc adds errors of its own to many of them, so they are no snapshots.

const POTENTIAL: &str = "fn potential(&self, p: [f64; 3]) -> f64 { p[0] }";
const FIELD: &str = "fn magnetic_field(&self, p: [f64; 3]) -> [f64; 3] { p }";

/// The macro's error for a block with these items, without spaces: outside rustc, tokens are
/// printed with more of them.
fn error(items: &str) -> Option<String> {
    let item = format!("impl Model {{ {items} }}").parse().unwrap();
    let output = cidg_codegen::expand(Default::default(), item).to_string().replace(' ', "");
    Some(output.split_once("compile_error!{\"")?.1.split_once('"')?.0.to_owned())
}

#[track_caller]
fn assert_advises(items: &str, advice: &str) {
    let error = error(items).unwrap_or_default();
    assert!(error.contains(&advice.replace(' ', "")), "{items}: {error}");
}

fn potential(body: &str) -> String {
    format!("fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {{ {body} }}")
}

#[test]
fn a_field_under_another_name_is_refused() {
    let families = [
        (
            "B b Bz B_z b0 get_b getB b_at bfield BField B_field field_b b_vec field magneticField \
             magnetic_flux_density compute_magnetic_field magnetic_feild mag_field r#b",
            "[f64; 3]",
            POTENTIAL,
            "`fn magnetic_field(",
        ),
        (
            "A a A_phi a_field vec_pot get_vector_potential vector_potental",
            "[f64; 3]",
            POTENTIAL,
            "`fn vector_potential(",
        ),
        (
            "U u V phi Phi get_potential potential_at potental voltage",
            "f64",
            FIELD,
            "`fn potential(",
        ),
        ("E e Ex efield E_field electric electric_feld grad_u", "Vector3<f64>", FIELD, "E = −∇U"),
    ];
    let inputs = [
        "&self, p: [f64; 3]",
        "p: &Vector3<f64>",
        "&self, x: f64, y: f64, z: f64",
        "_x: f64, _y: f64, _z: f64",
        "&self, z: f64",
        "&self, p: Point, t: f64",
    ];
    for (names, result, other, advice) in families {
        for name in names.split_whitespace() {
            for inputs in inputs {
                let function = format!("fn {name}({inputs}) -> {result} {{ todo!() }}");
                assert_advises(&format!("{function} {other}"), advice);
                assert_advises(&function, advice);
                assert_eq!(error(&format!("{function} {POTENTIAL} {FIELD}")), None);
            }
        }
    }
}

#[test]
fn only_a_call_from_a_field_makes_a_helper() {
    let b = "fn b(&self, x: f64) -> f64 { x }";
    for unused in [
        format!("{b} fn gyrofrequency(&self) -> f64 {{ self.b(0.0) }} {POTENTIAL}"),
        format!("{b} {}", potential("let b = self.b[0]; if x > b { y } else { z }")),
        format!("fn B(&self) -> [f64; 3] {{ [0.0, 0.0, 1.0] }} {POTENTIAL}"),
        format!("fn B(&self, p: &[f64], out: &mut [f64]) {{}} {POTENTIAL}"),
    ] {
        assert_advises(&unused, "would ignore");
    }
    for body in ["self.b(x)", "self.c(x)", "x * [1.0].map(Self::b)[0]"] {
        let c = "fn c(&self, x: f64) -> f64 { Self::b(self, x) }";
        assert_eq!(error(&format!("{b} {c} {}", potential(body))), None);
    }
}

#[test]
fn functions_that_are_no_fields_may_have_short_names() {
    for function in [
        "fn b(&self) -> f64",
        "fn a(&self) -> [f64; 3]",
        "fn b(self, b: [f64; 3]) -> Self",
        "fn uniform_field(b: [f64; 3]) -> Model",
        "fn voltage(&self, turns: f64) -> f64",
        "fn b(&mut self, b: [f64; 3])",
        "fn a(&self, n: usize) -> f64",
        "fn v(&self, t: f64) -> f64",
        "fn u(&self, p: [f64; 3]) -> [f64; 3]",
        "fn e(&self, state: &State) -> f64",
        "fn E(&self, x: [f64; 3], v: [f64; 3]) -> f64",
        "fn effective_potential(&self, p: [f64; 3]) -> f64",
        "fn flux(&self, p: [f64; 3]) -> f64",
    ] {
        for other in [POTENTIAL, FIELD] {
            assert_eq!(error(&format!("{function} {{ todo!() }} {other}")), None, "{function}");
        }
    }
}

#[test]
fn a_power_from_another_language_names_powi_and_powf() {
    let powers = "x^2; x^2.0; x^y; x^-1; 2*x^2; x^2 + y^2; (x*x + y*y)^0.5; 10^x; x^self.n; \
        self.a^2 * x; x * 10^-3; x ** 2; x**2.0; x ** -1; x ** (1.0 / 3.0); y + x ** 2; \
        x.pow(2); f64::pow(x, 2); pow(x, 2); libm::pow(x, 2.0); (1.0 + x^2).sqrt(); \
        self.a ** 2 * x; (self.a^2.0) * x; x.powi(2.0)";
    for power in powers.split(';') {
        assert_advises(&potential(power), "`x.powi(2)` for an integer exponent, or `x.powf(1.5)`");
    }
    for body in [
        "f64::from((0.0 < x) ^ (1.0 > y))",
        "f64::from(self.flip ^ (x > 0.0))",
        "f64::from(self.n ^ 1) * x",
        "let r = &y; x * *r",
    ] {
        assert_eq!(error(&potential(body)), None, "{body}");
    }
}

#[test]
fn a_loop_over_a_list_can_only_add() {
    for (sequence, body, advice) in [
        ("&self.c", "u *= x;", "can only add"),
        ("0..N", "u += u * x;", "can only add"),
        ("0..self.c.len()", "if u < x { u += x; }", "can only add"),
        ("self.c.iter()", "u += sign * x; sign = -sign;", "can only add"),
        ("self.c.iter()", "u = x;", "can only add"),
        ("self.c.iter()", "u += x; continue;", "`.filter(…)`"),
        ("self.c.iter()", "if x < 0.0 { return u; }", "cannot `return`"),
        ("0..x as usize", "u += x;", "cannot depend on position"),
        ("0..", "u += x;", "both ends"),
        ("[x, y].iter().zip(&self.c)", "u += x;", "this `zip`"),
    ] {
        let body = format!("let (mut u, mut sign) = (y, 1.0); for _ in {sequence} {{ {body} }} u");
        assert_advises(&potential(&body), advice);
    }
    assert_advises(&potential("[x; N][0]"), "a constant of this `impl` block");
}

#[test]
fn a_loop_that_mixes_the_components_of_its_sum_is_refused() {
    let body = "let mut b = self.b; for k in &self.list { b.x = b.y + k * z; } b.norm()";
    assert_advises(&potential(body), "can only add to this variable");
}

#[test]
fn a_function_is_not_taken_for_a_closure_of_its_name() {
    let field = "fn magnetic_field(&self, p: [f64; 3]) -> [f64; 3] { p.map(shape) }";
    assert!(error(&(potential("let shape = |r: f64| r * r; shape(x)") + field)).is_some());
}
