//! What a particle meets within one step: walls, sections and the times on the schedule.

use std::io;

use super::{Attempt, Flight, Sink};
use crate::stepping::driver::Run;
use crate::stepping::error::Fault;
use crate::tracing::trace::crossing::{self, Obstacle, Point};
use crate::tracing::trace::record::{Direction, Kind, Reason};
use crate::tracing::trace::walls::{Passage, is_hit};

/// The most reflections in one step.
const MAX_BOUNCES: u32 = 10_000;

impl Flight<'_> {
    /// Books one step, unless the clock takes it back, and says whether the particle flies
    /// on. After each reflection it takes what is left of the step.
    pub(super) fn book_step(&mut self, mut attempt: Attempt, sink: Sink<'_>) -> io::Result<bool> {
        let (length, mut elapsed, mut bounces) = (self.clock.step(), 0.0, 0);
        let mut origin = Point { elapsed, state: self.end.state };
        let reason = loop {
            let hit = self.persist(&origin, &mut attempt);
            let waypoint = attempt.outcome.is_ok().then(|| self.tracer.waypoint(&attempt.state));
            if !self.clock.accepts(elapsed, waypoint) {
                self.clock.cut_short(elapsed, waypoint.is_some());
                return Ok(true);
            }
            self.end.peaks = attempt.peaks;
            let (wall, far) = match hit.map_or_else(|| self.pass(&origin, &attempt), Ok) {
                Ok(passage) => passage,
                Err(reason) => break reason,
            };
            self.report_within(&origin, &far, sink)?;
            (self.end.state, elapsed) = (far.state, far.elapsed);
            if let Some(wall) = wall {
                if !self.tracer.walls[wall].reflects {
                    break Reason::Wall(wall);
                }
                let (engine, reflected) =
                    (&self.tracer.engine, self.tracer.walls[wall].reflect(&far.state, length));
                // A guiding centre's velocity follows from the rest of its state.
                let reflected = reflected.and_then(|state| engine.admit(&engine.run, &state).ok());
                bounces += 1;
                if bounces > MAX_BOUNCES || (reflected.is_none() && elapsed == origin.elapsed) {
                    break Reason::Stuck(wall);
                }
                self.end.reflections += u64::from(reflected.is_some());
                self.restart(reflected.unwrap_or(far.state));
            }
            if elapsed == length {
                let (tracer, state) = (self.tracer, &self.end.state);
                let known = waypoint.filter(|_| *state == attempt.state);
                self.clock.advance(1, known.unwrap_or_else(|| tracer.waypoint(state)));
                if bounces > 0 {
                    self.resume();
                }
                return Ok(true);
            }
            origin = Point { elapsed, state: self.end.state };
            attempt = self.attempt(&self.tracer.run(length - elapsed, 1));
        };
        let time = self.clock.time_after(elapsed);
        self.clock.steps += u64::from(elapsed != 0.0);
        self.stop(reason, time, sink)
    }

    /// After a failure on the fast path, finds the wall that caused it, or else tries again in earnest.
    fn persist(&mut self, origin: &Point, attempt: &mut Attempt) -> Option<Passage> {
        let run = self.tracer.run(self.clock.step() - origin.elapsed, 1);
        if attempt.outcome.is_ok() || run.persists {
            return None;
        }
        let hit = self
            .tracer
            .walls()
            .approach(origin, self.clock.step(), false)
            .filter(|(wall, _)| wall.is_some());
        if hit.is_none() {
            *attempt = self.attempt(&Run { persists: true, ..run });
        }
        hit
    }

    /// How far the particle gets from `origin` towards the end of its step, and the wall there.
    fn pass(&mut self, origin: &Point, attempt: &Attempt) -> Result<Passage, Reason> {
        let (walls, end) = (self.tracer.walls(), self.clock.step());
        let reason = match attempt.outcome {
            Ok(_) => {
                let far = Point { elapsed: end, state: attempt.state };
                let (mut crossed, mut undefined) = (None, None);
                for (index, (wall, value)) in walls.walls.iter().zip(&mut self.values).enumerate() {
                    let before = std::mem::replace(value, (wall.clearance)(far.position()));
                    crossed = crossed.or(is_hit(before, *value).then_some(index));
                    undefined = undefined.or(value.is_nan().then_some(index));
                }
                let Some(suspect) = undefined.or(crossed) else { return Ok((None, far)) };
                match walls.first_hit(origin, &far) {
                    Ok(Some((wall, hit))) => return Ok((Some(wall), hit)),
                    Err(Obstacle::FailedStep) => {
                        self.failure(Fault::NoConvergence.at(0, origin.position(), end))
                    }
                    Ok(None) | Err(Obstacle::Undefined) => Reason::UndefinedWall(suspect),
                }
            }
            Err(error) if walls.walls.is_empty() => return Err(self.failure(error)),
            Err(error) => self.failure(error),
        };
        // A wall may come before the trouble does.
        let passage = walls.approach(origin, end, true).ok_or(reason)?;
        for (wall, value) in walls.walls.iter().zip(&mut self.values) {
            *value = (wall.clearance)(passage.1.position());
        }
        Ok(passage)
    }

    /// Reports the crossings and the scheduled samples between two points of a step, in their order.
    fn report_within(&mut self, origin: &Point, far: &Point, sink: Sink<'_>) -> io::Result<()> {
        let (tracer, steps) = (self.tracer, self.clock.steps + 1);
        for (section, Point { elapsed, state }) in self.crossings(origin, far) {
            self.sample_schedule(origin, elapsed, sink)?;
            sink(&self.event(
                Kind::Crossing(section),
                state,
                self.clock.time_after(elapsed),
                steps,
            ))?;
        }
        if tracer.schedule.is_empty() {
            Ok(())
        } else {
            self.sample_schedule(origin, far.elapsed, sink)
        }
    }

    /// Samples what is due by then, each by a shortened step aside from the orbit.
    fn sample_schedule(&mut self, origin: &Point, elapsed: f64, sink: Sink<'_>) -> io::Result<()> {
        while self.is_due(elapsed) {
            let time = self.next_time;
            self.next_time = self.tracer.schedule.after(time, self.clock.is_forward());
            // The start and the end are sampled in any case.
            if self.clock.is_at_an_end(time) {
                continue;
            }
            match origin.after(
                &self.tracer.engine,
                time - self.clock.time_after(origin.elapsed),
                true,
            ) {
                Ok(point) => {
                    sink(&self.event(Kind::Scheduled, point.state, time, self.clock.steps + 1))?
                }
                Err(_) => self.end.missed_crossings += 1,
            }
        }
        Ok(())
    }

    /// The number and the place of each section that is crossed between two points, in their order.
    fn crossings(&mut self, origin: &Point, far: &Point) -> Vec<(usize, Point)> {
        let tracer = self.tracer;
        let mut found: Vec<(usize, Point)> = Vec::new();
        for (index, (function, direction)) in tracer.sections.iter().enumerate() {
            let after = function(&far.state);
            let before = std::mem::replace(&mut self.values[tracer.walls.len() + index], after);
            let crosses = (before < 0.0 && after >= 0.0) || (before > 0.0 && after <= 0.0);
            let rising = (before < 0.0) == self.clock.is_forward();
            if crosses && *direction != if rising { Direction::Falling } else { Direction::Rising }
            {
                match crossing::section(&tracer.engine, function, origin, far) {
                    Ok(Some(point)) => found.push((index, point)),
                    Ok(None) | Err(Obstacle::Undefined) => {}
                    Err(Obstacle::FailedStep) => self.end.missed_crossings += 1,
                }
            }
        }
        found.sort_by(|(_, a), (_, b)| a.elapsed.abs().total_cmp(&b.elapsed.abs()));
        found
    }
}
