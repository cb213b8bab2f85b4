//! Joins instructions into chains.

use super::chain::{Chain, Link};
use super::sequence::{Instruction, Opcode};

/// Makes chains of `instructions`. A value is handed on within one if its count of `readers` is 1.
pub(super) fn fuse(instructions: Vec<Instruction>, readers: &[u32]) -> Vec<Instruction> {
    let mut fused: Vec<Option<Instruction>> = Vec::new();
    let mut makers: Vec<Option<usize>> = vec![None; readers.len()];
    for outer in instructions {
        let joined = (0..outer.operands.len()).rev().find_map(|position| {
            let value = outer.operands[position];
            let maker = makers[value].filter(|_| readers[value] == 1)?;
            Some((maker, join(fused[maker].as_ref()?, &outer, position)?))
        });
        makers[outer.results.start] = Some(fused.len());
        let instruction = joined.map_or(outer, |(maker, chain)| {
            fused[maker] = None;
            chain
        });
        fused.push(Some(instruction));
    }
    fused.into_iter().flatten().collect()
}

/// The chain that hands the result of `inner` to `outer`, as its operand at this `position`.
fn join(inner: &Instruction, outer: &Instruction, position: usize) -> Option<Instruction> {
    let (Opcode::Chain(first), Opcode::Chain(last)) = (inner.opcode, outer.opcode) else {
        return None;
    };
    let link = match (last.links(), position) {
        (&[link], 0) | (&[link @ (Link::Mul | Link::Factor)], 1) => link,
        ([Link::Add], 1) if outer.signs == [false] => Link::Add,
        ([Link::Factor], 2) => Link::Term,
        _ => return None,
    };
    let (before, after) = (&outer.operands[..position], &outer.operands[position + 1..]);
    Some(Instruction {
        opcode: Opcode::Chain(Chain::of(&[first.links(), &[link]].concat())?),
        signs: [&inner.signs[..], &outer.signs].concat(),
        operands: [&inner.operands, before, after].concat(),
        results: outer.results.clone(),
    })
}
