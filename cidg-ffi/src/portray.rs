//! The entry points through which a library hands its model to another build of cidg.

use std::ffi::c_void;

use cidg_core::__private::Magnetism;

use crate::boundary::{Report, Status, guard};
use crate::entry::shared;
use crate::handle::Handle;
use crate::portrait::{AsWritten, Portrait, Slice, Viewer};

pub unsafe extern "C" fn portray(
    stepper: *const Handle,
    view: Viewer,
    context: *mut c_void,
    report: *mut Report,
) -> Status {
    // SAFETY: the caller's contract, as for every entry point.
    unsafe {
        guard(report, &mut || {
            let kernel = shared(stepper, "the stepper")?.built.engine.fields();
            let (texts, parameters, data) =
                (kernel.blueprint().encode(), kernel.parameters(), kernel.data().flatten());
            let texts = texts.each_ref().map(|text| Slice::of(text.as_bytes()));
            view(
                context,
                &Portrait { texts, parameters: Slice::of(&parameters), data: Slice::of(&data) },
            );
            Ok(())
        })
    }
}

pub unsafe extern "C" fn as_written(
    stepper: *const Handle,
    event: *const [f64; 4],
    values: *mut AsWritten,
    report: *mut Report,
) -> Status {
    // SAFETY: the caller's contract, as for every entry point.
    unsafe {
        guard(report, &mut || {
            let (model, &[x, y, z, time]) =
                (&shared(stepper, "the stepper")?.built.model, shared(event, "the place")?);
            let Magnetism { field, vector_potential } = model.magnetism_as_written([x, y, z], time);
            values.write(AsWritten {
                potential: model.potential_as_written([x, y, z], time),
                field,
                electric_field: model.electric_field_as_written([x, y, z], time),
                vector_potential: vector_potential.unwrap_or_default(),
            });
            Ok(())
        })
    }
}
