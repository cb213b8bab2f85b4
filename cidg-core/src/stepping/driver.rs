//! Runs a scheme for many steps: on the fast path while that works, and on the careful path for
//! each single step of a single particle where it does not.

use std::marker::PhantomData;

use crate::model::fields::Fields;
use crate::model::kernel::Kernel;
use crate::numbers::lane::{InstructionSet, Lane, Mask, OnLanes, Portable};
use crate::stepping::block::{BLOCK, Block, slots};
use crate::stepping::error::{Error, Fault};
use crate::stepping::peaks::{Gauge, Peaks, squared};
use crate::stepping::scheme::{Log, Scheme};
use crate::stepping::state::{Particles, State};

/// What one call is asked to do.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    /// The step size.
    pub step_size: f64,
    /// q/m.
    pub charge_to_mass: f64,
    /// The number of steps.
    pub steps: u64,
    /// Whether to check that U and B are finite at the start. A loop needs that only once.
    pub check_start: bool,
    /// Whether a step that fails on the fast path is repeated on the careful one, or is an error at once.
    pub persists: bool,
    /// The instructions to use.
    pub instruction_set: InstructionSet,
}

impl Run {
    /// No steps yet, with the best instructions.
    ///
    /// # Errors
    /// If the step size is zero, or either number is not finite.
    pub fn new(step_size: f64, charge_to_mass: f64) -> Result<Self, Error> {
        if step_size == 0.0 || !step_size.is_finite() {
            return Err(Error::InvalidStepSize { step_size });
        }
        if !charge_to_mass.is_finite() {
            return Err(Error::InvalidChargeToMass { charge_to_mass });
        }
        let instruction_set = InstructionSet::best();
        Ok(Self {
            step_size,
            charge_to_mass,
            steps: 0,
            check_start: true,
            persists: true,
            instruction_set,
        })
    }
}

/// What a tracer keeps beside a block.
#[derive(Default)]
pub struct Books {
    /// Each slot's own, which stands in for that of the run.
    pub(crate) step_sizes: [f64; BLOCK],
    pub(crate) peaks: Peaks<BLOCK>,
}

/// Takes the slot of a particle that failed, and the reason.
pub type OnFailure<'a> = &'a mut dyn FnMut(usize, Error);

/// Advances one particle, and returns the iterations that it took.
pub fn advance_one<K: Kernel, S: Scheme>(
    kernel: &K,
    scheme: S,
    run: &Run,
    state: &mut State,
    mut peaks: Option<&mut Peaks>,
) -> Result<u64, Error> {
    let job = Job { kernel, scheme, run };
    let fast = run.instruction_set.on_scalar(One(job, state, peaks.as_deref_mut()));
    fast.unwrap_or_else(|| job.all_careful(state, gauge(&mut peaks)))
}

/// Advances the particles in the `active` slots of a block, and leaves the other slots alone.
pub fn advance_block<K: Kernel, S: Scheme>(
    kernel: &K,
    scheme: S,
    run: &Run,
    block: &mut Block,
    active: u32,
    mut books: Option<&mut Books>,
    on_failure: OnFailure<'_>,
) {
    let job = Job { kernel, scheme, run };
    let many = Many { job, block, active, books: books.as_deref_mut(), on_failure };
    if run.instruction_set.on_vector(many).is_none() {
        for_each_state(block, active, on_failure, &mut |slot, state| {
            job.in_slot(&mut books, slot, |job, gauge| job.all_careful(state, gauge).map(drop))
        });
    }
}

#[inline(always)]
fn gauge<'a>(peaks: &'a mut Option<&mut Peaks>) -> Option<Gauge<'a>> {
    peaks.as_mut().map(|peaks| peaks.from(0))
}

struct Job<'a, K, S> {
    kernel: &'a K,
    scheme: S,
    run: &'a Run,
}

impl<K, S: Copy> Copy for Job<'_, K, S> {}

impl<K, S: Copy> Clone for Job<'_, K, S> {
    fn clone(&self) -> Self {
        *self
    }
}

/// Where the fast path stopped.
enum Halt {
    Finished,
    /// These lanes may be on a singularity. Nothing has moved.
    AtStart(u32),
    /// These lanes are still before the given step, and the others have taken it.
    InStep(u32, u64),
}

impl<K: Kernel, S: Scheme> Job<'_, K, S> {
    /// Takes the steps from `first` on, until one fails in some lane. Only `active` lanes are gauged.
    #[inline(always)]
    fn fast<L: Lane>(
        self,
        particles: &mut Particles<L>,
        h: L,
        first: u64,
        check_start: bool,
        (mut gauge, active): (Option<Gauge<'_>>, u32),
        iterations: &mut u64,
    ) -> Halt {
        if check_start {
            let (potential, _) = self.kernel.potential(particles.position());
            let [bx, by, bz] = self.kernel.magnetic_field(particles.position());
            let regular = (potential + bx + (by + bz)).is_finite() & particles.is_finite();
            if !regular.all() {
                return Halt::AtStart((!regular).bits());
            }
        }
        let k = L::of(self.run.charge_to_mass);
        for step in first..self.run.steps {
            let mut log =
                Log { iterations: 0, field_squared: gauge.is_some().then_some(L::of(0.0)) };
            let (moved, converged) = self.scheme.fast_step(self.kernel, particles, h, k, &mut log);
            let good = converged & moved.is_finite();
            *iterations += log.iterations;
            if let (Some(gauge), Some(field)) = (&mut gauge, log.field_squared) {
                gauge.note(good & Mask::from_bits(active), k * h, field, particles.velocity());
            }
            if !good.all() {
                *particles = Particles::select(good, &moved, particles);
                return Halt::InStep((!good).bits(), step);
            }
            *particles = moved;
        }
        Halt::Finished
    }

    /// Does `work` for one particle of a block, with its own step size and peaks if it has any.
    fn in_slot<R>(
        self,
        books: &mut Option<&mut Books>,
        slot: usize,
        work: impl FnOnce(Job<'_, K, S>, Option<Gauge<'_>>) -> R,
    ) -> R {
        let Some(books) = books else { return work(self, None) };
        let run = &Run { step_size: books.step_sizes[slot], ..*self.run };
        work(Job { run, ..self }, Some(books.peaks.from(slot)))
    }

    /// What follows a step that failed on the fast path.
    #[cold]
    fn retry(
        self,
        state: &mut State,
        step: u64,
        gauge: Option<&mut Gauge<'_>>,
        iterations: &mut u64,
    ) -> Result<(), Error> {
        if !self.run.persists {
            return Err(Fault::NoConvergence.at(step, state.position().into(), self.run.step_size));
        }
        self.careful(state, step, gauge, iterations)
    }

    #[cold]
    #[inline(never)]
    fn careful(
        self,
        state: &mut State,
        step: u64,
        gauge: Option<&mut Gauge<'_>>,
        iterations: &mut u64,
    ) -> Result<(), Error> {
        let Run { step_size, charge_to_mass, .. } = *self.run;
        let moved =
            (self.scheme.careful_step(self.kernel, state, step_size, charge_to_mass, iterations))
                .and_then(|moved| moved.is_finite().then_some(moved).ok_or(Fault::NotFinite))
                .map_err(|fault| fault.at(step, state.position().into(), step_size))?;
        if let Some(gauge) = gauge {
            note_careful_step(self.kernel, gauge, [state, &moved], charge_to_mass, step_size);
        }
        *state = moved;
        Ok(())
    }

    /// The whole run on a CPU without FMA.
    #[cold]
    fn all_careful(self, state: &mut State, mut gauge: Option<Gauge<'_>>) -> Result<u64, Error> {
        if self.run.check_start {
            check_start(self.kernel, state)?;
        }
        let mut iterations = 0;
        (0..self.run.steps)
            .try_for_each(|step| self.careful(state, step, gauge.as_mut(), &mut iterations))?;
        Ok(iterations)
    }
}

/// Takes B about where the stages of a step meet it, and where it turned the particle back.
fn note_careful_step(
    fields: &dyn Fields,
    gauge: &mut Gauge<'_>,
    [before, after]: [&State; 2],
    k: f64,
    h: f64,
) {
    let ways = [after.position() - before.position(), h * before.velocity()];
    for offset in ways.iter().flat_map(|way| [0.25, 0.5, 0.75].map(|share| share * way)) {
        let field = fields.magnetic_field_at((before.position() + offset).into());
        let velocity = Particles::of(before).velocity();
        gauge.note(true, Portable::of(k * h), squared(field.map(Portable::of)), velocity);
    }
}

/// Names what is wrong with a start, if anything is.
#[cold]
fn check_start(fields: &dyn Fields, state: &State) -> Result<(), Error> {
    let position: [f64; 3] = state.position().into();
    let singular = |quantity| Err(Error::SingularStart { quantity, position });
    if !state.is_finite() {
        let velocity = state.velocity().into();
        Err(Error::NonFiniteStart { position, velocity })
    } else if !fields.potential_at(position).0.is_finite() {
        singular("potential")
    } else if !fields.magnetic_field_at(position).iter().all(|b| b.is_finite()) {
        singular("magnetic field")
    } else {
        Ok(())
    }
}

/// Applies `action` to the states in some slots, and returns the slots where it failed.
#[cold]
fn for_each_state(
    block: &mut Block,
    chosen: u32,
    on_failure: OnFailure<'_>,
    action: &mut dyn FnMut(usize, &mut State) -> Result<(), Error>,
) -> u32 {
    let mut failed = 0;
    for slot in slots(chosen) {
        let mut state = block.state(slot);
        let outcome = action(slot, &mut state);
        block.set_state(slot, &state);
        if let Err(error) = outcome {
            on_failure(slot, error);
            failed |= 1 << slot;
        }
    }
    failed
}

struct One<'a, 'b, K, S>(Job<'a, K, S>, &'b mut State, Option<&'b mut Peaks>);

impl<K: Kernel, S: Scheme> OnLanes for One<'_, '_, K, S> {
    type Output = Result<u64, Error>;

    #[inline]
    fn run<L: Lane>(self) -> Self::Output {
        let Self(job, state, mut peaks) = self;
        let (mut next, mut check, mut iterations) = (0, job.run.check_start, 0);
        loop {
            let (halt, taken) = L::outlined(
                #[inline(always)]
                || {
                    let (mut particle, mut taken) = (Particles::<L>::of(state), 0);
                    let halt = job.fast(
                        &mut particle,
                        L::of(job.run.step_size),
                        next,
                        check,
                        (gauge(&mut peaks), 1),
                        &mut taken,
                    );
                    *state = particle.state();
                    (halt, taken)
                },
            );
            iterations += taken;
            match halt {
                Halt::Finished => return Ok(iterations),
                Halt::AtStart(_) => check_start(job.kernel, state)?,
                Halt::InStep(_, step) => {
                    job.retry(state, step, gauge(&mut peaks).as_mut(), &mut iterations)?;
                    next = step + 1;
                }
            }
            check = false;
        }
    }
}

struct Many<'a, 'b, K, S> {
    job: Job<'a, K, S>,
    block: &'b mut Block,
    active: u32,
    books: Option<&'b mut Books>,
    on_failure: OnFailure<'b>,
}

impl<K: Kernel, S: Scheme> OnLanes for Many<'_, '_, K, S> {
    type Output = ();
    const PAIRED: bool = K::SMALL;

    #[inline]
    fn run<L: Lane>(self) {
        let Self { job, block, active, mut books, on_failure } = self;
        for offset in (0..BLOCK).step_by(L::WIDTH) {
            let mut active = active & (Window::<L>::FULL << offset);
            let (mut next, mut check) = (0, job.run.check_start);
            while active != 0 {
                let window = Window::<L> { offset, active: active >> offset, lane: PhantomData };
                let halt = L::outlined(
                    #[inline(always)]
                    || {
                        align_frame();
                        let mut particles = window.load(block);
                        let common = L::of(job.run.step_size);
                        if S::IS_CHEAP && books.is_none() {
                            let halt =
                                job.fast(&mut particles, common, next, check, (None, 0), &mut 0);
                            window.store(&particles, block);
                            return halt;
                        }
                        let h = match &books {
                            Some(books) => window.load_row(&books.step_sizes),
                            None => common,
                        };
                        let gauged =
                            (books.as_mut().map(|books| books.peaks.from(offset)), window.active);
                        let halt = job.fast(&mut particles, h, next, check, gauged, &mut 0);
                        window.store(&particles, block);
                        halt
                    },
                );
                let mut retry = |lanes: u32, action: &mut dyn FnMut(usize, &mut State) -> _| {
                    for_each_state(block, (lanes << offset) & active, on_failure, action)
                };
                active &= !match halt {
                    Halt::Finished => break,
                    Halt::AtStart(lanes) => {
                        retry(lanes, &mut |_, state| check_start(job.kernel, state))
                    }
                    Halt::InStep(lanes, step) => {
                        next = step + 1;
                        retry(lanes, &mut |slot, state| {
                            job.in_slot(&mut books, slot, |job, mut gauge| {
                                job.retry(state, step, gauge.as_mut(), &mut 0)
                            })
                        })
                    }
                };
                check = false;
            }
        }
    }
}

/// Otherwise spilled registers straddle cache lines in three of four places that the stack may have.
#[inline(always)]
fn align_frame() {
    #[repr(align(64))]
    struct Line(#[expect(dead_code)] u8);
    std::hint::black_box(&mut Line(0));
}

/// The slots of a block that fill one lane type.
struct Window<L> {
    offset: usize,
    /// The lanes that hold a running particle.
    active: u32,
    lane: PhantomData<L>,
}

impl<L: Lane> Window<L> {
    const FULL: u32 = (1 << L::WIDTH) - 1;

    #[inline(always)]
    fn load(&self, block: &Block) -> Particles<L> {
        let mut particles = Particles([L::of(0.0); _]);
        for (lanes, row) in particles.0.iter_mut().zip(&block.0) {
            *lanes = self.load_row(row);
        }
        particles
    }

    /// Idle lanes shadow a running particle, so that they never hold the others up.
    #[inline(always)]
    fn load_row(&self, row: &[f64; BLOCK]) -> L {
        let lanes = L::load(&row[self.offset..]);
        if self.active == Self::FULL {
            return lanes;
        }
        let shadow = L::of(row[self.offset + self.active.trailing_zeros() as usize]);
        L::select(Mask::from_bits(self.active), lanes, shadow)
    }

    #[inline(always)]
    fn store(&self, particles: &Particles<L>, block: &mut Block) {
        for (&(mut lanes), row) in particles.0.iter().zip(&mut block.0) {
            let row = &mut row[self.offset..];
            if self.active != Self::FULL {
                lanes = L::select(Mask::from_bits(self.active), lanes, L::load(row));
            }
            lanes.store(row);
        }
    }
}
