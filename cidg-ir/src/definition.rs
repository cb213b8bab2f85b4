//! A model as it was written: what a front end hands over, and what a compiled model carries.

use std::fmt::Write;

use crate::calculus::{self, Purpose, Vector, name_vector};
use crate::graph::{Function, Graph, Id, Number, Op, Parameter, Tap};

/// The magnetic functions that the user wrote. B is `field` and the curl of `vector_potential`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Magnetism<T = f64> {
    pub field: [T; 3],
    pub vector_potential: Option<[T; 3]>,
}

/// U, B, A and E at the coordinates, in a graph that holds nothing else.
///
/// The order of a graph's nodes decides how its kernel rounds. So every back end starts from here,
/// and all give the same bits.
#[derive(Clone)]
pub struct Definition {
    pub graph: Graph,
    pub potential: Id,
    pub magnetism: Magnetism<Id>,
    pub electric_field: Vector,
}

/// What an equation of motion is made of, at the coordinates.
#[derive(Clone, Copy)]
pub struct Fields {
    pub potential: Id,
    pub gradient: Vector,
    pub field: Vector,
    /// The part of E that does not come from U.
    pub electric: Vector,
}

impl Fields {
    /// Whether U is a sum of functions of one coordinate each.
    pub fn is_separable(&self, graph: &Graph) -> bool {
        (0..3).all(|axis| graph.facts(self.gradient[axis]).spatial_axes() & !(1 << axis) == 0)
            // A jump has no derivative, so the gradient cannot vouch for a model that may have one.
            && !graph.facts(self.potential).piecewise
    }

    pub fn has_electric_field(&self, graph: &Graph) -> bool {
        !self.electric.iter().all(|&id| graph.is_zero(id))
    }

    /// Whether no force does work.
    pub fn keeps_speed(&self, graph: &Graph) -> bool {
        graph.facts(self.potential).spatial_axes() == 0 && !self.has_electric_field(graph)
    }

    pub fn roots(&self) -> Vec<Id> {
        [&[self.potential][..], &self.field, &self.electric].concat()
    }

    /// The square of the highest angular frequency at which a particle can see a sine or cosine of
    /// the time. A wave passes faster if the particle flies against it.
    pub fn tempo(&self, graph: &mut Graph, speed_squared: Id) -> Id {
        let mut highest = graph.zero();
        for id in graph.reachable(&self.roots(), |id| graph.facts(id).is_timed()) {
            if graph.op(id) == Op::Call(Function::SinCos) && graph.facts(id).is_timed() {
                let [rate] = calculus::by_time(graph, [graph.operand(id)], Purpose::Newton);
                let point = calculus::coordinates(graph);
                let [wave] = calculus::jacobian(graph, [graph.operand(id)], point, Purpose::Newton);
                let (number, rate) = (calculus::dot(graph, &wave, &wave), graph.abs(rate));
                let shift = graph.mul(number, speed_squared);
                let shift = graph.sqrt(shift);
                let seen = graph.sum(rate, shift);
                let square = graph.power(seen, 2);
                highest = if graph.is_zero(highest) {
                    square
                } else {
                    graph.build(Op::Max, &[highest, square])
                };
            }
        }
        highest
    }
}

impl Definition {
    /// Copies what the functions need from a front end's graph. `label` names a parameter or an element.
    pub fn new(
        source: &Graph,
        potential: Id,
        magnetism: Magnetism<Id>,
        electric_field: Vector,
        label: impl Fn(Op) -> Option<String>,
    ) -> Self {
        let roots = roots(potential, magnetism, electric_field);
        let nodes = source.reachable(&roots, |_| true);
        let mut graph = Graph::default();
        let mut copies = vec![None; source.len()];
        for id in nodes {
            let operands: Vec<Id> =
                source.operands(id).iter().flat_map(|id| copies[id.index()]).collect();
            let copy = graph.intern(source.op(id), &operands);
            if let Some(name) = label(source.op(id)).or(source.name(id).map(str::to_owned)) {
                graph.rename(copy, name);
            }
            copies[id.index()] = Some(copy);
        }
        let roots: Vec<Id> = roots.iter().flat_map(|id| copies[id.index()]).collect();
        Self::with_roots(graph, &roots).expect("a root is reachable")
    }

    fn with_roots(graph: Graph, roots: &[Id]) -> Option<Self> {
        let &[potential, x, y, z, ex, ey, ez, ref rest @ ..] = roots else { return None };
        let magnetism = Magnetism { field: [x, y, z], vector_potential: rest.try_into().ok() };
        Some(Self { graph, potential, magnetism, electric_field: [ex, ey, ez] })
    }

    /// The sum of two models. The second's parameters follow the first's, as do its tables and lists,
    /// of which the first has so many.
    pub fn plus(&self, other: &Self, [tables, lists]: [usize; 2]) -> Self {
        let slots = self.parameters().last().map_or(0, |(last, _)| last.slot + 1);
        let (mut graph, mut copies) = (self.graph.clone(), vec![self.potential; other.graph.len()]);
        for id in other.nodes() {
            let mut operands: Vec<Id> =
                other.graph.operands(id).iter().map(|id| copies[id.index()]).collect();
            let op = match other.graph.op(id) {
                Op::Parameter(own) => Op::Parameter(Parameter { slot: slots + own.slot, ..own }),
                Op::Element { list, column } => Op::Element { list: list + lists as u32, column },
                Op::Total(list) => Op::Total(list + lists as u32),
                op @ Op::Lookup { .. } => {
                    let before = graph.constant(tables as f64);
                    operands[0] = graph.add(operands[0], before);
                    op
                }
                op => op,
            };
            copies[id.index()] = graph.intern(op, &operands);
            if let Some(name) = other.graph.name(id) {
                graph.rename(copies[id.index()], name.to_owned());
            }
        }
        let mut roots = self.roots();
        for (place, root) in other.roots().into_iter().map(|id| copies[id.index()]).enumerate() {
            match roots.get_mut(place) {
                Some(own) => *own = graph.add(*own, root),
                None => roots.push(root),
            }
        }
        Self::with_roots(graph, &roots).expect("both have these roots")
    }

    /// The number of the last list that it reads, and one more.
    pub fn lists(&self) -> usize {
        let list = |id| if let Op::Total(list) = self.graph.op(id) { list as usize + 1 } else { 0 };
        self.nodes().into_iter().map(list).max().unwrap_or(0)
    }

    /// Whether B depends on time, and nothing can be the E that it induces.
    pub fn lacks_induction(&self) -> bool {
        self.magnetism.field.iter().any(|&id| self.graph.facts(id).is_timed())
            && self.electric_field.iter().all(|&id| self.graph.is_zero(id))
    }

    /// Whether it reads a table or a list.
    pub fn has_data(&self) -> bool {
        let reads = |id| matches!(self.graph.op(id), Op::Lookup { .. } | Op::Total(_));
        self.nodes().into_iter().any(reads)
    }

    /// U, the components of B and E, and those of A if there is one.
    pub fn roots(&self) -> Vec<Id> {
        roots(self.potential, self.magnetism, self.electric_field)
    }

    /// All nodes, in order.
    pub fn nodes(&self) -> Vec<Id> {
        self.graph.reachable(&self.roots(), |_| true)
    }

    /// The parameters, in the order in which the run time is given their values.
    pub fn parameters(&self) -> Vec<(Parameter, Id)> {
        let parameter = |id| match self.graph.op(id) {
            Op::Parameter(parameter) => Some((parameter, id)),
            _ => None,
        };
        let mut parameters: Vec<_> = self.nodes().into_iter().filter_map(parameter).collect();
        parameters.sort_unstable();
        parameters
    }

    pub fn has_vector_potential(&self) -> bool {
        self.magnetism.vector_potential.is_some()
    }

    /// Whether some part can overflow or underflow at an ordinary position.
    pub fn may_overflow(&self) -> bool {
        self.nodes().into_iter().any(|id| self.graph.facts(id).exponential)
    }

    /// A copy of the graph, with ∇U, B and E in it. The nodes of the definition keep their ids.
    pub fn fields(&self) -> (Graph, Fields) {
        let mut owned = self.graph.clone();
        let graph = &mut owned;
        let (point, potential) = (calculus::coordinates(graph), graph.named(self.potential, "u"));
        let (mut field, mut electric) = (self.magnetism.field, self.electric_field);
        if let Some(vector_potential) = self.magnetism.vector_potential {
            let shear = calculus::jacobian(graph, vector_potential, point, Purpose::Force);
            let curl = calculus::curl(graph, shear);
            let growth = calculus::by_time(graph, vector_potential, Purpose::Force);
            electric = [0, 1, 2].map(|axis| graph.sub(electric[axis], growth[axis]));
            field = [0, 1, 2].map(|axis| graph.add(field[axis], curl[axis]));
        }
        let field = name_vector(graph, field, "b", "");
        let [gradient] = calculus::jacobian(graph, [potential], point, Purpose::Force);
        let gradient = name_vector(graph, gradient, "du_d", "");
        let electric = name_vector(graph, electric, "e", "");
        (owned, Fields { potential, gradient, field, electric })
    }

    /// The definition as text: a line for its roots, then one for each node with its name.
    pub fn encode(&self) -> String {
        let indices =
            |ids: &[Id]| ids.iter().map(|id| format!(" {}", id.index())).collect::<String>();
        let mut text = indices(&self.roots()).trim_start().to_owned();
        for id in self.nodes() {
            let (op, name) = (self.graph.op(id), self.graph.name(id).unwrap_or_default());
            let detail = detail(op);
            let kind = kinds(detail).iter().position(|&kind| kind == op);
            let kind = kind.expect("a front end makes no other operations");
            let _ = write!(text, "\n{kind} {detail}{}:{name}", indices(self.graph.operands(id)));
        }
        text
    }

    /// The inverse of [`encode`](Self::encode), for text of the same version.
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
            let [kind, detail, ref operands @ ..] = numbers(code)?[..] else { return None };
            let id = graph.intern(*kinds(detail).get(kind as usize)?, &nodes(operands, &ids)?);
            if !name.is_empty() {
                graph.rename(id, name.to_owned());
            }
            ids.push(id);
        }
        Self::with_roots(graph, &nodes(&head, &ids)?)
    }
}

fn roots(
    potential: Id,
    Magnetism { field, vector_potential }: Magnetism<Id>,
    electric: Vector,
) -> Vec<Id> {
    let vectors = [field, electric].into_iter().chain(vector_potential);
    [potential].into_iter().chain(vectors.flatten()).collect()
}

/// What tells an operation from the others of its kind.
fn detail(op: Op) -> u64 {
    match op {
        Op::Constant(number) | Op::Scale(number) => number.get().to_bits(),
        Op::Truth(holds) => holds.into(),
        Op::Parameter(Parameter { slot, axis }) => (4 * slot + axis.unwrap_or(3)) as u64,
        Op::Coordinate(index) | Op::Part(index) => index as u64,
        Op::Powi(exponent) => exponent.into(),
        Op::Call(function) => function as u64,
        Op::Element { list, column } => u64::from(list) << 32 | u64::from(column),
        Op::Total(list) => list.into(),
        Op::Lookup { tap: Tap { orders: [x, y, z], component, .. }, .. } => {
            u32::from_le_bytes([x, y, z, component]).into()
        }
        _ => 0,
    }
}

/// One operation of each kind that a definition can hold, with this [`detail`].
fn kinds(detail: u64) -> Vec<Op> {
    use Op::*;
    let (index, number) = (detail as usize, Number::new(f64::from_bits(detail)));
    let parameter =
        crate::graph::Parameter { slot: index / 4, axis: Some(index % 4).filter(|&axis| axis < 3) };
    let [x, y, z, component, ..] = detail.to_le_bytes();
    vec![
        Constant(number),
        Truth(detail == 1),
        Parameter(parameter),
        Coordinate(index),
        Scale(number),
        Add,
        Sum,
        Mul,
        MulAdd,
        MulOrZero,
        Recip,
        RecipOrZero,
        Powi(detail as u32),
        Sqrt,
        Cbrt,
        Hypot,
        Atan2,
        Powf,
        Abs,
        Signum,
        Max,
        Call(Function::ALL[index % Function::ALL.len()]),
        Part(index),
        Less,
        LessEqual,
        Equal,
        And,
        Or,
        Not,
        Select,
        Unless,
        Element { list: (detail >> 32) as u32, column: detail as u32 },
        Total(detail as u32),
        Lookup { tap: Tap { orders: [x, y, z], ..Tap::of(component) }, along: None },
    ]
}
