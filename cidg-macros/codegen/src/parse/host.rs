//! The program that computes a model's parameters: the user's own code, less what depends on
//! position. It runs once, when a stepper is made.

use std::collections::{BTreeMap, HashMap, HashSet};

use proc_macro2::{Ident, Spacing, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::{Expr, parse_quote};

use super::syntax::{flattened, is_symbol, is_word};
use crate::graph::{AXES, Op, Parameter};

/// A line of the host program.
pub enum Line {
    Code(TokenStream),
    /// The expression in this slot is evaluated here, if the kernel turns out to need it.
    Store(usize),
    /// `{`
    Open,
    /// `}`
    Close,
    /// The start of a pass through the loop that fills this list, and its end.
    BeginRow(u32),
    EndRow(u32),
    /// `let name = closure;`
    Closure(Ident, Expr),
    /// The type of this expression tells whether the model has a matrix.
    Factor(Expr),
}

/// An expression that the kernel may read.
struct Slot {
    expression: Expr,
    label: String,
    /// The list for each of whose rows it is evaluated.
    list: Option<u32>,
}

/// The host program. Its variables have unique names, so scopes need not be copied.
#[derive(Default)]
pub struct Host {
    lines: Vec<Line>,
    slots: Vec<Slot>,
    /// The columns of each list.
    lists: Vec<Vec<Parameter>>,
    /// The lists whose loops are around the present line.
    open_lists: Vec<u32>,
    /// The slots that multiply a vector.
    pub factors: HashSet<usize>,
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
        &self.slots[slot].expression
    }

    /// The list in whose loop a slot is.
    pub fn list_of(&self, slot: usize) -> Option<u32> {
        self.slots[slot].list
    }

    pub fn width(&self, list: u32) -> usize {
        self.lists[list as usize].len()
    }

    /// The leaf of the graph that reads a slot.
    pub(super) fn leaf(&mut self, parameter: Parameter) -> Op {
        let Some(list) = self.list_of(parameter.slot) else { return Op::Parameter(parameter) };
        let columns = &mut self.lists[list as usize];
        let column = columns.iter().position(|&own| own == parameter).unwrap_or_else(|| {
            columns.push(parameter);
            columns.len() - 1
        });
        Op::Element { list, column: column as u32 }
    }

    /// The inverse of [`leaf`](Self::leaf).
    pub fn parameter(&self, leaf: Op) -> Option<Parameter> {
        match leaf {
            Op::Parameter(parameter) => Some(parameter),
            Op::Element { list, column } => self.lists[list as usize].get(column as usize).copied(),
            _ => None,
        }
    }

    /// What the kernel calls a leaf.
    pub fn label(&self, leaf: Op) -> Option<String> {
        let Parameter { slot, axis } = self.parameter(leaf)?;
        let label = &self.slots[slot].label;
        Some(axis.map_or(label.clone(), |axis| format!("{label}_{}", AXES[axis])))
    }

    /// Names a slot after another expression than its own.
    pub(super) fn relabel(&mut self, slot: usize, after: &Expr) {
        self.slots[slot].label = label(after);
    }

    pub(super) fn new_list(&mut self) -> u32 {
        self.lists.push(Vec::new());
        self.lists.len() as u32 - 1
    }

    pub(super) fn begin_row(&mut self, list: u32) {
        self.open_lists.push(list);
        self.lines.push(Line::BeginRow(list));
    }

    pub(super) fn end_row(&mut self) {
        self.lines.extend(self.open_lists.pop().map(Line::EndRow));
    }

    pub(super) fn line(&mut self, line: Line) {
        self.lines.push(line);
    }

    /// Removes those of the chosen closures that nothing calls. rustc could not infer their types.
    pub(super) fn drop_idle_closures(&mut self, is_chosen: impl Fn(&Ident) -> bool) {
        for index in (0..self.lines.len()).rev() {
            let Line::Closure(name, _) = &self.lines[index] else { continue };
            let later = self.lines[index + 1..].iter().map(|line| match line {
                Line::Code(tokens) => flattened(tokens),
                Line::Closure(_, expression) | Line::Factor(expression) => flattened(expression),
                Line::Store(slot) => flattened(self.expression(*slot)),
                _ => Vec::new(),
            });
            let (tokens, word): (Vec<TokenTree>, _) = (later.flatten().collect(), name.to_string());
            let has_dot = |at: usize, back| {
                at.checked_sub(back).is_some_and(|at| is_symbol(&tokens[at], '.'))
            };
            let is_use =
                |at: usize| is_word(&tokens[at], &word) && (!has_dot(at, 1) || has_dot(at, 2));
            if is_chosen(name) && !(0..tokens.len()).any(is_use) {
                self.lines.remove(index);
            }
        }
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

    pub(super) fn own_slot(&mut self, expression: Expr) -> usize {
        self.lines.push(Line::Store(self.slots.len()));
        let (label, list) = (label(&expression), self.open_lists.last().copied());
        self.slots.push(Slot { expression, label, list });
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

    /// The variables of the flags, by slot. They are declared as false, at the top or for each row.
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

/// A short description of an expression, from its words.
fn label(expression: &Expr) -> String {
    let words = flattened(expression).into_iter().filter_map(|token| match token {
        TokenTree::Ident(word) if word != "self" && word != "Self" => Some(word.to_string()),
        TokenTree::Literal(index) => {
            Some(index.to_string()).filter(|index| index.parse::<u32>().is_ok())
        }
        _ => None,
    });
    words.take(5).collect::<Vec<_>>().join("_")
}

/// A text that only equal expressions share. rustc's own printing of tokens differs between its
/// versions, and must not decide which parameters a kernel has.
pub(super) fn spelling(expression: &Expr) -> String {
    let words = flattened(expression).into_iter().map(|token| match token {
        TokenTree::Group(group) => {
            format!("<{:?} of {}> ", group.delimiter(), group.stream().into_iter().count())
        }
        TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint => punct.as_char().into(),
        single => format!("{single} "),
    });
    words.collect()
}
