//! The second back end: a kernel's scheduled operations as data, run at once and in SIMD.
//!
//! It performs the operations of the compiled kernel with the same lane functions, and so gives the
//! same bits.

mod assemble;
mod calls;
mod chain;
mod fuse;
mod machine;
mod sample;
mod sequence;

use std::sync::Arc;

use cidg_ir::Definition;
use cidg_ir::graph::Id;
use cidg_ir::motion::Motion;

use self::assemble::{Preset, Routine};
use self::machine::Machine;
use super::blueprint::{Blueprint, Carried, Derived};
use super::data::Data;
use super::kernel::Traits;
use crate::numbers::lane::{Lane, Portable};

/// The routines of all motions, in the order in which a [`Program`] has them.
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
    ElectricField,
    Tempo,
    Rates,
    FrequencySquared,
    CentreI,
    CentreII,
}

/// The names of each entry's routine. The first that the model has serves.
const NAMES: [&[&str]; 15] = [
    &["potential"],
    &["magnetic_field"],
    &["derivatives"],
    &["discrete_gradient"],
    &["boris"],
    &["cidg_i"],
    &["cidg_ii", "cidg_i"],
    &["cidg_b_i"],
    &["cidg_b_ii", "cidg_b_i"],
    &["electric_field"],
    &["tempo"],
    &["rates"],
    &["frequency_squared"],
    &["centre_i"],
    &["centre_ii"],
];

/// A model's routines, for any values of its parameters.
pub(super) struct Program {
    /// Computes the `stored` nodes from the parameters.
    preamble: Routine,
    stored: Vec<Id>,
    routines: [Option<Arc<Routine>>; NAMES.len()],
    traits: Traits,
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
            routines: NAMES.map(|names| Some(Arc::clone(&names.iter().find_map(find)?.1))),
            traits: Traits {
                piecewise: kernel.piecewise,
                may_jump: kernel.may_jump,
                keeps_speed: kernel.keeps_speed,
                swells: kernel.swells,
                timed: kernel.timed,
                electric: kernel.electric,
                relativistic: kernel.motion.is_relativistic,
            },
        }
    }
}

/// A kernel that needs no compiler.
#[derive(Clone)]
pub struct Tape(Arc<Loaded>);

struct Loaded {
    blueprint: Blueprint,
    parameters: Vec<f64>,
    data: Data,
    /// Each routine, with the values of its presets.
    routines: [Option<(Arc<Routine>, Vec<f64>)>; NAMES.len()],
    traits: Traits,
}

impl Tape {
    /// The kernel of a graph, with these values of its parameters.
    pub fn new(blueprint: &Blueprint, parameters: Vec<f64>, data: Data) -> Self {
        Self::in_motion(blueprint, parameters, data, Motion::default())
    }

    fn in_motion(blueprint: &Blueprint, parameters: Vec<f64>, data: Data, motion: Motion) -> Self {
        let program = blueprint.program(motion);
        let presets = |routine: &Routine, stored: &[f64]| -> Vec<f64> {
            let value = |preset: &Preset| match *preset {
                Preset::Literal(value) => value,
                Preset::Stored(id) => stored[program.stored.partition_point(|&other| other < id)],
            };
            routine.presets.iter().map(value).collect()
        };
        let arguments: Vec<Portable> = parameters.iter().copied().map(Portable::of).collect();
        let machine = Machine::start(
            &program.preamble,
            &presets(&program.preamble, &[]),
            Data::NONE,
            &arguments,
        );
        let stored: Vec<f64> =
            (0..program.stored.len()).map(|index| machine.result(index).get()).collect();
        Self(Arc::new(Loaded {
            blueprint: blueprint.clone(),
            parameters,
            data,
            routines: program
                .routines
                .each_ref()
                .map(|routine| routine.as_ref().map(|it| (Arc::clone(it), presets(it, &stored)))),
            traits: program.traits,
        }))
    }

    /// The same model as another kernel.
    pub fn of(kernel: &dyn Carried) -> Self {
        Self::derived(kernel, Motion::default())
    }

    #[inline(always)]
    fn has(&self, entry: Entry) -> bool {
        self.0.routines[entry as usize].is_some()
    }

    #[inline(always)]
    fn start<L: Lane>(&self, entry: Entry, arguments: &[L]) -> Machine<'_, L> {
        let (routine, presets) =
            self.0.routines[entry as usize].as_ref().expect("the tape is for this motion");
        Machine::start(routine, presets, &self.0.data, arguments)
    }
}

impl Derived for Tape {
    const IS_COMPILED: bool = false;

    fn derived(model: &dyn Carried, motion: Motion) -> Self {
        Self::in_motion(model.blueprint(), model.parameters(), model.data().clone(), motion)
    }
}

impl Carried for Tape {
    fn blueprint(&self) -> &Blueprint {
        &self.0.blueprint
    }

    fn parameters(&self) -> Vec<f64> {
        self.0.parameters.clone()
    }

    fn data(&self) -> &Data {
        &self.0.data
    }
}
