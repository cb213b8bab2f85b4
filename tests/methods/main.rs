//! The methods that CIDG-C is compared with, and those that go past its order.

mod edges;
mod ensembles;
mod fields;
mod hard_cases;
mod names;
mod properties;
mod reference;
mod tape;
