//! Compares coefficient sets for `CidgC4` and `CidgC6` by their error for equal work.
//!
//! `cargo run --release --example compositions` prints this table: the root mean square position
//! error after 4,000 stages, to t = 100 (`drift`, `banana`), 20 (`quartic`) or 50 (Hénon–Heiles).
//! The chosen sets are bold.
//!
//! | set | order | stages | `drift` | `quartic` | `banana` | Hénon–Heiles |
//! |---|---|---|---|---|---|---|
//! | triple jump | 4 | 6 | 8.9e-6 | 1.7e-4 | 2.1e-7 | 1.5e-6 |
//! | Suzuki | 4 | 10 | 9.6e-7 | 1.8e-5 | 2.3e-8 | 1.0e-7 |
//! | **Suzuki's form, 7 steps** | 4 | 14 | 5.3e-7 | 1.0e-5 | 1.3e-8 | 1.1e-7 |
//! | Suzuki's form, 9 steps | 4 | 18 | 4.2e-7 | 7.9e-6 | 1.0e-8 | 1.8e-7 |
//! | Suzuki's form, 11 steps | 4 | 22 | 3.7e-7 | 7.1e-6 | 8.9e-9 | 2.6e-7 |
//! | McLachlan, of CIDG-C | 4 | 10 | 2.0e-6 | 3.8e-5 | 4.8e-8 | 3.0e-7 |
//! | McLachlan, with the adjoint | 4 | 10 | 2.2e-6 | 4.1e-5 | 5.3e-8 | 3.9e-7 |
//! | Omelyan, Mryglod and Folk | 4 | 8 | 4.4e-6 | 8.1e-5 | 1.0e-7 | 7.3e-7 |
//! | Blanes and Moan | 4 | 12 | 2.1e-6 | 3.9e-5 | 5.0e-8 | 3.5e-7 |
//! | Yoshida | 6 | 14 | 2.3e-7 | 6.9e-6 | 5.2e-9 | 1.9e-7 |
//! | Kahan and Li | 6 | 18 | 4.1e-8 | 8.8e-7 | 9.4e-10 | 1.2e-7 |
//! | Sofroniou and Spaletta | 6 | 22 | 5.7e-9 | 7.1e-8 | 1.4e-10 | 2.9e-8 |
//! | **Sofroniou and Spaletta** | 6 | 26 | 3.1e-9 | 3.2e-8 | 8.0e-11 | 1.6e-8 |
//! | Blanes and Moan | 6 | 20 | 3.1e-7 | 9.7e-6 | 6.7e-9 | 1.9e-8 |
//!
//! The sets that are tuned for a method and its adjoint, such as Blanes and Moan's, gain little
//! here. CIDG-I differs from its adjoint only through the mixed derivatives of U, and most of the
//! error is in the gyration, which many short steps reduce best. Past seven steps, order 4 gains
//! little in a magnetic field and loses without one.

use cidg::method::{CidgC6, CidgI, CidgII};
use cidg::{Error, Model, State, Stepper, cidg_model};
use cidg_models::{Drift, Quartic, Tokamak};

/// Hénon and Heiles's potential, without B: here CIDG-I and CIDG-II differ the most.
#[derive(Clone, Copy)]
struct HenonHeiles;

#[cidg_model]
impl HenonHeiles {
    fn potential(&self, [x, y, _]: [f64; 3]) -> f64 {
        (x * x + y * y) / 2.0 + x * x * y - y.powi(3) / 3.0
    }
}

/// A name, an order, and the lengths of the stages, which are CIDG-II and CIDG-I in turn.
struct Candidate(&'static str, i32, Vec<f64>);

/// Stages that mirror this first half.
fn mirrored(half: &[f64]) -> Vec<f64> {
    half.iter().chain(half.iter().rev()).copied().collect()
}

/// Steps of CIDG-C: these, then what makes the sum 1, then these in reverse.
fn of_cidg_c(outer: &[f64]) -> Vec<f64> {
    let mut half: Vec<f64> = outer.iter().flat_map(|step| [step / 2.0; 2]).collect();
    half.push(0.5 - outer.iter().sum::<f64>());
    mirrored(&half)
}

/// So many equal steps of CIDG-C on each side of one backward step.
fn jump(side: usize) -> Vec<f64> {
    let forward = 2.0 * side as f64;
    of_cidg_c(&vec![1.0 / (forward - forward.cbrt()); side])
}

/// The stages that amount to a symmetric splitting whose flows begin with these lengths.
fn of_splitting(flows: &[f64]) -> Vec<f64> {
    let mut half: Vec<f64> = Vec::new();
    flows.iter().for_each(|flow| half.push(flow - half.last().unwrap_or(&0.0)));
    half.push(0.5 - half.iter().sum::<f64>());
    mirrored(&half)
}

#[rustfmt::skip]
fn candidates() -> Vec<Candidate> {
    let root = 19_f64.sqrt();
    vec![
        Candidate("triple jump", 4, jump(1)),
        Candidate("Suzuki", 4, jump(2)),
        Candidate("Suzuki's form, 7 steps", 4, jump(3)),
        Candidate("Suzuki's form, 9 steps", 4, jump(4)),
        Candidate("Suzuki's form, 11 steps", 4, jump(5)),
        Candidate("McLachlan, of CIDG-C", 4, of_cidg_c(&[0.28, 0.62546642846767])),
        Candidate("McLachlan, with the adjoint", 4, mirrored(&[
            (14.0 - root) / 108.0, (146.0 + 5.0 * root) / 540.0, (-23.0 - 20.0 * root) / 270.0,
            (-2.0 + 10.0 * root) / 135.0, 0.2,
        ])),
        Candidate("Omelyan, Mryglod and Folk", 4, of_splitting(&[
            0.1786178958448091, 0.7123418310626054, -0.0662645826698185,
        ])),
        Candidate("Blanes and Moan", 4, of_splitting(&[
            0.0792036964311957, 0.209515106613362, 0.353172906049774, -0.143851773179818,
            -0.0420650803577195,
        ])),
        Candidate("Yoshida", 6, of_cidg_c(&[
            0.7845136104775573, 0.23557321335935813, -1.177679984178871,
        ])),
        Candidate("Kahan and Li", 6, of_cidg_c(&[
            0.3921614440073141, 0.33259913678935943, -0.7062461725576393, 0.0822135962935508,
        ])),
        Candidate("Sofroniou and Spaletta", 6, of_cidg_c(&[
            0.21375583945878254, 0.18329381407425713, 0.17692819473098945, -0.4432908268117022,
            0.11728560432865935,
        ])),
        Candidate("Sofroniou and Spaletta", 6, of_cidg_c(&[
            0.13861930854051696, 0.1334656285107476, 0.13070531011449224, 0.12961893756907034,
            -0.350003248939209, 0.11805530653002387,
        ])),
        Candidate("Blanes and Moan", 6, of_splitting(&[
            0.0502627644003922, 0.148816447901042, 0.413514300428344, -0.132385865767784,
            0.0450798897943977, 0.067307604692185, -0.188054853819569, 0.432666402578175,
            0.54196067845078,
        ])),
    ]
}

/// The root mean square position error at twenty times, with so many stages between them.
fn error<M: Model + Copy>(
    model: M,
    start: State,
    interval: f64,
    work: usize,
    Candidate(_, order, stages): &Candidate,
) -> Result<f64, Error> {
    let steps = work.div_ceil(stages.len());
    let h = interval / steps as f64;
    let reference = Stepper::new(model, CidgC6, interval / 200.0)?;
    let (mut state, mut exact, mut squares) = (start, start, 0.0);
    for _ in 0..20 {
        for pair in stages.chunks(2).cycle().take(steps * stages.len() / 2) {
            Stepper::new(model, CidgII, pair[0] * h)?.step(&mut state)?;
            Stepper::new(model, CidgI, pair[1] * h)?.step(&mut state)?;
        }
        reference.advance(&mut exact, 200)?;
        squares += (state.position() - exact.position()).norm_squared();
    }
    // Whole steps overshoot the work a little, which the order makes up for.
    let excess = (steps * stages.len()) as f64 / work as f64;
    Ok((squares / 20.0).sqrt() * excess.powi(*order))
}

fn main() -> Result<(), Error> {
    let drift = State::new([0.0, 1.0, 0.0], [0.1, 0.01, 0.0]);
    let quartic = State::new([0.0, 1.0, 0.1], [0.09, 0.55, 0.3]);
    let banana = State::new([1.05, 0.0, 0.0], [0.0, 4.816e-4, 2.059e-3]);
    let star = State::new([0.1, 0.2, 0.0], [0.35, 0.2, 0.0]);
    println!(
        "| set | order | stages | `drift` | `quartic` | `banana` | Hénon–Heiles |\n|---|---|---|---|---|---|---|"
    );
    for set in candidates() {
        let drift = error(Drift::default(), drift, 5.0, 200, &set)?;
        let quartic = error(Quartic, quartic, 1.0, 200, &set)?;
        let banana = error(Tokamak, banana, 5.0, 200, &set)?;
        let star = error(HenonHeiles, star, 2.5, 200, &set)?;
        let (name, order, stages) = (set.0, set.1, set.2.len());
        println!(
            "| {name} | {order} | {stages} | {drift:.1e} | {quartic:.1e} | {banana:.1e} | {star:.1e} |"
        );
    }
    Ok(())
}
