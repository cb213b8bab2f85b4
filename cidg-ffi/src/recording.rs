//! Records one particle's orbit for the Python package, for which a call a step would cost two more steps.

use std::{ptr, slice};

use cidg_core::__private::Run;
use cidg_core::State;

use crate::boundary::guard;
use crate::client::Client;
use crate::entry::shared;
use crate::handle::Handle;

/// See [`Client::record`].
pub unsafe extern "C" fn record(
    stepper: *const Handle,
    numbers: *mut [f64; 12],
    every: u64,
    rows: *mut [f64; 6],
    count: usize,
) -> usize {
    let mut filled = 0;
    // SAFETY: the caller's contract, as for every entry point.
    unsafe {
        guard(ptr::null_mut(), &mut || {
            let engine = &shared(stepper, "the stepper")?.built.engine;
            let run = Run { steps: every, check_start: false, ..engine.run };
            let mut state = State::from_numbers(*numbers, 0.0, run.motion);
            for row in slice::from_raw_parts_mut(rows, count) {
                if engine.advance(&run, &mut state, None).is_err() {
                    break;
                }
                *numbers = state.numbers();
                row.copy_from_slice(&state.numbers()[..6]);
                filled += 1;
            }
            Ok(())
        })
    };
    filled
}

impl Client {
    /// Advances a position, a velocity and their carries by `every` steps for each row, and writes the
    /// first two there. It returns the count of those rows, which is 0 for an old library.
    ///
    /// It stops before a row that fails, and leaves it to [`advance`](Self::advance) to say why.
    pub fn record(&self, numbers: &mut [f64; 12], every: u64, rows: &mut [[f64; 6]]) -> usize {
        if !self.has_portrait() {
            return 0;
        }
        // SAFETY: the version that has a portrait has this entry point too.
        unsafe {
            ((*self.library.0).record)(self.handle, numbers, every, rows.as_mut_ptr(), rows.len())
        }
    }
}
