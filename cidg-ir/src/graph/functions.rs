//! The one table of functions, from which every front and back end takes its own.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_2, LOG2_E, LOG10_E, PI};

use super::{Graph, Id, Op};

/// Hands the table to the macro `$reader`.
///
/// A row of `calls` is a function that the run time evaluates. It gives its name there, that of its
/// slope and any further operands; how many values it returns; the [`Growth`]; what users call its
/// values, each of which has a slope; and the derivative of a value.
///
/// A row of `formulas` is a function that is made of others. `f64::name` is a method of `f64`, and
/// `math::name` is in `cidg::math`.
#[macro_export]
macro_rules! function_table {
    ($reader:ident) => {
        $reader! {
            calls {
                Exp: exp, exp_slope() -> 1, Exponential, [0 = f64::exp], |f| f.value();
                Exp2: exp2, exp2_slope() -> 1, Exponential, [0 = f64::exp2], |f| f.scaled(LN_2, 0);
                ExpM1: exp_m1, exp_slope() -> 1, Exponential, [0 = f64::exp_m1],
                    |f| f.graph.call(Function::Exp, 0, f.x);
                Ln: ln, ln_slope() -> 1, Bounded(0.0, f64::INFINITY), [0 = f64::ln],
                    |f| f.graph.recip(f.x);
                Ln1p: ln_1p, ln_1p_slope() -> 1, Bounded(-1.0, f64::INFINITY), [0 = f64::ln_1p],
                    |f| f.over(|f| f.graph.add(f.one, f.x));
                // xᵉ and its first two derivatives.
                Power: power, power_slope(exponent) -> 3, Plain, [], |f| f.next();
                SinCos: sin_cos, sin_cos_slope() -> 2, Plain, [0 = f64::sin, 1 = f64::cos],
                    |f| if f.part == 0 { f.next() } else { f.scaled(-1.0, 0) };
                Tan: tan, tan_slope() -> 1, Plain, [0 = f64::tan],
                    |f| f.graph.mul_add(f.call, f.call, f.one);
                Asin: asin, asin_slope() -> 1, Steep, [0 = f64::asin],
                    |f| f.over_root(1.0, At::one_minus_square);
                Acos: acos, acos_slope() -> 1, Steep, [0 = f64::acos],
                    |f| f.over_root(-1.0, At::one_minus_square);
                Atan: atan, atan_slope() -> 1, Plain, [0 = f64::atan], |f| f.over(At::one_plus_square);
                SinhCosh: sinh_cosh, sinh_cosh_slope() -> 2, Exponential,
                    [0 = f64::sinh, 1 = f64::cosh], |f| f.scaled(1.0, 1 - f.part);
                TanhSech2: tanh_sech2, tanh_sech2_slope() -> 2, Plain, [0 = f64::tanh], |f| {
                    let (factor, value) = (f.scaled(-2.0, 0), f.value());
                    if f.part == 0 { f.next() } else { f.graph.mul(factor, value) }
                };
                Asinh: asinh, asinh_slope() -> 1, Plain,
                    [0 = f64::asinh], |f| f.over(|f| f.graph.build(Op::Hypot, &[f.x, f.one]));
                Acosh: acosh, acosh_slope() -> 1, Steep, [0 = f64::acosh],
                    |f| {
                        let below = f.over_root(1.0, |f| f.graph.sub(f.x, f.one));
                        let above = f.over_root(1.0, |f| f.graph.add(f.x, f.one));
                        f.graph.mul(below, above)
                    };
                Atanh: atanh, atanh_slope() -> 1, Bounded(-1.0, 1.0), [0 = f64::atanh],
                    |f| f.over(At::one_minus_square);
                Erf: erf, erf_slope() -> 1, Plain, [0 = math::erf], |f| f.bell(FRAC_2_SQRT_PI);
                // J₀, J₁, J₁′ and J₁″.
                Bessel: bessel, bessel_slope() -> 4, Plain, [0 = math::bessel_j0, 1 = math::bessel_j1],
                    |f| if f.part == 0 { f.scaled(-1.0, 1) } else { f.next() };
                // K, K′, K″, E, E′ and E″.
                Elliptic: elliptic, elliptic_slope() -> 6, Plain,
                    [0 = math::elliptic_k, 3 = math::elliptic_e], |f| f.next();
            }
            formulas {
                f64::sqrt(x), |g| g.sqrt(x);
                f64::cbrt(x), |g| g.build(Op::Cbrt, &[x]);
                f64::hypot(x, y), |g| g.build(Op::Hypot, &[x, y]);
                f64::powf(x, exponent), |g| g.powf(x, exponent);
                f64::recip(x), |g| g.recip(x);
                f64::mul_add(a, b, c), |g| g.mul_add(a, b, c);
                f64::midpoint(a, b), |g| { let sum = g.add(a, b); g.scale(0.5, sum) };
                f64::to_radians(x), |g| g.scale(PI / 180.0, x);
                f64::to_degrees(x), |g| g.scale(180.0 / PI, x);
                f64::log2(x), |g| { let ln = g.call(Function::Ln, 0, x); g.scale(LOG2_E, ln) };
                f64::log10(x), |g| { let ln = g.call(Function::Ln, 0, x); g.scale(LOG10_E, ln) };
                f64::log(x, base), |g| {
                    let [ln, ln_base] = [x, base].map(|x| g.call(Function::Ln, 0, x));
                    g.div(ln, ln_base)
                };
                f64::atan2(y, x), |g| g.build(Op::Atan2, &[y, x]);
                f64::abs(x), |g| g.abs(x);
                f64::signum(x), |g| g.build(Op::Signum, &[x]);
                f64::copysign(x, sign), |g| {
                    let (magnitude, sign) = (g.abs(x), g.build(Op::Signum, &[sign]));
                    g.mul(magnitude, sign)
                };
                f64::max(a, b), |g| g.build(Op::Max, &[a, b]);
                f64::min(a, b), |g| g.min(a, b);
                f64::clamp(x, low, high), |g| {
                    let above = g.build(Op::Max, &[x, low]);
                    let clamped = g.min(above, high);
                    // Unlike `max` and `min`, `clamp` passes a NaN on.
                    let is_number = g.compare(Op::Equal, x, x);
                    g.select(is_number, clamped, x)
                };
            }
        }
    };
}

/// What the calculus must know about the ends of a function's domain.
#[derive(Clone, Copy, PartialEq)]
pub enum Growth {
    Plain,
    /// It overflows or underflows at ordinary arguments.
    Exponential,
    /// Its derivative is infinite at the ends.
    Steep,
    /// It has no value beyond these bounds, though the formula of its derivative has.
    Bounded(f64, f64),
}

/// A function by the name that users call it.
pub struct Spelling {
    pub name: &'static str,
    /// Whether it is a method of `f64`, and not in `cidg::math`.
    pub is_method: bool,
    pub arguments: &'static [&'static str],
    /// The run-time function whose value it is, and which of them.
    pub value: Option<(Function, usize)>,
    /// It takes as many nodes as there are `arguments`.
    pub build: fn(&mut Graph, &[Id]) -> Id,
}

impl Spelling {
    pub fn find(name: &str) -> Option<&'static Self> {
        Self::ALL.iter().find(|spelling| spelling.name == name)
    }

    /// Its node, unless the number of arguments is wrong.
    pub fn apply(&self, graph: &mut Graph, arguments: &[Id]) -> Option<Id> {
        (arguments.len() == self.arguments.len()).then(|| (self.build)(graph, arguments))
    }
}

macro_rules! is_method {
    (f64) => {
        true
    };
    (math) => {
        false
    };
}

macro_rules! define {
    (
        calls {$(
            $function:ident: $call:ident, $slope:ident($($extra:ident),*) -> $values:literal,
            $growth:expr, [$($part:literal = $home:ident::$name:ident),*], |$at:ident| $derivative:expr;
        )*}
        formulas {$($own_home:ident::$own_name:ident($($argument:ident),*), |$graph:ident| $formula:expr;)*}
    ) => {
        /// A function that the run time evaluates, together with its divided difference.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Function {
            $($function,)*
        }

        impl Function {
            pub const ALL: &[Self] = &[$(Self::$function),*];

            /// The run time's names for it and for its slope.
            pub fn names(self) -> [&'static str; 2] {
                match self {$(Self::$function => [stringify!($call), stringify!($slope)],)*}
            }

            /// How many values it returns.
            pub fn values(self) -> usize {
                match self {$(Self::$function => $values,)*}
            }

            /// The values that have a slope, in the order in which those are returned.
            pub fn sloped(self) -> &'static [usize] {
                let named: &[usize] = match self {$(Self::$function => &[$($part),*],)*};
                if named.is_empty() { &[0] } else { named }
            }

            pub fn growth(self) -> Growth {
                use Growth::*;
                match self {$(Self::$function => $growth,)*}
            }

            /// The derivative of one value of `call` by its argument.
            pub fn derivative(self, graph: &mut Graph, call: Id, part: usize) -> Id {
                let (x, one) = (graph.operand(call), graph.one());
                let at = &mut At { graph, call, part, x, one };
                match self {$(Self::$function => { let $at = at; $derivative })*}
            }
        }

        impl Spelling {
            pub const ALL: &[Self] = &[
                $($(Self {
                    name: stringify!($name),
                    is_method: is_method!($home),
                    arguments: &["x"],
                    value: Some((Function::$function, $part)),
                    build: |graph, arguments| graph.call(Function::$function, $part, arguments[0]),
                },)*)*
                $(Self {
                    name: stringify!($own_name),
                    is_method: is_method!($own_home),
                    arguments: &[$(stringify!($argument)),*],
                    value: None,
                    build: |$graph, arguments| {
                        let &[$($argument),*] = arguments else { unreachable!("the caller counts them") };
                        $formula
                    },
                },)*
            ];
        }
    };
}

function_table!(define);

/// One value of a call, as the formula for its derivative sees it.
struct At<'a> {
    graph: &'a mut Graph,
    call: Id,
    part: usize,
    x: Id,
    one: Id,
}

impl At<'_> {
    fn value(&mut self) -> Id {
        self.graph.part(self.call, self.part)
    }

    /// Only what steers an iteration or a step's size goes beyond the last value, and does without.
    fn next(&mut self) -> Id {
        if self.part + 1 == self.graph.op(self.call).results() {
            return self.graph.zero();
        }
        self.graph.part(self.call, self.part + 1)
    }

    fn scaled(&mut self, factor: f64, part: usize) -> Id {
        let part = self.graph.part(self.call, part);
        self.graph.scale(factor, part)
    }

    fn over(&mut self, divisor: fn(&mut Self) -> Id) -> Id {
        let divisor = divisor(self);
        self.graph.recip(divisor)
    }

    fn over_root(&mut self, factor: f64, radicand: fn(&mut Self) -> Id) -> Id {
        let radicand = radicand(self);
        let root = self.graph.sqrt(radicand);
        let reciprocal = self.graph.recip(root);
        self.graph.scale(factor, reciprocal)
    }

    fn one_plus_square(&mut self) -> Id {
        self.graph.mul_add(self.x, self.x, self.one)
    }

    /// As a product, which does not cancel near ±1.
    fn one_minus_square(&mut self) -> Id {
        let (below, above) = (self.graph.sub(self.one, self.x), self.graph.add(self.one, self.x));
        self.graph.mul(below, above)
    }

    /// `factor` · exp(−x²).
    fn bell(&mut self, factor: f64) -> Id {
        let square = self.graph.power(self.x, 2);
        let exponent = self.graph.neg(square);
        let bell = self.graph.call(Function::Exp, 0, exponent);
        self.graph.scale(factor, bell)
    }
}
