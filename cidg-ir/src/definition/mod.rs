//! A model as it was written: what a front end hands over, and what a compiled model carries.

mod encoding;

use crate::calculus::{self, Purpose, Vector, name_vector};
use crate::graph::{Function, Graph, Id, Op, Parameter};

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

    /// Whether U has an edge in space between two formulas.
    pub fn may_jump(&self, graph: &Graph) -> bool {
        let has_sides = |id| match graph.op(id) {
            Op::Less | Op::LessEqual | Op::Signum => true,
            // max(x, 0) = 0 holds on a whole side, and x = 0 on none.
            Op::Equal => graph.operands(id).iter().any(|&side| graph.facts(side).piecewise),
            _ => false,
        };
        let nodes = graph.reachable(&[self.potential], |_| true);
        nodes.into_iter().any(|id| has_sides(id) && graph.facts(id).spatial_axes() != 0)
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
        let squares = frequencies_squared(graph, &self.roots(), speed_squared);
        highest(graph, squares)
    }
}

fn highest(graph: &mut Graph, squares: Vec<Id>) -> Id {
    let mut highest = graph.zero();
    for square in squares {
        highest =
            if graph.is_zero(highest) { square } else { graph.build(Op::Max, &[highest, square]) };
    }
    highest
}

fn frequencies_squared(graph: &mut Graph, roots: &[Id], speed_squared: Id) -> Vec<Id> {
    let mut squares = Vec::new();
    for id in graph
        .reachable(roots, |id| graph.facts(id).is_timed() && !matches!(graph.op(id), Op::Total(_)))
    {
        match (graph.op(id), graph.operands(id)) {
            _ if !graph.facts(id).is_timed() => {}
            (Op::Call(Function::SinCos), &[phase]) => {
                let [rate] = calculus::by_time(graph, [phase], Purpose::Newton);
                let point = calculus::coordinates(graph);
                let [wave] = calculus::jacobian(graph, [phase], point, Purpose::Newton);
                let (number, rate) = (calculus::dot(graph, &wave, &wave), graph.abs(rate));
                let shift = graph.mul(number, speed_squared);
                let shift = graph.sqrt(shift);
                let seen = graph.sum(rate, shift);
                squares.push(graph.power(seen, 2));
            }
            (Op::Total(list), &[first, end, term]) => {
                let inner = frequencies_squared(graph, &[term], speed_squared);
                let (own, common): (Vec<Id>, Vec<Id>) =
                    inner.into_iter().partition(|&it| graph.is_in_loop(it, list));
                // A loop can only add. The sum of the fourth powers is little more than the largest.
                let own = highest(graph, own);
                let fourth = graph.power(own, 4);
                let total = graph.total(list, [first, end], fourth);
                let root = graph.sqrt(total);
                squares.push(graph.sqrt(root));
                squares.extend(common);
            }
            _ => {}
        }
    }
    squares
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
}

fn roots(
    potential: Id,
    Magnetism { field, vector_potential }: Magnetism<Id>,
    electric: Vector,
) -> Vec<Id> {
    let vectors = [field, electric].into_iter().chain(vector_potential);
    [potential].into_iter().chain(vectors.flatten()).collect()
}
