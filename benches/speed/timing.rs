//! Times jobs in turns, so that a noisy machine slows them all alike.

use std::time::Instant;

const ROUNDS: usize = 15;
/// Rounds go on for so long, since a shared machine is slow for seconds at a time.
const SECONDS: u64 = 5;

pub struct Job<'a> {
    particle_steps: u64,
    run: Box<dyn FnMut() + 'a>,
}

impl<'a> Job<'a> {
    pub fn new(particle_steps: u64, run: impl FnMut() + 'a) -> Self {
        Self { particle_steps, run: Box::new(run) }
    }
}

/// The best time of each job, in nanoseconds for a particle and step.
pub fn best_times(mut jobs: Vec<&mut Job<'_>>) -> Vec<f64> {
    let mut best = vec![f64::INFINITY; jobs.len()];
    let began = Instant::now();
    for _ in (0..).take_while(|&round| round < ROUNDS || began.elapsed().as_secs() < SECONDS) {
        for (job, best) in jobs.iter_mut().zip(&mut best) {
            let start = Instant::now();
            (job.run)();
            *best = best.min(start.elapsed().as_secs_f64() * 1e9 / job.particle_steps as f64);
        }
    }
    best
}
