//! From the condition that holds behind a wall to the clearance before it.

use super::Formula;
use super::condition::{Clause, Condition};
use crate::fault::{Fault, fail};
use crate::language::{Builder, Node, Relation, Scope};

const ADVICE: &str = "say where particles stop, in quotes, such as \"z < 0\" or \"R > 2\"";

/// Each face holds a program of its own.
const MAX_FACES: usize = 256;

/// A wall, from the condition that holds behind it.
#[derive(Clone)]
pub struct Wall {
    /// It is positive where the condition fails, and NaN where a side without a value decides.
    pub clearance: Formula,
    /// The clearance of each comparison, if there are several.
    pub faces: Vec<Formula>,
}

/// Reads the condition that holds behind a wall.
pub fn wall(text: &str) -> Result<Wall, String> {
    read(text).map_err(|fault| fault.show(text))
}

fn read(text: &str) -> Result<Wall, Fault> {
    let (mut builder, condition) = Condition::parse(text, Scope::Wall, ADVICE)?;
    let clauses = &condition.clauses;
    if let Some(equality) = clauses.iter().find(|clause| clause.relation == Relation::Equal) {
        return fail(&equality.span(), format!("a wall needs a side: {ADVICE}"));
    }
    if let Some(excess) = clauses.get(MAX_FACES) {
        return fail(&excess.span(), format!("a wall has at most {MAX_FACES} comparisons"));
    }
    let gap = |builder: &mut Builder, clause: &Clause| gap(builder, &condition, clause);
    let clearance = condition.rebuild(&mut builder, gap, joined);
    let face = |clause: &Clause| {
        let gap = gap(&mut builder, clause);
        let gap = builder.push(gap);
        let face = if clause.is_negated { builder.push(Node::Negate(gap)) } else { gap };
        Formula::new("", &builder, face)
    };
    let faces = clauses.iter().filter(|_| clauses.len() > 1).map(face).collect();
    Ok(Wall { clearance: Formula::new(text, &builder, clearance), faces })
}

fn gap(builder: &mut Builder, condition: &Condition, clause: &Clause) -> Node {
    let [left, right] = condition.turned_pair(builder, clause);
    let pair = if clause.is_greater() { [right, left] } else { [left, right] };
    // A particle may move in the plane of one comparison, whose zero would then hide the others.
    match clause.relation {
        _ if condition.clauses.len() == 1 => Node::Subtract(pair),
        Relation::Less | Relation::Greater => {
            Node::Geometry(|a, b| if a == b { f64::MIN_POSITIVE } else { a - b }, pair)
        }
        _ => Node::Geometry(|a, b| if a == b { -f64::MIN_POSITIVE } else { a - b }, pair),
    }
}

fn joined(joint: Node) -> Node {
    match joint {
        Node::And(pair) => Node::Geometry(both, pair),
        Node::Or(pair) => Node::Geometry(|a, b| -both(-a, -b), pair),
        Node::Not(inner) => Node::Negate(inner),
        other => other,
    }
}

/// A part that fails decides, even if the other has no value.
fn both(a: f64, b: f64) -> f64 {
    let larger = a.max(b);
    if larger > 0.0 || !(a.is_nan() || b.is_nan()) { larger } else { f64::NAN }
}
