//! Evaluates a model's graph without overflow: slowly, for the rare point that needs it.
//!
//! In 1 / (1 + exp(z / w)) the slope of exp overflows before exp does, and both long before the result.

use std::collections::HashMap;

use cidg_ir::calculus::{Purpose, coordinates, discrete_gradient, ends, jacobian, time};
use cidg_ir::graph::{Graph, Id, Op};
use cidg_ir::{Definition, Magnetism};

use crate::numbers::lane::Portable;
use crate::numbers::operation::Operands;
use crate::numbers::wide::Wide;

/// The most values that a function returns, and the most operands and results together.
const MAX_RESULTS: usize = 6;
const MAX_PLACES: usize = 16;

pub(super) struct Unbounded {
    graph: Graph,
    /// U, B, A and E as they were written.
    pub potential: Expression,
    pub written_field: Expression,
    pub vector_potential: Expression,
    pub written_electric_field: Expression,
    /// What is derived from them.
    pub electric_field: Expression,
    pub gradient: Expression,
    /// ∂Aᵢ/∂xⱼ.
    pub shear: [[Expression; 3]; 3],
    pub discrete_gradient: Expression,
}

pub(super) struct Expression {
    /// The parameters, the time, and then the coordinates of each point.
    arguments: Vec<Id>,
    nodes: Vec<Id>,
    roots: Vec<Id>,
}

/// What becomes of numbers that are not finite.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    /// Each operation overflows where the user's does.
    AsWritten,
    /// As in a kernel, but without overflow.
    Closed,
    /// For a slope, as a last resort: a zero factor makes it zero, and a branch that is taken counts.
    Flat,
}

impl Unbounded {
    pub fn new(definition: &Definition) -> Self {
        let (mut graph, fields) = definition.fields();
        let (point, ends) = (coordinates(&mut graph), ends(&mut graph));
        let quotients = discrete_gradient(&mut graph, fields.potential, ends, [0, 1, 2]);
        let mut parameters: Vec<Id> =
            definition.parameters().into_iter().map(|(_, id)| id).collect();
        parameters.push(time(&mut graph));
        let Magnetism { field, vector_potential } = definition.magnetism;
        let vector_potential = vector_potential.unwrap_or([graph.zero(); 3]);
        let shear = jacobian(&mut graph, vector_potential, point, Purpose::Force);
        let expression = |points: &[Id], roots: &[Id]| Expression {
            arguments: [&parameters, points].concat(),
            nodes: graph.reachable(roots, |_| true),
            roots: roots.to_vec(),
        };
        Self {
            potential: expression(&point, &[definition.potential]),
            written_field: expression(&point, &field),
            vector_potential: expression(&point, &vector_potential),
            written_electric_field: expression(&point, &definition.electric_field),
            electric_field: expression(&point, &fields.electric),
            gradient: expression(&point, &fields.gradient),
            shear: shear.map(|row| row.map(|slope| expression(&point, &[slope]))),
            discrete_gradient: expression(ends.as_flattened(), &quotients),
            graph,
        }
    }

    pub fn evaluate<const N: usize>(
        &self,
        expression: &Expression,
        reading: Reading,
        arguments: &[f64],
    ) -> [f64; N] {
        let mut values: HashMap<Id, [Wide; MAX_RESULTS]> =
            HashMap::with_capacity(expression.nodes.len());
        values.extend(
            expression
                .arguments
                .iter()
                .zip(arguments)
                .map(|(&id, &value)| (id, [Wide::new(value); _])),
        );
        let mut operands = Vec::new();
        for &id in &expression.nodes {
            if values.contains_key(&id) {
                continue;
            }
            operands.clear();
            for operand in self.graph.operands(id) {
                operands.extend(&values[operand][..self.graph.op(*operand).results()]);
            }
            let mut results =
                match arithmetic(self.graph.op(id), &operands, reading == Reading::Flat) {
                    Some(value) => [value; _],
                    None => function(self.graph.op(id), &operands),
                };
            if reading == Reading::AsWritten && !self.is_divisor(id) {
                results[0] = Wide::new(results[0].get());
            }
            values.insert(id, results);
        }
        std::array::from_fn(|root| values[&expression.roots[root]][0].get())
    }

    /// The graph divides by way of a reciprocal, which the user's function never forms.
    fn is_divisor(&self, id: Id) -> bool {
        match self.graph.op(id) {
            Op::Powi(_) | Op::Scale(_) => self.is_divisor(self.graph.operand(id)),
            op => op == Op::Recip,
        }
    }
}

fn arithmetic(op: Op, operands: &[Wide], is_flat: bool) -> Option<Wide> {
    let zero = Wide::new(0.0);
    let product =
        |a: Wide, b: Wide| if is_flat && (a.is_zero() || b.is_zero()) { zero } else { a * b };
    Some(match (op, operands) {
        (Op::Constant(value), _) => Wide::new(value.get()),
        (Op::Truth(holds), _) => Wide::new(f64::from(holds)),
        (Op::Scale(factor), &[a]) => Wide::new(factor.get()) * a,
        (Op::Add | Op::Sum, &[a, b]) => a + b,
        (Op::Mul | Op::MulOrZero, &[a, b]) => product(a, b),
        (Op::MulAdd, &[a, b, c]) => product(a, b) + c,
        (Op::RecipOrZero, &[a]) if is_flat && a.is_zero() => zero,
        (Op::Recip | Op::RecipOrZero, &[a]) => a.recip(),
        (Op::Powi(n), &[a]) => a.powi(n),
        (Op::Sqrt, &[a]) => a.sqrt(),
        (Op::Equal, &[a, b]) if a.is_zero() != b.is_zero() => zero,
        (Op::Select, &[condition, yes, no]) => {
            if condition.is_zero() {
                no
            } else {
                yes
            }
        }
        (Op::Unless, &[_, value]) if is_flat => value,
        (Op::Part(part), results) => results[part],
        _ => return None,
    })
}

/// The run time's own function, on the nearest plain numbers.
fn function(op: Op, operands: &[Wide]) -> [Wide; MAX_RESULTS] {
    let mut registers = [0.0; MAX_PLACES + MAX_RESULTS];
    registers.iter_mut().zip(operands).for_each(|(register, operand)| *register = operand.get());
    let places: [u32; MAX_PLACES + MAX_RESULTS] = std::array::from_fn(|place| place as u32);
    Operands { registers: &mut registers, places: places.iter() }.perform::<Portable>(op);
    std::array::from_fn(|result| Wide::new(registers[operands.len() + result]))
}
