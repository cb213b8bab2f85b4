//! Models that a host loads at run time. `bindings/c/library` reads the files and has the symbols,
//! so that an exported model's library gains neither.

use std::ffi::{CStr, c_char};
use std::path::Path;
use std::ptr;
use std::sync::Arc;

use crate::boundary::{Failure, Report, Status, guard};
use crate::catalogue::{Catalogue, Loaded};
use crate::description::Description;
use crate::entry::{self, present, text};

/// `cidg_load_model`, with `open` to read the file.
///
/// # Safety
/// Each pointer is null or valid as `cidg.h` describes.
pub unsafe fn load(
    path: *const c_char,
    model: *mut *const Description,
    report: *mut Report,
    open: fn(&Path) -> Result<Loaded, Box<dyn std::error::Error>>,
) -> Status {
    // SAFETY: as required.
    unsafe {
        guard(report, &mut || {
            present(model, "the place for the model")?;
            model.write(ptr::null());
            let loaded = open(as_path(text(path, "the path")?)?)
                .map_err(|error| Failure::invalid(error.to_string()))?;
            let loaded = Arc::new(loaded);
            model.write(Arc::into_raw(Arc::new_cyclic(|this| {
                let name = loaded.name.as_ptr();
                Description::with_entry_points(name, Catalogue::Loaded(loaded), this.clone())
            })));
            Ok(())
        })
    }
}

/// `cidg_unload_model`.
///
/// # Safety
/// `model` is null, exported, or from [`load`] and not yet unloaded.
pub unsafe fn unload(model: *const Description) {
    // SAFETY: as required. Another library's private fields may differ from ours, so they are read
    // only if `create` is ours. Then `this` tells a static from the count that `load` gave away.
    unsafe {
        guard(ptr::null_mut(), &mut || {
            let ours = !model.is_null() && (*model).create as *const () == entry::create as _;
            if ours && (*model).this.strong_count() > 0 {
                drop(Arc::from_raw(model));
            }
            Ok(())
        });
    }
}

#[cfg(unix)]
fn as_path(path: &CStr) -> Result<&Path, Failure> {
    use std::os::unix::ffi::OsStrExt;
    Ok(std::ffi::OsStr::from_bytes(path.to_bytes()).as_ref())
}

#[cfg(not(unix))]
fn as_path(path: &CStr) -> Result<&Path, Failure> {
    let refuse = |_| Failure::invalid(format!("the path is {path:?}: give it in UTF-8"));
    path.to_str().map(Path::new).map_err(refuse)
}
