//! From the condition that holds behind a wall to the clearance before it.

use super::Formula;
use super::condition::{Clause, Condition};
use crate::fault::{Fault, fail};
use crate::language::{Builder, Node, Relation, Scope};

const ADVICE: &str = "say where particles stop, in quotes, such as \"z < 0\" or \"R > 2\"";

/// The clearance of a wall, from the condition that holds behind it. It is positive where that
/// fails, and NaN where any of its sides is.
pub fn wall(text: &str) -> Result<Formula, String> {
    clearance(text).map_err(|fault| fault.show(text))
}

fn clearance(text: &str) -> Result<Formula, Fault> {
    let (mut builder, condition) = Condition::parse(text, Scope::Wall, ADVICE)?;
    if let Some(equality) =
        condition.clauses.iter().find(|clause| clause.relation == Relation::Equal)
    {
        return fail(&equality.span(), format!("a wall needs a side: {ADVICE}"));
    }
    let clearance = condition.rebuild(&mut builder, gap, joined);
    Ok(Formula::new(text, &builder, clearance))
}

fn gap(_: &mut Builder, clause: &Clause) -> Node {
    let [left, right] = clause.pair();
    Node::Subtract(if clause.is_greater() { [right, left] } else { [left, right] })
}

/// `f64::max` and `f64::min` would hide a NaN.
fn joined(joint: Node) -> Node {
    match joint {
        Node::And(pair) => Node::Geometry(|a, b| if a > b || a.is_nan() { a } else { b }, pair),
        Node::Or(pair) => Node::Geometry(|a, b| if a < b || a.is_nan() { a } else { b }, pair),
        Node::Not(inner) => Node::Negate(inner),
        other => other,
    }
}
