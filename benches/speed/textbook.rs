//! CIDG-C as one would code it from the paper: quotients by subtraction, and fixed-point iteration.

use cidg::__private::Written;
use cidg::State;
use cidg::nalgebra::Vector3;

use crate::problems::Problem;

const MAX_ITERATIONS: usize = 50;

pub struct Textbook<'a, M>(pub &'a Problem<M>);

impl<M: Written> Textbook<'_, M> {
    pub fn advance(&self, state: &mut State, steps: u64) {
        let (mut x, mut v) = (state.position(), state.velocity());
        for _ in 0..steps {
            (x, v) = self.half_step(x, v, [2, 1, 0]);
            (x, v) = self.half_step(x, v, [0, 1, 2]);
        }
        *state = State::new(x, v);
    }

    fn half_step(
        &self,
        x: Vector3<f64>,
        v: Vector3<f64>,
        order: [usize; 3],
    ) -> (Vector3<f64>, Vector3<f64>) {
        let tau = 0.5 * self.0.step_size;
        let mut new_v = v;
        for _ in 0..MAX_ITERATIONS {
            let mean = 0.5 * (v + new_v);
            let field = self.0.model.magnetism_as_written((x + 0.5 * tau * mean).into(), 0.0).field;
            let force = mean.cross(&Vector3::from(field))
                - self.discrete_gradient(x, x + tau * mean, order);
            let previous = std::mem::replace(&mut new_v, v + tau * force);
            if (new_v - previous).norm() <= 1e-15 * new_v.norm() {
                break;
            }
        }
        (x + 0.5 * tau * (v + new_v), new_v)
    }

    fn discrete_gradient(
        &self,
        mut corner: Vector3<f64>,
        to: Vector3<f64>,
        order: [usize; 3],
    ) -> Vector3<f64> {
        let potential = |at: Vector3<f64>| self.0.model.potential_as_written(at.into(), 0.0);
        let (mut gradient, mut before) = (Vector3::zeros(), potential(corner));
        for axis in order {
            let leg = to[axis] - corner[axis];
            corner[axis] = to[axis];
            let after = potential(corner);
            gradient[axis] = if leg == 0.0 {
                let offset = Vector3::ith(axis, 1e-6);
                (potential(corner + offset) - potential(corner - offset)) / 2e-6
            } else {
                (after - before) / leg
            };
            before = after;
        }
        gradient
    }
}
