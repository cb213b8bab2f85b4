//! The table's functions on plain numbers.

use cidg_core::special as math;
use cidg_ir::graph::Spelling;

/// The most arguments that a function of the table takes.
pub const MAX_ARGUMENTS: usize = {
    let (mut most, mut row) = (0, 0);
    while row < Spelling::ALL.len() {
        if Spelling::ALL[row].arguments.len() > most {
            most = Spelling::ALL[row].arguments.len();
        }
        row += 1;
    }
    most
};

/// It ignores the arguments beyond its own.
type Plain = fn([f64; MAX_ARGUMENTS]) -> f64;

#[derive(Clone, Copy)]
pub struct Function {
    pub spelling: &'static Spelling,
    pub plain: Plain,
}

macro_rules! plain_functions {
    (
        calls {$(
            $function:ident: $call:ident, $slope:ident($($extra:ident),*) -> $values:literal,
            $growth:expr, [$($part:literal = $home:ident::$name:ident),*], |$at:ident| $derivative:expr;
        )*}
        formulas {$($own_home:ident::$own_name:ident($($argument:ident),*), |$graph:ident| $formula:expr;)*}
    ) => {
        const PLAIN: &[(&str, Plain)] = &[
            $($((stringify!($name), |[x, ..]| $home::$name(x)),)*)*
            $((stringify!($own_name), |[$($argument,)* ..]| $own_home::$own_name($($argument),*)),)*
        ];
    };
}

cidg_ir::function_table!(plain_functions);

impl Function {
    pub fn find(name: &str) -> Option<Self> {
        let plain: Plain = match name {
            // `f64::clamp` panics on bounds that are NaN or out of order. This follows the graph.
            "clamp" => |[x, low, high, ..]| if x.is_nan() { x } else { x.max(low).min(high) },
            _ => PLAIN.iter().find(|(own, _)| *own == name)?.1,
        };
        Some(Self { spelling: Spelling::find(name)?, plain })
    }
}

/// All that can be called.
pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    Spelling::ALL.iter().map(|spelling| spelling.name).chain(["powi", "if"])
}
