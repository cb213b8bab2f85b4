//! The second back end: a kernel's scheduled operations as data, run at once and in SIMD.
//!
//! It performs the operations of the compiled kernel with the same lane functions, and so gives the
//! same bits.

mod assemble;
mod machine;
mod sequence;

use std::sync::Arc;

use cidg_ir::Definition;
use cidg_ir::graph::Id;

use self::assemble::{Preset, Routine};
use self::machine::Machine;
use super::blueprint::{Blueprint, Carried};
use super::kernel::{Kernel, Matrix, Newton, iteration};
use crate::numbers::lane::{Lane, Portable};

/// The routines of a [`Kernel`], in the order in which a [`Program`] has them.
#[derive(Clone, Copy)]
enum Entry {
    Potential,
    MagneticField,
    Derivatives,
    DiscreteGradient,
    Boris,
    CidgI,
    CidgII,
    CidgBI,
    CidgBII,
}

/// The names of each entry's routine. The first that the model has serves.
const NAMES: [&[&str]; 9] = [
    &["potential"],
    &["magnetic_field"],
    &["derivatives"],
    &["discrete_gradient"],
    &["boris"],
    &["cidg_i"],
    &["cidg_ii", "cidg_i"],
    &["cidg_b_i"],
    &["cidg_b_ii", "cidg_b_i"],
];

/// A model's routines, for any values of its parameters.
pub(super) struct Program {
    /// Computes the `stored` nodes from the parameters.
    preamble: Routine,
    stored: Vec<Id>,
    routines: [Arc<Routine>; NAMES.len()],
    piecewise: bool,
    keeps_speed: bool,
}

impl Program {
    pub fn new(definition: &Definition, kernel: &cidg_ir::Kernel) -> Self {
        let (graph, stored) = (&kernel.graph, kernel.stored());
        let parameters: Vec<Id> = definition.parameters().into_iter().map(|(_, id)| id).collect();
        let assembled: Vec<(&str, Arc<Routine>)> = (kernel.routines.iter())
            .map(|routine| {
                let inputs =
                    routine.arguments.iter().chain(&routine.unknown).flat_map(|tree| tree.ids());
                let inputs: Vec<Id> = inputs.collect();
                let is_stored = |id| kernel.is_stored(id);
                (
                    routine.name,
                    Arc::new(Routine::new(graph, &inputs, &routine.result.ids(), &is_stored)),
                )
            })
            .collect();
        let find = |name: &&str| assembled.iter().find(|(own, _)| own == name);
        Self {
            preamble: Routine::new(graph, &parameters, &stored, &|_| false),
            stored,
            routines: NAMES.map(|names| {
                Arc::clone(&names.iter().find_map(find).expect("every model has it").1)
            }),
            piecewise: kernel.piecewise,
            keeps_speed: kernel.keeps_speed,
        }
    }
}

/// A kernel that needs no compiler.
#[derive(Clone)]
pub struct Tape(Arc<Loaded>);

struct Loaded {
    blueprint: Blueprint,
    parameters: Vec<f64>,
    /// Each routine, with the values of its presets.
    routines: [(Arc<Routine>, Vec<f64>); NAMES.len()],
    piecewise: bool,
    keeps_speed: bool,
}

impl Tape {
    /// The kernel of a graph, with these values of its parameters.
    pub fn new(blueprint: &Blueprint, parameters: Vec<f64>) -> Self {
        let program = blueprint.program();
        let presets = |routine: &Routine, stored: &[f64]| -> Vec<f64> {
            let value = |preset: &Preset| match *preset {
                Preset::Literal(value) => value,
                Preset::Stored(id) => stored[program.stored.partition_point(|&other| other < id)],
            };
            routine.presets.iter().map(value).collect()
        };
        let arguments: Vec<Portable> = parameters.iter().copied().map(Portable::of).collect();
        let machine =
            Machine::start(&program.preamble, &presets(&program.preamble, &[]), &arguments);
        let stored: Vec<f64> =
            (0..program.stored.len()).map(|index| machine.result(index).get()).collect();
        Self(Arc::new(Loaded {
            blueprint: blueprint.clone(),
            parameters,
            routines: program
                .routines
                .each_ref()
                .map(|routine| (Arc::clone(routine), presets(routine, &stored))),
            piecewise: program.piecewise,
            keeps_speed: program.keeps_speed,
        }))
    }

    /// The same model as another kernel.
    pub fn of(kernel: &dyn Carried) -> Self {
        Self::new(kernel.blueprint(), kernel.parameters())
    }

    #[inline(always)]
    fn start<L: Lane>(&self, entry: Entry, arguments: &[L]) -> Machine<'_, L> {
        let (routine, presets) = &self.0.routines[entry as usize];
        Machine::start(routine, presets, arguments)
    }

    #[inline(always)]
    fn newton<L: Lane>(&self, entry: Entry, arguments: [L; 8]) -> impl Fn([L; 3]) -> Newton<L> {
        let machine = self.start(entry, &arguments);
        iteration(
            #[inline(always)]
            move |unknown| {
                machine.iterate(arguments.len(), &unknown);
                Newton {
                    residual: machine.vector(0),
                    jacobian: machine.matrix(3),
                    next: machine.vector(12),
                    trend: machine.vector(15),
                    field: machine.vector(18),
                }
            },
        )
    }
}

impl Carried for Tape {
    fn blueprint(&self) -> &Blueprint {
        &self.0.blueprint
    }

    fn parameters(&self) -> Vec<f64> {
        self.0.parameters.clone()
    }
}

#[inline(always)]
fn step<L: Lane>([x, y, z]: [L; 3], [vx, vy, vz]: [L; 3], tau: L, k: L) -> [L; 8] {
    [x, y, z, vx, vy, vz, tau, k]
}

/// The constants are those that suit any model. They only let a compiled one skip work.
impl Kernel for Tape {
    const OPERATIONS: usize = 0;
    const PIECEWISE: bool = true;
    const SEPARABLE: bool = false;
    const GRADIENT_PATTERN: [bool; 3] = [true; 3];
    const FIELD_PATTERN: [bool; 3] = [true; 3];
    const KEEPS_SPEED: bool = false;

    #[inline(always)]
    fn is_piecewise(&self) -> bool {
        self.0.piecewise
    }

    #[inline(always)]
    fn keeps_speed(&self) -> bool {
        self.0.keeps_speed
    }

    #[inline(always)]
    fn potential<L: Lane>(&self, position: [L; 3]) -> (L, [L; 3]) {
        let machine = self.start(Entry::Potential, &position);
        (machine.result(0), machine.vector(1))
    }

    #[inline(always)]
    fn magnetic_field<L: Lane>(&self, position: [L; 3]) -> [L; 3] {
        self.start(Entry::MagneticField, &position).vector(0)
    }

    #[inline(always)]
    fn derivatives<L: Lane>(&self, position: [L; 3]) -> (Matrix<L>, Matrix<L>) {
        let machine = self.start(Entry::Derivatives, &position);
        (machine.matrix(0), machine.matrix(9))
    }

    #[inline(always)]
    fn discrete_gradient<L: Lane>(&self, from: [L; 3], to: [L; 3]) -> [L; 3] {
        self.start(Entry::DiscreteGradient, [from, to].as_flattened()).vector(0)
    }

    #[inline(always)]
    fn boris<L: Lane>(&self, position: [L; 3], velocity: [L; 3], tau: L, k: L) -> ([L; 3], [L; 3]) {
        let machine = self.start(Entry::Boris, &step(position, velocity, tau, k));
        (machine.vector(0), machine.vector(3))
    }

    #[inline(always)]
    fn cidg_i<L: Lane>(&self, x: [L; 3], v: [L; 3], tau: L, k: L) -> impl Fn([L; 3]) -> Newton<L> {
        self.newton(Entry::CidgI, step(x, v, tau, k))
    }

    #[inline(always)]
    fn cidg_ii<L: Lane>(&self, x: [L; 3], v: [L; 3], tau: L, k: L) -> impl Fn([L; 3]) -> Newton<L> {
        self.newton(Entry::CidgII, step(x, v, tau, k))
    }

    #[inline(always)]
    fn cidg_b_i<L: Lane>(
        &self,
        x: [L; 3],
        v: [L; 3],
        tau: L,
        k: L,
    ) -> impl Fn([L; 3]) -> Newton<L> {
        self.newton(Entry::CidgBI, step(x, v, tau, k))
    }

    #[inline(always)]
    fn cidg_b_ii<L: Lane>(
        &self,
        x: [L; 3],
        v: [L; 3],
        tau: L,
        k: L,
    ) -> impl Fn([L; 3]) -> Newton<L> {
        self.newton(Entry::CidgBII, step(x, v, tau, k))
    }
}
