//! A result depends neither on the lane type nor on the other lanes.

use cidg_core::__private::prelude::Lane;
use cidg_core::__private::{InstructionSet, OnLanes};

use crate::{inputs, outcomes, portable, same_bits};

/// Compares a lane type with the portable one.
struct Compare<'a, const PAIRED: bool>(&'a [[f64; 3]]);

impl<const PAIRED: bool> OnLanes for Compare<'_, PAIRED> {
    type Output = ();
    const PAIRED: bool = PAIRED;

    fn run<L: Lane>(self) {
        for block in self.0.chunks_exact(L::WIDTH) {
            let [a, b, e] = [0, 1, 2].map(|n| Vec::from_iter(block.iter().map(|input| input[n])));
            let together = L::outlined(
                #[inline(always)]
                || outcomes(L::load(&a), L::load(&b), L::load(&e)),
            );
            let mut lanes = vec![0.0; L::WIDTH];
            for (lane, &input) in block.iter().enumerate() {
                for (ours, alone) in together.iter().zip(portable(input)) {
                    let values = ours.ends.into_iter().zip(alone.ends);
                    for (value, expected) in values.chain(ours.slope.zip(alone.slope)) {
                        value.store(&mut lanes);
                        let (name, found, width) = (ours.name, lanes[lane], L::WIDTH);
                        assert!(
                            same_bits(found, expected),
                            "{name} of {input:?}: {found:e} in {width} lanes, {expected:e} alone"
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn every_lane_type_gives_the_same_bits_beside_any_neighbours() {
    let mut inputs = Vec::from_iter(inputs().into_iter().step_by(6));
    let mut mixed = inputs.clone();
    fastrand::Rng::with_seed(2).shuffle(&mut mixed);
    inputs.append(&mut mixed);
    for set in InstructionSet::for_tests() {
        set.on_scalar(Compare::<false>(&inputs[..inputs.len() / 2])).unwrap();
        set.on_vector(Compare::<false>(&inputs)).unwrap();
        set.on_vector(Compare::<true>(&inputs[inputs.len() / 2..])).unwrap();
    }
}
