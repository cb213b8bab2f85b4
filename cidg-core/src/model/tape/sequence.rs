//! Orders instructions into runs of one opcode, so that the machine decides once for many.

use std::cmp::Reverse;
use std::ops::Range;

use super::chain::{Chain, Link};

/// How far ahead an instruction may be taken from. More would keep too many values alive.
const WINDOW: usize = 96;
/// The cycles that an instruction may wait, if that keeps a run going.
const PATIENCE: u32 = 4;

/// The result of an instruction, an input or a preset.
pub(super) type Value = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opcode {
    Chain(Chain),
    /// The routine's task of this number.
    Task(u32),
}

pub(super) struct Instruction {
    pub opcode: Opcode,
    /// Whether each ± of a chain is a minus.
    pub signs: Vec<bool>,
    pub operands: Vec<Value>,
    pub results: Range<Value>,
}

impl Opcode {
    /// About the cycles that the machine takes to issue it.
    fn issue(self) -> u32 {
        match self {
            Self::Chain(chain) => 2 + 2 * chain.links().len() as u32,
            Self::Task(_) => 4,
        }
    }

    /// About the cycles that it waits for the divider.
    fn delay(self) -> u32 {
        let Self::Chain(chain) = self else { return 0 };
        match chain.links() {
            [.., Link::Recip] => 14,
            [.., Link::Sqrt] => 22,
            _ => 0,
        }
    }

    /// About the cycles until its result can be read, with the way through memory.
    fn latency(self) -> u32 {
        4 + 2 * self.issue() + self.delay()
    }
}

/// `instructions`, which are in a valid order, in a faster one. There are so many `values` in all.
pub(super) fn sequence(instructions: Vec<Instruction>, values: usize) -> Vec<Instruction> {
    // When each value is ready. `None` is for those whose instruction is still waiting.
    let mut ready = vec![Some(0); values];
    instructions.iter().for_each(|instruction| ready[instruction.results.clone()].fill(None));
    let (mut later, mut window) = (instructions.into_iter(), Vec::new());
    let (mut ordered, mut clock) = (Vec::<Instruction>::new(), 0);
    loop {
        window.extend(later.by_ref().take(WINDOW - window.len()));
        let start = |instruction: &Instruction| {
            instruction
                .operands
                .iter()
                .try_fold(0, |latest: u32, &value| Some(latest.max(ready[value]?)))
        };
        let startable: Vec<(usize, u32)> = window
            .iter()
            .enumerate()
            .filter_map(|(index, own)| Some((index, start(own)?)))
            .collect();
        let Some(earliest) = startable.iter().map(|&(_, start)| start).min() else {
            return ordered;
        };
        clock = clock.max(earliest);
        // A run goes on while it need not wait long. Then slow operations come first, or the opcode that
        // leaves the fewest of its kind behind.
        let current = ordered.last().map(|last| last.opcode);
        let goes_on = startable.iter().find(|&&(index, start)| {
            Some(window[index].opcode) == current && start <= clock + PATIENCE
        });
        let best = || {
            let mut runs: Vec<(Opcode, usize)> = Vec::new();
            for opcode in startable.iter().map(|&(index, _)| window[index].opcode) {
                match runs.iter_mut().find(|(other, _)| *other == opcode) {
                    Some((_, length)) => *length += 1,
                    None => runs.push((opcode, 1)),
                }
            }
            runs.sort_by_cached_key(|&(opcode, length)| {
                let waiting = window.iter().filter(|it| it.opcode == opcode).count();
                Reverse((opcode.delay(), WINDOW * length / waiting, length))
            });
            runs.iter().find_map(|&(opcode, _)| {
                startable
                    .iter()
                    .find(|&&(index, start)| window[index].opcode == opcode && start <= clock)
            })
        };
        let Some(&(index, start)) = goes_on.or_else(best) else { return ordered };
        let instruction = window.remove(index);
        ready[instruction.results.clone()]
            .fill(Some(clock.max(start) + instruction.opcode.latency()));
        clock += instruction.opcode.issue();
        ordered.push(instruction);
    }
}
