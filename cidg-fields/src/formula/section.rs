//! From a condition to the surfaces whose crossings are recorded.

use std::convert::identity;
use std::f64::consts::{PI, TAU};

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
    let mut layout = Layout { text, condition: &condition, first_azimuth: None };
    layout.first_azimuth = layout.choose_turn(&builder)?;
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
    text: &'a str,
    condition: &'a Condition,
    /// Where phi begins, if an inequality names an angle beyond its usual −π to π.
    first_azimuth: Option<f64>,
}

impl Layout<'_> {
    /// The side of a clause that is `phi` alone.
    fn azimuth_side(&self, clause: &Clause) -> Option<usize> {
        clause.sides.iter().position(|side| &self.text[side.span.clone()] == "phi")
    }

    /// The fixed angle with which a clause compares `phi`.
    fn angle(&self, builder: &Builder, clause: &Clause) -> Option<f64> {
        let other = clause.pair()[1 - self.azimuth_side(clause)?];
        builder.constant(other).filter(|angle| angle.is_finite())
    }

    fn choose_turn(&self, builder: &Builder) -> Result<Option<f64>, Fault> {
        let (mut least, mut most) = (0.0_f64, 0.0_f64);
        for clause in &self.condition.clauses {
            match self.angle(builder, clause) {
                Some(angle) if angle.abs() > TAU => {
                    return fail(&clause.span(), "phi is in radians: write 90 degrees as pi/2");
                }
                Some(angle) if clause.relation != Relation::Equal => {
                    (least, most) = (least.min(angle), most.max(angle));
                }
                _ => {}
            }
        }
        Ok(if most > PI { Some(least) } else { (least < -PI).then_some(most - TAU) })
    }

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
        let value = builder.push(match self.azimuth_side(own) {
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
            let mut pair = clause.pair();
            if let Some(side) = self.azimuth_side(clause) {
                pair[side] = self.azimuth_on(builder, own, pair[side]);
            }
            Node::Compare(clause.relation, pair)
        };
        self.condition.rebuild(builder, image, identity)
    }

    /// `phi` as the other clauses see it on the sheet of `own`.
    fn azimuth_on(&self, builder: &mut Builder, own: &Clause, phi: Index) -> Index {
        match (self.angle(builder, own), self.first_azimuth) {
            // On the edge of "0 < phi < pi", round-off would choose between π and −π.
            (Some(edge), _) if own.relation != Relation::Equal => builder.push(Node::Number(edge)),
            (_, Some(first)) => {
                let first = builder.push(Node::Number(first));
                builder.push(Node::Geometry(
                    |phi, first| first + (phi - first).rem_euclid(TAU),
                    [phi, first],
                ))
            }
            _ => phi,
        }
    }
}
