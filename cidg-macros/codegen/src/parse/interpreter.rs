//! The state of the symbolic run.

use std::collections::HashMap;
use std::rc::Rc;

use syn::{ImplItem, ImplItemConst, ImplItemFn, ItemImpl};

use super::host::Host;
use super::scope::Frame;
use super::syntax::type_name;
use super::value::{Closure, Value};
use crate::graph::Graph;

/// Runs the user's functions. Its methods are spread over this stage's modules.
pub(super) struct Interpreter<'a> {
    pub graph: Graph,
    pub host: Host,
    /// The name of the type, which may stand for `Self`.
    pub type_name: String,
    pub functions: HashMap<String, &'a ImplItemFn>,
    pub constants: HashMap<String, &'a ImplItemConst>,
    /// The constants of the block that have been looked at, with their value if it is known.
    pub known_constants: HashMap<String, Option<Value>>,
    /// The closures that the host program has too, by their spelling there.
    pub closures: HashMap<String, Rc<Closure>>,
    pub with_matrices: bool,
    pub frame: Frame,
    /// The functions that are being inlined, outermost first.
    pub calls: Vec<String>,
    /// How many of the branches around the current code depend on position.
    pub uncertain_branches: usize,
    pub budget: Budget,
}

/// What the interpreter has spent.
#[derive(Default)]
pub(super) struct Budget {
    pub depth: usize,
    pub work: usize,
}

impl<'a> Interpreter<'a> {
    pub fn new(item: &'a ItemImpl, graph: Graph, host: Host) -> Self {
        let (mut functions, mut constants) = (HashMap::new(), HashMap::new());
        for member in &item.items {
            match member {
                ImplItem::Fn(function) => {
                    functions.insert(function.sig.ident.to_string(), function);
                }
                ImplItem::Const(constant) => {
                    constants.insert(constant.ident.to_string(), constant);
                }
                _ => {}
            }
        }
        Self {
            graph,
            host,
            type_name: type_name(&item.self_ty).unwrap_or_default(),
            functions,
            constants,
            known_constants: HashMap::new(),
            closures: HashMap::new(),
            with_matrices: false,
            frame: Frame::default(),
            calls: Vec::new(),
            uncertain_branches: 0,
            budget: Budget::default(),
        }
    }
}
