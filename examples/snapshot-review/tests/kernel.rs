//! The two tests that a model should have.

use cidg::Model;
use snapshot_review::Trap;

#[test]
fn the_kernel_agrees_with_the_functions() {
    let report = cidg::verify(&Trap { field: 2.0 }, [-1.0..=1.0, -1.0..=1.0, -2.0..=2.0]);
    assert!(report.passed(), "{report}");
}

#[test]
fn the_generated_code_has_been_reviewed() {
    insta::assert_snapshot!("outline", Trap { field: 2.0 }.outline());
    insta::assert_snapshot!("trap", Trap::SOURCE);
}
