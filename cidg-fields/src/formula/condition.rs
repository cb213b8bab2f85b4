//! A condition, taken apart into the comparisons that `and`, `or` and `not` join.

use std::collections::HashMap;

use crate::fault::{Fault, Span, fail};
use crate::language::{Builder, Comparison, Index, Node, Operand, Relation, Scope};

/// One of those comparisons. Any that stand in an `if` belong to its number, and do not count.
pub struct Clause {
    pub index: Index,
    pub relation: Relation,
    pub sides: [Operand; 2],
    /// Whether it stands under an odd number of `not`s.
    pub is_negated: bool,
}

impl Clause {
    pub fn span(&self) -> Span {
        self.sides[0].span.start..self.sides[1].span.end
    }

    pub fn pair(&self) -> [Index; 2] {
        self.sides.each_ref().map(|side| side.index)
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
            Some(Clause { index, relation, sides, is_negated })
        };
        let clauses = builder.comparisons.drain(..).filter_map(clause).collect();
        Ok((builder, Self { clauses, joints, root }))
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
