//! Runs a routine's instructions on lanes.

use std::cell::{Cell, RefCell};
use std::marker::PhantomData;

use super::assemble::{Code, Preset, Routine, Task};
use super::sequence::Opcode;
use crate::model::data::Data;
use crate::model::table::{MAX_INPUTS, Request};
use crate::numbers::lane::{Lane, MAX_WIDTH};
use crate::numbers::operation::{Operands, Registers, load, store};
use crate::numbers::support::{recip, recip_sqrt};

thread_local! {
    /// The memory of the last machine on this thread, so that a step allocates nothing.
    static SPARE: Cell<Registers> = const { Cell::new(Registers::NONE) };
}

/// A routine that has been started, with its registers.
pub(super) struct Machine<'a, L> {
    routine: &'a Routine,
    data: &'a Data,
    memory: RefCell<Registers>,
    lane: PhantomData<L>,
}

impl<'a, L: Lane> Machine<'a, L> {
    /// Computes all that does not depend on the unknown of an iteration.
    #[inline(always)]
    pub fn start(routine: &'a Routine, presets: &[f64], data: &'a Data, arguments: &[L]) -> Self {
        let mut memory = SPARE.try_with(Cell::take).unwrap_or_default();
        let registers = memory.at_least(routine.registers * L::WIDTH);
        for (place, &value) in presets.iter().enumerate() {
            store(registers, place as u32, L::of(value));
        }
        for (index, &argument) in arguments.iter().enumerate() {
            store(registers, (presets.len() + index) as u32, argument);
        }
        execute::<L>(&routine.once, (routine, data), registers);
        Self { routine, data, memory: RefCell::new(memory), lane: PhantomData }
    }

    /// Computes the rest, for an `unknown` that comes after so many `arguments`.
    #[inline(always)]
    pub fn iterate(&self, arguments: usize, unknown: &[L]) {
        let mut memory = self.memory.borrow_mut();
        let registers = memory.numbers();
        for (index, &value) in unknown.iter().enumerate() {
            store(registers, (self.routine.presets.len() + arguments + index) as u32, value);
        }
        execute::<L>(&self.routine.each_iteration, (self.routine, self.data), registers);
    }

    #[inline(always)]
    pub fn result(&self, index: usize) -> L {
        self.vector::<1>(index)[0]
    }

    /// The results from the `first` on.
    #[inline(always)]
    pub fn vector<const N: usize>(&self, first: usize) -> [L; N] {
        let (mut memory, mut vector) = (self.memory.borrow_mut(), [L::of(0.0); N]);
        let registers = memory.numbers();
        for (component, &place) in vector.iter_mut().zip(&self.routine.results[first..first + N]) {
            *component = load(registers, place);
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
fn execute<L: Lane>(code: &Code, context: (&Routine, &Data), registers: &mut [f64]) {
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
                    Opcode::MulAdd => run!(|a, b, c| a.mul_add(b, c)),
                    Opcode::MulSub => run!(|a, b, c| a.mul_add(b, -c)),
                    Opcode::NegMulAdd => run!(|a, b, c| (-a).mul_add(b, c)),
                    Opcode::NegMulSub => run!(|a, b, c| (-a).mul_add(b, -c)),
                    Opcode::Neg => run!(|a| -a),
                    Opcode::Recip => run!(|a| recip(a)),
                    Opcode::Sqrt => run!(|a| a.sqrt()),
                    Opcode::RecipSqrt => run!(|a, b| recip_sqrt(a, b)),
                    Opcode::Task(task) => perform::<L>(context, task, places, registers),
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

#[inline(always)]
fn perform<L: Lane>(
    (routine, data): (&Routine, &Data),
    task: u32,
    places: &[u32],
    registers: &mut [f64],
) {
    let shared =
        |registers: &[f64], operand: usize| registers[places[operand] as usize * L::WIDTH] as usize;
    match routine.tasks[task as usize] {
        Task::Operation(op) => others::<L>(op, places, registers),
        Task::Lookups { along, ref taps } => {
            let (operands, results) = places.split_at(places.len() - taps.len());
            let mut inputs = [[0.0; MAX_WIDTH]; MAX_INPUTS];
            for (input, &place) in inputs.iter_mut().zip(&operands[1..]) {
                load::<L>(registers, place).store(input);
            }
            let request = Request { along, taps, places: results, lanes: L::WIDTH };
            data.read(shared(registers, 0), &request, &inputs[..operands.len() - 1], registers);
        }
        Task::Totals { list, ref columns, ref body } => {
            let rows = data.each_row(list, [shared(registers, 0), shared(registers, 1)]);
            let (own, inner) = registers.split_at_mut(routine.own_registers * L::WIDTH);
            let (operands, results) = places[2..].split_at(places.len() - 2 - body.results.len());
            for (place, preset) in (0..).zip(&body.presets) {
                if let Preset::Literal(value) = *preset {
                    store(inner, place, L::of(value));
                }
            }
            for (place, &operand) in (body.presets.len() as u32..).zip(operands) {
                store(inner, place, load::<L>(own, operand));
            }
            for &result in results {
                store(own, result, L::of(0.0));
            }
            for row in rows {
                for (place, &column) in
                    ((body.presets.len() + operands.len()) as u32..).zip(columns)
                {
                    store(inner, place, L::of(row[column]));
                }
                run_body::<L>(body, data, inner);
                for (&result, &term) in results.iter().zip(&body.results) {
                    store(own, result, load::<L>(own, result) + load(inner, term));
                }
            }
        }
    }
}

/// Not inlined, since a loop may hold another.
#[inline(never)]
fn run_body<L: Lane>(body: &Routine, data: &Data, registers: &mut [f64]) {
    for code in [&body.once, &body.each_iteration] {
        execute::<L>(code, (body, data), registers);
    }
}
