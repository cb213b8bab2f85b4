//! How Rust on lanes spells a statement and what is in it.

use cidg_ir::print::{Body, Dialect, Loop, Names, Page, Statement, Text};

use crate::graph::{Function, Graph, Id, Op, Tap, Weight};

/// What a local must not shadow, beside the table's functions: arguments, and small operations.
const RESERVED: &str = "x y z x0 y0 z0 vx vy vz ux uy uz tau k iteration fma sqrt abs max recip \
    recip_sqrt mul_or_zero signum select unless always slope_derivatives powf atan2 cbrt hypot";

struct Rust;

/// `stored` gives the field of `self` for the nodes that are already there.
pub(super) fn body<'a>(
    graph: &'a Graph,
    roots: &[Id],
    stored: &dyn Fn(Id) -> Option<&'a str>,
) -> Body<'a> {
    let functions = Function::ALL.iter().map(|function| function.names()[0]);
    Body::new(
        (&Rust, Names::without(RESERVED.split_whitespace().chain(functions))),
        graph,
        roots,
        stored,
    )
}

pub(super) fn binding(Statement { whole, parts, value, .. }: &Statement) -> String {
    let slots: Vec<&str> = parts.iter().map(|name| name.as_deref().unwrap_or("_")).collect();
    match whole {
        Some(name) if parts.iter().all(Option::is_none) => format!("let {name} = {value};"),
        Some(name) => format!("let {name} @ [{}] = {value};", slots.join(", ")),
        None => format!("let [{}] = {value};", slots.join(", ")),
    }
}

/// The array that a page gives, or its only item.
fn unwrapped(page: &Page, length: usize) -> String {
    format!("{}{}", page.text.trim_end(), if length == 1 { "[0]" } else { "" })
}

impl Dialect for Rust {
    fn connectives(&self) -> [&'static str; 2] {
        ["&", "|"]
    }

    fn number(&self, magnitude: f64) -> String {
        match magnitude {
            f64::INFINITY => "L::of(f64::INFINITY)".to_owned(),
            _ if magnitude.is_nan() => "L::of(f64::NAN)".to_owned(),
            _ => format!("L::of({magnitude:?})"),
        }
    }

    fn leaf(&self, op: Op, name: &str) -> String {
        match op {
            Op::Element { column, .. } => format!("L::of(cidg_row[{column}])"),
            Op::Truth(value) => format!("always::<L>({value})"),
            _ => format!("L::of(self.{name})"),
        }
    }

    fn call(&self, op: Op, operands: &[Text]) -> Text {
        let function = match op {
            Op::Less => "L::lt",
            Op::LessEqual => "L::le",
            Op::Equal => "L::eq",
            _ => op.function(),
        };
        Text::call(function, operands)
    }

    fn look_up(&self, operands: &[String], along: Option<u8>, taps: &[Tap]) -> String {
        let mut page = Page::default();
        page.open(format!("self.data.look_up([{}], {along:?}, const {{ &[", operands.join(", ")));
        taps.iter().for_each(|&tap| page.line(format!("{},", tap_text(tap))));
        page.close("] })");
        unwrapped(&page, taps.len())
    }

    fn total(&self, &Loop { list, rows, reads_row, statements, terms }: &Loop<'_>) -> String {
        let (mut page, row) = (Page::default(), if reads_row { "cidg_row" } else { "_" });
        page.open(format!(
            "self.data.total({list}, [{}], #[inline(always)] |{row}| {{",
            rows.join(", ")
        ));
        statements.iter().for_each(|statement| page.line(binding(statement)));
        page.line(format!("[{}]", terms.join(", ")));
        page.close("})");
        unwrapped(&page, terms.len())
    }
}

fn tap_text(Tap { orders, weight, component }: Tap) -> String {
    let derivatives: String =
        (0..3).map(|axis| format!(".by({axis})").repeat(orders[axis].into())).collect();
    let weight = if weight == Weight::Even {
        String::new()
    } else {
        format!(".weighted(Weight::{weight:?})")
    };
    format!("Tap::of({component}){derivatives}{weight}")
}
