//! The arrays that time, relativity and guiding centres add to a host's particles.

use cidg_core::__private::Motion;
use cidg_core::State;

use crate::arrays::{Access, Column, Particles, Survey, Vectors, set_vector, vector};
use crate::boundary::Failure;

/// `cidg_extras`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Extras {
    time: Column<f64>,
    proper_velocity: Vectors,
    u_parallel: Column<f64>,
    magnetic_moment: Column<f64>,
}

/// Refuses a call without extras if the motion needs some. `call` is the one that takes them.
pub fn check_plain(motion: Motion, call: &str) -> Result<(), Failure> {
    let subject = match motion {
        Motion { is_timed: true, .. } => "the model's fields depend on time",
        Motion { is_centre: true, .. } => "the stepper follows guiding centres",
        _ if motion.is_relativistic() => "the stepper is relativistic",
        _ => return Ok(()),
    };
    Err(Failure::invalid(format!("{subject}, and this call has no arrays for that: use {call}")))
}

/// All arrays that make up the states of one motion. They have been surveyed.
pub struct States {
    motion: Motion,
    position: Vectors,
    velocity: Vectors,
    carries: Option<[Vectors; 2]>,
    time: Option<Column<f64>>,
    extras: Extras,
}

impl States {
    /// Adds the `extras` that `motion` needs to a survey that has the arrays of `particles`.
    pub fn new(
        motion: Motion,
        particles: &Particles,
        mut extras: Extras,
        survey: &mut Survey,
        access: Access,
    ) -> Result<Self, Failure> {
        let time = extras.time.optional();
        if time.is_some() || motion.is_timed {
            survey.column("time", time.unwrap_or(extras.time), access)?;
        }
        if motion.is_centre {
            for (name, column) in [
                ("u_parallel", &mut extras.u_parallel),
                ("magnetic_moment", &mut extras.magnetic_moment),
            ] {
                *column = column.optional().unwrap_or(*column);
                survey.column(name, *column, access)?;
            }
        } else if motion.is_relativistic() {
            survey.vectors("proper_velocity", &extras.proper_velocity, access)?;
        }
        let [position, velocity, position_carry, velocity_carry] = particles.vectors;
        let carries = (access == Access::Write && particles.keeps_carries())
            .then_some([position_carry, velocity_carry]);
        Ok(Self { motion, position, velocity, carries, time, extras })
    }

    /// A particle by its position, velocity and time alone.
    ///
    /// # Safety
    /// The arrays have more than `index` values, and no other thread writes these.
    pub unsafe fn start(&self, index: usize) -> State {
        // SAFETY: as required.
        unsafe {
            let state = State::new(vector(&self.position, index), vector(&self.velocity, index));
            self.time.map_or(state, |time| state.with_time(time.get(index)))
        }
    }

    /// # Safety
    /// As for [`start`](Self::start).
    pub unsafe fn get(&self, index: usize) -> State {
        let Extras { proper_velocity, u_parallel, magnetic_moment, .. } = &self.extras;
        // SAFETY: as required.
        unsafe {
            let held = if self.motion.is_centre {
                [u_parallel.get(index), magnetic_moment.get(index), 0.0]
            } else {
                vector(
                    if self.motion.is_relativistic() { proper_velocity } else { &self.velocity },
                    index,
                )
            };
            let [first, second] =
                self.carries.map_or([[0.0; 3]; 2], |both| both.map(|it| vector(&it, index)));
            let parts = [vector(&self.position, index), held, first, second];
            let time = self.time.map_or(0.0, |time| time.get(index));
            State::from_numbers(std::array::from_fn(|i| parts[i / 3][i % 3]), time, self.motion)
        }
    }

    /// Stores a state that is `elapsed` later than the one before.
    ///
    /// # Safety
    /// The arrays have more than `index` values, and no other thread uses these.
    pub unsafe fn set(&self, index: usize, state: &State, elapsed: f64) {
        let [.., x, y, z, a, b, c] = state.numbers();
        // SAFETY: as required.
        unsafe {
            set_vector(&self.position, index, state.position().into());
            set_vector(&self.velocity, index, state.velocity().into());
            if let Some((parallel, moment)) = state.gyration() {
                self.extras.u_parallel.set(index, parallel);
                self.extras.magnetic_moment.set(index, moment);
            } else if let Some(u) =
                state.proper_velocity().filter(|_| self.motion.is_relativistic())
            {
                set_vector(&self.extras.proper_velocity, index, u.into());
            }
            if let Some([position, velocity]) = &self.carries {
                set_vector(position, index, [x, y, z]);
                set_vector(
                    velocity,
                    index,
                    if self.motion.is_centre { [a, 0.0, 0.0] } else { [a, b, c] },
                );
            }
            if let Some(time) = self.time {
                time.set(index, state.time().unwrap_or(time.get(index) + elapsed));
            }
        }
    }
}
