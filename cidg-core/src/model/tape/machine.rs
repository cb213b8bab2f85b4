//! Runs a routine's instructions on lanes.

use std::cell::{Cell, RefCell};
use std::marker::PhantomData;

use super::assemble::{Code, Routine};
use super::sequence::Opcode;
use crate::numbers::lane::Lane;
use crate::numbers::operation::{Operands, load, store};
use crate::numbers::support::{recip, recip_sqrt};

/// The numbers in a cache line.
const LINE: usize = 8;

thread_local! {
    /// The memory of the last machine on this thread, so that a step allocates nothing.
    static SPARE: Cell<Vec<f64>> = const { Cell::new(Vec::new()) };
}

/// A routine that has been started, with its registers.
pub(super) struct Machine<'a, L> {
    routine: &'a Routine,
    memory: RefCell<Vec<f64>>,
    /// Where the registers begin in `memory`: at a cache line.
    first: usize,
    lane: PhantomData<L>,
}

impl<'a, L: Lane> Machine<'a, L> {
    /// Computes all that does not depend on the unknown of an iteration.
    #[inline(always)]
    pub fn start(routine: &'a Routine, presets: &[f64], arguments: &[L]) -> Self {
        let mut memory = SPARE.try_with(Cell::take).unwrap_or_default();
        let needed = routine.registers * L::WIDTH + LINE;
        if memory.len() < needed {
            memory.resize(needed, 0.0);
        }
        let first = memory.as_ptr().align_offset(LINE * size_of::<f64>()) % LINE;
        let registers = &mut memory[first..];
        for (place, &value) in presets.iter().enumerate() {
            store(registers, place as u32, L::of(value));
        }
        for (index, &argument) in arguments.iter().enumerate() {
            store(registers, (presets.len() + index) as u32, argument);
        }
        execute::<L>(&routine.once, registers);
        Self { routine, memory: RefCell::new(memory), first, lane: PhantomData }
    }

    /// Computes the rest, for an `unknown` that comes after so many `arguments`.
    #[inline(always)]
    pub fn iterate(&self, arguments: usize, unknown: &[L]) {
        let registers = &mut self.memory.borrow_mut()[self.first..];
        for (index, &value) in unknown.iter().enumerate() {
            store(registers, (self.routine.presets.len() + arguments + index) as u32, value);
        }
        execute::<L>(&self.routine.each_iteration, registers);
    }

    #[inline(always)]
    pub fn result(&self, index: usize) -> L {
        load(&self.memory.borrow()[self.first..], self.routine.results[index])
    }

    #[inline(always)]
    pub fn vector<const N: usize>(&self, first: usize) -> [L; N] {
        let mut vector = [L::of(0.0); N];
        for (index, component) in vector.iter_mut().enumerate() {
            *component = self.result(first + index);
        }
        vector
    }

    #[inline(always)]
    pub fn matrix<const N: usize>(&self, first: usize) -> [[L; N]; N] {
        let mut matrix = [[L::of(0.0); N]; N];
        for (index, row) in matrix.iter_mut().enumerate() {
            *row = self.vector(first + N * index);
        }
        matrix
    }
}

impl<L> Drop for Machine<'_, L> {
    #[inline]
    fn drop(&mut self) {
        let memory = std::mem::take(self.memory.get_mut());
        // A thread that is ending has no further use for it.
        let _ = SPARE.try_with(|spare| spare.set(memory));
    }
}

#[inline(always)]
fn execute<L: Lane>(code: &Code, registers: &mut [f64]) {
    L::outlined(
        #[inline(always)]
        move || {
            let mut rest = &code.places[..];
            for &(opcode, length) in &code.runs {
                let places;
                (places, rest) = rest.split_at(length as usize);
                macro_rules! run {
                    (|$($operand:ident),+| $value:expr) => {{
                        let mut places = places;
                        while let [$($operand,)+ result, later @ ..] = places {
                            $(let $operand: L = load(registers, *$operand);)+
                            store(registers, *result, $value);
                            places = later;
                        }
                    }};
                }
                match opcode {
                    Opcode::Add => run!(|a, b| a + b),
                    Opcode::Sub => run!(|a, b| a - b),
                    Opcode::Mul => run!(|a, b| a * b),
                    Opcode::MulAdd { minus_product, minus_term } => {
                        match (minus_product, minus_term) {
                            (false, false) => run!(|a, b, c| a.mul_add(b, c)),
                            (false, true) => run!(|a, b, c| a.mul_add(b, -c)),
                            (true, false) => run!(|a, b, c| (-a).mul_add(b, c)),
                            (true, true) => run!(|a, b, c| (-a).mul_add(b, -c)),
                        }
                    }
                    Opcode::Neg => run!(|a| -a),
                    Opcode::Recip => run!(|a| recip(a)),
                    Opcode::Sqrt => run!(|a| a.sqrt()),
                    Opcode::RecipSqrt => run!(|a, b| recip_sqrt(a, b)),
                    Opcode::Other(op) => others::<L>(op, places, registers),
                }
            }
        },
    );
}

/// A function of its own, so that the loop over plain arithmetic stays small.
#[inline(always)]
fn others<L: Lane>(op: cidg_ir::graph::Op, places: &[u32], registers: &mut [f64]) {
    L::outlined(
        #[inline(always)]
        move || {
            let mut operands = Operands { registers, places: places.iter() };
            while operands.places.len() > 0 {
                operands.perform::<L>(op);
            }
        },
    );
}
