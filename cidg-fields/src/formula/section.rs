//! From a condition to the surfaces whose crossings are recorded.

use std::convert::identity;
use std::f64::consts::TAU;

use cidg_core::trace::Direction;

use super::condition::{Clause, Condition};
use crate::fault::{Fault, fail};
use crate::language::{Builder, Index, Node, Program, Relation, Scope, Variables};

const ADVICE: &str =
    "give an equation such as \"y = 0\", or \"y > 0\" for the upward crossings only";

/// Each sheet holds a copy of the whole condition.
const MAX_CLAUSES: usize = 64;

/// A Poincaré section.
#[derive(Clone)]
pub struct Section {
    /// What the user wrote.
    pub text: String,
    /// Its surfaces, in the order in which they were written.
    pub sheets: Vec<Sheet>,
}

/// One surface of a [`Section`].
#[derive(Clone)]
pub struct Sheet {
    /// Which changes of sign of the value count.
    pub direction: Direction,
    value: Program<1>,
    admission: Program<1>,
}

impl Sheet {
    /// What is zero on the surface.
    pub fn value(&self, variables: &Variables) -> f64 {
        self.value.at(variables, &[])[0]
    }

    /// Whether a crossing here belongs to the section.
    pub fn admits(&self, variables: &Variables) -> bool {
        self.admission.at(variables, &[])[0] != 0.0
    }
}

/// A section from a condition. Its equations are the sheets. If it has none, the crossings are
/// those that make it true.
pub fn section(text: &str) -> Result<Section, String> {
    let sheets = sheets(text).map_err(|fault| fault.show(text))?;
    Ok(Section { text: text.trim().to_owned(), sheets })
}

fn sheets(text: &str) -> Result<Vec<Sheet>, Fault> {
    let (mut builder, condition) = Condition::parse(text, Scope::Section, ADVICE)?;
    if let Some(excess) = condition.clauses.get(MAX_CLAUSES) {
        return fail(&excess.span(), format!("a section has at most {MAX_CLAUSES} comparisons"));
    }
    let layout = Layout { condition: &condition };
    let (equalities, inequalities): (Vec<&Clause>, _) =
        condition.clauses.iter().partition(|clause| clause.relation == Relation::Equal);
    let equations: Vec<&Clause> =
        equalities.into_iter().filter(|clause| !clause.is_negated).collect();
    let whole = 0..text.len();
    if equations.is_empty() && inequalities.is_empty() {
        return fail(&whole, ADVICE);
    }
    if !equations.is_empty() && layout.can_hold(&mut builder, None) {
        return fail(
            &whole,
            "this holds in a whole region: join an inequality to an equation with `and`",
        );
    }
    if let Some(equation) = equations.iter().find(|&&own| !layout.can_hold(&mut builder, Some(own)))
    {
        let message = "an orbit never meets two equations at once: join them with `or`, or make one an inequality";
        return fail(&equation.span(), message);
    }
    let surfaces = if equations.is_empty() { inequalities } else { equations };
    Ok(surfaces.into_iter().map(|clause| layout.sheet(&mut builder, clause)).collect())
}

struct Layout<'a> {
    condition: &'a Condition,
}

impl Layout<'_> {
    /// Whether the condition can hold where `equation` is the only equality that does.
    fn can_hold(&self, builder: &mut Builder, equation: Option<&Clause>) -> bool {
        let at_best = |_: &mut Builder, clause: &Clause| {
            Node::Truth(match clause.relation {
                Relation::Equal => equation.is_some_and(|own| own.index == clause.index),
                _ => !clause.is_negated,
            })
        };
        let holds = self.condition.rebuild(builder, at_best, identity);
        builder.constant(holds) == Some(1.0)
    }

    fn sheet(&self, builder: &mut Builder, own: &Clause) -> Sheet {
        let value = builder.push(match own.azimuth {
            // The azimuth's jump goes opposite the section, wherever that is.
            Some(_) => Node::Geometry(|a, b| (a - b) - TAU * ((a - b) / TAU).round(), own.pair()),
            None => Node::Subtract(own.pair()),
        });
        let holds = self.assuming(builder, own, !own.is_negated);
        let (direction, admission) = if own.relation == Relation::Equal {
            (Direction::Both, holds)
        } else {
            let held = self.assuming(builder, own, own.is_negated);
            let failed = builder.push(Node::Not(held));
            let rises = own.is_greater() != own.is_negated;
            let direction = if rises { Direction::Rising } else { Direction::Falling };
            (direction, builder.push(Node::And([holds, failed])))
        };
        Sheet {
            direction,
            value: builder.program([value]),
            admission: builder.program([admission]),
        }
    }

    /// The condition on the sheet of `own`, if that clause has this `truth`.
    fn assuming(&self, builder: &mut Builder, own: &Clause, truth: bool) -> Index {
        let image = |builder: &mut Builder, clause: &Clause| {
            if clause.index == own.index || clause.relation == Relation::Equal {
                return Node::Truth(clause.index == own.index && truth);
            }
            let mut pair = self.condition.turned_pair(builder, clause);
            // On the edge of "0 < phi < pi", round-off would choose between π and −π.
            let edge = own.angle(builder).filter(|_| own.relation != Relation::Equal);
            if let Some((side, edge)) = clause.azimuth.zip(edge) {
                pair[side] = builder.push(Node::Number(edge));
            }
            Node::Compare(clause.relation, pair)
        };
        self.condition.rebuild(builder, image, identity)
    }
}
