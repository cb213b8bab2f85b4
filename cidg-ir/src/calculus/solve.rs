//! Solves a small system symbolically, block by block where it has structural zeros.

use super::{Vector, cross, dot, unit};
use crate::graph::{AXES, Graph, Id, Stage};

/// A linear block is solved at the first iteration, but for a rounding error that is the same in
/// every step and too small for the second to correct. Missing on purpose gives the second a real
/// correction, whose rounding has no bias.
const LINEAR_OVERSHOOT: f64 = 1.0 + 65536.0 * f64::EPSILON;

/// The solution of `matrix` · d = `rhs`, each component as a numerator and a factor, so that the
/// caller can fuse their product.
pub fn solve(graph: &mut Graph, matrix: [Vector; 3], rhs: Vector) -> [[Id; 2]; 3] {
    let zero = graph.zero();
    let mut solution = [[zero; 2]; 3];
    for block in blocks(graph, matrix) {
        let minus_solved = solution.map(|[numerator, factor]| {
            let component = graph.mul(numerator, factor);
            graph.neg(component)
        });
        // Outside the block, an identity matrix drops out of Cramer's rule.
        let mut padded = [0, 1, 2].map(|axis| unit(graph, axis));
        let mut reduced = [zero; 3];
        for &i in &block {
            for &j in &block {
                padded[i][j] = matrix[i][j];
            }
            let coupling = dot(graph, &matrix[i], &minus_solved);
            reduced[i] = graph.sum(rhs[i], coupling);
        }
        let cofactors = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| cross(graph, padded[i], padded[j]));
        let label: String = block.iter().map(|&i| AXES[i]).collect();
        let determinant = dot(graph, &padded[block[0]], &cofactors[block[0]]);
        let determinant = graph.named(determinant, format!("det_{label}"));
        let mut factor = graph.recip(determinant);
        if graph.value(factor).is_none() && graph.facts(factor).stage < Stage::Iteration {
            factor = graph.scale(LINEAR_OVERSHOOT, factor);
        }
        let factor = graph.named(factor, format!("per_det_{label}"));
        for &i in &block {
            solution[i] = [dot(graph, &cofactors.map(|row| row[i]), &reduced), factor];
        }
    }
    solution
}

/// `vector` · `solution`. Each factor comes last, since it is a reciprocal that is ready last.
pub fn dot_solution(graph: &mut Graph, vector: Vector, solution: [[Id; 2]; 3]) -> Id {
    let factors = factors(solution);
    let parts: Vec<Id> = factors.iter().map(|&it| dot_block(graph, vector, solution, it)).collect();
    dot(graph, &parts, &factors)
}

/// The factor of each block.
pub fn factors(solution: [[Id; 2]; 3]) -> Vec<Id> {
    let mut factors = solution.map(|[_, factor]| factor).to_vec();
    factors.sort();
    factors.dedup();
    factors
}

/// `vector` · the numerators of the block that has this `factor`.
pub fn dot_block(graph: &mut Graph, vector: Vector, solution: [[Id; 2]; 3], factor: Id) -> Id {
    let zero = graph.zero();
    dot(
        graph,
        &vector,
        &solution.map(|[numerator, own]| if own == factor { numerator } else { zero }),
    )
}

/// [`solve`] for four unknowns, of which the last is eliminated first. Its diagonal entry must be far
/// from zero.
pub fn solve_bordered(graph: &mut Graph, matrix: [[Id; 4]; 4], rhs: [Id; 4]) -> [[Id; 2]; 4] {
    let (last, pivot) = (matrix[3], matrix[3][3]);
    let mut reduce = |own: Id, row: usize, other: Id| {
        let coupling = graph.neg(matrix[row][3]);
        graph.sum_of_products([pivot, own], [coupling, other])
    };
    let reduced = [0, 1, 2].map(|i| [0, 1, 2].map(|j| reduce(matrix[i][j], i, last[j])));
    let reduced_rhs = [0, 1, 2].map(|i| reduce(rhs[i], i, rhs[3]));
    let [x, y, z] = solve(graph, reduced, reduced_rhs);
    let solved = [x, y, z].map(|[numerator, factor]| graph.mul(numerator, factor));
    let coupling = dot(graph, &last[..3], &solved);
    let coupling = graph.neg(coupling);
    [x, y, z, [graph.sum(rhs[3], coupling), graph.recip(pivot)]]
}

/// The groups of unknowns that must be solved together, each after those that it depends on.
pub fn blocks(graph: &Graph, matrix: [Vector; 3]) -> Vec<Vec<usize>> {
    let mut needs = matrix.map(|row| row.map(|entry| !graph.is_zero(entry)));
    for via in 0..3 {
        needs[via][via] = true;
        needs = needs.map(|row| [0, 1, 2].map(|j| row[j] || (row[via] && needs[via][j])));
    }
    let mut blocks: Vec<Vec<usize>> =
        (0..3).map(|i| (0..3).filter(|&j| needs[i][j] && needs[j][i]).collect()).collect();
    blocks.sort_by_key(|block| (needs[block[0]].iter().filter(|&&need| need).count(), block[0]));
    blocks.dedup();
    blocks
}
