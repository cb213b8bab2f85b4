//! A tape's routines, called as those of a compiled kernel are.

use super::machine::Machine;
use super::{Entry, Tape};
use crate::model::kernel::{
    CentreKernel, CentreNewton, Kernel, Matrix, Newton, Rates, Routines, Span, Traits, iteration,
};
use crate::numbers::lane::Lane;

#[inline(always)]
fn point<L: Lane>([x, y, z]: [L; 3], time: L) -> [L; 4] {
    [x, y, z, time]
}

#[inline(always)]
fn orbit<L: Lane>([x, y, z]: [L; 3], [vx, vy, vz]: [L; 3], span: Span<L>) -> [L; 11] {
    [x, y, z, vx, vy, vz, span.tau, span.k, span.time, span.slowness, span.per_gamma]
}

#[inline(always)]
fn centre<L: Lane>([x, y, z]: [L; 3], [u, mu]: [L; 2], span: Span<L>) -> [L; 10] {
    [x, y, z, u, mu, span.tau, span.k, span.time, span.slowness, span.per_gamma]
}

#[inline(always)]
fn newton<L: Lane, const N: usize>(machine: &Machine<'_, L>) -> Newton<L, N> {
    Newton {
        residual: machine.vector(0),
        jacobian: machine.matrix(N),
        next: machine.vector(N * (N + 1)),
        trend: machine.vector(N * (N + 2)),
        field: machine.vector(N * (N + 3)),
        flight: machine.result(N * (N + 3) + 3),
        swell: machine.result(N * (N + 3) + 4),
    }
}

impl Tape {
    #[inline(always)]
    fn orbit_iteration<L: Lane>(
        &self,
        entry: Entry,
        arguments: [L; 11],
    ) -> impl Fn([L; 3]) -> Newton<L> {
        let machine = self.start(entry, &arguments);
        iteration(
            #[inline(always)]
            move |unknown| {
                machine.iterate(arguments.len(), &unknown);
                newton(&machine)
            },
        )
    }

    #[inline(always)]
    fn centre_iteration<L: Lane>(
        &self,
        entry: Entry,
        arguments: [L; 10],
    ) -> impl Fn([L; 4]) -> (CentreNewton<L>, [L; 4]) {
        let machine = self.start(entry, &arguments);
        iteration(
            #[inline(always)]
            move |unknown| {
                machine.iterate(arguments.len(), &unknown);
                (newton(&machine), machine.vector(size_of::<CentreNewton<L>>() / size_of::<L>()))
            },
        )
    }
}

impl Routines for Tape {
    const OPERATIONS: usize = 0;
    const TRAITS: Option<Traits> = None;

    #[inline(always)]
    fn traits(&self) -> Traits {
        self.0.traits
    }
}

/// The constants are those that suit any model. They only let a compiled one skip work.
impl Kernel for Tape {
    const SEPARABLE: bool = false;
    const GRADIENT_PATTERN: [bool; 3] = [true; 3];
    const FIELD_PATTERN: [bool; 3] = [true; 3];

    #[inline(always)]
    fn potential<L: Lane>(&self, position: [L; 3], time: L) -> (L, [L; 3]) {
        let machine = self.start(Entry::Potential, &point(position, time));
        (machine.result(0), machine.vector(1))
    }

    #[inline(always)]
    fn magnetic_field<L: Lane>(&self, position: [L; 3], time: L) -> [L; 3] {
        self.start(Entry::MagneticField, &point(position, time)).vector(0)
    }

    #[inline(always)]
    fn derivatives<L: Lane>(&self, position: [L; 3], time: L) -> (Matrix<L>, Matrix<L>) {
        let machine = self.start(Entry::Derivatives, &point(position, time));
        (machine.matrix(0), machine.matrix(9))
    }

    #[inline(always)]
    fn discrete_gradient<L: Lane>(
        &self,
        [x0, y0, z0]: [L; 3],
        [x1, y1, z1]: [L; 3],
        time: L,
    ) -> [L; 3] {
        self.start(Entry::DiscreteGradient, &[x0, y0, z0, x1, y1, z1, time]).vector(0)
    }

    #[inline(always)]
    fn electric_field<L: Lane>(&self, position: [L; 3], time: L) -> [L; 3] {
        if !self.has(Entry::ElectricField) {
            return [L::of(0.0); 3];
        }
        self.start(Entry::ElectricField, &point(position, time)).vector(0)
    }

    #[inline(always)]
    fn tempo<L: Lane>(&self, [x, y, z]: [L; 3], time: L, speed_squared: L) -> L {
        if !self.has(Entry::Tempo) {
            return L::of(0.0);
        }
        self.start(Entry::Tempo, &[x, y, z, time, speed_squared]).result(0)
    }

    #[inline(always)]
    fn boris<L: Lane>(&self, x: [L; 3], v: [L; 3], span: Span<L>) -> ([L; 3], [L; 3]) {
        let machine = self.start(Entry::Boris, &orbit(x, v, span));
        (machine.vector(0), machine.vector(3))
    }

    #[inline(always)]
    fn cidg_i<L: Lane>(&self, x: [L; 3], v: [L; 3], span: Span<L>) -> impl Fn([L; 3]) -> Newton<L> {
        self.orbit_iteration(Entry::CidgI, orbit(x, v, span))
    }

    #[inline(always)]
    fn cidg_ii<L: Lane>(
        &self,
        x: [L; 3],
        v: [L; 3],
        span: Span<L>,
    ) -> impl Fn([L; 3]) -> Newton<L> {
        self.orbit_iteration(Entry::CidgII, orbit(x, v, span))
    }

    #[inline(always)]
    fn cidg_b_i<L: Lane>(
        &self,
        x: [L; 3],
        v: [L; 3],
        span: Span<L>,
    ) -> impl Fn([L; 3]) -> Newton<L> {
        self.orbit_iteration(Entry::CidgBI, orbit(x, v, span))
    }

    #[inline(always)]
    fn cidg_b_ii<L: Lane>(
        &self,
        x: [L; 3],
        v: [L; 3],
        span: Span<L>,
    ) -> impl Fn([L; 3]) -> Newton<L> {
        self.orbit_iteration(Entry::CidgBII, orbit(x, v, span))
    }
}

impl CentreKernel for Tape {
    #[inline(always)]
    fn rates<L: Lane>(&self, x: [L; 3], gyration: [L; 2], span: Span<L>) -> Rates<L> {
        let machine = self.start(Entry::Rates, &centre(x, gyration, span));
        let [acceleration, alignment, gamma, speed_squared, steepness] = machine.vector(6);
        let (velocity, field) = (machine.vector(0), machine.vector(3));
        Rates { velocity, field, acceleration, alignment, gamma, speed_squared, steepness }
    }

    #[inline(always)]
    fn frequency_squared<L: Lane>(&self, x: [L; 3], gyration: [L; 2], span: Span<L>) -> L {
        self.start(Entry::FrequencySquared, &centre(x, gyration, span)).result(0)
    }

    #[inline(always)]
    fn centre_i<L: Lane>(
        &self,
        x: [L; 3],
        gyration: [L; 2],
        span: Span<L>,
    ) -> impl Fn([L; 4]) -> (CentreNewton<L>, [L; 4]) {
        self.centre_iteration(Entry::CentreI, centre(x, gyration, span))
    }

    #[inline(always)]
    fn centre_ii<L: Lane>(
        &self,
        x: [L; 3],
        gyration: [L; 2],
        span: Span<L>,
    ) -> impl Fn([L; 4]) -> (CentreNewton<L>, [L; 4]) {
        self.centre_iteration(Entry::CentreII, centre(x, gyration, span))
    }
}
