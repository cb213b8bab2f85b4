//! Copies position-independent code into the host program, with its variables renamed.

use proc_macro2::{Ident, Span};
use quote::{ToTokens, format_ident, quote};
use syn::{Expr, parse_quote};

use super::flow::{Flow, fail};
use super::interpreter::Interpreter;
use super::value::{Shape, Value};
use super::variables::{self, Facts};

/// What a piece of code has to do with its surroundings.
pub(super) struct Mentions {
    /// The first variable in it that depends on position.
    pub dependent: Option<Ident>,
    /// The mutable variables that it may change.
    changed: Vec<usize>,
    pub facts: Facts,
}

impl Mentions {
    /// Whether the host program can run the code as it stands.
    pub fn is_independent(&self) -> bool {
        self.dependent.is_none() && !self.facts.jumps
    }
}

impl Interpreter<'_> {
    pub(super) fn mentions(&self, expression: &Expr) -> Mentions {
        let (mut dependent, mut changed) = (None, Vec::new());
        let facts = variables::visit(&mut expression.clone(), &mut |name| {
            let index = self.frame.find(name)?;
            let variable = &self.frame.variables[index];
            // A variable that still awaits its value has no host variable to assign to.
            if self.is_dependent(&variable.value) || variable.value.is_unit() {
                dependent.get_or_insert_with(|| name.clone());
            } else if variable.mutable && !changed.contains(&index) {
                changed.push(index);
            }
            None
        });
        let is_compound = |index: usize| {
            matches!(self.frame.variables[index].value, Value::List(..) | Value::Host(_))
        };
        changed.retain(|&index| facts.may_mutate || (facts.calls_method && is_compound(index)));
        Mentions { dependent, changed, facts }
    }

    /// The expression in terms of the host program's variables.
    pub(super) fn renamed(&self, expression: &Expr) -> Expr {
        let mut renamed = expression.clone();
        variables::visit(&mut renamed, &mut |name| {
            if name == "self" {
                // The user's `self` may come from a `macro_rules`, and then it is not ours.
                let this = Ident::new("self", Span::call_site().located_at(name.span()));
                return Some(parse_quote!(#this));
            }
            let variable = &self.frame.variables[self.frame.find(name)?];
            match &variable.writable {
                Some((name, _)) => Some(parse_quote!(#name)),
                None => self.to_host(&variable.value),
            }
        });
        renamed
    }

    /// The value of independent code. It is evaluated where it is used, unless it has effects.
    pub(super) fn verbatim(&mut self, expression: &Expr, mentions: &Mentions) -> Flow<Value> {
        if mentions.facts.panics && self.is_uncertain() {
            return fail(
                expression,
                "a kernel cannot panic at some positions: give `f64::NAN` there, and the step fails with an error",
            );
        }
        if mentions.changed.is_empty() && !mentions.facts.assigns {
            return Ok(Value::host(self.renamed(expression)));
        }
        if mentions.changed.is_empty() && self.uncertain_branches > 0 {
            return fail(
                expression,
                "in a branch on position, cidg can change only `let mut` variables of this function",
            );
        }
        for &index in &mentions.changed {
            self.make_writable(index, mentions.facts.assigns);
        }
        let (name, code) = (self.host.fresh(&format_ident!("outcome")), self.renamed(expression));
        self.host.effect(quote!(let #name = #code;));
        Ok(Value::host(parse_quote!(#name)))
    }

    /// Whether the current code runs at some positions only.
    pub(super) fn is_uncertain(&self) -> bool {
        self.uncertain_branches > 0 || self.frame.may_have_returned
    }

    /// Gives a mutable variable a host variable that code in the current branch may change.
    ///
    /// Code that `assigns` gets a new one, as an operand to its left may not have read the old yet.
    fn make_writable(&mut self, index: usize, assigns: bool) {
        let (variable, depth) = (self.frame.variables[index].clone(), self.frame.conditions.len());
        let own = variable.writable.filter(|(_, within)| *within == depth);
        if own.is_some() && !assigns {
            return;
        }
        let (name, value) = (self.host.fresh(&variable.name), self.to_host(&variable.value));
        // The other branch still needs the old value.
        let value = match own {
            Some((old, _)) => old.into_token_stream(),
            None if depth > 0 => quote!(::core::clone::Clone::clone(&#value)),
            None => value.into_token_stream(),
        };
        self.host.code(quote!(let mut #name = #value;));
        self.frame.assign(index, with_shape_of(&variable.value, parse_quote!(#name)));
        self.frame.variables[index].writable = Some((name, depth));
    }
}

/// The value of `place`, taken apart like `model`, so that its elements can later depend on position.
fn with_shape_of(model: &Value, place: Expr) -> Value {
    let Value::List(shape, items) = model else {
        return Value::host(place);
    };
    let elements = items.iter().enumerate().map(|(i, item)| {
        let i = syn::Index::from(i);
        with_shape_of(
            item,
            if *shape == Shape::Tuple { parse_quote!(#place.#i) } else { parse_quote!(#place[#i]) },
        )
    });
    Value::list(*shape, elements)
}
