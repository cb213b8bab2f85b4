//! Turns the nodes of a routine into instructions on registers.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use cidg_ir::graph::{Batch, Graph, Id, Op, Stage, Tap};
use cidg_ir::schedule::order;

use super::chain::Chain;
use super::fuse::fuse;
use super::sequence::{Instruction, Opcode, Value, sequence};

/// What a register holds before a routine begins.
pub(super) enum Preset {
    Literal(f64),
    /// A node that depends on the parameters alone.
    Stored(Id),
}

/// Instructions, in runs of one opcode.
#[derive(Default)]
pub(super) struct Code {
    /// Each opcode, with the number of `words` that its run takes.
    pub runs: Vec<(Opcode, u32)>,
    /// For each instruction its signs, and the registers of its operands and of its results.
    pub words: Vec<u32>,
}

/// All but plain arithmetic. It stays out of the opcodes, so that those are small and quick to tell apart.
pub(super) enum Task {
    Operation(Op),
    Lookups {
        along: Option<u8>,
        taps: Vec<Tap>,
    },
    /// The inputs of `body` are the operands after the two that give the rows, and then these `columns`.
    Totals {
        list: u32,
        columns: Vec<usize>,
        body: Routine,
    },
}

/// Its first registers hold the presets, and the next the inputs.
pub(super) struct Routine {
    pub presets: Vec<Preset>,
    /// Those of a loop's body follow its own.
    pub own_registers: usize,
    pub registers: usize,
    pub tasks: Vec<Task>,
    pub once: Code,
    pub each_iteration: Code,
    pub results: Vec<u32>,
}

impl Routine {
    pub fn new(graph: &Graph, inputs: &[Id], roots: &[Id], is_stored: &dyn Fn(Id) -> bool) -> Self {
        let mut draft = Draft::default();
        let given: HashSet<Id> = inputs.iter().copied().collect();
        let is_leaf = |id| graph.operands(id).is_empty() || is_stored(id) || given.contains(&id);
        let inputs: Vec<Value> = inputs.iter().flat_map(|&id| draft.input(graph, id)).collect();
        for id in order(graph, roots, &is_leaf) {
            if !draft.nodes.contains_key(&id) {
                let signed = draft.node(graph, id, is_stored(id));
                draft.nodes.insert(id, signed);
            }
        }
        let results: Vec<Value> = roots.iter().map(|root| draft.plain(draft.nodes[root])).collect();
        let Draft { presets, instructions, stages, tasks, .. } = draft;
        let (each, once): (Vec<_>, Vec<_>) = (instructions.into_iter())
            .partition(|instruction| stages[instruction.results.start] == Stage::Iteration);
        let mut readers = count_readers(once.iter().chain(&each), stages.len());
        results.iter().for_each(|&value| readers[value] += 1);
        let [once, each] = [once, each].map(|part| sequence(fuse(part, &readers), stages.len()));

        let fixed: Vec<Value> = presets.iter().map(|(value, _)| *value).chain(inputs).collect();
        let mut registers = Registers::new(stages.len(), &fixed);
        registers.keep(results.iter().copied());
        // Every iteration reads these again.
        let operands = each.iter().flat_map(|instruction| &instruction.operands);
        registers.keep(operands.copied().filter(|&value| stages[value] < Stage::Iteration));
        let [once, each_iteration] =
            [once, each].map(|instructions| registers.assign(&instructions));
        let inner =
            |task: &Task| if let Task::Totals { body, .. } = task { body.registers } else { 0 };
        let results: Vec<u32> = results.iter().map(|&value| registers.places[value]).collect();
        assert!(results.iter().all(|&place| place < registers.count), "a result has no register");
        Self {
            presets: presets.into_iter().map(|(_, preset)| preset).collect(),
            own_registers: registers.count as usize,
            registers: registers.count as usize + tasks.iter().map(inner).max().unwrap_or(0),
            tasks,
            once,
            each_iteration,
            results,
        }
    }
}

/// How often each of so many `values` is an operand.
fn count_readers<'a>(
    instructions: impl IntoIterator<Item = &'a Instruction>,
    values: usize,
) -> Vec<u32> {
    let mut readers = vec![0; values];
    instructions.into_iter().flat_map(|it| &it.operands).for_each(|&value| readers[value] += 1);
    readers
}

/// A value, and whether it is to be negated. Most users take the sign along at no cost.
type Signed = (Value, bool);

#[derive(Default)]
struct Draft {
    /// When each value is computed.
    stages: Vec<Stage>,
    nodes: HashMap<Id, Signed>,
    negations: HashMap<Value, Value>,
    presets: Vec<(Value, Preset)>,
    instructions: Vec<Instruction>,
    tasks: Vec<Task>,
}

impl Draft {
    fn value(&mut self, stage: Stage) -> Value {
        self.stages.push(stage);
        self.stages.len() - 1
    }

    fn input(&mut self, graph: &Graph, id: Id) -> Range<Value> {
        let first = self.stages.len();
        self.stages.resize(first + graph.op(id).results(), graph.facts(id).stage);
        self.nodes.insert(id, (first, false));
        first..self.stages.len()
    }

    fn task(&mut self, graph: &Graph, id: Id) -> Opcode {
        let (op, operands) = (graph.op(id), graph.operands(id));
        let is_same = |task: &Task| matches!(*task, Task::Operation(own) if own == op);
        if let Some(known) = self.tasks.iter().position(is_same) {
            return Opcode::Task(known as u32);
        }
        self.tasks.push(match graph.batch(id) {
            None => Task::Operation(op),
            Some(&Batch::Lookups { along, ref taps }) => {
                Task::Lookups { along, taps: taps.clone() }
            }
            Some(&Batch::Totals { list, ref terms }) => {
                let (mut inputs, mut columns) = (operands[2..].to_vec(), Vec::new());
                for id in graph.reachable(terms, |id| graph.is_in_loop(id, list)) {
                    if let (Op::Element { column, .. }, true) =
                        (graph.op(id), graph.is_in_loop(id, list))
                    {
                        inputs.push(id);
                        columns.push(column as usize);
                    }
                }
                Task::Totals {
                    list,
                    columns,
                    body: Routine::new(graph, &inputs, terms, &|_| false),
                }
            }
        });
        Opcode::Task(self.tasks.len() as u32 - 1)
    }

    fn preset(&mut self, preset: Preset) -> Value {
        let value = self.value(Stage::Parameters);
        self.presets.push((value, preset));
        value
    }

    /// Adds an instruction, and returns the first of its results.
    fn emit(
        &mut self,
        opcode: Opcode,
        signs: &[bool],
        operands: &[Value],
        results: usize,
    ) -> Value {
        let stage = operands.iter().map(|&value| self.stages[value]).max().unwrap_or_default();
        let first = self.stages.len();
        self.stages.resize(first + results, stage);
        self.instructions.push(Instruction {
            opcode,
            signs: signs.to_vec(),
            operands: operands.to_vec(),
            results: first..first + results,
        });
        first
    }

    fn compute(&mut self, chain: Chain, signs: &[bool], operands: &[Value]) -> Value {
        self.emit(Opcode::Chain(chain), signs, operands, 1)
    }

    /// The value with its sign applied.
    fn plain(&mut self, (value, negated): Signed) -> Value {
        if !negated {
            return value;
        }
        if !self.negations.contains_key(&value) {
            let negation = self.compute(Chain::Neg, &[], &[value]);
            self.negations.insert(value, negation);
        }
        self.negations[&value]
    }

    fn node(&mut self, graph: &Graph, id: Id, is_stored: bool) -> Signed {
        match graph.op(id) {
            Op::Constant(value) => return (self.preset(Preset::Literal(value.get())), false),
            Op::Truth(holds) => return (self.preset(Preset::Literal(holds.into())), false),
            _ if is_stored => return (self.preset(Preset::Stored(id)), false),
            _ => {}
        }
        let operands: Vec<Signed> = graph.operands(id).iter().map(|id| self.nodes[id]).collect();
        let value = match (graph.op(id), &operands[..]) {
            (Op::Part(part), &[(first, _)]) => first + part,
            (Op::Scale(factor), &[(a, negated)]) if factor.get() == -1.0 => return (a, !negated),
            (Op::Scale(factor), &[(a, negated)]) => {
                let factor = self.preset(Preset::Literal(factor.get()));
                return (self.compute(Chain::Mul, &[], &[factor, a]), negated);
            }
            (Op::Mul, &[(a, minus_a), (b, minus_b)]) => {
                return (self.compute(Chain::Mul, &[], &[a, b]), minus_a != minus_b);
            }
            (Op::Add | Op::Sum, &[(b, minus @ true), a] | &[a, (b, minus)]) => {
                let a = self.plain(a);
                self.compute(Chain::Add, &[minus], &[a, b])
            }
            (Op::MulAdd, &[(a, minus_a), (b, minus_b), (c, minus_term)]) => {
                self.compute(Chain::Factor, &[minus_a != minus_b, minus_term], &[a, b, c])
            }
            (op, _) => {
                let mut values = Vec::new();
                for (&operand, signed) in graph.operands(id).iter().zip(operands) {
                    let first = self.plain(signed);
                    values.extend(first..first + graph.op(operand).results());
                }
                let opcode = match op {
                    Op::Recip => Opcode::Chain(Chain::Recip),
                    Op::Sqrt => Opcode::Chain(Chain::Sqrt),
                    Op::RecipSqrt => Opcode::Chain(Chain::RecipSqrt),
                    _ => self.task(graph, id),
                };
                self.emit(opcode, &[], &values, op.results())
            }
        };
        (value, false)
    }
}

/// Gives values their registers, and reuses each after its last reader so that all stay in the cache.
struct Registers {
    /// `u32::MAX` until the value is computed.
    places: Vec<u32>,
    is_kept: Vec<bool>,
    free: Vec<u32>,
    count: u32,
}

impl Registers {
    fn new(values: usize, fixed: &[Value]) -> Self {
        let mut registers = Self {
            places: vec![u32::MAX; values],
            is_kept: vec![false; values],
            free: Vec::new(),
            count: 0,
        };
        fixed.iter().for_each(|&value| registers.place(value));
        registers.keep(fixed.iter().copied());
        registers
    }

    fn keep(&mut self, values: impl Iterator<Item = Value>) {
        values.for_each(|value| self.is_kept[value] = true);
    }

    fn place(&mut self, value: Value) {
        self.places[value] = self.free.pop().unwrap_or_else(|| {
            self.count += 1;
            self.count - 1
        });
    }

    fn assign(&mut self, instructions: &[Instruction]) -> Code {
        let mut readers = count_readers(instructions, self.places.len());
        let mut code = Code::default();
        for Instruction { opcode, signs, operands, results } in instructions {
            code.words.extend(signs.iter().map(|&minus| u32::from(minus)));
            for &value in operands {
                code.words.push(self.places[value]);
                readers[value] -= 1;
                if readers[value] == 0 && !self.is_kept[value] {
                    self.free.push(self.places[value]);
                }
            }
            results.clone().for_each(|value| self.place(value));
            code.words.extend(&self.places[results.clone()]);
            let unread =
                results.clone().filter(|&value| readers[value] == 0 && !self.is_kept[value]);
            self.free.extend(unread.map(|value| self.places[value]));
            let length = (signs.len() + operands.len() + results.len()) as u32;
            match code.runs.last_mut() {
                Some((last, total)) if last == opcode => *total += length,
                _ => code.runs.push((*opcode, length)),
            }
        }
        code
    }
}
