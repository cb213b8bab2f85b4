//! The only generic part of the ABI: it hides a model's and a method's types behind `dyn`.

use cidg_core::__private::{Engine, Written};
use cidg_core::{Error, Method, Model, Stepper};

use crate::parameter::Parameter;

/// A stepper, with the functions of its model as they were written.
pub struct Built {
    pub engine: Engine,
    pub model: Box<dyn Written + Send + Sync>,
}

/// A [`Recipe`] for any model.
pub trait Build: Send + Sync {
    /// A copy of the model with its default parameters.
    fn draft(&self) -> Box<dyn Draft + '_>;
}

/// A model whose parameters are being set.
pub trait Draft {
    /// The parameter at `index` in the recipe.
    fn parameter(&mut self, index: usize) -> &mut dyn Parameter;
    /// A stepper with the method at `index` in the recipe.
    fn finish(self: Box<Self>, index: usize, step_size: f64, charge_to_mass: f64) -> Outcome;
}

type Outcome = Result<Built, Error>;
type Access<M> = Box<dyn Send + Sync + Fn(&mut M) -> &mut dyn Parameter>;
type Finish<M> = Box<dyn Fn(M, f64, f64) -> Outcome + Send + Sync>;

/// A model, its parameters and its methods.
pub struct Recipe<M> {
    model: M,
    parameters: Vec<Access<M>>,
    methods: Vec<Finish<M>>,
}

impl<M: Model + Clone + Send + Sync + 'static> Recipe<M> {
    /// Starts from the model with its default parameters.
    pub fn new(model: M) -> Self {
        Self { model, parameters: Vec::new(), methods: Vec::new() }
    }

    /// Adds a parameter.
    pub fn parameter(
        mut self,
        access: impl 'static + Send + Sync + Fn(&mut M) -> &mut dyn Parameter,
    ) -> Self {
        self.parameters.push(Box::new(access));
        self
    }

    /// Adds a method, which gets compiled for the model because of this call.
    pub fn method(mut self, method: impl Method) -> Self {
        self.methods.push(Box::new(move |model, step_size, charge_to_mass| {
            let stepper =
                Stepper::new(model, method, step_size)?.with_charge_to_mass(charge_to_mass)?;
            Ok(Built { engine: stepper.engine(), model: Box::new(stepper.model().clone()) })
        }));
        self
    }

    /// Hides the model's type.
    pub fn erased(self) -> Box<dyn Build> {
        Box::new(self)
    }
}

impl<M: Clone + Send + Sync> Build for Recipe<M> {
    fn draft(&self) -> Box<dyn Draft + '_> {
        Box::new(ModelDraft { recipe: self, model: self.model.clone() })
    }
}

struct ModelDraft<'a, M> {
    recipe: &'a Recipe<M>,
    model: M,
}

impl<M> Draft for ModelDraft<'_, M> {
    fn parameter(&mut self, index: usize) -> &mut dyn Parameter {
        self.recipe.parameters[index](&mut self.model)
    }

    fn finish(self: Box<Self>, index: usize, step_size: f64, charge_to_mass: f64) -> Outcome {
        self.recipe.methods[index](self.model, step_size, charge_to_mass)
    }
}
