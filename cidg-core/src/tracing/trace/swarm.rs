//! Keeps one block of lanes busy on each thread, from a common queue of particles.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::flight::{Flight, Sink};
use super::{End, Event, Tracer};
use crate::stepping::block::{BLOCK, Block};
use crate::stepping::error::Error;
use crate::stepping::peaks::Peaks;

/// Up to this many particles are faster one by one than in a block that is otherwise idle.
const MAX_ALONE: usize = 2;

type SharedSink<'a> = &'a (dyn Fn(usize, &Event) -> io::Result<()> + Sync);
type Action<'b, 'a> =
    &'b mut dyn FnMut(&mut Flight<'a>, &Block, usize, Sink<'_>) -> io::Result<bool>;

/// Traces from the states and times in `ends`, and leaves the results there.
pub(super) fn fly_all(
    tracer: &Tracer<'_>,
    ends: &mut [End],
    sink: SharedSink<'_>,
) -> io::Result<()> {
    let threads = rayon::current_num_threads().min(ends.len()).max(1);
    let lanes = ends.len().div_ceil(threads).clamp(1, BLOCK);
    // A block has one step size, so those that run backward go apart from the others.
    let forward: Vec<bool> = ends.iter().map(|end| tracer.step_size(end.time) > 0.0).collect();
    for direction in [true, false].into_iter().filter(|direction| forward.contains(direction)) {
        let step_size = tracer.engine.run.step_size.copysign(if direction { 1.0 } else { -1.0 });
        let chosen = ends.iter_mut().enumerate().filter(|(index, _)| forward[*index] == direction);
        let queue = Mutex::new(chosen);
        let abandoned = AtomicBool::new(false);
        (0..threads).into_par_iter().with_max_len(1).try_for_each(|_| {
            let mut crew = Crew {
                tracer,
                sink,
                block: Block::default(),
                peaks: Peaks::default(),
                flights: Vec::new(),
            };
            let mut work = || -> io::Result<()> {
                let (mut boarding, mut more) = (Vec::new(), true);
                while (more || !crew.flights.is_empty()) && !abandoned.load(Ordering::Relaxed) {
                    let free = lanes - crew.flights.len();
                    if more && free > 0 {
                        let mut queue = queue.lock().unwrap_or_else(PoisonError::into_inner);
                        boarding.extend(queue.by_ref().take(free));
                        drop(queue);
                        more = boarding.len() == free;
                        boarding.drain(..).try_for_each(|(index, end)| crew.board(index, end))?;
                    } else {
                        crew.stride(step_size)?;
                    }
                }
                Ok(())
            };
            work().inspect_err(|_| abandoned.store(true, Ordering::Relaxed))
        })?;
    }
    Ok(())
}

/// The particles of one thread. They fill the lowest slots of its block, without gaps.
struct Crew<'a> {
    tracer: &'a Tracer<'a>,
    sink: SharedSink<'a>,
    block: Block,
    peaks: Peaks<BLOCK>,
    /// For each slot in use, the particle's index and its books.
    flights: Vec<(usize, Flight<'a>)>,
}

impl<'a> Crew<'a> {
    fn board(&mut self, index: usize, end: &'a mut End) -> io::Result<()> {
        let sink = self.sink;
        if let Some(flight) = Flight::begin(self.tracer, end, &mut |event| sink(index, event))? {
            self.block.set_state(self.flights.len(), flight.state());
            self.peaks.set(self.flights.len(), flight.peaks());
            self.flights.push((index, flight));
        }
        Ok(())
    }

    /// Advances the particles until one of them has needed attention.
    fn stride(&mut self, step_size: f64) -> io::Result<()> {
        let (count, engine) = (self.flights.len(), &self.tracer.engine);
        if count <= MAX_ALONE {
            return self.attend(u32::MAX, &{ self.block }, &mut |flight, _, _, sink| {
                flight.stride_alone(sink)
            });
        }
        let steps = self.flights.iter().map(|(_, flight)| flight.stride()).min().unwrap_or(0);
        let run = self.tracer.run(step_size, steps);
        let mut failures: Vec<(usize, Error)> = Vec::new();
        loop {
            let (before, mut eventful) = (self.block, 0);
            let on_failure = &mut |slot: usize, error: Error| {
                failures.push((slot, error));
                eventful |= 1 << slot;
            };
            engine.advance_block(
                &run,
                &mut self.block,
                (1 << count) - 1,
                Some(&mut self.peaks),
                on_failure,
            );
            for (slot, (_, flight)) in self.flights.iter_mut().enumerate() {
                let may_glide = self.tracer.has_surfaces() && eventful & (1 << slot) == 0;
                if !(may_glide && flight.glide(&self.block.state(slot))) {
                    eventful |= 1 << slot;
                }
            }
            if eventful != 0 {
                return self.attend(eventful, &before, &mut |flight, block, slot, sink| {
                    let failure = failures.iter().find(|(failed, _)| *failed == slot);
                    flight.moved(&block.state(slot), failure.map_or(Ok(steps), |f| Err(f.1)), sink)
                });
            }
        }
    }

    /// Applies `action` to the `chosen` slots, whose booked steps have led to the states in `booked`.
    /// It closes the gaps of those that do not fly on.
    fn attend(&mut self, chosen: u32, booked: &Block, action: Action<'_, 'a>) -> io::Result<()> {
        let sink = self.sink;
        for slot in (0..self.flights.len()).rev().filter(|slot| chosen & (1 << slot) != 0) {
            let (index, flight) = &mut self.flights[slot];
            flight.catch_up(booked.state(slot), self.peaks.get(slot));
            let (state, peaks) =
                if action(flight, &self.block, slot, &mut |event| sink(*index, event))? {
                    (*flight.state(), flight.peaks())
                } else {
                    self.flights.swap_remove(slot);
                    (self.block.state(self.flights.len()), self.peaks.get(self.flights.len()))
                };
            self.block.set_state(slot, &state);
            self.peaks.set(slot, peaks);
        }
        Ok(())
    }
}
