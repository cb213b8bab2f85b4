//! The arrays of an ensemble.

use cidg::__private::{Engine, Motion};
use cidg::{Error, State};
use cidg_ffi::{Batch, Status};
use numpy::{PyReadwriteArray1, PyReadwriteArray2, PyReadwriteArray3};
use pyo3::prelude::*;

use crate::failure::invalid;

/// 1/c or 0, and whether the particles are guiding centres.
pub type Form = (f64, bool);

/// The first particle that failed, and why.
pub type Casualty = Option<(usize, String)>;

pub fn form_of(motion: Motion) -> Form {
    (motion.slowness, motion.is_centre)
}

/// An ensemble that no other thread has, with one axis for its particles.
#[derive(FromPyObject)]
pub struct Arrays<'py>(
    PyReadwriteArray3<'py, f64>,
    PyReadwriteArray2<'py, f64>,
    PyReadwriteArray1<'py, i32>,
    PyReadwriteArray1<'py, i64>,
    Form,
);

impl Arrays<'_> {
    pub fn particles(&mut self) -> PyResult<Particles<'_>> {
        let Self(vectors, clocks, status, steps_taken, form) = self;
        let (vectors, status) = (vectors.as_slice_mut()?.as_chunks_mut().0, status.as_slice_mut()?);
        let (states, carries) = vectors.split_at_mut(2 * status.len());
        let [[x, v], [x_carry, v_carry]] =
            [states, carries].map(|pair| pair.split_at_mut(status.len()).into());
        let batch = Batch {
            vectors: [x, v, x_carry, v_carry],
            status,
            steps_taken: steps_taken.as_slice_mut()?,
            first_number: 0,
        };
        Ok(Particles { batch, clocks: clocks.as_slice_mut()?.as_chunks_mut().0, form: *form })
    }
}

pub struct Particles<'a> {
    pub batch: Batch<'a>,
    /// Each one's time, and its carry.
    pub clocks: &'a mut [[f64; 2]],
    pub form: Form,
}

impl<'a> Particles<'a> {
    pub fn len(&self) -> usize {
        self.clocks.len()
    }

    pub fn moves(&self, index: usize) -> bool {
        self.batch.status[index] == 0
    }

    /// A particle, with its time if that is asked for.
    #[inline]
    pub fn state(&self, index: usize, is_timed: bool) -> State {
        let numbers = std::array::from_fn(|place| self.batch.vectors[place / 3][index][place % 3]);
        let mut state = State::from_numbers(
            numbers,
            0.0,
            Motion { slowness: self.form.0, is_centre: self.form.1, is_timed },
        );
        if is_timed {
            *state.clock() = self.clocks[index];
        }
        state
    }

    /// Stores a state. Of one in another form, which could not be converted, only the position stays.
    #[inline]
    pub fn set(&mut self, index: usize, mut state: State) {
        for (vectors, vector) in self.batch.vectors.iter_mut().zip(state.numbers().as_chunks().0) {
            vectors[index] = *vector;
        }
        if form_of(state.motion()) != self.form {
            (self.batch.vectors[1][index], self.batch.vectors[3][index]) =
                ([f64::NAN; 3], [f64::NAN; 3]);
        }
        if state.motion().is_timed {
            self.clocks[index] = *state.clock();
        }
    }

    /// Books a failure that follows the steps which the particle has been credited with.
    pub fn fail(&mut self, index: usize, error: Error, first: &mut Casualty) {
        self.batch.status[index] = Status::of_particle(&error).0;
        let number = self.batch.first_number + index;
        if first.as_ref().is_none_or(|(earlier, _)| number < *earlier) {
            *first = Some((number, error.after(self.batch.steps_taken[index] as u64).to_string()));
        }
    }

    /// Refuses particles that hold what the motion has no place for.
    pub fn check_form(&self, motion: Motion) -> PyResult<()> {
        match self.form {
            (_, true) if !motion.is_centre => {
                Err(invalid("these are guiding centres: give the stepper guiding_centre=True"))
            }
            (slowness, _) if slowness != 0.0 && slowness != motion.slowness => {
                Err(invalid(format!(
                    "these particles are relativistic: give the stepper their light_speed, {}",
                    slowness.recip()
                )))
            }
            _ => Ok(()),
        }
    }

    /// Converts them all to the engine's motion.
    pub fn admit(&mut self, engine: &Engine) -> PyResult<Casualty> {
        self.check_form(engine.run.motion)?;
        let (old, new, mut first) = (self.form, form_of(engine.run.motion), None);
        // A centre that was given lacks its velocity.
        for index in (0..self.len()).filter(|_| old != new || new.1) {
            self.form = old;
            let state = self.state(index, true);
            let admitted = engine.admit(&engine.run, &state);
            self.form = new;
            self.set(index, admitted.unwrap_or(state));
            if let Some(error) = admitted.err().filter(|_| self.moves(index)) {
                self.fail(index, error, &mut first);
            }
        }
        self.form = new;
        Ok(first)
    }

    /// Pieces of at most so many.
    pub fn split(self, size: usize) -> Vec<Self> {
        let Self { batch: Batch { vectors, status, steps_taken, .. }, clocks, form } = self;
        let mut vectors = vectors.map(|vectors| vectors.chunks_mut(size));
        let pieces =
            status.chunks_mut(size).zip(steps_taken.chunks_mut(size)).zip(clocks.chunks_mut(size));
        let piece = |(index, ((status, steps_taken), clocks))| {
            let vectors = vectors.each_mut().map(|pieces| pieces.next().unwrap_or_default());
            Self {
                batch: Batch { vectors, status, steps_taken, first_number: index * size },
                clocks,
                form,
            }
        };
        pieces.enumerate().map(piece).collect()
    }
}
