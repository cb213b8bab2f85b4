//! Where a step meets a wall, also one at which the fields end, and how a wall reflects.

use nalgebra::Vector3;

use super::crossing::{MAX_TRIALS, Obstacle, Point, bracket};
use crate::stepping::engine::Engine;
use crate::stepping::state::State;
use crate::tracing::gyration::length;

/// A particle that cannot go on has hit a wall if that is at most this part of a step ahead.
const REACH: f64 = 1e-6;
/// A wall's function that falls by this factor and then ends, as a square root does, reached zero.
const VANISHED: f64 = 1e-3;
/// The most of its way to a wall that a particle takes in one step, if the fields may end there.
const APPROACH: f64 = 63.0 / 64.0;
/// So many failures in a row show that the trouble is not the wall's.
const PATIENCE: u32 = 6;

/// It is positive where particles may be.
pub(super) type Clearance<'a> = Box<dyn Fn([f64; 3]) -> f64 + Sync + 'a>;

pub(super) struct Wall<'a> {
    pub clearance: Clearance<'a>,
    pub reflects: bool,
    /// The smooth surfaces that it is made of, if it has edges.
    pub faces: Vec<Clearance<'a>>,
}

/// A wall's number, and the particle on it.
type Hit = (usize, Point);
/// How far a particle gets within a step, and the wall there if that is not the step's end.
pub(super) type Passage = (Option<usize>, Point);

/// Whether a wall's function, in going from `before` to `after`, stops the particle.
pub(super) fn is_hit(before: f64, after: f64) -> bool {
    after < 0.0 || (after == 0.0 && before > 0.0)
}

impl<'a> Wall<'a> {
    fn at(&self, position: Vector3<f64>) -> f64 {
        (self.clearance)(position.into())
    }

    /// Whether a start is behind the wall by more than the rounding of its coordinates.
    pub fn has_behind(&self, start: Vector3<f64>) -> bool {
        let reach = 4.0 * f64::EPSILON * start.amax();
        let is_inside = |axis, reach| self.at(start + Vector3::ith(axis, reach)) >= 0.0;
        self.at(start) < -f64::MIN_POSITIVE
            && !(0..3).any(|axis| is_inside(axis, reach) || is_inside(axis, -reach))
    }

    /// The state after a reflection, unless it is not on its way out. The `step` sets the scale.
    pub fn reflect(&self, state: &State, step: f64) -> Option<State> {
        let (position, velocity) = (state.position(), state.velocity());
        // This balances the rounding of the position against a wall that curves within one step.
        let flight = (length(velocity) * step.abs()).max(1e-9 * position.amax());
        let reach = flight * (f64::EPSILON * position.amax().max(flight) / flight).cbrt();
        let face = self.face(position, step * velocity).unwrap_or(&self.clearance);
        let normal = Vector3::from_fn(|axis, _| {
            let sides = [-reach, 0.0, reach].map(|by| position + Vector3::ith(axis, by));
            let slope = |a: usize, b: usize| {
                (face(sides[b].into()) - face(sides[a].into())) / (sides[b] - sides[a])[axis]
            };
            // The function need not be defined behind the wall.
            [slope(0, 2), slope(1, 2), slope(0, 1)]
                .into_iter()
                .find(|slope| slope.is_finite())
                .unwrap_or(0.0)
        });
        let normal = normal / normal.amax();
        (velocity.dot(&normal) * step < 0.0).then(|| state.mirrored(normal))
    }

    /// The face through which a straight flight from a point on the wall goes behind it.
    fn face(&self, from: Vector3<f64>, flight: Vector3<f64>) -> Option<&Clearance<'a>> {
        self.faces.first()?;
        let mut ahead = (0..=24).rev().map(|power| from + 0.25_f64.powi(power) * flight);
        ahead.find_map(|to| {
            let shares = self.faces.iter().filter_map(|face| {
                let (before, after) = (face(from.into()), face(to.into()));
                let share = before.abs() / (before - after);
                (after < before.min(0.0) && share <= 1.0).then_some((share, face))
            });
            let first = shares.min_by(|a, b| a.0.total_cmp(&b.0));
            first.filter(|_| self.at(to) < 0.0).map(|(_, face)| face)
        })
    }
}

/// The walls of a tracer, with the steps that lead to them.
#[derive(Clone, Copy)]
pub(super) struct Walls<'a> {
    pub engine: &'a Engine,
    pub walls: &'a [Wall<'a>],
}

impl Walls<'_> {
    /// The first wall on the step from `origin` to `far`.
    pub fn first_hit(&self, origin: &Point, far: &Point) -> Result<Option<Hit>, Obstacle> {
        let mut hit: Option<Hit> = None;
        // A hit may lie behind another wall, which then came first.
        for _ in 0..MAX_TRIALS {
            let far = hit.map_or(*far, |(_, point)| point);
            if far.elapsed == origin.elapsed {
                return Ok(hit);
            }
            let crossed = self.walls.iter().position(|wall| {
                let [before, after] = [origin, &far].map(|point| wall.at(point.state.position()));
                after < 0.0 || (hit.is_none() && is_hit(before, after))
            });
            let Some(wall) = crossed else {
                let undefined =
                    self.walls.iter().any(|wall| wall.at(far.state.position()).is_nan());
                return if undefined { Err(Obstacle::Undefined) } else { Ok(hit) };
            };
            hit = Some((wall, self.hit(&self.walls[wall], origin, &far)?));
        }
        Err(Obstacle::Undefined)
    }

    fn hit(&self, wall: &Wall<'_>, origin: &Point, far: &Point) -> Result<Point, Obstacle> {
        let clearance = |state: &State| wall.at(state.position());
        let (before, after) = (clearance(&origin.state), clearance(&far.state));
        let mut sides = [*origin, *far];
        if before <= REACH * after.abs() {
            // From on the wall, the particle may go inward and come back within the step.
            let mut tau = far.elapsed - origin.elapsed;
            for _ in 0..f64::MANTISSA_DIGITS {
                tau *= 0.5;
                let point =
                    origin.after(self.engine, tau, true).map_err(|_| Obstacle::FailedStep)?;
                let value = clearance(&point.state);
                if value > 0.0 {
                    sides[0] = point;
                    break;
                } else if value < 0.0 {
                    sides[1] = point;
                }
            }
            if before <= 0.0 && sides[0].elapsed == origin.elapsed {
                return Ok(*origin);
            }
        }
        bracket(self.engine, &clearance, origin, sides).map(|[(inside, _), _]| inside)
    }

    /// Looks for a wall within a step up to `end` that failed, or that ended where a wall is undefined.
    ///
    /// The fields may end at the wall, so it is approached from inside by ever shorter steps. Unless
    /// the search `persists` it keeps to the fast path, as a step that cannot succeed takes the
    /// careful one very long to fail.
    pub fn approach(&self, origin: &Point, end: f64, persists: bool) -> Option<Passage> {
        let step = end - origin.elapsed;
        let (mut here, mut share, mut horizon, mut failures) = (*origin, 0.5, step, 0);
        for _ in 0..MAX_TRIALS {
            let rest = end - here.elapsed;
            let ahead = self.ahead(&here, horizon).or_else(|| self.ahead(&here, rest));
            horizon = ahead.map_or(rest, |(_, time)| time);
            let clearance =
                |point: &Point| ahead.map(|(wall, _)| self.walls[wall].at(point.state.position()));
            let is_near = |reach: f64| {
                ahead
                    .filter(|_| horizon.abs() <= reach * step.abs())
                    .map(|(wall, _)| (Some(wall), here))
            };
            // So close that even a potential like √z has its value on the wall.
            if let Some(hit) = is_near(f64::EPSILON * f64::EPSILON) {
                return Some(hit);
            }
            let tau = horizon * if ahead.is_some() { APPROACH.min(share) } else { share };
            let next = here.after(self.engine, tau, persists).map_err(|_| Obstacle::FailedStep);
            match next.and_then(|next| Ok((self.first_hit(&here, &next)?, next))) {
                Ok((Some((wall, hit)), _)) => return Some((Some(wall), hit)),
                // A step that ends just short of the wall can lack a solution that its parts have.
                Ok((None, next)) if tau == rest => {
                    return self.ahead(&next, step).map(|_| (None, Point { elapsed: end, ..next }));
                }
                Ok((None, next)) => {
                    if let Some(hit) =
                        is_near(REACH).filter(|_| clearance(&next) >= clearance(&here))
                    {
                        return Some(hit);
                    }
                    (here, share, failures) = (next, f64::min(2.0 * share, 1.0), 0);
                }
                Err(_) => (share, failures) = (0.5 * share, failures + 1),
            }
            if !persists && failures == PATIENCE {
                return None;
            }
            if share < f64::EPSILON {
                break;
            }
        }
        let ahead = here.state.position() + REACH * step * here.state.velocity();
        let reached = self.walls.iter().position(|wall| {
            let (now, next) = (wall.at(here.state.position()), wall.at(ahead));
            next < 0.0 || (next.is_nan() && now <= VANISHED * wall.at(origin.state.position()))
        });
        reached.filter(|_| persists).map(|wall| (Some(wall), here))
    }

    /// The first wall that a straight flight of this length would pass, and about when.
    fn ahead(&self, here: &Point, time: f64) -> Option<(usize, f64)> {
        let (position, velocity) = (here.state.position(), here.state.velocity());
        let shares = self.walls.iter().enumerate().filter_map(|(index, wall)| {
            let (now, then) = (wall.at(position), wall.at(position + time * velocity));
            (now > 0.0 && then < 0.0).then(|| (index, now / (now - then)))
        });
        shares.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(wall, share)| (wall, share * time))
    }
}
