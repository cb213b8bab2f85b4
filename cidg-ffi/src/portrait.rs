//! A library hands its model to another build of cidg, which runs it on the tape.
//!
//! That is how the Python package traces, sums, verifies and exports a model that was written in Rust.

use std::ffi::c_void;
use std::slice;
use std::sync::Arc;

use cidg_core::__private::prelude::{Blueprint, Data};
use cidg_core::__private::{Generated, Magnetism, Tape, Written};

use crate::boundary::{Failure, Report, Status, guard};
use crate::client::Client;
use crate::entry::shared;
use crate::handle::Handle;

#[repr(C)]
struct Slice<T>(*const T, usize);

impl<T> Slice<T> {
    fn of(items: &[T]) -> Self {
        Self(items.as_ptr(), items.len())
    }

    /// # Safety
    /// What it was made of is still there.
    unsafe fn get(&self) -> &[T] {
        // SAFETY: as required.
        unsafe { slice::from_raw_parts(self.0, self.1) }
    }
}

/// What [`Blueprint::encode`] gives, the parameters, and what [`Data::flatten`] gives.
#[repr(C)]
pub struct Portrait {
    texts: [Slice<u8>; 2],
    parameters: Slice<f64>,
    data: Slice<f64>,
}

/// Takes its own context, and a portrait that lasts as long as the call.
pub type Viewer = unsafe extern "C" fn(*mut c_void, &Portrait);

/// The user's functions at one place and time.
#[repr(C)]
pub struct AsWritten {
    potential: f64,
    field: [f64; 3],
    electric_field: [f64; 3],
    vector_potential: [f64; 3],
}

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

/// The model of a library's stepper. Its functions as written are still the library's own.
#[derive(Clone)]
pub struct Imported {
    client: Arc<Client>,
    tape: Tape,
    has_vector_potential: bool,
}

type Copied = ([String; 2], Vec<f64>, Option<Data>);

unsafe extern "C" fn copy(place: *mut c_void, portrait: &Portrait) {
    // SAFETY: `Imported::new` gives the place, and the portrait is whole during this call.
    unsafe {
        let texts =
            portrait.texts.each_ref().map(|text| String::from_utf8_lossy(text.get()).into_owned());
        *place.cast::<Copied>() =
            (texts, portrait.parameters.get().to_vec(), Data::unflatten(portrait.data.get()));
    }
}

impl Imported {
    /// Asks the library for its graph, unless it is too old to have one or too new to be understood.
    pub fn new(client: Arc<Client>) -> Result<Self, Failure> {
        let refusal = |message: &str| Failure::new(Status::ABI_MISMATCH, message.to_owned());
        if !client.has_portrait() {
            return Err(refusal(
                "this library is from an older cidg, and has only `advance`, `trajectory`, `energy` and `fields` \
                 for slow particles: rebuild it for the rest",
            ));
        }
        let mut copied = Copied::default();
        // SAFETY: the library has this entry point, and `copy` knows the type of its place.
        Report::of(|report| unsafe {
            ((*client.library.0).portray)(client.handle, copy, (&raw mut copied).cast(), report)
        })?;
        let (texts, parameters, data) = copied;
        let (blueprint, data) = (Blueprint::decode(texts).zip(data))
            .ok_or_else(|| refusal("this library's model needs a newer cidg package"))?;
        let has_vector_potential = blueprint.definition().has_vector_potential();
        Ok(Self { tape: Tape::new(&blueprint, parameters, data), client, has_vector_potential })
    }

    /// They are NaN if the user's code panics.
    fn values(&self, [x, y, z]: [f64; 3], time: f64) -> AsWritten {
        let none = [f64::NAN; 3];
        let mut values = AsWritten {
            potential: f64::NAN,
            field: none,
            electric_field: none,
            vector_potential: none,
        };
        // SAFETY: `new` has checked that the library has this entry point.
        unsafe {
            ((*self.client.library.0).as_written)(
                self.client.handle,
                &[x, y, z, time],
                &mut values,
                std::ptr::null_mut(),
            )
        };
        values
    }
}

impl Generated for Imported {
    type Kernel = Tape;
    type Relativistic = Tape;
    type Centre = Tape;
    type RelativisticCentre = Tape;

    fn cidg_kernel(&self) -> Tape {
        self.tape.clone()
    }
}

impl Written for Imported {
    fn name_in_reports(&self) -> String {
        self.client.library.name()
    }

    fn potential_as_written(&self, position: [f64; 3], time: f64) -> f64 {
        self.values(position, time).potential
    }

    fn magnetism_as_written(&self, position: [f64; 3], time: f64) -> Magnetism {
        let AsWritten { field, vector_potential, .. } = self.values(position, time);
        Magnetism { field, vector_potential: self.has_vector_potential.then_some(vector_potential) }
    }

    fn electric_field_as_written(&self, position: [f64; 3], time: f64) -> [f64; 3] {
        self.values(position, time).electric_field
    }
}
