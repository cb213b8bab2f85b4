//! Evaluates an expression: as a constant, as host code, or piece by piece into the graph.

use syn::punctuated::Punctuated;
use syn::{BinOp, Expr, ExprBinary, ExprCast, ExprIndex, Token, parse_quote};

use super::arithmetic::check_power;
use super::flow::{Flow, Stop, fail};
use super::interpreter::Interpreter;
use super::limits::MAX_ELEMENTS;
use super::syntax::{
    assigning, diverges, is_f64, last_two_segments, left_spine, macro_name, member_index,
    unparenthesised,
};
use super::value::{Shape, UNKNOWN_LENGTH, Value};

impl Interpreter<'_> {
    pub(super) fn evaluate(&mut self, expression: &Expr) -> Flow<Value> {
        let expression = unparenthesised(expression);
        let value = self.metered(expression, |this| match this.known(expression) {
            Some(value) => Ok(value),
            None => this.unknown(expression),
        })?;
        if value.size(MAX_ELEMENTS) > MAX_ELEMENTS {
            return fail(
                expression,
                format!("this value is too large: it has more than {MAX_ELEMENTS} elements"),
            );
        }
        Ok(value)
    }

    pub(super) fn evaluate_all<'e>(
        &mut self,
        expressions: impl IntoIterator<Item = &'e Expr>,
    ) -> Flow<Vec<Value>> {
        expressions.into_iter().map(|expression| self.evaluate(expression)).collect()
    }

    /// First the forms whose structure is worth keeping even if they do not depend on position.
    fn unknown(&mut self, expression: &Expr) -> Flow<Value> {
        match expression {
            Expr::Array(array) => {
                return Ok(Value::list(Shape::Array, self.evaluate_all(&array.elems)?));
            }
            Expr::Tuple(tuple) => {
                return Ok(Value::list(Shape::Tuple, self.evaluate_all(&tuple.elems)?));
            }
            Expr::Reference(reference) if reference.mutability.is_none() => {
                return self.evaluate(&reference.expr).map(Value::borrow);
            }
            Expr::Repeat(repeat) => {
                if let Some(Value::Integer(length @ 0..=4096, _)) = self.constant(&repeat.len) {
                    self.spend(length as usize, repeat)?;
                    return Ok(Value::list(
                        Shape::Array,
                        vec![self.evaluate(&repeat.expr)?; length as usize],
                    ));
                }
            }
            Expr::Binary(binary) if assigning(binary.op).is_none() => return self.chain(binary),
            Expr::Closure(closure) => return self.closure(closure),
            Expr::Macro(call) if diverges(&call.mac) && !self.is_uncertain() => {
                let panic = self.renamed(expression);
                self.host.code(parse_quote!(#panic;));
                return Err(Stop::Diverged);
            }
            _ => {}
        }
        if let Some(vector) = self.vector_constructor(expression)? {
            return Ok(vector);
        }
        let mentions = self.mentions(expression);
        if mentions.is_independent() && !self.keeps_constants(expression) {
            return self.verbatim(expression, &mentions);
        }
        self.dependent(expression)
    }

    /// Whether independent code is better interpreted than copied, to keep variables known.
    fn keeps_constants(&mut self, expression: &Expr) -> bool {
        match expression {
            Expr::If(branch) => self.constant(&branch.cond).is_some(),
            Expr::Assign(assignment) => {
                self.known(&assignment.left).is_some_and(|old| !matches!(old, Value::Host(_)))
            }
            Expr::Binary(binary) => {
                let (Some(op), Some(left), Some(right)) = (
                    assigning(binary.op),
                    self.constant(&binary.left),
                    self.constant(&binary.right),
                ) else {
                    return false;
                };
                self.binary(op, &left, &right, binary).is_ok()
            }
            _ => false,
        }
    }

    fn dependent(&mut self, expression: &Expr) -> Flow<Value> {
        match expression {
            Expr::Unary(unary) => {
                let operand = self.evaluate(&unary.expr)?;
                self.unary(unary.op, &operand, unary)
            }
            Expr::Binary(binary) => self.assign(&binary.left, assigning(binary.op), &binary.right),
            Expr::Assign(assignment) => self.assign(&assignment.left, None, &assignment.right),
            Expr::Cast(cast) => self.cast(cast),
            Expr::Index(indexing) => self.index(indexing),
            Expr::Field(field) => {
                match (self.evaluate(&field.base)?, member_index(&field.member)) {
                    (Value::Host(base), _) => Ok(Value::host(Expr::Field(syn::ExprField {
                        base: Box::new(Expr::clone(&base)),
                        ..field.clone()
                    }))),
                    (base, Some(index)) => self.element(&base, index, field),
                    _ => fail(
                        field,
                        "a value that depends on position has no such field: choose between numbers, arrays, tuples or vectors",
                    ),
                }
            }
            Expr::Call(call) => self.call(call),
            Expr::MethodCall(call) => self.method_call(call),
            Expr::Block(block) if block.label.is_none() => self.block(&block.block),
            Expr::If(branch) => self.if_else(branch),
            Expr::Match(choice) => self.match_parameter(choice),
            Expr::ForLoop(for_loop) => self.for_loop(for_loop),
            Expr::Return(exit) => self.early_return(exit),
            Expr::Break(syn::ExprBreak { label: None, .. }) => {
                self.leave_loop(Stop::Break, expression)
            }
            Expr::Continue(syn::ExprContinue { label: None, .. }) => {
                self.leave_loop(Stop::Continue, expression)
            }
            _ => refuse(expression),
        }
    }

    /// A chain of binary operators. Its longest independent beginning is one parameter.
    fn chain(&mut self, last: &ExprBinary) -> Flow<Value> {
        let (first, spine) = left_spine(last);
        let operands = std::iter::once(first).chain(spine.iter().map(|binary| &*binary.right));
        let independent = operands.take_while(|operand| self.is_independent(operand)).count();
        let copied = independent.saturating_sub(1);
        spine.iter().enumerate().try_for_each(|(i, binary)| check_power(binary, i >= copied))?;
        let mut left = match independent.checked_sub(2) {
            None => self.evaluate(first)?,
            Some(end) => {
                let beginning = Expr::Binary(spine[end].clone());
                let mentions = self.mentions(&beginning);
                self.known(&beginning).map_or_else(|| self.verbatim(&beginning, &mentions), Ok)?
            }
        };
        for binary in &spine[copied..] {
            left = if matches!(binary.op, BinOp::And(_) | BinOp::Or(_)) {
                self.short_circuit(&left, binary)?
            } else {
                let right = self.evaluate(&binary.right)?;
                self.binary(binary.op, &left, &right, binary)?
            };
        }
        Ok(left)
    }

    /// The same as asking [`Self::mentions`], but without copying a long sum.
    pub(super) fn is_independent(&self, expression: &Expr) -> bool {
        match unparenthesised(expression) {
            Expr::Binary(binary) => {
                let (first, spine) = left_spine(binary);
                self.is_independent(first)
                    && spine.iter().all(|binary| self.is_independent(&binary.right))
            }
            other => self.mentions(other).is_independent(),
        }
    }

    fn cast(&mut self, cast: &ExprCast) -> Flow<Value> {
        // A condition becomes a number by way of an integer: `(x > 0.0) as u8 as f64`.
        let (operand, by_integer) = match unparenthesised(&cast.expr) {
            Expr::Cast(inner) if !is_f64(&inner.ty) => (&inner.expr, true),
            _ => (&cast.expr, false),
        };
        match self.evaluate(operand)?.peeled() {
            truth @ Value::Truth(_) if is_f64(&cast.ty) => self.widened(truth, cast),
            number if is_f64(&cast.ty) && !by_integer => self.widened(number, cast),
            _ => {
                fail(cast, "a value that depends on position must stay an `f64`: remove this cast")
            }
        }
    }

    /// `f64::from(value)`.
    pub(super) fn widened(&mut self, value: &Value, at: &dyn quote::ToTokens) -> Flow<Value> {
        Ok(match value.peeled() {
            Value::Truth(condition) => {
                let (one, zero) = (self.graph.one(), self.graph.zero());
                Value::Number(self.graph.select(*condition, one, zero))
            }
            Value::Integer(value, _) => Value::Number(self.graph.constant(*value as f64)),
            Value::Host(expression) => Value::host(parse_quote!((#expression) as f64)),
            other => Value::Number(self.number(other, at)?),
        })
    }

    fn index(&mut self, indexing: &ExprIndex) -> Flow<Value> {
        let (base, index) = (self.evaluate(&indexing.expr)?, self.evaluate(&indexing.index)?);
        match (base.peeled(), index.peeled(), self.to_host(&index)) {
            (Value::Host(base), _, Some(index)) => Ok(Value::host(parse_quote!((#base)[#index]))),
            (_, Value::Integer(index, _), _) => {
                self.element(&base, usize::try_from(*index).unwrap_or(usize::MAX), indexing)
            }
            // An index that is a parameter chooses among all elements.
            (Value::List(_, items), Value::Host(index), _)
                if !items.is_empty() && !matches!(**index, Expr::Range(_)) =>
            {
                let length = items.len();
                self.host.code(parse_quote!(let () = [(); #length][#index];));
                items.iter().enumerate().skip(1).try_fold(items[0].clone(), |others, (i, item)| {
                    let is_chosen =
                        self.truth(&Value::host(parse_quote!((#index) == #i)), indexing)?;
                    self.merged(is_chosen, item, &others, indexing)
                })
            }
            _ => fail(
                &indexing.index,
                "an index must be one integer that does not depend on position: choose with `if` instead",
            ),
        }
    }

    /// The elements of a list, or of a number that turns out to be a vector.
    pub(super) fn elements(
        &mut self,
        value: &Value,
        at: &dyn quote::ToTokens,
    ) -> Flow<(Shape, Vec<Value>)> {
        match value.peeled() {
            Value::List(shape, items) => Ok((*shape, items.to_vec())),
            _ => Ok((Shape::Vector, self.vector(value, at)?.map(Value::Number).into())),
        }
    }

    fn element(&mut self, base: &Value, index: usize, at: &dyn quote::ToTokens) -> Flow<Value> {
        let (_, items) = self.elements(base, at)?;
        items.get(index).cloned().map_or_else(
            || fail(at, format!("cidg finds {} elements here: {UNKNOWN_LENGTH}", items.len())),
            Ok,
        )
    }

    /// `Vector3::new(…)` and its kind, whose zeros are worth knowing.
    fn vector_constructor(&mut self, expression: &Expr) -> Flow<Option<Value>> {
        let (name, arguments) = match expression {
            Expr::Macro(call) if macro_name(&call.mac) == "vector" => {
                let arguments =
                    call.mac.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
                let Ok(arguments) = arguments else { return Ok(None) };
                return Ok(Some(Value::list(Shape::Vector, self.evaluate_all(&arguments)?)));
            }
            Expr::Call(call) => match last_two_segments(&call.func) {
                Some((owner, name)) if owner == "Vector3" => (name, &call.args),
                _ => return Ok(None),
            },
            _ => return Ok(None),
        };
        let components = match (name.as_str(), arguments.len()) {
            ("new", 3) => self.evaluate_all(arguments)?,
            ("repeat" | "from_element", 1) => vec![self.evaluate(&arguments[0])?; 3],
            ("zeros" | "x" | "y" | "z", 0) => {
                let unit = crate::graph::AXES
                    .map(|axis| Value::Number(self.graph.constant(f64::from(name == axis))));
                unit.into()
            }
            ("from", 1)
                if matches!(arguments[0], Expr::Array(_))
                    || !self.is_independent(&arguments[0]) =>
            {
                let array = self.evaluate(&arguments[0])?;
                self.elements(&array, expression)?.1
            }
            _ => return Ok(None),
        };
        Ok(Some(Value::list(Shape::Vector, components)))
    }
}

/// The error for a construct that involves the position and is not in the language.
fn refuse(expression: &Expr) -> Flow<Value> {
    match expression {
        Expr::While(syn::ExprWhile { while_token: syn::token::While { span }, .. })
        | Expr::Loop(syn::ExprLoop { loop_token: syn::token::Loop { span }, .. }) => {
            let message = "a loop that involves the position needs a length that does not: write a `for` loop";
            Err(Stop::Error(syn::Error::new(*span, message)))
        }
        Expr::Repeat(repeat) => fail(
            &repeat.len,
            "an array that involves the position needs a length of at most 4096 that a macro can see: write a literal, or a constant of this `impl` block",
        ),
        Expr::Macro(call) => fail(
            &call.mac.path,
            "cidg cannot see what a macro does with the position: write it out, or remove it",
        ),
        Expr::Struct(_) => fail(
            expression,
            "a struct cannot hold a value that depends on position: use a tuple or an array",
        ),
        Expr::Reference(_) => fail(
            expression,
            "a value that depends on position cannot be borrowed with `&mut`: return the new value instead",
        ),
        _ => fail(
            expression,
            "this is not supported where it involves the position: use arithmetic, `let`, `if`, `for` and the functions of this `impl` block",
        ),
    }
}
