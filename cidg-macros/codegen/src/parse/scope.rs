//! The variables and the path through one function.

extern crate proc_macro;

use std::cell::OnceCell;
use std::collections::HashMap;

use proc_macro2::Ident;
use syn::Lifetime;

use super::flow::{Flow, fail};
use super::value::{Value, Variable};
use crate::graph::Id;

/// A branch that the current code is in.
#[derive(Clone)]
pub(super) struct Condition {
    pub holds: Id,
    /// Whether the host program takes this branch too, rather than running both sides.
    pub in_host: bool,
    /// The label through which the host program leaves this side.
    pub exit: Option<Lifetime>,
}

#[derive(Default)]
pub(super) struct Frame {
    pub variables: Vec<Variable>,
    /// For each name, the variables that have it, the innermost last.
    by_name: HashMap<String, Vec<usize>>,
    /// The first name that could not be told from another of the same spelling.
    ambiguous: OnceCell<Ident>,
    pub conditions: Vec<Condition>,
    /// The early returns so far, each with its condition. The first that holds counts.
    pub returns: Vec<(Id, Value)>,
    /// Whether one of them depends on position.
    pub may_have_returned: bool,
    /// The label through which the host program leaves this function.
    pub exit: Option<Lifetime>,
    /// The number of branches around the innermost loop.
    pub loop_depth: Option<usize>,
}

impl Frame {
    pub fn declare(&mut self, name: &Ident, value: Value, mutable: bool) {
        self.by_name.entry(name.to_string()).or_default().push(self.variables.len());
        self.variables.push(Variable {
            name: name.clone(),
            value,
            mutable,
            writable: None,
            version: 0,
        });
    }

    pub fn find(&self, name: &Ident) -> Option<usize> {
        let candidates = self.by_name.get(&name.to_string())?;
        let innermost = candidates.last().copied();
        if candidates.len() <= 1 {
            return innermost;
        }
        // In a model that a `macro_rules` wrote, one name can stand for several variables.
        let context_of = |name: &Ident| {
            let context = hygiene(name);
            if context.is_none() {
                self.ambiguous.get_or_init(|| name.clone());
            }
            context
        };
        let context = context_of(name);
        candidates
            .iter()
            .copied()
            .rfind(|&index| context_of(&self.variables[index].name) == context)
            .or(innermost)
    }

    /// Fails if [`Self::find`] had to guess, which makes all that was read since then worthless.
    pub fn check_names(&self) -> Flow<()> {
        self.ambiguous.get().map_or(Ok(()), |name| {
            let message = format!(
                "with this version of rustc, cidg cannot tell which variable named `{name}` this is: give each a name of its own"
            );
            fail(name, message)
        })
    }

    pub fn assign(&mut self, index: usize, value: Value) {
        let variable = &mut self.variables[index];
        (variable.value, variable.writable) = (value, None);
        variable.version += 1;
    }

    /// Ends the scope of all variables but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        for variable in self.variables.drain(count..) {
            self.by_name.entry(variable.name.to_string()).or_default().pop();
        }
    }

    /// The mutable variables as they are now, by index.
    pub fn mutable_variables(&self) -> Vec<(usize, Variable)> {
        let mutable = self.variables.iter().enumerate().filter(|(_, variable)| variable.mutable);
        mutable.map(|(index, variable)| (index, variable.clone())).collect()
    }
}

/// The macro expansion that an identifier belongs to, if rustc shows it in a way that we know.
fn hygiene(name: &Ident) -> Option<u32> {
    #[cfg(test)]
    if let Some(text) = tests::SPAN_TEXT.get() {
        return context_in(text);
    }
    // Outside rustc no macro has been expanded.
    if proc_macro::is_available() { context_in(&format!("{:?}", name.span())) } else { Some(0) }
}

/// Reads a span's debug text, `#4 bytes(10..11)`. Stable Rust has no other way, and does not
/// promise this one.
fn context_in(text: &str) -> Option<u32> {
    let (context, bytes) = text.strip_prefix('#')?.strip_suffix(')')?.split_once(" bytes(")?;
    let (start, end) = bytes.split_once("..")?;
    start.parse::<u32>().and(end.parse::<u32>()).and(context.parse()).ok()
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use quote::quote;

    thread_local! {
        /// The debug text of every span, as some other rustc might give it.
        pub static SPAN_TEXT: Cell<Option<&'static str>> = const { Cell::new(None) };
    }

    #[test]
    fn an_ambiguous_name_is_refused_where_spans_cannot_be_read() {
        let is_refused = |name: proc_macro2::TokenStream| {
            let model = quote!(impl Model {
                fn potential(&self, [x, _, _]: [f64; 3]) -> f64 { let #name = 2.0 * x; #name * x }
            });
            crate::expand(quote!(), model).to_string().contains("which variable named `x`")
        };
        for known in [None, Some("#4 bytes(10..11)")] {
            SPAN_TEXT.set(known);
            assert!(!is_refused(quote!(x)));
        }
        for unknown in ["Span", "bytes(10..11)", "#a bytes(1..2)", "#0 bytes(1..2) in (#4)"] {
            SPAN_TEXT.set(Some(unknown));
            assert!(is_refused(quote!(x)) && !is_refused(quote!(other)), "{unknown}");
        }
    }
}
