//! The graph that every kernel carries, and what is made from it on demand.

use std::sync::{Arc, OnceLock};

use cidg_ir::motion::FullOrbit;
use cidg_ir::{Definition, Kernel};

use super::tape::Program;
use super::unbounded::Unbounded;

/// What a kernel was made from.
pub trait Carried {
    /// The model's graph.
    fn blueprint(&self) -> &Blueprint;
    /// The values of that graph's parameters, in their order.
    fn parameters(&self) -> Vec<f64>;
}

/// A model's [`Definition`]. That of a compiled model stays text until it is needed.
pub struct Blueprint {
    text: &'static str,
    /// The code that computes the parameters.
    origins: &'static str,
    pub(super) may_overflow: bool,
    pub(super) has_vector_potential: bool,
    shared: OnceLock<Arc<Shared>>,
}

struct Shared {
    definition: Definition,
    program: OnceLock<Program>,
    unbounded: OnceLock<Unbounded>,
}

impl Shared {
    fn new(definition: Definition) -> Arc<Self> {
        Arc::new(Self { definition, program: OnceLock::new(), unbounded: OnceLock::new() })
    }
}

impl Blueprint {
    /// From an encoded definition and its origins, and the answers that must not cost its decoding.
    pub const fn encoded(
        [text, origins]: [&'static str; 2],
        may_overflow: bool,
        has_vector_potential: bool,
    ) -> Self {
        Self { text, origins, may_overflow, has_vector_potential, shared: OnceLock::new() }
    }

    /// From a front end at run time.
    pub fn new(definition: Definition) -> Self {
        let answers =
            Self::encoded([""; 2], definition.may_overflow(), definition.has_vector_potential());
        Self { shared: Shared::new(definition).into(), ..answers }
    }

    fn shared(&self) -> &Arc<Shared> {
        let decode = || Definition::decode(self.text).expect("the macro is of the same version");
        self.shared.get_or_init(|| Shared::new(decode()))
    }

    fn kernel(&self) -> Kernel {
        Kernel::new(&self.shared().definition, &FullOrbit)
    }

    pub(super) fn program(&self) -> &Program {
        let Shared { definition, program, .. } = &**self.shared();
        program.get_or_init(|| Program::new(definition, &self.kernel()))
    }

    pub(super) fn unbounded(&self) -> &Unbounded {
        let Shared { definition, unbounded, .. } = &**self.shared();
        unbounded.get_or_init(|| Unbounded::new(definition))
    }

    pub(super) fn outline(&self) -> String {
        cidg_ir::outline(&self.shared().definition, &self.kernel(), self.origins)
    }
}

/// A clone shares all that has been made, or will be.
impl Clone for Blueprint {
    fn clone(&self) -> Self {
        Self { shared: Arc::clone(self.shared()).into(), ..*self }
    }
}
