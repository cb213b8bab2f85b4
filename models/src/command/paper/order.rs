//! The paper's theorem: order and symmetry.

use cidg::__private::AnyMethod;
use cidg::Error;
use cidg::cli::__private::Failure;

use super::chart::name;
use super::problem::{DRIFT, LIM_2_1, LIM_2_2, REFERENCE};
use super::{Claim, Findings, Lab};

const TIME: f64 = 20.0;

pub fn run(lab: &Lab) -> Result<Findings, Failure> {
    let claims = vec![
        claim("CIDG-C is symmetric and has order 2", AnyMethod::CIDG_C)?,
        claim("BDLI is symmetric and has order 2", AnyMethod::BDLI)?,
        claim("LIM(2,2) is symmetric and has order 2", LIM_2_2)?,
        claim("The same, read as LIM(2,1)", LIM_2_1)?,
    ];
    lab.done(1);
    Ok(Findings { charts: Vec::new(), claims })
}

fn claim(statement: &'static str, method: AnyMethod) -> Result<Claim, Error> {
    let exact = DRIFT.end(REFERENCE, TIME, 2000)?.position();
    let error = |steps| DRIFT.end(method, TIME, steps).map(|end| (end.position() - exact).norm());
    let order = (error(200)? / error(400)?).log2();

    let mut state = DRIFT.start();
    for h in [DRIFT.h, -DRIFT.h] {
        DRIFT.stepper(method, h)?.advance(&mut state, 1000)?;
    }
    let miss = (state.position() - DRIFT.start().position()).norm();
    Ok(Claim {
        statement,
        measured: format!(
            "{} has order {order:.2} on drift; 1,000 steps and back miss the start by {miss:.0e}",
            name(method)
        ),
        holds: (order - 2.0).abs() < 0.1 && miss < 1e-12,
    })
}
