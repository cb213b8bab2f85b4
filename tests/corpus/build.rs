//! Writes the corpus: seeded random models, and a few large ones.

use std::fmt::Write;
use std::{env, fs, path::Path};

const MODELS: u64 = 240;
/// The first so many are also exported as C.
const EXPORTED: u64 = 52;
/// Every so many models are also run in SIMD lanes, which takes far longer to compile.
const IN_LANES: u64 = 30;

/// Templates in which each `#` is a random operand. Most keep their argument inside its domain, and
/// between them they need every kind of parenthesis.
const FORMS: &str = "(# + #); (# - #); (# - (# - #)); (# * #); (# * # + #); (-# * #); (-(# + #)); \
    (# / (1.5 + #.powi(2))); (# / (2.0 * (2.0 + #.sin()))); (# - # / 3.0); #.powi(2); #.powi(3); \
    (-#.powi(4)); (1.2 + #.abs()).powi(-3); (0.5 + #.powi(2)).sqrt(); (# + 2.0).sqrt(); \
    (1.0 / (0.3 + #.powi(2)).sqrt()); (2.5 + #.cos()).cbrt(); (2.0 + #.tanh()).recip(); #.hypot(# + 3.0); \
    #.mul_add(#, #); #.tanh().exp(); (-#.powi(2)).exp(); #.sin().exp2(); #.atan().exp_m1(); \
    (1.1 + #.sin()).ln(); #.powi(2).ln_1p(); (2.0 + #.cos()).log2(); (3.0 + #).log10(); \
    (2.0 + #.sin()).log(3.0 + #.cos()); #.sin(); #.cos(); (0.7 * #.sin()).tan(); (0.9 * #.cos()).asin(); \
    (0.8 * #.tanh()).acos(); #.atan(); #.atan2(# - 0.1); #.atan().sinh(); #.sin().cosh(); #.tanh(); \
    #.asinh(); (1.5 + #.powi(2)).acosh(); (0.6 * #.sin()).atanh(); (1.5 + #.sin()).powf(1.7); \
    (1.2 + #.cos()).powf(self.b); (0.5 + #.powi(2)).powf(-1.5); (2.0 + #.sin()).powf(#.cos()); \
    #.to_radians(); #.sin_cos().1; #.abs(); #.min(#); #.max(#); #.clamp(-0.3, 0.6); (# * #.signum()); \
    #.copysign(#); (if # < # { # } else { # }); (if # > 0.1 && !(# >= #) || self.a < 0.0 { # } else { # }); \
    erf(#); bessel_j0(3.0 * #); bessel_j1(#); elliptic_k(0.8 * #.sin()); elliptic_e(0.9 * #.cos())";

/// Edges so sharp that most of the cube is far from them, where their exponentials or those
/// exponentials' slopes overflow.
const PROFILES: &str = "(# / (1.0 + (900.0 * #).exp())); (1.0 + (-2000.0 * #).exp()).recip(); \
    (# / (800.0 * #).cosh().powi(2)); (1.0 / (1.0 + (0.3 + 400.0 * # + 900.0 * #.powi(3)).exp())); \
    (# * (705.0 * #.sin()).exp().ln_1p() / 705.0); ((709.0 * #.cos()).cosh().ln() / 709.0 + #); \
    (1.0 + (800.0 * #).exp()).powf(-0.6); (900.0 * #).sinh().atan()";
/// So many further models are made of those.
const SHARP_MODELS: u64 = 24;

struct Writer {
    random: fastrand::Rng,
    variables: Vec<String>,
}

impl Writer {
    fn expression(&mut self, depth: u32) -> String {
        if depth == 0 {
            return match self.random.u8(..10) {
                0 => format!("{:.2}_f64", self.random.f64() * 2.0),
                1 => ["self.a", "self.b"][self.random.usize(..2)].to_owned(),
                _ => self.variables[self.random.usize(..self.variables.len())].clone(),
            };
        }
        // Arithmetic, which comes first, is as common as everything else together.
        let forms: Vec<&str> = FORMS.split(';').map(str::trim).collect();
        let count = if self.random.bool() { 10 } else { forms.len() };
        let mut pieces = forms[self.random.usize(..count)].split('#');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let depth = self.random.u32(depth.saturating_sub(2)..depth);
            text += &(self.expression(depth) + piece);
        }
        text
    }

    /// A function whose result is `result` with a random expression for each `#`.
    fn function(&mut self, name: &str, output: &str, result: &str, depth: u32) -> String {
        self.variables = ["x", "y", "z"].map(str::to_owned).into();
        let mut body = String::new();
        for _ in 0..self.random.u8(..3) {
            let variable = ["x", "r", "tau", "t0"][self.random.usize(..4)];
            body += &format!("let {variable}: f64 = {}; ", self.expression(1));
            self.variables.push(variable.to_owned());
        }
        let result: String = result
            .chars()
            .map(|c| if c == '#' { self.expression(depth) } else { c.into() })
            .collect();
        format!("fn {name}(&self, [x, y, z]: [f64; 3]) -> {output} {{ {body}{result} }}")
    }
}

fn random_model(seed: u64) -> String {
    let mut writer = Writer { random: fastrand::Rng::with_seed(seed), variables: Vec::new() };
    let profiles: Vec<&str> = PROFILES.split(';').map(str::trim).collect();
    let profile = seed.checked_sub(MODELS).map(|n| profiles[n as usize % profiles.len()]);
    let potential = match profile {
        Some(profile) => writer.function("potential", "f64", &format!("{profile} + #"), 0),
        None => writer.function("potential", "f64", "#", 3),
    };
    let magnetism = match seed % 4 {
        _ if profile.is_some() => {
            let profile = profiles[writer.random.usize(..profiles.len())];
            writer.function("vector_potential", "[f64; 3]", &format!("[0.0, {profile}, #]"), 0)
        }
        0 => writer.function("magnetic_field", "[f64; 3]", "[#, #, #]", 1),
        1 => writer.function("vector_potential", "[f64; 3]", "[#, 0.0, #]", 2),
        2 => writer.function("magnetic_field", "[f64; 3]", "[0.0, 0.0, #]", 2),
        _ => String::new(),
    };
    let verify = if seed.is_multiple_of(IN_LANES) {
        "cidg::verify"
    } else {
        "cidg::__private::verify_portable"
    };
    let functions = format!("{potential}\n{magnetism}");
    format!(
        "#[derive(Clone)] struct Random{seed} {{ a: f64, b: f64 }}
        #[cidg::cidg_model] impl Random{seed} {{ {functions} }}
        const MODEL_{seed}: Random{seed} = Random{seed} {{ a: 0.7, b: -1.3 }};
        #[test] fn model_{seed}() {{ assert_passed(&{verify}(&MODEL_{seed}, CUBE), {functions:?}); }}\n"
    )
}

fn polynomial(terms: usize) -> String {
    let term = |n: usize| {
        // Scattered, so that the first 50 terms are as complex as the rest.
        let [a, b, c] = [1, 8, 64].map(|place| 1 + n * 137 / place % 8);
        format!("self.0[{n}] * x.powi({a}) * y.powi({b}) * z.powi({c})")
    };
    let sum = (0..terms).map(term).collect::<Vec<_>>().join(" + ");
    format!(
        "pub struct Polynomial{terms}(pub [f64; {terms}]);
        #[cidg::cidg_model] impl Polynomial{terms} {{
            fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {{ {sum} }}
        }}\n"
    )
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = env::var("OUT_DIR")?;
    let mut models = String::new();
    (0..MODELS + SHARP_MODELS).try_for_each(|seed| models.write_str(&random_model(seed)))?;
    let erased: String = (0..EXPORTED)
        .map(|seed| format!("cidg::__private::Erased::erased(&MODEL_{seed}),"))
        .collect();
    write!(models, "pub fn exported() -> Vec<cidg::__private::AnyModel> {{ vec![{erased}] }}")?;
    fs::write(Path::new(&folder).join("random.rs"), models)?;
    fs::write(Path::new(&folder).join("polynomials.rs"), polynomial(50) + &polynomial(500))?;
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}
