//! Runs a routine's instructions on lanes.

use std::cell::{Cell, RefCell};
use std::marker::PhantomData;

use super::assemble::{Code, Preset, Routine, Task};
use super::sequence::Opcode;
use crate::model::data::Data;
use crate::model::table::{MAX_INPUTS, Request};
use crate::numbers::lane::{Lane, MAX_WIDTH};
use crate::numbers::operation::{Operands, Registers, load, store};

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
        let last = (registers.len() / L::WIDTH).checked_sub(1).expect("a result has a register");
        for (component, &place) in vector.iter_mut().zip(&self.routine.results[first..first + N]) {
            // `Routine::new` has checked the place. A check here would stay even for a result that is not used.
            *component = load(registers, last.min(place as usize) as u32);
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
    if code.runs.is_empty() {
        return;
    }
    L::outlined(
        #[inline(always)]
        move || {
            let mut rest = &code.words[..];
            for &(opcode, length) in &code.runs {
                let words;
                (words, rest) = rest.split_at(length as usize);
                match opcode {
                    Opcode::Chain(chain) => chain.run::<L>(words, registers),
                    Opcode::Task(task) => perform::<L>(context, task, words, registers),
                }
            }
        },
    );
}

/// Apart from the loop over chains, which then keeps all that it needs in the CPU's registers.
#[inline(never)]
fn perform<L: Lane>(
    (routine, data): (&Routine, &Data),
    task: u32,
    places: &[u32],
    registers: &mut [f64],
) {
    match routine.tasks[task as usize] {
        Task::Operation(ref op) => Operands { registers, places: places.iter() }.perform::<L>(op),
        Task::Lookups { along, ref taps } => {
            let (operands, results) = places.split_at(places.len() - taps.len());
            let mut inputs = [[0.0; MAX_WIDTH]; MAX_INPUTS];
            let request = Request { along, taps, places: results, lanes: L::WIDTH };
            L::outlined(
                #[inline(always)]
                || {
                    for (input, &place) in inputs.iter_mut().zip(&operands[1..]) {
                        load::<L>(registers, place).store(input);
                    }
                },
            );
            let table = shared::<L>(registers, operands[0]);
            data.read(table, &request, &inputs[..operands.len() - 1], registers);
        }
        Task::Totals { list, ref columns, ref body } => L::outlined(
            #[inline(always)]
            || {
                let (own, inner) = registers.split_at_mut(routine.own_registers * L::WIDTH);
                let rows = [shared::<L>(own, places[0]), shared::<L>(own, places[1])];
                let (operands, results) =
                    places[2..].split_at(places.len() - 2 - body.results.len());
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
                for row in data.each_row(list, rows) {
                    for (place, &column) in
                        ((body.presets.len() + operands.len()) as u32..).zip(columns)
                    {
                        store(inner, place, L::of(row[column]));
                    }
                    for code in [&body.once, &body.each_iteration] {
                        execute::<L>(code, (body, data), inner);
                    }
                    for (&result, &term) in results.iter().zip(&body.results) {
                        store(own, result, load::<L>(own, result) + load(inner, term));
                    }
                }
            },
        ),
    }
}

/// The index that all lanes of a register hold.
#[inline(always)]
fn shared<L: Lane>(registers: &[f64], place: u32) -> usize {
    registers[place as usize * L::WIDTH] as usize
}
