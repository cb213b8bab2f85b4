//! The sum of two models.

use cidg_ir::Magnetism;

use super::blueprint::{Blueprint, Carried};
use super::tape::Tape;
use super::{Generated, Model, Written};

/// The model whose fields are the sums of those of two others, of any kind. Nest it for more.
///
/// Its kernel is derived from both when a stepper is made, and runs on the tape.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sum<A, B>(pub A, pub B);

impl<A: Model, B: Model> Model for Sum<A, B> {
    const SOURCE: &'static str = "";
}

impl<A: Generated, B: Generated> Generated for Sum<A, B> {
    type Kernel = Tape;
    type Relativistic = Tape;
    type Centre = Tape;
    type RelativisticCentre = Tape;

    fn cidg_kernel(&self) -> Tape {
        joined(&self.0.cidg_kernel(), &self.1.cidg_kernel())
    }

    fn cidg_settable(&self) -> Vec<Option<String>> {
        [self.0.cidg_settable(), self.1.cidg_settable()].concat()
    }
}

fn joined(first: &dyn Carried, second: &dyn Carried) -> Tape {
    let (own, [tables, lists]) = (first.blueprint().definition(), first.data().counts());
    let lists = lists.max(own.lists());
    let definition = own.plus(second.blueprint().definition(), [tables, lists]);
    let values = [first.parameters(), second.parameters()].concat();
    Tape::new(&Blueprint::new(definition), values, first.data().followed_by(lists, second.data()))
}

fn add(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    std::array::from_fn(|axis| a[axis] + b[axis])
}

impl<A: Written, B: Written> Written for Sum<A, B> {
    fn name_in_reports(&self) -> String {
        format!("{} + {}", self.0.name_in_reports(), self.1.name_in_reports())
    }

    fn potential_as_written(&self, position: [f64; 3], time: f64) -> f64 {
        self.0.potential_as_written(position, time) + self.1.potential_as_written(position, time)
    }

    fn magnetism_as_written(&self, position: [f64; 3], time: f64) -> Magnetism {
        let (a, b) = (
            self.0.magnetism_as_written(position, time),
            self.1.magnetism_as_written(position, time),
        );
        let vector_potential = a.vector_potential.into_iter().chain(b.vector_potential).reduce(add);
        Magnetism { field: add(a.field, b.field), vector_potential }
    }

    fn electric_field_as_written(&self, position: [f64; 3], time: f64) -> [f64; 3] {
        add(
            self.0.electric_field_as_written(position, time),
            self.1.electric_field_as_written(position, time),
        )
    }
}
