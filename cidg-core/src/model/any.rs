//! Any model on the tape, with its type or without.

use std::ops::Deref;

use cidg_ir::Magnetism;

use super::tape::Tape;
use super::{Generated, Model, Written};

/// A compiled model that runs on the tape.
#[derive(Clone, Copy)]
pub struct OnTape<M>(pub M);

/// What is left of a model without its type.
pub trait Erased: Written + Sync {
    /// Its kernel.
    fn tape(&self) -> Tape;
    /// [`Generated::cidg_settable`].
    fn settable(&self) -> Vec<Option<String>>;
    /// A clone.
    fn erased(&self) -> AnyModel;
}

impl<M: Generated + Clone + Sync + 'static> Erased for M {
    fn tape(&self) -> Tape {
        Tape::of(&self.cidg_kernel())
    }

    fn settable(&self) -> Vec<Option<String>> {
        self.cidg_settable()
    }

    fn erased(&self) -> AnyModel {
        AnyModel(Box::new(self.clone()))
    }
}

/// A model that is chosen at run time. What is generic over it is compiled once for all.
pub struct AnyModel(Box<dyn Erased>);

impl Clone for AnyModel {
    fn clone(&self) -> Self {
        self.0.deref().erased()
    }
}

macro_rules! on_tape {
    ($([$($generics:tt)*] $type:ty, |$own:ident| $kernel:expr, $settable:expr;)*) => {$(
        impl<$($generics)*> Model for $type {
            const SOURCE: &'static str = "";
        }

        impl<$($generics)*> Generated for $type {
            type Kernel = Tape;
            type Relativistic = Tape;
            type Centre = Tape;
            type RelativisticCentre = Tape;

            fn cidg_kernel(&self) -> Tape {
                let $own = &self.0;
                $kernel
            }

            fn cidg_settable(&self) -> Vec<Option<String>> {
                let $own = &self.0;
                $settable
            }
        }

        impl<$($generics)*> Written for $type {
            fn name_in_reports(&self) -> String {
                self.0.name_in_reports()
            }

            fn potential_as_written(&self, position: [f64; 3], time: f64) -> f64 {
                self.0.potential_as_written(position, time)
            }

            fn magnetism_as_written(&self, position: [f64; 3], time: f64) -> Magnetism {
                self.0.magnetism_as_written(position, time)
            }

            fn electric_field_as_written(&self, position: [f64; 3], time: f64) -> [f64; 3] {
                self.0.electric_field_as_written(position, time)
            }
        }
    )*};
}

on_tape! {
    [M: Generated] OnTape<M>, |model| Tape::of(&model.cidg_kernel()), model.cidg_settable();
    [] AnyModel, |model| model.tape(), model.settable();
}
