//! A library's model in another build of cidg, which runs it on the tape.
//!
//! That is how the Python package traces, sums, verifies and exports a model that was written in Rust.

use std::ffi::c_void;
use std::sync::Arc;

use cidg_core::__private::prelude::{Blueprint, Data};
use cidg_core::__private::{Generated, Magnetism, Tape, Written};

use crate::boundary::{Failure, Report, Status};
use crate::client::Client;
use crate::portrait::{AsWritten, Portrait};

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
