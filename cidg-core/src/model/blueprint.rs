//! The graph that every kernel carries, and what is made from it on demand.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use cidg_ir::motion::Motion;
use cidg_ir::{Definition, Kernel};

use super::data::Data;
use super::tape::Program;
use super::unbounded::Unbounded;

/// What a kernel was made from.
pub trait Carried {
    /// The model's graph.
    fn blueprint(&self) -> &Blueprint;
    /// The values of that graph's parameters, in their order.
    fn parameters(&self) -> Vec<f64>;
    /// Its tables and lists.
    fn data(&self) -> &Data {
        Data::NONE
    }
}

/// A kernel for another motion of a model, which is made from the model's first kernel.
pub trait Derived {
    /// Whether it was compiled, or else is interpreted.
    const IS_COMPILED: bool;
    /// The kernel of `model` for this `motion`.
    fn derived(model: &dyn Carried, motion: Motion) -> Self;
}

/// A model's [`Definition`]. That of a compiled model stays text until it is needed.
pub struct Blueprint {
    text: &'static str,
    /// The code that computes the parameters.
    origins: Cow<'static, str>,
    pub(super) may_overflow: bool,
    pub(super) has_vector_potential: bool,
    shared: OnceLock<Arc<Shared>>,
}

struct Shared {
    definition: Definition,
    /// By whether the motion is relativistic, and whether it is a centre's.
    programs: [[OnceLock<Program>; 2]; 2],
    unbounded: OnceLock<Unbounded>,
}

impl Shared {
    fn new(definition: Definition) -> Arc<Self> {
        Arc::new(Self { definition, programs: Default::default(), unbounded: OnceLock::new() })
    }
}

impl Blueprint {
    /// From an encoded definition and its origins, and the answers that must not cost its decoding.
    pub const fn encoded(
        [text, origins]: [&'static str; 2],
        may_overflow: bool,
        has_vector_potential: bool,
    ) -> Self {
        Self {
            text,
            origins: Cow::Borrowed(origins),
            may_overflow,
            has_vector_potential,
            shared: OnceLock::new(),
        }
    }

    /// From a front end at run time.
    pub fn new(definition: Definition) -> Self {
        let answers =
            Self::encoded([""; 2], definition.may_overflow(), definition.has_vector_potential());
        Self { shared: Shared::new(definition).into(), ..answers }
    }

    /// The graph and the origins as text, for another build of cidg.
    pub fn encode(&self) -> [String; 2] {
        [self.definition().encode(), self.origins.to_string()]
    }

    /// The inverse of [`encode`](Self::encode), unless that build is a later one with more operations.
    pub fn decode([text, origins]: [String; 2]) -> Option<Self> {
        Some(Self { origins: origins.into(), ..Self::new(Definition::decode(&text)?) })
    }

    fn shared(&self) -> &Arc<Shared> {
        let decode = || Definition::decode(self.text).expect("the macro is of the same version");
        self.shared.get_or_init(|| Shared::new(decode()))
    }

    /// The graph itself.
    pub fn definition(&self) -> &Definition {
        &self.shared().definition
    }

    fn kernel(&self, motion: Motion) -> Kernel {
        Kernel::new(&self.shared().definition, motion)
    }

    pub(super) fn program(&self, motion: Motion) -> &Program {
        let Shared { definition, programs, .. } = &**self.shared();
        programs[usize::from(motion.is_relativistic)][usize::from(motion.is_centre)]
            .get_or_init(|| Program::new(definition, &self.kernel(motion)))
    }

    pub(super) fn unbounded(&self) -> &Unbounded {
        let Shared { definition, unbounded, .. } = &**self.shared();
        unbounded.get_or_init(|| Unbounded::new(definition))
    }

    pub(super) fn outline(&self) -> String {
        cidg_ir::outline(&self.shared().definition, &self.kernel(Motion::default()), &self.origins)
    }
}

/// A clone shares all that has been made, or will be.
impl Clone for Blueprint {
    fn clone(&self) -> Self {
        Self { shared: Arc::clone(self.shared()).into(), origins: self.origins.clone(), ..*self }
    }
}
