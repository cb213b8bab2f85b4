//! The program that computes a model's parameters: the user's own code, less what depends on
//! position. It runs once, when a stepper is made.

use std::collections::{BTreeMap, HashMap};

use proc_macro2::{Ident, Spacing, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::{Expr, parse_quote};

use super::syntax::flattened;

/// A line of the host program.
pub enum Line {
    Code(TokenStream),
    /// The expression in this slot is evaluated here, if the kernel turns out to need it.
    Store(usize),
    /// `{`
    Open,
    /// `}`
    Close,
}

/// The host program. Its variables have unique names, so scopes need not be copied.
#[derive(Default)]
pub struct Host {
    lines: Vec<Line>,
    slots: Vec<Expr>,
    /// The slots that are certain to be filled, with a value that still holds, by their text.
    shared: HashMap<String, usize>,
    /// The variable names, each with the last number that was appended to it.
    names: HashMap<String, usize>,
    flags: BTreeMap<usize, Ident>,
}

/// A place in the host program.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    line: usize,
    slot: usize,
}

impl Host {
    pub fn lines(&self) -> &[Line] {
        &self.lines
    }

    pub fn expression(&self, slot: usize) -> &Expr {
        &self.slots[slot]
    }

    /// A short description of a slot, from the words in its expression.
    pub fn label(&self, slot: usize) -> String {
        let words = flattened(&self.slots[slot]).into_iter().filter_map(|token| match token {
            TokenTree::Ident(word) if word != "self" && word != "Self" => Some(word.to_string()),
            TokenTree::Literal(index) => {
                Some(index.to_string()).filter(|index| index.parse::<u32>().is_ok())
            }
            _ => None,
        });
        words.take(5).collect::<Vec<_>>().join("_")
    }

    pub(super) fn code(&mut self, tokens: TokenStream) {
        self.lines.push(Line::Code(tokens));
    }

    /// Adds code that may change what earlier expressions evaluate to.
    pub(super) fn effect(&mut self, tokens: TokenStream) {
        self.forget();
        self.code(tokens);
    }

    /// The slot for `expression`, which an equal expression may have filled already.
    pub(super) fn slot(&mut self, expression: &Expr) -> usize {
        let text = spelling(expression);
        if let Some(&slot) = self.shared.get(&text) {
            return slot;
        }
        let slot = self.own_slot(expression.clone());
        self.shared.insert(text, slot);
        slot
    }

    fn own_slot(&mut self, expression: Expr) -> usize {
        self.lines.push(Line::Store(self.slots.len()));
        self.slots.push(expression);
        self.slots.len() - 1
    }

    /// A new variable. It is hygienic, so it neither hides a name of the user's nor is hidden by one.
    pub(super) fn fresh(&mut self, name: &Ident) -> Ident {
        // Hygiene does not keep a pattern from meaning a constant.
        let is_constant = name.to_string().starts_with(char::is_uppercase);
        let stem = if is_constant { format_ident!("local_{name}") } else { name.clone() };
        let mut fresh = stem.clone();
        while self.names.contains_key(&fresh.to_string()) {
            let count = self.names.entry(stem.to_string()).or_default();
            *count += 1;
            fresh = format_ident!("{}_{}", stem, *count);
        }
        self.names.insert(fresh.to_string(), 1);
        fresh.set_span(Span::mixed_site().located_at(name.span()));
        fresh
    }

    /// The slot of a new flag, which is true once the program has passed this point.
    pub(super) fn flag(&mut self) -> usize {
        let name = self.fresh(&format_ident!("taken"));
        self.code(quote!(#name = true;));
        let slot = self.own_slot(parse_quote!(#name));
        self.flags.insert(slot, name);
        slot
    }

    /// The variables of the flags, by slot. They are declared at the top, as false.
    pub fn flags(&self) -> &BTreeMap<usize, Ident> {
        &self.flags
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { line: self.lines.len(), slot: self.slots.len() }
    }

    /// Makes a block of everything since `mark`, with `head` in front of it.
    pub(super) fn enclose(&mut self, mark: Mark, head: TokenStream) {
        self.lines.splice(mark.line..mark.line, [Line::Code(head), Line::Open]);
        self.lines.push(Line::Close);
        self.shared.retain(|_, slot| *slot < mark.slot);
    }

    /// Stops sharing slots, since the same text may now have another value.
    pub(super) fn forget(&mut self) {
        self.shared.clear();
    }
}

/// A text that only equal expressions share. rustc's own printing of tokens differs between its
/// versions, and must not decide which parameters a kernel has.
fn spelling(expression: &Expr) -> String {
    let words = flattened(expression).into_iter().map(|token| match token {
        TokenTree::Group(group) => {
            format!("<{:?} of {}> ", group.delimiter(), group.stream().into_iter().count())
        }
        TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint => punct.as_char().into(),
        single => format!("{single} "),
    });
    words.collect()
}
