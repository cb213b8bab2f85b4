//! Evaluates a model's functions at many points, in SIMD lanes on all cores.

use cidg_ir::graph::{Graph, Id};
use cidg_ir::{Definition, Magnetism};
use rayon::prelude::*;

use super::Tape;
use crate::model::blueprint::{Blueprint, Carried};
use crate::model::kernel::Kernel;
use crate::numbers::lane::{InstructionSet, Lane, MAX_WIDTH, OnLanes, Portable};

impl Tape {
    /// Three nodes of a `graph` that extends a model's definition, at time 0, at each of so many points.
    pub fn sample(
        model: &dyn Carried,
        (graph, roots): (&Graph, [Id; 3]),
        count: usize,
        point: &(dyn Fn(usize) -> [f64; 3] + Sync),
    ) -> Vec<[f64; 3]> {
        // They stand in for B, the one vector that a kernel returns as it is.
        let whole = model.blueprint().definition();
        let mut graph = graph.clone();
        let (zero, magnetism) = (graph.zero(), Magnetism { field: roots, vector_potential: None });
        let part = Definition { graph, potential: zero, magnetism, electric_field: [zero; 3] };
        let (needed, values) =
            (part.parameters(), whole.parameters().into_iter().zip(model.parameters()));
        let values =
            values.filter(|(key, _)| needed.binary_search(key).is_ok()).map(|(_, value)| value);
        let tape = Self::new(&Blueprint::new(part), values.collect(), model.data().clone());

        let (mut results, instruction_set) = (vec![[0.0; 3]; count], InstructionSet::best());
        results.par_chunks_mut(MAX_WIDTH).enumerate().for_each(|(chunk, results)| {
            let points: [_; MAX_WIDTH] =
                std::array::from_fn(|lane| point((chunk * MAX_WIDTH + lane).min(count - 1)));
            let rows = [0, 1, 2].map(|axis| points.map(|point| point[axis]));
            let work = || Sampling(&tape, rows);
            let rows =
                instruction_set.on_vector(work()).unwrap_or_else(|| work().run::<Portable>());
            for (lane, result) in results.iter_mut().enumerate() {
                *result = rows.map(|row| row[lane]);
            }
        });
        results
    }
}

struct Sampling<'a>(&'a Tape, [[f64; MAX_WIDTH]; 3]);

impl OnLanes for Sampling<'_> {
    type Output = [[f64; MAX_WIDTH]; 3];
    const PAIRED: bool = true;

    fn run<L: Lane>(self) -> Self::Output {
        let Self(tape, mut rows) = self;
        L::outlined(
            #[inline(always)]
            || {
                for first in (0..MAX_WIDTH).step_by(L::WIDTH) {
                    let [x, y, z] = &rows;
                    let position =
                        [L::load(&x[first..]), L::load(&y[first..]), L::load(&z[first..])];
                    for (value, row) in
                        tape.magnetic_field(position, L::of(0.0)).iter().zip(&mut rows)
                    {
                        value.store(&mut row[first..]);
                    }
                }
            },
        );
        rows
    }
}
