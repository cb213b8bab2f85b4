//! Keeps one block of lanes busy on each thread, from a common queue of particles.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::flight::{Attempt, Flight, Sink};
use super::{End, Event, Tracer};
use crate::stepping::block::{BLOCK, Block};
use crate::stepping::driver::Books;
use crate::stepping::error::Error;

/// Up to this many particles are faster one by one than in a block that is otherwise idle.
const MAX_ALONE: usize = 2;
/// They take so many strides in a row, as the way through the block costs half a step.
const STRIDES_ALONE: usize = 32;

type SharedSink<'a> = &'a (dyn Fn(usize, &Event) -> io::Result<()> + Sync);
/// What is done with a flight and its slot. It says whether the particle flies on.
type Action<'b, 'a> = &'b mut dyn FnMut(&mut Flight<'a>, usize, Sink<'_>) -> io::Result<bool>;

/// Traces from the states and times in `ends`, and leaves the results there.
pub(super) fn fly_all(
    tracer: &Tracer<'_>,
    ends: &mut [End],
    sink: SharedSink<'_>,
) -> io::Result<()> {
    let threads = rayon::current_num_threads().min(ends.len()).max(1);
    let lanes = ends.len().div_ceil(threads).clamp(1, BLOCK);
    let (queue, abandoned) = (Mutex::new(ends.iter_mut().enumerate()), AtomicBool::new(false));
    (0..threads).into_par_iter().with_max_len(1).try_for_each(|_| {
        let mut crew = Crew {
            tracer,
            sink,
            block: Block::default(),
            books: Books::default(),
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
                    crew.stride()?;
                }
            }
            Ok(())
        };
        work().inspect_err(|_| abandoned.store(true, Ordering::Relaxed))
    })
}

/// The particles of one thread. They fill the lowest slots of its block, without gaps.
struct Crew<'a> {
    tracer: &'a Tracer<'a>,
    sink: SharedSink<'a>,
    block: Block,
    books: Books,
    /// For each slot in use, the particle's index and its books.
    flights: Vec<(usize, Flight<'a>)>,
}

impl<'a> Crew<'a> {
    fn board(&mut self, index: usize, end: &'a mut End) -> io::Result<()> {
        let sink = self.sink;
        if let Some(flight) = Flight::begin(self.tracer, end, &mut |event| sink(index, event))? {
            self.block.set_state(self.flights.len(), flight.state());
            self.books.peaks.set(self.flights.len(), flight.peaks());
            self.flights.push((index, flight));
        }
        Ok(())
    }

    /// Advances the particles until one of them has needed attention.
    fn stride(&mut self) -> io::Result<()> {
        let (count, tracer, motion) =
            (self.flights.len(), self.tracer, self.tracer.engine.run.motion);
        if count <= MAX_ALONE {
            let (block, peaks) = (self.block, self.books.peaks);
            return self.attend(u32::MAX, &mut |flight, slot, sink| {
                flight.catch_up(block.state(slot, motion), peaks.get(slot));
                for _ in 0..STRIDES_ALONE {
                    if !flight.stride_alone(sink)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            });
        }
        let steps = self.flights.iter().map(|(_, flight)| flight.stride()).min().unwrap_or(0);
        let run = tracer.run(tracer.engine.run.step_size, steps);
        let mut failures: Vec<(usize, Error)> = Vec::new();
        loop {
            for (size, (_, flight)) in self.books.step_sizes.iter_mut().zip(&self.flights) {
                *size = flight.step_size();
            }
            let (before, earlier_peaks, mut eventful) = (self.block, self.books.peaks, 0);
            let on_failure = &mut |slot: usize, error: Error| {
                failures.push((slot, error));
                eventful |= 1 << slot;
            };
            tracer.engine.advance_block(
                &run,
                &mut self.block,
                (1 << count) - 1,
                Some(&mut self.books),
                on_failure,
            );
            let frequencies = tracer
                .adaptivity
                .map_or([0.0; BLOCK], |_| tracer.engine.frequencies(&self.block, count));
            for (slot, (_, flight)) in self.flights.iter_mut().enumerate() {
                let may_glide = tracer.looks_at_every_step() && eventful & (1 << slot) == 0;
                if !(may_glide && flight.glide(&self.block.state(slot, motion), frequencies[slot]))
                {
                    eventful |= 1 << slot;
                }
            }
            if eventful != 0 {
                let (after, peaks) = (self.block, self.books.peaks);
                return self.attend(eventful, &mut |flight, slot, sink| {
                    let failure = failures.iter().find(|(failed, _)| *failed == slot);
                    let outcome = failure.map_or(Ok(steps), |&(_, error)| Err(error));
                    flight.catch_up(before.state(slot, motion), earlier_peaks.get(slot));
                    flight.moved(
                        Attempt {
                            state: after.state(slot, motion),
                            peaks: peaks.get(slot),
                            outcome,
                        },
                        sink,
                    )
                });
            }
        }
    }

    /// Applies `action` to the `chosen` slots, and closes the gaps of those that do not fly on.
    fn attend(&mut self, chosen: u32, action: Action<'_, 'a>) -> io::Result<()> {
        let (sink, motion) = (self.sink, self.tracer.engine.run.motion);
        for slot in (0..self.flights.len()).rev().filter(|slot| chosen & (1 << slot) != 0) {
            let (index, flight) = &mut self.flights[slot];
            let (state, peaks) = if action(flight, slot, &mut |event| sink(*index, event))? {
                (*flight.state(), flight.peaks())
            } else {
                self.flights.swap_remove(slot);
                (
                    self.block.state(self.flights.len(), motion),
                    self.books.peaks.get(self.flights.len()),
                )
            };
            self.block.set_state(slot, &state);
            self.books.peaks.set(slot, peaks);
        }
        Ok(())
    }
}
