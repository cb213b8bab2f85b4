//! The stepper that a host holds.

use std::ffi::{CStr, c_void};
use std::sync::Arc;

use crate::boundary::Failure;
use crate::catalogue::Catalogue;
use crate::recipe::{Build, Built, Settings};

/// `cidg_stepper`. The header finds the entry points through its first field, and knows no other.
#[repr(C)]
pub struct Handle {
    /// The `cidg_model`, which only the host reads.
    model: *const c_void,
    /// Keeps `model` alive, if it was loaded.
    _owner: Option<Arc<dyn Send + Sync>>,
    catalogue: Catalogue,
    recipe: Arc<dyn Build>,
    settings: Settings,
    /// Every parameter as the model holds it.
    values: Vec<f64>,
    pub built: Built,
    /// The most threads that a call uses, the caller's included.
    pub threads: usize,
}

impl Handle {
    pub fn new(
        model: *const c_void,
        owner: Option<Arc<dyn Send + Sync>>,
        catalogue: Catalogue,
        method: &CStr,
        step_size: f64,
        charge_to_mass: f64,
    ) -> Result<Self, Failure> {
        let settings = Settings {
            method: catalogue.find_method(method)?,
            step_size,
            charge_to_mass,
            light_speed: None,
            is_centre: false,
            parameters: vec![None; catalogue.parameter_names().count()],
        };
        let recipe = catalogue.recipe();
        let (built, values) = build(&catalogue, &*recipe, &settings)?;
        Ok(Self { model, _owner: owner, catalogue, recipe, settings, values, built, threads: 1 })
    }

    /// Changes the settings. After a failure or a panic the stepper is as it was.
    pub fn change(&mut self, edit: impl FnOnce(&mut Settings)) -> Result<(), Failure> {
        let mut settings = self.settings.clone();
        edit(&mut settings);
        (self.built, self.values) = build(&self.catalogue, &*self.recipe, &settings)?;
        self.settings = settings;
        Ok(())
    }

    pub fn set_parameters(&mut self, changes: &[(&CStr, f64)]) -> Result<(), Failure> {
        let mut parameters = self.settings.parameters.clone();
        for &(name, value) in changes {
            parameters[self.catalogue.find_parameter(name)?] = Some(value);
        }
        self.change(|settings| settings.parameters = parameters)
    }

    pub fn parameter(&self, name: &CStr) -> Result<f64, Failure> {
        Ok(self.values[self.catalogue.find_parameter(name)?])
    }
}

fn build(
    catalogue: &Catalogue,
    recipe: &dyn Build,
    settings: &Settings,
) -> Result<(Built, Vec<f64>), Failure> {
    let mut draft = recipe.draft();
    let mut values = Vec::new();
    for (index, name) in catalogue.parameter_names().enumerate() {
        let parameter = draft.parameter(index);
        if let Some(value) = settings.parameters[index] {
            parameter.set(value).map_err(|wanted| {
                Failure::invalid(format!("the parameter {name:?} is {value:?}: give {wanted}"))
            })?;
        }
        values.push(parameter.get());
    }
    Ok((draft.finish(settings)?, values))
}
