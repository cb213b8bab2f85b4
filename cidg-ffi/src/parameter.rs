//! The types of field that a host can set. Hosts give every value as a `double`.

/// A field of a model that is listed in `export!`.
#[diagnostic::on_unimplemented(
    message = "a host cannot set a `{Self}`",
    label = "a parameter is an `f64`, an `f32`, an integer or a `bool`",
    note = "list each number in it, as in `center[0]` or `coil.radius`"
)]
pub trait Parameter {
    /// The value.
    fn get(&self) -> f64;
    /// Stores `value`, or says what it must be.
    fn set(&mut self, value: f64) -> Result<(), String>;
}

impl Parameter for f64 {
    fn get(&self) -> f64 {
        *self
    }

    fn set(&mut self, value: f64) -> Result<(), String> {
        *self = (!value.is_nan()).then_some(value).ok_or("a number")?;
        Ok(())
    }
}

/// An `f64` that a host cannot make infinite.
#[repr(transparent)]
pub struct Finite(f64);

impl Finite {
    /// Guards `value`.
    pub fn of(value: &mut f64) -> &mut Self {
        // SAFETY: `Self` is a transparent wrapper, and the borrow is handed on.
        unsafe { &mut *std::ptr::from_mut(value).cast() }
    }
}

impl Parameter for Finite {
    fn get(&self) -> f64 {
        self.0
    }

    fn set(&mut self, value: f64) -> Result<(), String> {
        self.0 = value.is_finite().then_some(value).ok_or("a finite number")?;
        Ok(())
    }
}

impl Parameter for f32 {
    fn get(&self) -> f64 {
        f64::from(*self)
    }

    fn set(&mut self, value: f64) -> Result<(), String> {
        let rounded = value as f32;
        let fits = rounded.is_normal() || f64::from(rounded) == value;
        *self = fits.then_some(rounded).ok_or("a number in the range of an f32")?;
        Ok(())
    }
}

impl Parameter for bool {
    fn get(&self) -> f64 {
        f64::from(*self)
    }

    fn set(&mut self, value: f64) -> Result<(), String> {
        *self = (value == 0.0 || value == 1.0).then_some(value == 1.0).ok_or("0 or 1")?;
        Ok(())
    }
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        impl Parameter for $type {
            fn get(&self) -> f64 {
                *self as f64
            }

            fn set(&mut self, value: f64) -> Result<(), String> {
                *self = (value.fract() == 0.0)
                    .then(|| Self::try_from(value as i128).ok())
                    .flatten()
                    .ok_or_else(|| format!("a whole number from {} to {}", Self::MIN, Self::MAX))?;
                Ok(())
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 isize u8 u16 u32 u64 usize);

#[cfg(test)]
mod tests {
    use super::Parameter;

    fn stored<P: Parameter + Default>(value: f64) -> Option<f64> {
        let mut parameter = P::default();
        parameter.set(value).ok().map(|()| parameter.get())
    }

    #[test]
    fn a_value_is_stored_or_refused_but_never_clipped() {
        assert_eq!(stored::<f64>(f64::INFINITY), Some(f64::INFINITY));
        assert_eq!(stored::<f32>(0.1), Some(f64::from(0.1_f32)));
        assert_eq!(stored::<f32>(0.0), Some(0.0));
        assert_eq!(stored::<i8>(-128.0), Some(-128.0));
        assert_eq!(stored::<bool>(1.0), Some(1.0));
        let refused = [
            stored::<f64>(f64::NAN),
            stored::<f32>(f64::NAN),
            stored::<f32>(1e39),
            stored::<f32>(1e-50),
            stored::<bool>(2.0),
            stored::<i8>(128.0),
            stored::<u32>(-1.0),
            stored::<i32>(2.5),
            stored::<i32>(f64::NAN),
            stored::<i64>(f64::INFINITY),
            stored::<u64>(2_f64.powi(64)),
        ];
        assert_eq!(refused, [None; 11]);
    }
}
