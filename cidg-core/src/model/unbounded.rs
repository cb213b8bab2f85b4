//! Evaluates a model's graph without overflow: slowly, for the rare point that needs it.
//!
//! In 1 / (1 + exp(z / w)) the slope of exp overflows before exp does, and both long before the result.

use std::collections::HashMap;

use cidg_ir::calculus::{Purpose, coordinates, discrete_gradient, ends, jacobian, time};
use cidg_ir::graph::{Graph, Id, Op};
use cidg_ir::{Definition, Magnetism};

use super::data::Data;
use crate::numbers::lane::{Lane, Portable};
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
    pub all_written: Expression,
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
            all_written: expression(&point, &definition.roots()),
            electric_field: expression(&point, &fields.electric),
            gradient: expression(&point, &fields.gradient),
            shear: shear.map(|row| row.map(|slope| expression(&point, &[slope]))),
            discrete_gradient: expression(ends.as_flattened(), &quotients),
            graph,
        }
    }

    /// The values of the first roots, and whether a table was read outside its cells.
    pub fn evaluate<const N: usize>(
        &self,
        expression: &Expression,
        reading: Reading,
        (arguments, data): (&[f64], &Data),
    ) -> ([f64; N], bool) {
        let given = expression.arguments.iter().zip(arguments);
        let values = given.map(|(&id, &value)| (id, [Wide::new(value); _])).collect();
        let mut evaluation =
            Evaluation { graph: &self.graph, reading, data, values, is_outside: false };
        evaluation.run(&expression.nodes, None, &[]);
        let root = |root: usize| evaluation.values[&expression.roots[root]][0].get();
        (std::array::from_fn(root), evaluation.is_outside)
    }
}

struct Evaluation<'a> {
    graph: &'a Graph,
    reading: Reading,
    data: &'a Data,
    values: HashMap<Id, [Wide; MAX_RESULTS]>,
    is_outside: bool,
}

impl Evaluation<'_> {
    /// Computes those of the `nodes` that belong to a row of `list`, or to none.
    fn run(&mut self, nodes: &[Id], list: Option<u32>, row: &[f64]) {
        let (graph, mut operands) = (self.graph, Vec::new());
        for &id in nodes.iter().filter(|&&id| graph.facts(id).list == list) {
            let mut results = match graph.op(id) {
                Op::Parameter(_) | Op::Coordinate(_) | Op::Input(..) => continue,
                Op::Element { column, .. } => [Wide::new(row[column as usize]); _],
                Op::Total(inner) => [self.total(inner, graph.operands(id)); _],
                op => {
                    operands.clear();
                    for operand in graph.operands(id) {
                        operands.extend(&self.values[operand][..graph.op(*operand).results()]);
                    }
                    let single = self.look_up(op, &operands);
                    match single
                        .or_else(|| arithmetic(op, &operands, self.reading == Reading::Flat))
                    {
                        Some(value) => [value; _],
                        None => function(op, &operands),
                    }
                }
            };
            if self.reading == Reading::AsWritten && !self.is_divisor(id) {
                results[0] = Wide::new(results[0].get());
            }
            self.values.insert(id, results);
        }
    }

    fn total(&mut self, list: u32, operands: &[Id]) -> Wide {
        let (rows, term) =
            ([0, 1].map(|end| self.values[&operands[end]][0].get() as usize), operands[2]);
        let (nodes, mut sum) = (self.graph.reachable(&[term], |_| true), Wide::new(0.0));
        for row in self.data.each_row(list, rows) {
            self.run(&nodes, Some(list), row);
            sum = sum + self.values[&term][0];
        }
        sum
    }

    fn look_up(&mut self, op: Op, operands: &[Wide]) -> Option<Wide> {
        let Op::Lookup { tap, along } = op else { return None };
        let numbers: Vec<Portable> = operands.iter().map(|it| Portable::of(it.get())).collect();
        let [value] = match numbers[..] {
            [table, x] => self.data.look_up([table, x], along, &[tap]),
            [table, x, y] => self.data.look_up([table, x, y], along, &[tap]),
            [table, x, y, z] => self.data.look_up([table, x, y, z], along, &[tap]),
            [table, x, y, z, end] => self.data.look_up([table, x, y, z, end], along, &[tap]),
            _ => return None,
        };
        self.is_outside |= !value.is_finite() && numbers.iter().all(|number| number.is_finite());
        Some(Wide::new(value.get()))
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
    let places = places[..operands.len() + op.results()].iter();
    Operands { registers: &mut registers, places }.perform::<Portable>(&op);
    std::array::from_fn(|result| Wide::new(registers[operands.len() + result]))
}
