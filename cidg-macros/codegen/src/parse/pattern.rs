//! Binds the variables of a pattern.

use std::collections::HashMap;

use proc_macro2::Ident;
use quote::quote;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Pat, Type, parse_quote};

use super::flow::{Flow, fail};
use super::interpreter::Interpreter;
use super::syntax::{identifier, is_f64};
use super::value::{UNKNOWN_LENGTH, Value};

impl Interpreter<'_> {
    /// `let pattern: ty = value;`
    pub(super) fn bind(&mut self, pattern: &Pat, ty: Option<&Type>, value: &Value) -> Flow<()> {
        if let Pat::Type(typed) = pattern {
            return self.bind(&typed.pat, Some(&typed.ty), value);
        }
        let is_name =
            matches!(pattern, Pat::Ident(name) if name.by_ref.is_none() && name.subpat.is_none());
        let typed = match (value, ty) {
            (Value::Host(_), None) => is_name.then(|| value.clone()),
            (Value::Host(place), Some(ty)) => {
                (is_name && is_f64(ty) && self.is_fixed_place(place)).then(|| value.clone())
            }
            (_, Some(ty)) => self.typed(value, ty),
            (_, None) => Some(value.clone()),
        };
        match typed {
            Some(value) => self.destructure(pattern, &value),
            None => {
                let (value, annotation) = (self.to_host(value), ty.map(|ty| quote!(: #ty)));
                let pattern = self.bind_in_host(pattern, false);
                self.host.code(quote!(let #pattern #annotation = #value;));
                Ok(())
            }
        }
    }

    fn destructure(&mut self, pattern: &Pat, value: &Value) -> Flow<()> {
        let elements = match pattern {
            Pat::Wild(_) => return Ok(()),
            Pat::Paren(inner) => return self.bind(&inner.pat, None, value),
            Pat::Reference(inner) => return self.bind(&inner.pat, None, value.peeled()),
            Pat::Ident(binding) if binding.by_ref.is_none() => {
                let value = self.pinned(value, &binding.ident);
                if let Some((_, inner)) = &binding.subpat {
                    self.bind(inner, None, &value)?;
                }
                self.frame.declare(&binding.ident, value, binding.mutability.is_some());
                return Ok(());
            }
            Pat::Slice(slice) => &slice.elems,
            Pat::Tuple(tuple) => &tuple.elems,
            _ => {
                return fail(pattern, "take this value apart with a name, `[a, b, c]` or `(a, b)`");
            }
        };
        let (_, mut items) = self.elements(value, pattern)?;
        let mut patterns: Vec<&Pat> = elements.iter().collect();
        if let Some(rest) = patterns.iter().position(|pattern| matches!(pattern, Pat::Rest(_))) {
            patterns.remove(rest);
            if items.len() > patterns.len() {
                items.drain(rest..rest + items.len() - patterns.len());
            }
        }
        if patterns.len() != items.len() {
            return fail(
                pattern,
                format!("cidg finds {} elements here: {UNKNOWN_LENGTH}", items.len()),
            );
        }
        let is_borrowed = matches!(value, Value::Borrowed(_));
        patterns.into_iter().zip(items).try_for_each(|(pattern, item)| {
            self.bind(pattern, None, &if is_borrowed { item.borrow() } else { item })
        })
    }

    /// The value as a variable holds it: its host expressions are evaluated now, and once.
    pub(super) fn pinned(&mut self, value: &Value, name: &Ident) -> Value {
        match value {
            Value::Host(expression) if !self.is_fixed_place(expression) => {
                let closure = self.closure_of(value);
                // A closure is known by its name, which must not be that of a function elsewhere.
                let stem = closure
                    .as_ref()
                    .map(|_| quote::format_ident!("{name}_closure", span = name.span()));
                let name = self.host.fresh(stem.as_ref().unwrap_or(name));
                match closure {
                    Some(closure) => self.name_closure(&name, expression, closure),
                    None => self.host.code(quote!(let #name = #expression;)),
                }
                Value::host(parse_quote!(#name))
            }
            Value::List(shape, items) => {
                Value::list(*shape, items.iter().map(|item| self.pinned(item, name)))
            }
            Value::Borrowed(inner) => self.pinned(inner, name).borrow(),
            Value::Number(id) | Value::Truth(id) => {
                self.graph.named(*id, name.to_string());
                value.clone()
            }
            _ => value.clone(),
        }
    }

    /// Whether this is a place such as `self.coils[3].radius`, which means the same everywhere.
    /// U and B then share the parameter, and with it their common terms.
    fn is_fixed_place(&self, mut place: &Expr) -> bool {
        loop {
            place = match place {
                Expr::Field(field) => &field.base,
                Expr::Index(indexing) if matches!(*indexing.index, Expr::Lit(_)) => &indexing.expr,
                Expr::Reference(reference) if reference.mutability.is_none() => &reference.expr,
                _ => return identifier(place).is_some_and(|name| name == "self"),
            }
        }
    }

    /// Declares the variables of a pattern that the host program matches, and returns it renamed.
    pub(super) fn bind_in_host(&mut self, pattern: &Pat, refutable: bool) -> Pat {
        let mut pattern = pattern.clone();
        Binder { interpreter: self, renamed: HashMap::new(), refutable }
            .visit_pat_mut(&mut pattern);
        pattern
    }
}

struct Binder<'i, 'a> {
    interpreter: &'i mut Interpreter<'a>,
    /// The alternatives of an or-pattern bind the same variables.
    renamed: HashMap<Ident, Ident>,
    refutable: bool,
}

impl VisitMut for Binder<'_, '_> {
    fn visit_pat_ident_mut(&mut self, binding: &mut syn::PatIdent) {
        // In a pattern that can fail, a capitalised name may be a variant, such as `None`. If it
        // is a variable after all, its name is valid inside its arm as it stands.
        if self.refutable && binding.ident.to_string().starts_with(char::is_uppercase) {
            let name = &binding.ident;
            self.interpreter.frame.declare(
                name,
                Value::host(parse_quote!(#name)),
                binding.mutability.is_some(),
            );
        } else {
            let interpreter = &mut *self.interpreter;
            let name = self.renamed.entry(binding.ident.clone()).or_insert_with(|| {
                let name = interpreter.host.fresh(&binding.ident);
                interpreter.frame.declare(
                    &binding.ident,
                    Value::host(parse_quote!(#name)),
                    binding.mutability.is_some(),
                );
                name
            });
            binding.ident = name.clone();
        }
        visit_mut::visit_pat_ident_mut(self, binding);
    }

    fn visit_field_pat_mut(&mut self, field: &mut syn::FieldPat) {
        field.colon_token.get_or_insert_default();
        self.visit_pat_mut(&mut field.pat);
    }

    fn visit_expr_mut(&mut self, guard: &mut Expr) {
        *guard = self.interpreter.renamed(guard);
    }
}
