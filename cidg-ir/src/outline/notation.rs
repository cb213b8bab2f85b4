//! One node in the notation of formulas, with the brackets that it needs.

use std::fmt;

use crate::graph::{COORDINATES, Function, Graph, Id, Op, Spelling, Tap};

/// How tightly a term binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Power,
    Atom,
}

/// A sign and a reciprocal are kept apart, so that `a + -b` and `a * (1 / b)` read as they should.
#[derive(Clone)]
pub(super) struct Term {
    text: String,
    binding: Binding,
    negative: bool,
    inverted: bool,
}

impl Term {
    pub fn atom(text: impl fmt::Display) -> Self {
        Self::new(text.to_string(), Binding::Atom)
    }

    fn new(text: String, binding: Binding) -> Self {
        Self { text, binding, negative: false, inverted: false }
    }

    fn number(value: f64) -> Self {
        let digits = format!("{:?}", value.abs());
        Self { negative: value < 0.0, ..Self::atom(digits.strip_suffix(".0").unwrap_or(&digits)) }
    }

    pub fn len(&self) -> usize {
        self.text.len()
    }

    /// The term for `id`, from those of older nodes.
    pub fn of(graph: &Graph, id: Id, term: &dyn Fn(Id) -> Self) -> Self {
        let operands: Vec<Self> = graph.operands(id).iter().map(|&id| term(id)).collect();
        let infix = |operator: &str, binding, inner| {
            let [a, b] = [0, 1].map(|side| operands[side].within(inner));
            Self::new(format!("{a} {operator} {b}"), binding)
        };
        match (graph.op(id), &operands[..]) {
            (Op::Constant(value), _) => Self::number(value.get()),
            (Op::Truth(holds), _) => Self::atom(holds),
            (Op::Coordinate(axis), _) => Self::atom(COORDINATES[axis]),
            (Op::Input(name, _), _) => Self::atom(name),
            (Op::Scale(factor), [a]) if factor.get() == -1.0 => a.negated(),
            (Op::Scale(factor), [a]) => Self::number(factor.get()).times(a),
            (Op::Add | Op::Sum, [a, b]) => a.plus(b),
            (Op::Mul | Op::MulOrZero, [a, b]) => a.times(b),
            (Op::MulAdd, [a, b, c]) => a.times(b).plus(c),
            (Op::Recip | Op::RecipOrZero, [a]) => Self { inverted: !a.inverted, ..a.clone() },
            (Op::Powi(n), [a]) => {
                let base = Self { inverted: false, ..a.clone() }.within(Binding::Atom);
                Self { inverted: a.inverted, ..Self::new(format!("{base}^{n}"), Binding::Power) }
            }
            // This is how the graph holds a minimum.
            (Op::Max, [a, b]) if a.negative && b.negative => {
                Self::call("min", &[a.negated(), b.negated()]).negated()
            }
            (Op::Less, _) => infix("<", Binding::Comparison, Binding::Sum),
            (Op::LessEqual, _) => infix("<=", Binding::Comparison, Binding::Sum),
            (Op::Equal, _) => infix("==", Binding::Comparison, Binding::Sum),
            (Op::And, _) => infix("and", Binding::And, Binding::And),
            (Op::Or, _) => infix("or", Binding::Or, Binding::Comparison),
            (Op::Not, [a]) => {
                Self::new(format!("not {}", a.within(Binding::Atom)), Binding::Comparison)
            }
            (Op::Select, _) => Self::call("if", &operands),
            (Op::Unless, [_, value]) => value.clone(),
            (Op::Call(_) | Op::Slope(_), _) => Self::result(graph, id, 0, term),
            (Op::Part(part), _) => Self::result(graph, graph.operand(id), part, term),
            (Op::Element { column, .. }, _) => Self::atom(format!("row[{column}]")),
            (Op::Total(_), [.., term]) => Self::call("sum_over_rows", std::slice::from_ref(term)),
            (Op::Lookup { tap, along }, [table, point @ ..]) => {
                Self::lookup(tap, along, table, point)
            }
            (op, _) => Self::call(&format!("{op:?}").to_lowercase(), &operands),
        }
    }

    /// One result of a run-time function, or of its slope.
    fn result(graph: &Graph, results: Id, part: usize, term: &dyn Fn(Id) -> Self) -> Self {
        let operands: Vec<Self> = graph.operands(results).iter().map(|&id| term(id)).collect();
        match graph.op(results) {
            Op::Slope(function) => {
                let further: String =
                    operands[4..].iter().map(|other| format!("; {other}")).collect();
                let name = name(function, function.sloped()[part]);
                Self::atom(format!("{name}[{}, {}{further}]", operands[0], operands[1]))
            }
            Op::Call(function) => Self::call(&name(function, part), &operands),
            _ => term(results),
        }
    }

    /// `table.d1(a, b)` is the derivative by a, and `table([a0, a1], b)` the slope from a0 to a1.
    fn lookup(mut tap: Tap, along: Option<u8>, table: &Self, point: &[Self]) -> Self {
        let mut point = point.to_vec();
        if let Some((axis, end)) = along.and_then(|axis| Some((usize::from(axis), point.pop()?))) {
            point[axis] = Self::atom(format!("[{}, {end}]", point[axis]));
            tap.orders[axis] -= 1;
        }
        let mut name = if table.text.starts_with(char::is_numeric) {
            format!("table_{table}")
        } else {
            table.within(Binding::Atom)
        };
        if tap.component > 0 {
            name += &format!("[{}]", tap.component);
        }
        for (axis, order) in (1..).zip(tap.orders) {
            name += &format!(".d{axis}").repeat(order.into());
        }
        Self::call(&name, &point)
    }

    fn call(name: &str, arguments: &[Self]) -> Self {
        let arguments: Vec<String> = arguments.iter().map(Self::to_string).collect();
        Self::atom(format!("{name}({})", arguments.join(", ")))
    }

    fn negated(&self) -> Self {
        Self { negative: !self.negative, ..self.clone() }
    }

    fn plus(&self, other: &Self) -> Self {
        let (a, b) = if self.negative && !other.negative { (other, self) } else { (self, other) };
        let operator = if b.negative { '-' } else { '+' };
        Self::new(
            format!("{} {operator} {}", a.within(Binding::Sum), b.magnitude(Binding::Product)),
            Binding::Sum,
        )
    }

    fn times(&self, other: &Self) -> Self {
        let (a, b) = if self.inverted && !other.inverted { (other, self) } else { (self, other) };
        let right = if b.inverted {
            format!("/ {}", Self { inverted: false, ..b.clone() }.magnitude(Binding::Power))
        } else {
            let factor = b.magnitude(Binding::Product);
            factor.strip_prefix("1 ").map_or_else(|| format!("* {factor}"), str::to_owned)
        };
        let text = format!("{} {right}", a.magnitude(Binding::Product));
        Self { negative: a.negative != b.negative, ..Self::new(text, Binding::Product) }
    }

    /// The term without its sign, where it must bind at least as tightly as `context`.
    fn magnitude(&self, context: Binding) -> String {
        if self.inverted {
            let divisor = Self { inverted: false, ..self.clone() }.magnitude(Binding::Power);
            return Self::new(format!("1 / {divisor}"), Binding::Product).magnitude(context);
        }
        if self.binding < context { format!("({})", self.text) } else { self.text.clone() }
    }

    fn within(&self, context: Binding) -> String {
        if self.negative {
            return Self::new(format!("-{}", self.magnitude(Binding::Product)), Binding::Sum)
                .magnitude(context);
        }
        self.magnitude(context)
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.within(Binding::Or))
    }
}

/// What users call a value of a function. One that they cannot name is a derivative of an earlier one.
fn name(function: Function, part: usize) -> String {
    let spelt =
        |part| Spelling::ALL.iter().find(|spelling| spelling.value == Some((function, part)));
    let (name, own) =
        (0..=part).rev().find_map(|own| Some((spelt(own)?.name, own))).unwrap_or(("powf", 0));
    format!("{name}{}", "'".repeat(part - own))
}
