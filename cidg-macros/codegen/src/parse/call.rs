//! Calls: helpers are inlined, and the functions that cidg knows become operations.

use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, ExprCall, ExprMethodCall, FnArg, ImplItemFn, Pat};

use super::arithmetic::POWERS;
use super::flow::{Flow, Stop, fail};
use super::interpreter::Interpreter;
use super::scope::Frame;
use super::syntax::{
    flattened, identifier, is_symbol, is_word, last_two_segments, unparenthesised,
};
use super::value::Value;
use crate::graph::Spelling;

fn is_self(expression: &Expr) -> bool {
    identifier(unparenthesised(expression)).is_some_and(|name| name == "self")
}

impl<'a> Interpreter<'a> {
    pub(super) fn call(&mut self, call: &ExprCall) -> Flow<Value> {
        if let Expr::Path(path) = unparenthesised(&call.func)
            && let Some(&helper) = self.member_name(path).and_then(|name| self.functions.get(&name))
        {
            let takes_self = helper.sig.receiver().is_some();
            if takes_self && !call.args.first().is_some_and(is_self) {
                return fail(&call.args, "call this helper on `self`");
            }
            let arguments = self.evaluate_all(call.args.iter().skip(usize::from(takes_self)))?;
            return self.inline(helper, arguments, call);
        }
        let callee = match unparenthesised(&call.func) {
            Expr::Closure(closure) => Some(self.closure(closure)?),
            other => self.known(other),
        };
        let (owner, name) = last_two_segments(&call.func).unwrap_or_default();
        let arguments = self.evaluate_all(&call.args)?;
        if let Some(closure) = callee.as_ref().and_then(|callee| self.closure_of(callee))
            && arguments.iter().chain(&callee).any(|value| self.is_dependent(value))
        {
            return self.apply(&closure, &arguments, call);
        }
        let special = Spelling::find(&name).filter(|spelling| !spelling.is_method);
        match (owner.as_str(), special, arguments.as_slice()) {
            ("f64", _, [argument]) if name == "from" => self.widened(argument, call),
            ("f64" | "Vector3", _, [receiver, rest @ ..]) => {
                self.method(&name, receiver, rest, &call.func)
            }
            (_, Some(special), _) if special.arguments.len() == arguments.len() => {
                // A macro sees only names, so rustc checks that this one means our function.
                let (theirs, ours) = (self.renamed(&call.func), quote::format_ident!("{name}"));
                let check = quote_spanned!(call.func.span()=> same_function(cidg_kernel::math::#ours, #theirs));
                self.host.code(quote!(cidg_kernel::#check;));
                let numbers = arguments.iter().map(|argument| self.number(argument, call));
                let numbers = numbers.collect::<Flow<Vec<_>>>()?;
                Ok(Value::Number((special.build)(&mut self.graph, &numbers)))
            }
            _ => self.opaque(Expr::Call(call.clone()), None, &arguments, &call.func),
        }
    }

    pub(super) fn method_call(&mut self, call: &ExprMethodCall) -> Flow<Value> {
        let name = call.method.to_string();
        if let (Expr::Range(range), "contains", 1) =
            (unparenthesised(&call.receiver), name.as_str(), call.args.len())
        {
            return self.range_contains(range, &call.args[0]);
        }
        if let Some(total) = self.fold(call)? {
            return Ok(total);
        }
        let receiver = self.evaluate(&call.receiver)?;
        let arguments = self.evaluate_all(&call.args)?;
        match self.functions.get(&name) {
            Some(&helper) if is_self(&call.receiver) => self.inline(helper, arguments, call),
            _ if is_self(&call.receiver)
                || !arguments.iter().chain([&receiver]).any(|value| self.is_dependent(value)) =>
            {
                self.opaque(
                    Expr::MethodCall(call.clone()),
                    Some(&receiver),
                    &arguments,
                    &call.method,
                )
            }
            _ => match (&receiver, name.as_str(), arguments.as_slice()) {
                (Value::Host(_), "contains", [item]) if !item.is_list() => {
                    self.parameter_contains(receiver, item, call)
                }
                (Value::Host(spline), "at" | "gradient" | "vector_at", [point]) => {
                    self.spline(spline, point, &call.method)
                }
                (
                    Value::Host(map),
                    "transform_vector" | "inverse_transform_vector" | "tr_mul",
                    [vector],
                ) => self.linear_method((map, &call.method), vector),
                (list, "map", [function]) if list.is_list() => {
                    let Some(closure) = self.closure_of(function) else {
                        return fail(&call.args, "write a closure here, as in `|x| x.sin()`");
                    };
                    let (shape, items) = self.elements(list, call)?;
                    let images = items.into_iter().map(|item| self.apply(&closure, &[item], call));
                    Ok(Value::list(shape, images.collect::<Flow<Vec<_>>>()?))
                }
                _ => self.method(&name, &receiver, &arguments, &call.method),
            },
        }
    }

    /// A call that cidg cannot look into, which is fine if no argument depends on position.
    fn opaque(
        &mut self,
        mut call: Expr,
        receiver: Option<&Value>,
        arguments: &[Value],
        name: &dyn ToTokens,
    ) -> Flow<Value> {
        let arguments = arguments.iter().map(|argument| self.to_host(argument)).collect();
        match (&mut call, arguments, receiver.and_then(|receiver| self.to_host(receiver))) {
            (Expr::Call(call), Some(arguments), _) if self.is_independent(&call.func) => {
                (*call.func, call.args) = (self.renamed(&call.func), arguments);
            }
            (Expr::MethodCall(call), Some(arguments), Some(receiver)) => {
                (*call.receiver, call.args) = (receiver, arguments)
            }
            (Expr::Call(call), ..)
                if last_two_segments(&call.func)
                    .is_some_and(|(_, name)| ["pow", "powi", "powf"].contains(&name.as_str())) =>
            {
                return fail(name, format!("cidg cannot see inside this function: {POWERS}"));
            }
            _ => {
                let message = "cidg cannot see inside this function, and its argument depends on position: \
                               move it into this `impl` block and call it with `Self::` or `self.`";
                return fail(name, message);
            }
        }
        Ok(Value::host(call))
    }

    /// Runs a function of this block on `arguments`, which do not include `self`.
    pub(super) fn inline(
        &mut self,
        function: &'a ImplItemFn,
        arguments: Vec<Value>,
        at: &dyn ToTokens,
    ) -> Flow<Value> {
        let name = function.sig.ident.to_string();
        if self.calls.contains(&name) {
            return fail(
                at,
                format!(
                    "`{name}` calls itself with the position: write a `for` loop with literal bounds instead"
                ),
            );
        }
        let parameters = function.sig.inputs.iter().filter_map(|input| match input {
            FnArg::Typed(parameter) => Some(parameter),
            FnArg::Receiver(_) => None,
        });
        if parameters.clone().count() != arguments.len() {
            return fail(at, format!("`{name}` takes {} arguments", parameters.count()));
        }
        if function.sig.generics.type_params().count()
            + function.sig.generics.const_params().count()
            > 0
        {
            return fail(
                &function.sig.generics,
                "a helper that takes the position cannot be generic: write its types out",
            );
        }

        self.calls.push(name);
        let outcome = self.in_frame(Frame::default(), &function.sig.output, |this| {
            for (parameter, argument) in parameters.zip(&arguments) {
                this.bind_parameter(&parameter.pat, &parameter.ty, argument)?;
            }
            this.block(&function.block)
        });
        self.calls.pop();
        outcome
    }

    /// Runs the `body` of a function or a closure, and merges its returns.
    pub(super) fn in_frame(
        &mut self,
        frame: Frame,
        result: &dyn ToTokens,
        body: impl FnOnce(&mut Self) -> Flow<Value>,
    ) -> Flow<Value> {
        let uncertain = usize::from(self.frame.may_have_returned);
        let (caller, mark) = (std::mem::replace(&mut self.frame, frame), self.host.mark());
        self.uncertain_branches += uncertain;
        let outcome = body(self);
        self.uncertain_branches -= uncertain;
        let mut frame = std::mem::replace(&mut self.frame, caller);
        frame.check_names()?;

        match outcome {
            Ok(value) if frame.returns.is_empty() => return Ok(value),
            Ok(value) => frame.returns.push((self.graph.truth(true), self.settled(&value))),
            Err(Stop::Diverged) => {}
            Err(stop) => return Err(stop),
        }
        if let Some(label) = frame.exit {
            self.host.enclose(mark, quote!(#label:));
        }
        self.first_that_holds(frame.returns, result)
    }

    fn bind_parameter(&mut self, pattern: &Pat, ty: &syn::Type, argument: &Value) -> Flow<()> {
        // These can be written in a signature, but not in a `let`.
        let is_nameable =
            !flattened(ty).iter().any(|token| is_word(token, "impl") || is_symbol(token, '\''));
        self.bind(pattern, is_nameable.then_some(ty), argument)
    }
}
