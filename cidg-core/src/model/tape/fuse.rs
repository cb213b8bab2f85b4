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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::lane::Portable;

    /// Values below this are given, and the others are results.
    const GIVEN: usize = 12;

    /// One instruction for each link, with the value so far at any place that the link allows.
    fn spelled_out(chain: Chain, random: &mut fastrand::Rng) -> Vec<Instruction> {
        let instruction = |(index, &link): (usize, &Link)| {
            let signs: Vec<bool> = (0..link.signs()).map(|_| random.bool()).collect();
            let mut operands: Vec<_> =
                (0..link.operands()).map(|_| random.usize(..GIVEN - 1)).collect();
            let (single, position) = match link {
                Link::Term => (Link::Factor, 2),
                Link::Add if !signs[0] => (link, random.usize(..2)),
                Link::Mul | Link::Factor => (link, random.usize(..2)),
                _ => (link, 0),
            };
            operands.insert(position, GIVEN + index - 1);
            let opcode = Opcode::Chain(Chain::of(&[single]).unwrap());
            Instruction { opcode, signs, operands, results: GIVEN + index..GIVEN + index + 1 }
        };
        chain.links().iter().enumerate().map(instruction).collect()
    }

    fn in_plain_numbers(instruction: &Instruction, values: &[f64]) -> f64 {
        let Opcode::Chain(chain) = instruction.opcode else { unreachable!() };
        let x: Vec<f64> = instruction.operands.iter().map(|&value| values[value]).collect();
        let signed = |sign: usize, x: f64| if instruction.signs[sign] { -x } else { x };
        match chain {
            Chain::Add => x[0] + signed(0, x[1]),
            Chain::Mul => x[0] * x[1],
            Chain::Factor => signed(0, x[0]).mul_add(x[1], signed(1, x[2])),
            Chain::Neg => -x[0],
            Chain::Sqrt => x[0].sqrt(),
            _ => x[0].recip(),
        }
    }

    #[test]
    fn every_chain_is_reached_and_has_the_bits_of_its_links() {
        let mut random = fastrand::Rng::with_seed(1);
        for (index, &chain) in Chain::ALL.iter().enumerate().flat_map(|it| [it; 500]) {
            let numbers = [0.0, -0.0, 1.0, -1.0, 0.1, -0.3, 7.0 / 3.0, 1e-200, f64::INFINITY];
            let mut values: Vec<f64> =
                (0..GIVEN).map(|_| random.choice(numbers).unwrap()).collect();
            let instructions = spelled_out(chain, &mut random);
            for instruction in &instructions {
                values.push(in_plain_numbers(instruction, &values));
            }
            let expected = values[values.len() - 1];
            values[GIVEN..].fill(42.0);

            let [fused] = &fuse(instructions, &vec![1; values.len()])[..] else {
                panic!("chain {index} is not reached")
            };
            assert!(fused.opcode == Opcode::Chain(chain));
            let signs = fused.signs.iter().map(|&minus| usize::from(minus));
            let words = signs.chain(fused.operands.clone()).chain(fused.results.clone());
            chain.run::<Portable>(&words.map(|word| word as u32).collect::<Vec<_>>(), &mut values);
            let found = values[values.len() - 1];
            assert!(
                found.to_bits() == expected.to_bits() || (found.is_nan() && expected.is_nan()),
                "chain {index}: {found:?} for {expected:?}"
            );
        }
    }
}
