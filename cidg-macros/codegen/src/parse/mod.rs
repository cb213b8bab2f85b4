//! Reads the user's `impl` block: the only stage that sees Rust syntax.
//!
//! It runs the user's functions on a symbolic position. What depends on position becomes the
//! graph. What does not is copied, as Rust, into the `host` program, which computes the parameters.

mod arithmetic;
mod branch;
mod call;
mod closure;
mod constant;
mod conversion;
mod entry;
mod expression;
mod flow;
mod guard;
mod header;
mod host;
mod interpreter;
mod limits;
mod loops;
mod matrix;
mod method;
mod pattern;
mod range;
mod role;
mod rows;
mod scope;
mod spelling;
mod statement;
mod syntax;
mod value;
mod variables;
mod verbatim;

use proc_macro2::{Ident, TokenStream};
use syn::ItemImpl;

pub use entry::Entry;
pub use header::{Header, MOTIONS};
pub use host::{Host, Line};
pub use role::Role;
pub use syntax::{borrowed, is_inferred};

use crate::calculus;
use crate::graph::{Graph, Id};
use cidg_ir::Magnetism;
use flow::{Flow, Stop};
use interpreter::Interpreter;
use value::{Shape, Value};

/// A model, read and checked.
pub struct Program {
    pub graph: Graph,
    pub host: Host,
    pub model: Model,
    pub entries: Vec<Entry>,
    /// An `electric_field` that is no part of the motion.
    pub ignored: Option<Ident>,
}

/// The results of the user's functions.
pub struct Model {
    pub potential: Id,
    pub magnetism: Magnetism<Id>,
    pub electric_field: [Id; 3],
}

impl Program {
    /// The model without fields.
    pub fn empty() -> Self {
        let mut graph = Graph::default();
        let zero = graph.zero();
        let model = Model {
            potential: zero,
            magnetism: Magnetism { field: [zero; 3], vector_potential: None },
            electric_field: [zero; 3],
        };
        Self { graph, host: Host::default(), model, entries: Vec::new(), ignored: None }
    }

    /// A parameter that multiplies a vector is taken for a number, unless it is read `with_matrices`.
    pub fn parse(item: TokenStream, header: &Header, with_matrices: bool) -> syn::Result<Self> {
        limits::check_syntax(&item)?;
        let item: ItemImpl = syn::parse2(item)?;
        let (entries, ignored) = entry::find(&item, header.adds_electric_field)?;
        let Self { graph, host, mut model, .. } = Self::empty();
        let mut interpreter = Interpreter::new(&item, graph, host);
        interpreter.with_matrices = with_matrices;
        for entry in &entries {
            interpreter.read(entry, &mut model).map_err(|stop| match stop {
                Stop::Error(error) => error,
                _ => syn::Error::new_spanned(&entry.name, "this function never returns a value"),
            })?;
        }
        interpreter.drop_inlined_closures();
        Ok(Self { graph: interpreter.graph, host: interpreter.host, model, entries, ignored })
    }
}

impl Interpreter<'_> {
    fn read(&mut self, entry: &Entry, model: &mut Model) -> Flow<()> {
        let function = self.functions[&entry.name.to_string()];
        let position = calculus::coordinates(&mut self.graph).map(Value::Number);
        let mut arguments = vec![Value::list(Shape::Array, position)];
        arguments.extend(entry.takes_time.then(|| Value::Number(calculus::time(&mut self.graph))));
        let result = self.inline(function, arguments, &entry.name)?;
        let output = &function.sig.output;
        match entry.role {
            Role::Potential => model.potential = self.number(&result, output)?,
            Role::MagneticField => model.magnetism.field = self.vector(&result, output)?,
            Role::ElectricField => model.electric_field = self.vector(&result, output)?,
            Role::VectorPotential => {
                model.magnetism.vector_potential = Some(self.vector(&result, output)?)
            }
        }
        Ok(())
    }
}
