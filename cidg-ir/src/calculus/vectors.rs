//! Vector algebra on the graph.

use crate::graph::{Graph, Id};

/// A point, or any other vector.
pub type Vector = [Id; 3];

pub fn unit(graph: &mut Graph, axis: usize) -> Vector {
    [0, 1, 2].map(|i| graph.constant(f64::from(i == axis)))
}

pub fn scaled(graph: &mut Graph, factor: Id, vector: Vector) -> Vector {
    vector.map(|component| graph.mul(factor, component))
}

/// a + b, which may be regrouped.
pub fn sum(graph: &mut Graph, a: Vector, b: Vector) -> Vector {
    [0, 1, 2].map(|axis| graph.sum(a[axis], b[axis]))
}

/// a − b, which may be regrouped.
pub fn difference(graph: &mut Graph, a: Vector, b: Vector) -> Vector {
    let negated = b.map(|component| graph.neg(component));
    sum(graph, a, negated)
}

/// `from` + `factor` · `direction`, rounded once.
pub fn along(graph: &mut Graph, from: Vector, factor: Id, direction: Vector) -> Vector {
    [0, 1, 2].map(|axis| graph.mul_add(factor, direction[axis], from[axis]))
}

/// a × b, with sums that may be regrouped.
pub fn cross(graph: &mut Graph, a: Vector, b: Vector) -> Vector {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| {
        let negated = graph.neg(a[j]);
        graph.sum_of_products([a[i], b[j]], [negated, b[i]])
    })
}

/// The sum of the products, which may be regrouped.
pub fn dot(graph: &mut Graph, a: &[Id], b: &[Id]) -> Id {
    a.iter().zip(b).fold(graph.zero(), |total, (&a, &b)| {
        let product = graph.mul(a, b);
        graph.sum(total, product)
    })
}
