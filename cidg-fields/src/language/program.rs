//! Formulas as a flat list of nodes, and their evaluation in plain `f64`.

use super::function::{Function, MAX_ARGUMENTS};

/// x, y, z, vx, vy, vz, t, u∥ and ψₙ.
pub type Variables = [f64; 9];
/// The place of ψₙ.
pub const FLUX: usize = 8;
/// The place of t.
pub const TIME: usize = 6;

/// A node's place in its list. Operands come before their users, so nothing recurses.
pub type Index = usize;

#[derive(Clone, Copy, PartialEq)]
pub enum Relation {
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
}

/// A condition evaluates to 1 or 0.
#[derive(Clone, Copy)]
pub enum Node {
    Number(f64),
    Truth(bool),
    Variable(usize),
    Parameter(usize),
    Negate(Index),
    Add([Index; 2]),
    Subtract([Index; 2]),
    Multiply([Index; 2]),
    Divide([Index; 2]),
    Power([Index; 2]),
    Powi(Index, i32),
    /// Spare places repeat an argument.
    Call(Function, [Index; MAX_ARGUMENTS]),
    /// What walls and sections need beyond the language. It never reaches a graph.
    Geometry(fn(f64, f64) -> f64, [Index; 2]),
    If([Index; 3]),
    Compare(Relation, [Index; 2]),
    And([Index; 2]),
    Or([Index; 2]),
    Not(Index),
}

impl Node {
    pub fn is_condition(&self) -> bool {
        use Node::*;
        matches!(self, Truth(_) | Compare(..) | And(_) | Or(_) | Not(_))
    }

    pub fn operands_mut(&mut self) -> &mut [Index] {
        use Node::*;
        match self {
            Number(_) | Truth(_) | Variable(_) | Parameter(_) => &mut [],
            Negate(a) | Powi(a, _) | Not(a) => std::slice::from_mut(a),
            Add(pair) | Subtract(pair) | Multiply(pair) | Divide(pair) | Power(pair) => pair,
            Geometry(_, pair) | Compare(_, pair) | And(pair) | Or(pair) => pair,
            Call(_, arguments) => arguments,
            If(parts) => parts,
        }
    }

    #[inline(always)]
    pub fn value(
        &self,
        of: impl Fn(Index) -> f64,
        variables: &Variables,
        parameters: &[f64],
    ) -> f64 {
        let holds = |index| of(index) != 0.0;
        match *self {
            Self::Number(value) => value,
            Self::Truth(value) => value.into(),
            Self::Variable(slot) => variables[slot],
            Self::Parameter(slot) => parameters[slot],
            Self::Negate(a) => -of(a),
            Self::Add([a, b]) => of(a) + of(b),
            Self::Subtract([a, b]) => of(a) - of(b),
            Self::Multiply([a, b]) => of(a) * of(b),
            Self::Divide([a, b]) => of(a) / of(b),
            Self::Power([a, b]) if of(b) == 2.0 => of(a) * of(a),
            Self::Power([a, b]) => of(a).powf(of(b)),
            Self::Powi(a, exponent) => of(a).powi(exponent),
            Self::Call(function, arguments) => (function.plain)(arguments.map(&of)),
            Self::Geometry(function, [a, b]) => function(of(a), of(b)),
            Self::If([condition, yes, no]) => of(if holds(condition) { yes } else { no }),
            Self::Compare(relation, [a, b]) => f64::from(match relation {
                Relation::Less => of(a) < of(b),
                Relation::LessEqual => of(a) <= of(b),
                Relation::Greater => of(a) > of(b),
                Relation::GreaterEqual => of(a) >= of(b),
                Relation::Equal => of(a) == of(b),
            }),
            Self::And([a, b]) => (holds(a) && holds(b)).into(),
            Self::Or([a, b]) => (holds(a) || holds(b)).into(),
            Self::Not(a) => (!holds(a)).into(),
        }
    }
}

/// The nodes that `N` results need.
#[derive(Clone)]
pub struct Program<const N: usize> {
    pub(super) nodes: Vec<Node>,
    pub(super) results: [Index; N],
    pub reads_flux: bool,
}

impl<const N: usize> Program<N> {
    pub fn at(&self, variables: &Variables, parameters: &[f64]) -> [f64; N] {
        // Clearing a long buffer would cost a short formula more than its arithmetic.
        match self.nodes.len() {
            0..=16 => self.run(&mut [0.0; 16], variables, parameters),
            17..=256 => self.run(&mut [0.0; 256], variables, parameters),
            length => self.run(&mut vec![0.0; length], variables, parameters),
        }
    }

    /// For a particle at rest. `flux` is asked only if the program reads ψₙ.
    #[inline]
    pub fn at_position(
        &self,
        [x, y, z]: [f64; 3],
        time: f64,
        flux: impl FnOnce() -> f64,
        parameters: &[f64],
    ) -> [f64; N] {
        self.at(
            &[x, y, z, 0.0, 0.0, 0.0, time, 0.0, if self.reads_flux { flux() } else { 0.0 }],
            parameters,
        )
    }

    fn run(&self, values: &mut [f64], variables: &Variables, parameters: &[f64]) -> [f64; N] {
        for (index, node) in self.nodes.iter().enumerate() {
            values[index] = node.value(|operand| values[operand], variables, parameters);
        }
        self.results.map(|index| values[index])
    }
}
