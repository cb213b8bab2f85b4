//! Ends and run times over a range of steps, from which `benches/tradeoff.py` draws its picture.

use cidg::method::{Boris, CidgB, CidgB4, CidgC, CidgC4};
use cidg::{Method, Model};

use crate::problems::Problem;
use crate::timing::{Job, best_times};

impl<M: Model + Copy + Sync> Problem<M> {
    /// Prints a row of CSV for each run: problem, method, span, seconds, and the state at the end.
    pub fn sweep(&self, span: f64) {
        self.halve_steps("Boris", Boris, span, 9);
        self.halve_steps("CIDG-C", CidgC, span, 6);
        self.halve_steps("CIDG-B", CidgB, span, 7);
        self.halve_steps("CIDG-C4", CidgC4, span, 4);
        self.halve_steps("CIDG-B4", CidgB4, span, 5);
    }

    fn halve_steps(&self, name: &str, method: impl Method, span: f64, runs: u32) {
        for steps in (0..runs).map(|halvings| (span as u64 / 2) << halvings) {
            let stepper = Problem { step_size: span / steps as f64, ..*self }.stepper(method);
            let mut end = self.start;
            let mut job = Job::new(1, || {
                end = self.start;
                stepper.advance(&mut end, steps).unwrap();
            });
            let seconds = 1e-9 * best_times(vec![&mut job])[0];
            drop(job);
            let state =
                [end.position(), end.velocity()].map(|it| format!("{},{},{}", it.x, it.y, it.z));
            println!("{},{name},{span},{seconds},{}", self.name, state.join(","));
        }
    }
}
