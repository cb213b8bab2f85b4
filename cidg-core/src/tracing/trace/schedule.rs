//! The times at which orbits are sampled.

/// Some given times, and the multiples of an interval.
#[derive(Debug, Default)]
pub(super) struct Schedule {
    /// In ascending order.
    pub times: Vec<f64>,
    pub interval: Option<f64>,
}

impl Schedule {
    pub fn is_empty(&self) -> bool {
        self.times.is_empty() && self.interval.is_none()
    }

    /// The first time beyond `time`, which is infinite if there is none.
    pub fn after(&self, time: f64, is_forward: bool) -> f64 {
        let (sign, given) = if is_forward {
            (1.0, self.times.get(self.times.partition_point(|&other| other <= time)))
        } else {
            (-1.0, self.times[..self.times.partition_point(|&other| other < time)].last())
        };
        let multiple = self.interval.and_then(|interval| {
            let below = (sign * time / interval).floor();
            // The quotient may have been rounded across a whole number.
            (0..3)
                .map(|more| (below + f64::from(more)) * interval)
                .find(|&later| later > sign * time)
        });
        sign * given
            .map(|given| sign * given)
            .into_iter()
            .chain(multiple)
            .fold(f64::INFINITY, f64::min)
            + 0.0
    }
}
