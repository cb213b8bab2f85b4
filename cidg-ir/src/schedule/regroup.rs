//! Regroups products and the compiler's own sums, and fuses multiplications into additions.
//!
//! Operands are combined in the order in which they are ready. That moves what depends only on
//! parameters or on the old point out of the iteration, and shortens the critical path.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};

use super::count_uses;
use crate::graph::{Graph, Id, Number, Op, Stage};

/// When a value is ready: its stage, then the cycles since that stage began.
type Time = (Stage, u32);

/// A term of a sum: a value, or a product that is still open to fusion.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Term {
    Value(Id),
    Product(Id, Id),
}

struct Regrouper<'a> {
    graph: &'a mut Graph,
    /// The nodes that dissolve into their only user.
    dissolved: &'a HashSet<Id>,
    roots: &'a [Id],
    images: &'a HashMap<Id, Id>,
    cycles: &'a mut HashMap<Id, u32>,
}

pub(super) fn regroup(graph: &mut Graph, roots: &[Id]) -> Vec<Id> {
    let nodes = graph.reachable(roots, |_| true);
    let dissolved = find_dissolved(graph, &nodes, roots);
    let (mut images, mut cycles) = (HashMap::new(), HashMap::new());
    for &id in nodes.iter().filter(|id| !dissolved.contains(id)) {
        let image = graph.derived_from(id, |graph| {
            Regrouper { graph, dissolved: &dissolved, roots, images: &images, cycles: &mut cycles }
                .rebuild(id)
        });
        images.insert(id, graph.named_after(image, id, str::to_owned));
    }
    roots.iter().map(|root| images[root]).collect()
}

fn find_dissolved(graph: &Graph, nodes: &[Id], roots: &[Id]) -> HashSet<Id> {
    let uses = count_uses(graph, nodes, roots);
    let mut dissolved = HashSet::new();
    // Users come first, so that a sum reaches through a negation to the sum inside.
    let mut in_sum = HashSet::new();
    for &user in nodes.iter().rev() {
        let is_negation = matches!(graph.op(user), Op::Scale(factor) if factor.get() == -1.0);
        let is_sum = graph.op(user) == Op::Sum || (is_negation && in_sum.contains(&user));
        for &id in graph.operands(user).iter().filter(|id| uses[id] == 1) {
            let dissolves = match (graph.op(user), graph.op(id)) {
                (_, Op::Sum | Op::Mul | Op::Scale(_)) if is_sum => true,
                // The order of exponential factors decides whether they overflow.
                (Op::Mul, Op::Mul) => !graph.facts(user).exponential,
                (Op::Mul | Op::Scale(_), Op::Mul | Op::Scale(_)) => true,
                _ => false,
            };
            if dissolves {
                dissolved.insert(id);
                if is_sum {
                    in_sum.insert(id);
                }
            }
        }
    }
    dissolved
}

/// Typical latencies, in cycles.
fn latency(op: Op) -> u32 {
    match op {
        Op::Scale(factor) if factor.get() == -1.0 => 0,
        Op::Part(_) => 0,
        Op::Abs | Op::Select | Op::Unless | Op::And | Op::Or | Op::Not => 1,
        Op::Recip | Op::SlopeDerivatives => 16,
        Op::Sqrt => 20,
        Op::Call(_) | Op::Slope(_) | Op::Cbrt | Op::Hypot | Op::Atan2 | Op::Powf => 60,
        Op::Lookup { .. } | Op::Total(_) => 100,
        _ => 4,
    }
}

impl Regrouper<'_> {
    fn time(&self, id: Id) -> Time {
        (self.graph.facts(id).stage, self.cycles.get(&id).copied().unwrap_or(0))
    }

    fn emit(&mut self, op: Op, operands: &[Id]) -> Id {
        let id = self.graph.intern(op, operands);
        if let Some((_, cycles)) = operands.iter().map(|&operand| self.time(operand)).max() {
            self.cycles.insert(id, cycles + latency(op));
        }
        id
    }

    fn negate(&mut self, id: Id) -> Id {
        match self.graph.op(id) {
            Op::Constant(_) | Op::Scale(_) => self.graph.neg(id),
            _ => self.emit(Op::Scale(Number::new(-1.0)), &[id]),
        }
    }

    fn rebuild(&mut self, id: Id) -> Id {
        let op = self.graph.op(id);
        if matches!(op, Op::Sum | Op::Mul | Op::Scale(_)) {
            let mut terms = self.terms(id);
            if self.roots.contains(&id) {
                self.hasten(&mut terms);
            }
            return self.total(terms);
        }
        let operands: Vec<Id> = self.graph.operands(id).iter().map(|id| self.images[id]).collect();
        if op == Op::Add && self.graph.facts(id).non_negative {
            // Nothing cancels in a sum of squares, so fusing one is harmless.
            let square = (0..2)
                .filter(|&i| self.is_square(operands[i]))
                .max_by_key(|&i| self.time(operands[i]));
            if let Some(i) = square {
                let root = self.graph.operand(operands[i]);
                return self.emit(Op::MulAdd, &[root, root, operands[1 - i]]);
            }
        }
        self.emit(op, &operands)
    }

    fn is_square(&self, id: Id) -> bool {
        self.graph.op(id) == Op::Mul && self.graph.operand(id) == self.graph.operands(id)[1]
    }

    /// The terms of the sum that `root` stands for.
    fn terms(&mut self, root: Id) -> Vec<Term> {
        let mut terms = Vec::new();
        let mut pending = vec![(1.0, root)];
        while let Some((sign, id)) = pending.pop() {
            let is_open = |id| id == root || self.dissolved.contains(&id);
            match (self.graph.op(id), self.graph.operands(id)) {
                (Op::Sum, &[a, b]) if is_open(id) => pending.extend([(sign, b), (sign, a)]),
                (Op::Scale(factor), &[a]) if is_open(id) && factor.get() == -1.0 => {
                    pending.push((-sign, a))
                }
                _ => terms.push(self.product(sign, id, root)),
            }
        }
        terms
    }

    /// `coefficient` times `start`, multiplied out up to the last multiplication.
    fn product(&mut self, mut coefficient: f64, start: Id, root: Id) -> Term {
        let mut factors = Vec::new();
        let mut pending = vec![start];
        while let Some(id) = pending.pop() {
            match (self.graph.op(id), self.graph.operands(id)) {
                _ if id != root && !self.dissolved.contains(&id) => factors.push(self.images[&id]),
                (Op::Scale(factor), &[a]) if (coefficient * factor.get()).is_normal() => {
                    coefficient *= factor.get();
                    pending.push(a);
                }
                (Op::Scale(factor), &[a]) => {
                    factors.push(self.graph.constant(factor.get()));
                    pending.push(a);
                }
                (_, operands) => pending.extend(operands.iter().rev()),
            }
        }
        if coefficient.abs() != 1.0 {
            factors.insert(0, self.graph.constant(coefficient.abs()));
        }
        let mut queue = Queue::default();
        for factor in factors {
            queue.push(self.time(factor), factor);
        }
        let mut first = queue.pop().unwrap_or(start);
        while let Some(second) = queue.pop() {
            if queue.heap.is_empty() {
                return Term::Product(self.signed(coefficient, first), second);
            }
            let product = self.emit(Op::Mul, &[first, second]);
            queue.push(self.time(product), product);
            first = queue.pop().unwrap_or(product);
        }
        Term::Value(self.signed(coefficient, first))
    }

    fn signed(&mut self, coefficient: f64, id: Id) -> Id {
        if coefficient < 0.0 { self.negate(id) } else { id }
    }

    fn total(&mut self, terms: Vec<Term>) -> Id {
        let mut queue = Queue::default();
        let is_sum = terms.len() > 1;
        for term in terms {
            let term = if is_sum { self.reopened(term) } else { term };
            queue.push(self.term_time(term), term);
        }
        let mut total = self.graph.zero();
        while let Some(first) = queue.pop() {
            total = match (first, queue.pop()) {
                (first, None) => return self.close(first),
                (Term::Product(a, b), Some(Term::Value(c))) if self.is_as_late(a, b, c) => {
                    self.emit(Op::MulAdd, &[a, b, c])
                }
                (first, Some(Term::Value(b))) => {
                    let a = self.close(first);
                    self.emit(Op::Add, &[a, b])
                }
                (first, Some(Term::Product(a, b))) => {
                    let c = self.close(first);
                    self.emit(Op::MulAdd, &[a, b, c])
                }
            };
            queue.push(self.time(total), Term::Value(total));
        }
        total
    }

    fn term_time(&self, term: Term) -> Time {
        match term {
            Term::Value(id) => self.time(id),
            Term::Product(a, b) => self.time(a).max(self.time(b)),
        }
    }

    /// Turns the latest term from a·(b·c) into (a·b)·c if only c is late, though b·c has other
    /// users. That is one more multiplication, and one less to wait for.
    fn hasten(&mut self, terms: &mut [Term]) {
        let Some(latest) = terms.iter_mut().max_by_key(|term| self.term_time(**term)) else {
            return;
        };
        if let Term::Product(a, shared) = *latest
            && let (Op::Mul, &[b, c]) = (self.graph.op(shared), self.graph.operands(shared))
            && let (stage, cycles) = self.time(a).max(self.time(b))
            && (stage, cycles + latency(Op::Mul)) <= self.time(c)
            && !self.graph.facts(shared).exponential
        {
            *latest = Term::Product(self.emit(Op::Mul, &[a, b]), c);
        }
    }

    /// A product that has other users too is fused all the same: the sum then need not wait for it.
    fn reopened(&self, term: Term) -> Term {
        match term {
            Term::Value(id) if self.graph.op(id) == Op::Mul => {
                Term::Product(self.graph.operand(id), self.graph.operands(id)[1])
            }
            _ => term,
        }
    }

    /// Whether the product a·b belongs to the same stage as c, and so cannot be hoisted.
    fn is_as_late(&self, a: Id, b: Id, c: Id) -> bool {
        self.time(a).0.max(self.time(b).0) >= self.time(c).0
    }

    fn close(&mut self, term: Term) -> Id {
        match term {
            Term::Value(id) => id,
            Term::Product(a, b) => self.emit(Op::Mul, &[a, b]),
        }
    }
}

/// Yields the earliest item first, and items of equal time in the order in which they came.
struct Queue<T> {
    heap: BinaryHeap<Reverse<(Time, usize, T)>>,
    pushed: usize,
}

impl<T: Ord> Default for Queue<T> {
    fn default() -> Self {
        Self { heap: BinaryHeap::new(), pushed: 0 }
    }
}

impl<T: Ord> Queue<T> {
    fn push(&mut self, time: Time, item: T) {
        self.heap.push(Reverse((time, self.pushed, item)));
        self.pushed += 1;
    }

    fn pop(&mut self) -> Option<T> {
        self.heap.pop().map(|Reverse((.., item))| item)
    }
}
