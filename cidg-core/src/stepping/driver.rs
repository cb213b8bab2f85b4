//! Takes many steps: on the fast path while that works, and on the careful path for
//! each single step of a single particle where it does not.

use std::marker::PhantomData;

use crate::model::kernel::Span;
use crate::numbers::lane::{InstructionSet, Lane, Mask, OnLanes, Portable, slots};
use crate::stepping::block::{BLOCK, Block};
use crate::stepping::dynamics::{Dynamics, Trial};
use crate::stepping::edge;
use crate::stepping::error::{Error, Fault};
use crate::stepping::motion::Motion;
use crate::stepping::particles::Particles;
use crate::stepping::peaks::{Gauge, Peaks};
use crate::stepping::state::State;

/// What one call is asked to do.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    /// The step size.
    pub step_size: f64,
    /// q/m.
    pub charge_to_mass: f64,
    /// The equations. Every state that is stepped has been converted to them.
    pub motion: Motion,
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
            motion: Motion::default(),
            steps: 0,
            check_start: true,
            persists: true,
            instruction_set,
        })
    }

    /// The same with another step size and q/m.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn with(self, step_size: f64, charge_to_mass: f64) -> Result<Self, Error> {
        Self::new(step_size, charge_to_mass).map(|_| Self { step_size, charge_to_mass, ..self })
    }

    /// The step that begins at `time`.
    #[inline(always)]
    pub(crate) fn span(&self, time: f64) -> Span<f64> {
        Span::new(self.step_size, self.charge_to_mass, time, self.motion.slowness)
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
pub fn advance_one<D: Dynamics>(
    dynamics: D,
    run: &Run,
    state: &mut State,
    mut peaks: Option<&mut Peaks>,
) -> Result<u64, Error> {
    let job = Job { dynamics, run };
    let fast = run.instruction_set.on_scalar(One(job, state, peaks.as_deref_mut()));
    fast.unwrap_or_else(|| job.all_careful(state, gauge(&mut peaks)))
}

/// Advances the particles in the `active` slots of a block, and leaves the other slots alone.
pub fn advance_block<D: Dynamics>(
    dynamics: D,
    run: &Run,
    block: &mut Block,
    active: u32,
    mut books: Option<&mut Books>,
    on_failure: OnFailure<'_>,
) {
    let job = Job { dynamics, run };
    let many = Many { job, block, active, books: books.as_deref_mut(), on_failure };
    if run.instruction_set.on_vector(many).is_none() {
        for_each_state(block, run.motion, active, on_failure, &mut |slot, state| {
            job.in_slot(&mut books, slot, |job, gauge| job.all_careful(state, gauge).map(drop))
        });
    }
}

#[inline(always)]
fn gauge<'a>(peaks: &'a mut Option<&mut Peaks>) -> Option<Gauge<'a>> {
    peaks.as_mut().map(|peaks| peaks.from(0))
}

#[derive(Clone, Copy)]
struct Job<'a, D> {
    dynamics: D,
    run: &'a Run,
}

/// Where the fast path stopped.
enum Halt {
    Finished,
    /// These lanes may be on a singularity. Nothing has moved.
    AtStart(u32),
    /// These lanes are still before the given step, and the others have taken it.
    InStep(u32, u64),
}

impl<D: Dynamics> Job<'_, D> {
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
        let common = Span { tau: h, ..self.run.span(0.0).lanes() };
        if check_start {
            let regular =
                self.dynamics.is_regular(particles, Span { time: particles.clock[0], ..common });
            if !regular.all() {
                return Halt::AtStart((!regular).bits());
            }
        }
        for step in first..self.run.steps {
            let span = Span { time: particles.clock[0], ..common };
            let Trial { mut moved, converged, iterations: taken, reading } =
                self.dynamics.fast_step(particles, span, gauge.is_some());
            let good = converged & moved.is_finite();
            *iterations += taken;
            if self.dynamics.is_timed() {
                moved.tick(h);
            }
            if let Some(gauge) = &mut gauge {
                gauge.note(good & Mask::from_bits(active), reading);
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
        work: impl FnOnce(Job<'_, D>, Option<Gauge<'_>>) -> R,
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
        let span = self.run.span(state.clock[0]);
        let fault = match self.run.persists {
            false => Fault::NoConvergence,
            true if edge::is_leaving(self.dynamics.fields(), state, span) => Fault::Outside,
            true => return self.careful(state, step, gauge, iterations),
        };
        Err(fault.at(step, state.position().into(), span.tau))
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
        let span = self.run.span(state.clock[0]);
        let moved = (self.dynamics.careful_step(state, span, gauge, iterations))
            .and_then(|moved| moved.is_finite().then_some(moved).ok_or(Fault::NotFinite))
            .map_err(|fault| edge::blame(self.dynamics.fields(), state, span, fault))
            .map_err(|fault| fault.at(step, state.position().into(), span.tau))?;
        let mut moved = Particles::of(&moved);
        if self.dynamics.is_timed() {
            moved.tick(Portable::of(span.tau));
        }
        *state = moved.state(state.motion);
        Ok(())
    }

    #[cold]
    fn check_start(self, state: &State) -> Result<(), Error> {
        self.dynamics.check_start(state, self.run.span(state.clock[0]))
    }

    /// The whole run on a CPU without FMA.
    #[cold]
    fn all_careful(self, state: &mut State, mut gauge: Option<Gauge<'_>>) -> Result<u64, Error> {
        if self.run.check_start {
            self.check_start(state)?;
        }
        let mut iterations = 0;
        (0..self.run.steps)
            .try_for_each(|step| self.careful(state, step, gauge.as_mut(), &mut iterations))?;
        Ok(iterations)
    }
}

/// Applies `action` to the states in some slots, and returns the slots where it failed.
#[cold]
fn for_each_state(
    block: &mut Block,
    motion: Motion,
    chosen: u32,
    on_failure: OnFailure<'_>,
    action: &mut dyn FnMut(usize, &mut State) -> Result<(), Error>,
) -> u32 {
    let mut failed = 0;
    for slot in slots(chosen) {
        let mut state = block.state(slot, motion);
        let outcome = action(slot, &mut state);
        block.set_state(slot, &state);
        if let Err(error) = outcome {
            on_failure(slot, error);
            failed |= 1 << slot;
        }
    }
    failed
}

struct One<'a, 'b, D>(Job<'a, D>, &'b mut State, Option<&'b mut Peaks>);

impl<D: Dynamics> OnLanes for One<'_, '_, D> {
    type Output = Result<u64, Error>;
    const ROOMY: bool = D::IS_SMALL_CODE;

    #[inline]
    fn run<L: Lane>(self) -> Self::Output {
        let Self(job, state, mut peaks) = self;
        let (mut next, mut check, mut iterations) = (0, job.run.check_start, 0);
        loop {
            let (halt, taken) = L::outlined(
                #[inline(always)]
                || {
                    let (mut particle, mut taken) = (Particles::<L>::of(state), 0);
                    let h = L::of(job.run.step_size);
                    let halt = if D::IS_CHEAP && peaks.is_none() {
                        job.fast(&mut particle, h, next, check, (None, 0), &mut taken)
                    } else {
                        job.fast(&mut particle, h, next, check, (gauge(&mut peaks), 1), &mut taken)
                    };
                    *state = particle.state(state.motion);
                    (halt, taken)
                },
            );
            iterations += taken;
            match halt {
                Halt::Finished => return Ok(iterations),
                Halt::AtStart(_) => job.check_start(state)?,
                Halt::InStep(_, step) => {
                    job.retry(state, step, gauge(&mut peaks).as_mut(), &mut iterations)?;
                    next = step + 1;
                }
            }
            check = false;
        }
    }
}

struct Many<'a, 'b, D> {
    job: Job<'a, D>,
    block: &'b mut Block,
    active: u32,
    books: Option<&'b mut Books>,
    on_failure: OnFailure<'b>,
}

impl<D: Dynamics> OnLanes for Many<'_, '_, D> {
    type Output = ();
    const PAIRED: bool = D::IS_SMALL;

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
                        let is_timed = job.dynamics.is_timed();
                        let mut particles = window.load(block, is_timed);
                        let common = L::of(job.run.step_size);
                        if D::IS_CHEAP && books.is_none() {
                            let halt =
                                job.fast(&mut particles, common, next, check, (None, 0), &mut 0);
                            window.store(&particles, block, is_timed);
                            return halt;
                        }
                        let h = match &books {
                            Some(books) => window.load_row(&books.step_sizes),
                            None => common,
                        };
                        let gauged =
                            (books.as_mut().map(|books| books.peaks.from(offset)), window.active);
                        let halt = job.fast(&mut particles, h, next, check, gauged, &mut 0);
                        window.store(&particles, block, is_timed);
                        halt
                    },
                );
                let mut retry = |lanes: u32, action: &mut dyn FnMut(usize, &mut State) -> _| {
                    for_each_state(
                        block,
                        job.run.motion,
                        (lanes << offset) & active,
                        on_failure,
                        action,
                    )
                };
                active &= !match halt {
                    Halt::Finished => break,
                    Halt::AtStart(lanes) => retry(lanes, &mut |_, state| job.check_start(state)),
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
    fn load(&self, block: &Block, is_timed: bool) -> Particles<L> {
        let mut particles = Particles { numbers: [L::of(0.0); _], clock: [L::of(0.0); 2] };
        for (lanes, row) in particles.numbers.iter_mut().zip(&block.rows) {
            *lanes = self.load_row(row);
        }
        if is_timed {
            particles.clock = [self.load_row(&block.clocks[0]), self.load_row(&block.clocks[1])];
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
    fn store(&self, particles: &Particles<L>, block: &mut Block, is_timed: bool) {
        for (&lanes, row) in particles.numbers.iter().zip(&mut block.rows) {
            self.store_row(lanes, row);
        }
        if is_timed {
            self.store_row(particles.clock[0], &mut block.clocks[0]);
            self.store_row(particles.clock[1], &mut block.clocks[1]);
        }
    }

    #[inline(always)]
    fn store_row(&self, mut lanes: L, row: &mut [f64; BLOCK]) {
        let row = &mut row[self.offset..];
        if self.active != Self::FULL {
            lanes = L::select(Mask::from_bits(self.active), lanes, L::load(row));
        }
        lanes.store(row);
    }
}
