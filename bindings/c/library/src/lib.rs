//! The two symbols with which a host loads model files. `cidg.h` says what they do.

// Hosts hand over raw pointers.
#![allow(unsafe_code)]

use std::error::Error;
use std::ffi::{CString, c_char};
use std::path::Path;

use cidg_core::__private::AnyMethod;
use cidg_ffi::{Description, Finite, Loaded, Recipe, Report, Status};
use cidg_fields::ModelFile;

#[cfg(panic = "abort")]
compile_error!(
    "with `panic = \"abort\"` a panic would end the host's program: \
     remove that setting from the profile"
);

/// Reads a model file.
///
/// # Safety
/// Each pointer is null or valid as `cidg.h` describes.
// SAFETY: the prefix `cidg_` is ours, and no name from `export!` begins like this one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cidg_load_model(
    path: *const c_char,
    model: *mut *const Description,
    error: *mut Report,
) -> Status {
    // SAFETY: as required.
    unsafe { cidg_ffi::load(path, model, error, open) }
}

/// Gives up the host's share of a model.
///
/// # Safety
/// `model` is null, exported, or loaded and not yet unloaded.
// SAFETY: as for the name above.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cidg_unload_model(model: *const Description) {
    // SAFETY: as required.
    unsafe { cidg_ffi::unload(model) }
}

fn open(path: &Path) -> Result<Loaded, Box<dyn Error>> {
    let file = ModelFile::open(path)?;
    let mut recipe = Recipe::new(file.clone());
    let (mut parameters, mut methods) = (Vec::new(), Vec::new());
    for (index, (name, _)) in file.parameters().enumerate() {
        parameters.push(CString::new(name)?);
        // `ModelFile::set` refuses infinity too.
        recipe = recipe.parameter(move |file| Finite::of(file.parameter_mut(index)));
    }
    for method in AnyMethod::USUAL {
        methods.push(CString::new(method.to_string())?);
        recipe = recipe.method::<true>(method);
    }
    let name = CString::new(path.display().to_string())?;
    Ok(Loaded { name, parameters, methods, recipe: recipe.erased().into() })
}
