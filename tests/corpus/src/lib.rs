//! Models that go through the real macro and rustc, and are compared with their own functions.

#![cfg(test)]

mod headers;
mod large;

use std::ops::RangeInclusive;

const CUBE: [RangeInclusive<f64>; 3] = [-1.0..=1.0, -1.0..=1.0, -1.0..=1.0];

#[track_caller]
fn assert_passed(report: &cidg::Report, model: &str) {
    assert!(report.passed(), "{model}\n{report}");
}

// Random code is redundant in every way that a lint knows.
#[allow(unused, clippy::all)]
mod random {
    use cidg::math::*;

    use super::{CUBE, assert_passed};

    include!(concat!(env!("OUT_DIR"), "/random.rs"));
}
