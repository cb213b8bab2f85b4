//! The only generic part of the ABI: it hides a model's and a method's types behind `dyn`.

use cidg_core::__private::{Engine, Written};
use cidg_core::{Method, Model, Stepper};

use crate::boundary::Failure;
use crate::parameter::Parameter;

/// A stepper, with the functions of its model as they were written.
pub struct Built {
    pub engine: Engine,
    pub model: Box<dyn Written + Send + Sync>,
}

/// What a host has chosen.
#[derive(Clone)]
pub struct Settings {
    /// The method's place in the recipe.
    pub method: usize,
    pub step_size: f64,
    pub charge_to_mass: f64,
    pub light_speed: Option<f64>,
    pub is_centre: bool,
    /// `None` leaves the default, which an `f64` might not hold exactly.
    pub parameters: Vec<Option<f64>>,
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
    /// A stepper with these settings.
    fn finish(self: Box<Self>, settings: &Settings) -> Outcome;
}

type Outcome = Result<Built, Failure>;
type Access<M> = Box<dyn Send + Sync + Fn(&mut M) -> &mut dyn Parameter>;
type Finish<M> = Box<dyn Fn(M, &Settings) -> Outcome + Send + Sync>;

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
    ///
    /// With `ALL_MOTIONS` that holds for relativity and guiding centres too.
    pub fn method<const ALL_MOTIONS: bool>(mut self, method: impl Method) -> Self {
        self.methods.push(Box::new(move |model, settings| {
            let mut stepper = Stepper::new(model, method, settings.step_size)?.with_charge_to_mass(settings.charge_to_mass)?;
            if ALL_MOTIONS {
                if settings.is_centre {
                    stepper = stepper.with_guiding_centre()?;
                }
                if let Some(light_speed) = settings.light_speed {
                    stepper = stepper.with_relativity(light_speed)?;
                }
            } else if settings.is_centre || settings.light_speed.is_some() {
                let message = "the model is exported for one motion: end its export line with `motions = all`";
                return Err(Failure::invalid(message.to_owned()));
            }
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

    fn finish(self: Box<Self>, settings: &Settings) -> Outcome {
        self.recipe.methods[settings.method](self.model, settings)
    }
}
