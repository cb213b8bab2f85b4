//! A definition as text: a line for its roots, then one for each node with its name.
//!
//! A model's library hands this text to later versions of the Python package. So a word keeps its
//! meaning, and its operands, for good.

use std::fmt::Write;

use super::Definition;
use crate::graph::{Function, Graph, Id, Number, Op, Parameter, Tap};

impl Definition {
    pub fn encode(&self) -> String {
        let indices =
            |ids: &[Id]| ids.iter().map(|id| format!(" {}", id.index())).collect::<String>();
        let mut text = indices(&self.roots()).trim_start().to_owned();
        for id in self.nodes() {
            let ((word, detail), name) =
                (spell(self.graph.op(id)), self.graph.name(id).unwrap_or_default());
            let _ = write!(text, "\n{word} {detail}{}:{name}", indices(self.graph.operands(id)));
        }
        text
    }

    /// The inverse of [`encode`](Self::encode), unless the text has a word of a later version.
    pub fn decode(text: &str) -> Option<Self> {
        let numbers = |text: &str| {
            text.split(' ').map(|word| word.parse().ok()).collect::<Option<Vec<u64>>>()
        };
        let (mut graph, mut ids, mut lines) = (Graph::default(), Vec::new(), text.lines());
        let nodes = |indices: &[u64], ids: &[Id]| {
            indices
                .iter()
                .map(|&index| ids.get(index as usize).copied())
                .collect::<Option<Vec<Id>>>()
        };
        let head = numbers(lines.next()?)?;
        for line in lines {
            let (code, name) = line.split_once(':')?;
            let (word, code) = code.split_once(' ')?;
            let [detail, ref operands @ ..] = numbers(code)?[..] else { return None };
            let id = graph.intern(read(word, detail)?, &nodes(operands, &ids)?);
            if !name.is_empty() {
                graph.rename(id, name.to_owned());
            }
            ids.push(id);
        }
        Self::with_roots(graph, &nodes(&head, &ids)?)
    }
}

/// The operations that a word alone describes.
const PLAIN: [(&str, Op); 23] = [
    ("add", Op::Add),
    ("sum", Op::Sum),
    ("mul", Op::Mul),
    ("mul_add", Op::MulAdd),
    ("mul_or_zero", Op::MulOrZero),
    ("recip", Op::Recip),
    ("recip_or_zero", Op::RecipOrZero),
    ("sqrt", Op::Sqrt),
    ("cbrt", Op::Cbrt),
    ("hypot", Op::Hypot),
    ("atan2", Op::Atan2),
    ("powf", Op::Powf),
    ("abs", Op::Abs),
    ("signum", Op::Signum),
    ("max", Op::Max),
    ("less", Op::Less),
    ("less_equal", Op::LessEqual),
    ("equal", Op::Equal),
    ("and", Op::And),
    ("or", Op::Or),
    ("not", Op::Not),
    ("select", Op::Select),
    ("unless", Op::Unless),
];

/// An operation's word, and what tells it from the others of that word.
fn spell(op: Op) -> (&'static str, u64) {
    match op {
        Op::Constant(number) => ("constant", number.get().to_bits()),
        Op::Scale(number) => ("scale", number.get().to_bits()),
        Op::Truth(holds) => ("truth", holds.into()),
        Op::Parameter(Parameter { slot, axis }) => {
            ("parameter", (4 * slot + axis.unwrap_or(3)) as u64)
        }
        Op::Coordinate(axis) => ("coordinate", axis as u64),
        Op::Part(part) => ("part", part as u64),
        Op::Powi(exponent) => ("powi", exponent.into()),
        Op::Call(function) => (function.names()[0], 0),
        Op::Element { list, column } => ("element", u64::from(list) << 32 | u64::from(column)),
        Op::Total(list) => ("total", list.into()),
        Op::Lookup { tap: Tap { orders: [x, y, z], component, .. }, .. } => {
            ("lookup", u32::from_le_bytes([x, y, z, component]).into())
        }
        _ => (
            PLAIN
                .iter()
                .find(|(_, own)| *own == op)
                .expect("a front end makes no other operations")
                .0,
            0,
        ),
    }
}

fn read(word: &str, detail: u64) -> Option<Op> {
    let (index, number) = (detail as usize, Number::new(f64::from_bits(detail)));
    let [x, y, z, component, ..] = detail.to_le_bytes();
    Some(match word {
        "constant" => Op::Constant(number),
        "scale" => Op::Scale(number),
        "truth" => Op::Truth(detail == 1),
        "parameter" => Op::Parameter(Parameter {
            slot: index / 4,
            axis: Some(index % 4).filter(|&axis| axis < 3),
        }),
        "coordinate" => Op::Coordinate(index),
        "part" => Op::Part(index),
        "powi" => Op::Powi(detail as u32),
        "element" => Op::Element { list: (detail >> 32) as u32, column: detail as u32 },
        "total" => Op::Total(detail as u32),
        "lookup" => {
            Op::Lookup { tap: Tap { orders: [x, y, z], ..Tap::of(component) }, along: None }
        }
        _ => {
            let calls =
                Function::ALL.iter().map(|&function| (function.names()[0], Op::Call(function)));
            PLAIN.into_iter().chain(calls).find(|(own, _)| *own == word)?.1
        }
    })
}
