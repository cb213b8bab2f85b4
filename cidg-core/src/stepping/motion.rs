//! Which equations a stepper solves, and so what the numbers of a state stand for.

use super::error::Error;
use super::state::State;

/// The speed of light in m/s.
pub const SPEED_OF_LIGHT: f64 = 299_792_458.0;

/// The default is the full orbit of a slow particle in static fields.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Motion {
    /// 1/c, or 0 without relativity.
    pub slowness: f64,
    /// Whether the guiding centre moves, and not the particle.
    pub is_centre: bool,
    /// Whether the state has a time.
    pub is_timed: bool,
}

impl Motion {
    /// The same with relativity.
    ///
    /// # Errors
    /// If the speed of light is not positive, or its square or that of its inverse overflows.
    pub fn with_light_speed(self, light_speed: f64) -> Result<Self, Error> {
        if !(1e-150..=1e150).contains(&light_speed) {
            return Err(Error::InvalidLightSpeed { light_speed });
        }
        Ok(Self { slowness: light_speed.recip(), ..self })
    }

    /// Whether a state holds γv.
    #[inline]
    pub fn is_relativistic(self) -> bool {
        self.slowness != 0.0
    }

    /// What the compiler is asked for.
    pub fn equations(self) -> cidg_ir::motion::Motion {
        cidg_ir::motion::Motion {
            is_relativistic: self.is_relativistic(),
            is_centre: self.is_centre,
        }
    }

    /// γ at this size of γv.
    #[inline]
    pub fn gamma(self, proper_speed: f64) -> f64 {
        if self.is_relativistic() {
            (1.0 + (proper_speed * self.slowness).powi(2)).sqrt()
        } else {
            1.0
        }
    }

    /// The kinetic energy per unit mass at this square of γv. It is (γ − 1) c², without cancellation.
    #[inline]
    pub fn kinetic_energy(self, square: f64) -> f64 {
        if self.is_relativistic() {
            square / (self.gamma(square.sqrt()) + 1.0)
        } else {
            0.5 * square
        }
    }

    /// The size of γv at this kinetic energy per unit mass.
    pub fn proper_speed(self, energy: f64) -> f64 {
        (energy * (2.0 + energy * self.slowness * self.slowness)).sqrt()
    }

    /// `state` with this motion's time and its kind of velocity. A particle stays one.
    ///
    /// # Errors
    /// If a time is needed and it has none, if it is too fast, or if it belongs to another motion.
    pub fn admit(self, state: &State) -> Result<State, Error> {
        let own = state.motion;
        if self.is_timed && !own.is_timed {
            return Err(Error::UnknownTime);
        } else if own.is_centre && !self.is_centre {
            return Err(Error::OtherMotion {
                state: "a guiding centre's",
                advice: "use `with_guiding_centre`",
            });
        } else if own.is_relativistic() && own.slowness != self.slowness {
            let advice = "use `with_relativity`, with its speed of light";
            return Err(Error::OtherMotion { state: "relativistic", advice });
        }
        let mut admitted = if self.is_timed { *state } else { State { clock: [0.0; 2], ..*state } };
        admitted.motion = Self { is_centre: own.is_centre, ..self };
        if self.is_relativistic() && !own.is_relativistic() && !own.is_centre {
            let speed = state.velocity().norm();
            // 1/c was rounded, and c itself must not pass.
            let (beta, light_speed) = (speed * self.slowness, self.slowness.recip());
            if beta >= 1.0 - f64::EPSILON {
                return Err(Error::FasterThanLight { speed, light_speed });
            }
            let gamma = ((1.0 - beta) * (1.0 + beta)).sqrt().recip();
            admitted.numbers[3..6].iter_mut().for_each(|component| *component *= gamma);
        }
        Ok(admitted)
    }
}
