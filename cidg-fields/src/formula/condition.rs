//! A condition, taken apart into the comparisons that `and`, `or` and `not` join.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use crate::fault::{Fault, Span, fail};
use crate::language::{Builder, Comparison, Index, Node, Operand, Relation, Scope};

/// One of those comparisons. Any that stand in an `if` belong to its number, and do not count.
pub struct Clause {
    pub index: Index,
    pub relation: Relation,
    pub sides: [Operand; 2],
    /// Whether it stands under an odd number of `not`s.
    pub is_negated: bool,
    /// The side that is `phi` alone.
    pub azimuth: Option<usize>,
}

impl Clause {
    pub fn span(&self) -> Span {
        self.sides[0].span.start..self.sides[1].span.end
    }

    pub fn pair(&self) -> [Index; 2] {
        self.sides.each_ref().map(|side| side.index)
    }

    /// The fixed angle with which it compares `phi`.
    pub fn angle(&self, builder: &Builder) -> Option<f64> {
        builder.constant(self.pair()[1 - self.azimuth?]).filter(|angle| angle.is_finite())
    }

    pub fn is_greater(&self) -> bool {
        matches!(self.relation, Relation::Greater | Relation::GreaterEqual)
    }
}

pub struct Condition {
    /// From left to right.
    pub clauses: Vec<Clause>,
    /// The `and`s, `or`s and `not`s, operands first.
    joints: Vec<Index>,
    root: Index,
    /// Where phi begins, if an inequality names an angle beyond its usual −π to π.
    first_azimuth: Option<f64>,
}

impl Condition {
    /// `advice` is for a formula that is a number.
    pub fn parse(text: &str, scope: Scope, advice: &str) -> Result<(Builder, Self), Fault> {
        let mut builder = Builder::new(scope);
        let Operand { index: root, span } = builder.parse(text)?;
        if !builder.node(root).is_condition() {
            return fail(&span, advice);
        }
        let (mut joints, mut leaves, mut pending) =
            (Vec::new(), HashMap::new(), vec![(root, false)]);
        while let Some((index, is_negated)) = pending.pop() {
            match builder.node(index) {
                Node::Compare(relation, _) => {
                    leaves.insert(index, (relation, is_negated));
                }
                mut joint => {
                    let is_negated = is_negated != matches!(joint, Node::Not(_));
                    pending.extend(joint.operands_mut().iter().map(|&part| (part, is_negated)));
                    joints.push(index);
                }
            }
        }
        joints.sort_unstable();
        let clause = |Comparison { index, sides }| {
            let &(relation, is_negated) = leaves.get(&index)?;
            let azimuth = sides.iter().position(|side| &text[side.span.clone()] == "phi");
            Some(Clause { index, relation, sides, is_negated, azimuth })
        };
        let clauses: Vec<_> = builder.comparisons.drain(..).filter_map(clause).collect();
        let first_azimuth = first_azimuth(&builder, &clauses)?;
        Ok((builder, Self { clauses, joints, root, first_azimuth }))
    }

    /// The sides of a clause, with `phi` in the turn that the condition speaks of.
    pub fn turned_pair(&self, builder: &mut Builder, clause: &Clause) -> [Index; 2] {
        let mut pair = clause.pair();
        if let Some((side, first)) = clause.azimuth.zip(self.first_azimuth) {
            let first = builder.push(Node::Number(first));
            let turned = |phi: f64, first| {
                if phi < first {
                    phi + TAU
                } else if phi >= first + TAU {
                    phi - TAU
                } else {
                    phi
                }
            };
            pair[side] = builder.push(Node::Geometry(turned, [pair[side], first]));
        }
        pair
    }

    /// Builds it anew from an image of each clause, and of each joint over its operands' images.
    pub fn rebuild(
        &self,
        builder: &mut Builder,
        clause_image: impl Fn(&mut Builder, &Clause) -> Node,
        joint_image: fn(Node) -> Node,
    ) -> Index {
        let mut images = HashMap::new();
        for clause in &self.clauses {
            let image = clause_image(builder, clause);
            images.insert(clause.index, builder.push(image));
        }
        for &index in &self.joints {
            let mut joint = builder.node(index);
            joint.operands_mut().iter_mut().for_each(|operand| *operand = images[operand]);
            images.insert(index, builder.push(joint_image(joint)));
        }
        images[&self.root]
    }
}

/// The jump of `phi` goes to 0 if no angle lies beyond that, and else into the arc that has none.
fn first_azimuth(builder: &Builder, clauses: &[Clause]) -> Result<Option<f64>, Fault> {
    let (mut least, mut most) = (0.0_f64, 0.0_f64);
    for clause in clauses {
        match clause.angle(builder) {
            Some(angle) if angle.abs() > TAU => {
                return fail(&clause.span(), "phi is in radians: write 90 degrees as pi/2");
            }
            Some(angle) if clause.relation != Relation::Equal => {
                (least, most) = (least.min(angle), most.max(angle));
            }
            _ => {}
        }
    }
    let first = match (least < 0.0, most > 0.0) {
        (false, _) => 0.0,
        (true, false) => -TAU,
        (true, true) => least.midpoint(most) - PI,
    };
    Ok((most > PI || least < -PI).then_some(first))
}
