//! Ready-made fields.

mod dipole;
mod harris;
mod loops;
mod mirror;
mod paper_fields;
mod paul;
mod penning;
mod shock;
mod solovev;

pub use dipole::Dipole;
pub use harris::HarrisSheet;
pub use loops::CurrentLoops;
pub use mirror::Mirror;
pub use paper_fields::{Drift, Quartic, Tokamak};
pub use paul::PaulTrap;
pub use penning::PenningTrap;
pub use shock::Shock;
pub use solovev::Solovev;

#[cfg(doctest)]
#[doc = include_str!("../../docs/tracing.md")]
struct TracingPage;

#[cfg(doctest)]
#[doc = include_str!("../../docs/methods.md")]
struct MethodsPage;

#[cfg(all(doctest, feature = "cli"))]
#[doc = include_str!("../../docs/model-files.md")]
struct ModelFiles;
