//! Closures. One that meets the position is inlined where it is called.

use std::cell::Cell;
use std::rc::Rc;

use proc_macro2::Ident;
use quote::ToTokens;
use syn::{Expr, ExprClosure, parse_quote};

use super::flow::{Flow, fail};
use super::host::{Line, spelling};
use super::interpreter::Interpreter;
use super::scope::Frame;
use super::value::{Closure, Value, Variable};

impl Interpreter<'_> {
    pub(super) fn closure(&mut self, syntax: &ExprClosure) -> Flow<Value> {
        let expression = Expr::Closure(syntax.clone());
        let (mentions, captured) = (self.mentions(&expression), self.frame.variables.clone());
        let closure =
            Rc::new(Closure { syntax: syntax.clone(), captured, is_inlined: Cell::new(false) });
        if !mentions.is_independent() {
            if mentions.facts.assigns {
                let message = "a closure that involves the position cannot change a variable: return the value, or write a `for` loop";
                return fail(syntax, message);
            }
            return Ok(Value::Closure(closure));
        }
        // Its arguments will show whether the host program can run it.
        let value = self.verbatim(&expression, &mentions)?;
        if let (Value::Host(code), false) = (&value, mentions.facts.assigns) {
            self.closures.insert(spelling(code), closure);
        }
        Ok(value)
    }

    pub(super) fn closure_of(&self, value: &Value) -> Option<Rc<Closure>> {
        match value.peeled() {
            Value::Closure(closure) => Some(Rc::clone(closure)),
            Value::Host(_) if self.closures.is_empty() => None,
            Value::Host(code) => {
                let code = if let Expr::Reference(reference) = &**code {
                    &reference.expr
                } else {
                    &**code
                };
                self.closures.get(&spelling(code)).cloned()
            }
            _ => None,
        }
    }

    /// `let name = code;` in the host program.
    pub(super) fn name_closure(&mut self, name: &Ident, code: &Expr, closure: Rc<Closure>) {
        self.host.line(Line::Closure(name.clone(), code.clone()));
        self.closures.insert(spelling(&parse_quote!(#name)), closure);
    }

    pub(super) fn drop_inlined_closures(&mut self) {
        self.host.drop_idle_closures(|name| {
            self.closures.get(&spelling(&parse_quote!(#name))).is_some_and(|it| it.is_inlined.get())
        });
    }

    pub(super) fn apply(
        &mut self,
        closure: &Closure,
        arguments: &[Value],
        at: &dyn ToTokens,
    ) -> Flow<Value> {
        let ExprClosure { inputs, body, .. } = &closure.syntax;
        if inputs.len() != arguments.len() {
            return fail(at, format!("this closure takes {} arguments", inputs.len()));
        }
        closure.is_inlined.set(true);
        self.spend(closure.captured.len() / 16, at)?;
        let mut frame = Frame::default();
        for Variable { name, value, writable, .. } in &closure.captured {
            // Inlined code is taken to change nothing. Behind a shared reference, rustc sees to that.
            let shared = writable.as_ref().map(|(own, _)| Value::host(parse_quote!((*&#own))));
            frame.declare(name, shared.unwrap_or_else(|| value.clone()), false);
        }
        self.in_frame(frame, body, |this| {
            inputs
                .iter()
                .zip(arguments)
                .try_for_each(|(input, value)| this.bind(input, None, value))?;
            this.evaluate(body)
        })
    }
}
