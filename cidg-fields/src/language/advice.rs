//! What to write in place of the habits of other languages, and of print.

use cidg_ir::graph::Spelling;

use super::function;
use crate::fault::{did_you_mean, shortened};

pub const DECIMAL_POINT: &str = "write decimals with a point, as in 1.5";

/// For a character that begins no token.
pub fn character(found: char, before: &str) -> String {
    let module = before.rsplit(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
    let advice = match found {
        '.' | ':'
            if ["np", "numpy", "math", "Math", "sp", "scipy", "std", "f64"].contains(&module) =>
        {
            return format!("leave out `{module}`: write sin(x) and pi with nothing before them");
        }
        '.' => "write functions as sin(x), and operators as * / ^",
        '&' | '∧' => "write `and`",
        '|' | '∨' => "write `or`, or abs(x) for a magnitude",
        '!' | '~' | '¬' => "write `not`, or != for \"is not equal to\"",
        '%' => "there is no remainder; write a periodic field with sin and cos, and 5% as 0.05",
        '²' | '³' | '¹' | '⁰' | '⁴'..='⁹' | '⁻' => "write powers with ^, as in x^2",
        '−' | '–' | '—' | '‐' | '‑' => "write the keyboard's minus sign, -",
        '×' | '·' | '⋅' | '∗' => "write *",
        '÷' | '⁄' => "write /",
        '≤' => "write <=",
        '≥' => "write >=",
        '≠' => "write !=",
        '√' => "write sqrt(x)",
        '°' => "angles are in radians; write to_radians(30)",
        '[' | ']' | '{' | '}' => "use round brackets",
        '?' | ':' => "write if(condition, a, b)",
        '#' => "put comments outside the quotes",
        '"' | '\'' | '“' | '”' | '‘' | '’' => "leave out this quotation mark",
        '\\' => "write names with no backslash, as in sin(pi * x)",
        '\u{fffd}' => "save the file as UTF-8",
        _ => "use numbers, names, + - * / ^ and round brackets",
    };
    format!("`{}` has no meaning here: {advice}", found.escape_debug())
}

/// What others call our functions and constants.
fn translation(name: &str) -> Option<String> {
    let ours = match name {
        "e" => "exp(1), and exp(x) for e^x",
        "π" => "pi",
        "φ" | "ϕ" => "phi",
        "rho" | "ρ" => "R for the distance from the z axis",
        "theta" | "θ" => "atan2(R, z) for the polar angle, or phi for the azimuth",
        "pow" | "power" => "x^y",
        "fabs" => "abs",
        "sign" | "sgn" => "signum",
        "expm1" => "exp_m1",
        "log1p" => "ln_1p",
        "sech" => "1/cosh(x)",
        "sec" => "1/cos(x)",
        "cot" => "1/tan(x)",
        "erfc" => "1 - erf(x)",
        "j0" | "J0" => "bessel_j0",
        "j1" | "J1" => "bessel_j1",
        "ellipk" => "elliptic_k",
        "ellipe" => "elliptic_e",
        "maximum" | "fmax" => "max",
        "minimum" | "fmin" => "min",
        "clip" => "clamp",
        "radians" | "deg2rad" => "to_radians",
        "where" | "heaviside" | "step" | "else" | "then" => "if(condition, a, b)",
        "floor" | "ceil" | "round" | "mod" => {
            "a periodic field with sin and cos, or a step with if"
        }
        _ => {
            let inverse = Spelling::find(&format!("a{}", name.strip_prefix("arc")?))?;
            inverse.name
        }
    };
    Some(format!("write {ours}"))
}

pub fn unknown_function(name: &str) -> String {
    let advice = (translation(name).or_else(|| did_you_mean(name, function::names())))
        .unwrap_or_else(|| format!("use {}", function::names().collect::<Vec<_>>().join(", ")));
    format!("there is no function `{}`: {advice}", shortened(name))
}

/// For a name that is not among the `known`. `otherwise` serves if nothing is close.
pub fn unknown_name<'a>(
    name: &str,
    known: impl Iterator<Item = &'a str>,
    otherwise: &str,
) -> String {
    if function::names().any(|function| function == name) {
        return format!("`{name}` is a function: write {name}(…)");
    }
    let advice = translation(name).or_else(|| did_you_mean(name, known));
    format!("`{}` is unknown here: {}", shortened(name), advice.as_deref().unwrap_or(otherwise))
}

/// For a call with too many arguments, or too few.
pub fn arguments(name: &str, expected: &[&str], given: usize) -> String {
    if (name, given) == ("log", 1) {
        return "`log` needs a base: write ln(x), log10(x) or log(x, base)".to_owned();
    }
    let usage = format!("write {name}({})", expected.join(", "));
    match (name, given > expected.len()) {
        ("atan", true) => format!("too many arguments: {usage} or atan2(y, x)"),
        (_, true) => format!("too many arguments: {usage}, and {DECIMAL_POINT}"),
        (_, false) => format!("too few arguments: {usage}"),
    }
}

/// Whether a word looks like an SI unit, with or without a prefix.
pub fn is_unit(word: &str) -> bool {
    let bare = word.strip_prefix(['G', 'M', 'k', 'c', 'm', 'u', 'µ', 'μ', 'n']).unwrap_or(word);
    [word, bare].iter().any(|it| ["m", "s", "T", "V", "eV", "Hz"].contains(it))
}
