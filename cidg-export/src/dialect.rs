//! How C spells a statement and what is in it. `$` stands for the header's name.

use cidg_ir::graph::{Op, Tap};
use cidg_ir::print::{Dialect, Loop, Page, Statement, Text};

/// The keywords of C, C++ and OpenCL, and the macros that compilers and `math.h` define.
pub const KEYWORDS: &str = "alignas alignof and and_eq asm auto bitand bitor bool break case catch char class \
    compl complex concept const const_cast constant consteval constexpr constinit continue decltype default \
    delete do double dynamic_cast else enum errno explicit export extern false float for friend generic global \
    goto half i386 if imaginary inline int kernel linux local long mutable namespace new noexcept not not_eq \
    nullptr operator or or_eq pipe private protected public read_only read_write register reinterpret_cast \
    requires restrict return short signed sizeof static static_assert static_cast stderr stdin stdout struct \
    switch template this thread_local throw true try typedef typeid typename typeof uchar uint ulong uniform \
    union unix unsigned ushort using vec_step virtual void volatile wchar_t while write_only xor xor_eq \
    EOF FP_INFINITE FP_NAN FP_NORMAL FP_SUBNORMAL FP_ZERO HUGE HUGE_VAL INFINITY MAXFLOAT M_1_PI M_2_PI \
    M_2_SQRTPI M_E M_LN10 M_LN2 M_LOG10E M_LOG2E M_PI M_PI_2 M_PI_4 M_SQRT1_2 M_SQRT2 NAN NULL";

/// What a routine's own code needs: its arguments, the locals of lookups and loops, and `math.h`.
pub const RESERVED: &str = "p x y z x0 y0 z0 x1 y1 z1 time tau k slowness position velocity gyration from to span \
    solver result results point taps row list index fma sqrt fabs";

pub struct C;

/// Whether the header needs a function of its own for an operation.
pub fn is_maths(op: Op) -> bool {
    use Op::*;
    matches!(
        op,
        Call(_)
            | Slope(_)
            | SlopeDerivatives
            | MulOrZero
            | Cbrt
            | Hypot
            | Atan2
            | Powf
            | Signum
            | Max
    )
}

pub fn literal(value: f64) -> String {
    Text::number(&C, value).whole()
}

/// A number that is a count.
fn integer(text: &str) -> String {
    text.parse::<f64>().map_or_else(|_| format!("(int)({text})"), |count| count.to_string())
}

pub fn print(page: &mut Page, statement @ Statement { op, whole, parts, value, .. }: &Statement) {
    if let Op::Batch { .. } = op {
        page.line(format!("double {};", statement.defines().collect::<Vec<_>>().join(", ")));
        page.open("{");
        page.line(value);
        let names = if parts.is_empty() { std::slice::from_ref(whole) } else { parts };
        for (index, name) in names.iter().enumerate() {
            name.iter().for_each(|name| page.line(format!("{name} = results[{index}];")));
        }
        return page.close("}");
    }
    // No other name ends in an underscore.
    let name = whole
        .clone()
        .unwrap_or_else(|| format!("{}_", statement.defines().next().unwrap_or_default()));
    if parts.is_empty() {
        return page.line(format!(
            "const {} {name} = {value};",
            if op.is_truth() { "int" } else { "double" }
        ));
    }
    page.line(format!("double {name}[{}];", parts.len()));
    page.line(format!("{}, {name});", &value[..value.len() - 1]));
    for (index, part) in parts.iter().enumerate() {
        part.iter().for_each(|part| page.line(format!("const double {part} = {name}[{index}];")));
    }
}

impl Dialect for C {
    fn connectives(&self) -> [&'static str; 2] {
        ["&&", "||"]
    }

    fn number(&self, magnitude: f64) -> String {
        match magnitude {
            f64::INFINITY => "(double)INFINITY".to_owned(),
            _ if magnitude.is_nan() => "(double)NAN".to_owned(),
            _ => format!("{magnitude:?}"),
        }
    }

    fn leaf(&self, op: Op, name: &str) -> String {
        match op {
            Op::Element { column, .. } => format!("row[{column}]"),
            Op::Truth(value) => u8::from(value).to_string(),
            _ => name.to_owned(),
        }
    }

    fn call(&self, op: Op, operands: &[Text]) -> Text {
        match (op, operands) {
            (Op::Recip, [a]) => Text::quotient(&Text::number(self, 1.0), a),
            (Op::RecipSqrt, _) => Text::operation(self, Op::Mul, operands),
            // Compilers warn of a number that is compared with itself.
            (Op::Equal, [a, b]) if a.whole() == b.whole() => {
                Text::call("$_is_number_", &operands[..1])
            }
            (Op::Less, [a, b]) => Text::relation(a, "<", b),
            (Op::LessEqual, [a, b]) => Text::relation(a, "<=", b),
            (Op::Equal, [a, b]) => Text::relation(a, "==", b),
            (Op::Select, [condition, yes, no]) => Text::choice([condition, yes, no]),
            (Op::Unless, [doubt, value]) => {
                Text::choice([doubt, &Text::number(self, f64::NAN), value])
            }
            (Op::Abs, _) => Text::call("fabs", operands),
            _ if is_maths(op) => Text::call(&format!("$_{}_", op.function()), operands),
            _ => Text::call(op.function(), operands),
        }
    }

    fn look_up(&self, operands: &[String], along: Option<u8>, taps: &[Tap]) -> String {
        let row = |&Tap { orders, weight, component }: &Tap| {
            let [a, b, c] = [0, 1, 2].map(|axis| {
                orders[usize::from(axis)] + if along == Some(axis) { 2 * weight as u8 } else { 0 }
            });
            format!("{{{a}, {b}, {c}, {component}}},")
        };
        let (mut page, count) = (Page::default(), taps.len());
        page.line(format!("const double point[4] = {{{}}};", operands[1..].join(", ")));
        page.open(format!("const int taps[{count}][4] = {{"));
        taps.chunks(6)
            .for_each(|taps| page.line(taps.iter().map(row).collect::<Vec<_>>().join(" ")));
        page.close("};");
        page.line(format!("double results[{count}];"));
        let (table, variables) =
            (integer(&operands[0]), operands.len() - 1 - usize::from(along.is_some()));
        let along = along.map_or(-1, i32::from);
        page.text
            + &format!(
                "$_look_up_(p->data, {table}, {variables}, point, {along}, taps, {count}, results);"
            )
    }

    fn total(&self, &Loop { list, rows, reads_row, statements, terms }: &Loop<'_>) -> String {
        let mut page = Page::default();
        page.line(format!("double results[{}] = {{0.0}};", terms.len()));
        page.open(format!(
            "for (int index = {}; index < {}; index++) {{",
            integer(&rows[0]),
            integer(&rows[1])
        ));
        if reads_row {
            page.line(format!("const $_numbers_ row = $_row_(p->data, {list}, index);"));
        }
        statements.iter().for_each(|statement| print(&mut page, statement));
        terms
            .iter()
            .enumerate()
            .for_each(|(index, term)| page.line(format!("results[{index}] += {term};")));
        page.close("}");
        page.text.trim_end().to_owned()
    }
}
