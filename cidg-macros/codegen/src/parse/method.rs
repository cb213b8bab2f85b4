//! The methods of `f64` and of vectors, in terms of the graph's operations.

use proc_macro2::{Ident, Literal};
use quote::ToTokens;
use syn::{Expr, Type, parse_quote};

use super::arithmetic::POWERS;
use super::flow::{Flow, fail};
use super::interpreter::Interpreter;
use super::value::{Shape, Value};
use crate::graph::{Function, Graph, Id, Spelling, Tap};

/// The methods that only vectors have.
const VECTOR_METHODS: &str = "norm magnitude norm_squared magnitude_squared normalize dot cross \
    metric_distance component_mul component_div scale unscale sum";

impl Interpreter<'_> {
    pub(super) fn method(
        &mut self,
        name: &str,
        receiver: &Value,
        arguments: &[Value],
        at: &dyn ToTokens,
    ) -> Flow<Value> {
        match (name, arguments) {
            ("into", []) if matches!(receiver, Value::Truth(_)) => {
                return self.widened(receiver, at);
            }
            ("into" | "clone" | "to_owned" | "into_owned" | "clone_owned", []) => {
                return Ok(receiver.peeled().clone());
            }
            ("powi", [exponent]) => return self.powi(receiver, exponent, at),
            _ if VECTOR_METHODS.split_whitespace().any(|method| method == name) => {
                return self.vector_method(name, receiver, arguments, at);
            }
            _ if receiver.is_list() => return unknown_vector_method(name, at),
            _ => {}
        }
        let unknown = || fail(at, unknown_method(name));
        let numbers = [receiver].into_iter().chain(arguments).map(|value| self.number(value, at));
        let numbers = numbers.collect::<Flow<Vec<Id>>>();
        // The name is the likelier cause, so it is looked at first.
        let zeros = vec![self.graph.zero(); 1 + arguments.len()];
        if numbers.is_err() && number_method(&mut self.graph, name, &zeros).is_none() {
            return unknown();
        }
        number_method(&mut self.graph, name, &numbers?).map_or_else(unknown, Ok)
    }

    /// A method of a `Spline`.
    pub(super) fn spline(&mut self, spline: &Expr, point: &Value, method: &Ident) -> Flow<Value> {
        let items = match point.peeled() {
            Value::List(_, items) if (1..=3).contains(&items.len()) => items,
            _ => {
                return fail(
                    method,
                    "a spline takes its one to three variables in brackets, as in `.at([x])`",
                );
            }
        };
        let value: Type =
            if method == "vector_at" { parse_quote!([f64; 3]) } else { parse_quote!(f64) };
        let count = Literal::usize_unsuffixed(items.len());
        let slot =
            self.host.slot(&parse_quote!(cidg_compiled.data.spline::<#count, #value>(&#spline)));
        self.host.relabel(slot, spline);
        let mut operands = vec![self.reading(slot)];
        for item in items.iter() {
            operands.push(self.number(item, method)?);
        }
        let mut read = |tap| Value::Number(self.graph.lookup(tap, None, &operands));
        Ok(match method.to_string().as_str() {
            "at" => read(Tap::of(0)),
            "gradient" => {
                Value::list(Shape::Array, (0..items.len()).map(|axis| read(Tap::of(0).by(axis))))
            }
            _ => Value::list(Shape::Vector, (0..3).map(|component| read(Tap::of(component)))),
        })
    }

    fn powi(&mut self, base: &Value, exponent: &Value, at: &dyn ToTokens) -> Flow<Value> {
        let base = self.number(base, at)?;
        Ok(Value::Number(match exponent.peeled() {
            Value::Integer(n, _) if i32::try_from(*n).is_ok() => self.graph.powi(base, *n as i32),
            Value::Host(n) => {
                let exponent = self.parameter(&parse_quote!(f64::from(#n)));
                self.graph.powf(base, exponent)
            }
            number @ Value::Number(_) if !self.is_dependent(number) => {
                return fail(at, format!("`powi` takes an integer: {POWERS}"));
            }
            _ => {
                return fail(
                    at,
                    "`powi` needs an `i32` that no branch on position or early `return` has chosen: use `powf`",
                );
            }
        }))
    }

    fn vector_method(
        &mut self,
        name: &str,
        receiver: &Value,
        arguments: &[Value],
        at: &dyn ToTokens,
    ) -> Flow<Value> {
        let a = self.vector(receiver, at)?;
        let b = match arguments {
            [] => None,
            [factor] if name.ends_with("scale") => Some([self.number(factor, at)?; 3]),
            [other] => Some(self.vector(other, at)?),
            _ => return unknown_vector_method(name, at),
        };
        let graph = &mut self.graph;
        Ok(match (name, b) {
            ("sum", None) => Value::Number(total(graph, a)),
            ("norm_squared" | "magnitude_squared", None) => Value::Number(dot(graph, a, a)),
            ("norm" | "magnitude", None) => Value::Number(norm(graph, a)),
            ("normalize", None) => {
                let length = norm(graph, a);
                Value::of_vector(zip(graph, a, [length; 3], Graph::div))
            }
            ("dot", Some(b)) => Value::Number(dot(graph, a, b)),
            ("metric_distance", Some(b)) => {
                let difference = zip(graph, a, b, Graph::sub);
                Value::Number(norm(graph, difference))
            }
            ("cross", Some(b)) => {
                let forward = zip(graph, [a[1], a[2], a[0]], [b[2], b[0], b[1]], Graph::mul);
                let backward = zip(graph, [a[2], a[0], a[1]], [b[1], b[2], b[0]], Graph::mul);
                Value::of_vector(zip(graph, forward, backward, Graph::sub))
            }
            ("component_mul" | "scale", Some(b)) => Value::of_vector(zip(graph, a, b, Graph::mul)),
            ("component_div" | "unscale", Some(b)) => {
                Value::of_vector(zip(graph, a, b, Graph::div))
            }
            _ => return unknown_vector_method(name, at),
        })
    }
}

fn number_method(graph: &mut Graph, name: &str, numbers: &[Id]) -> Option<Value> {
    if let ("sin_cos", &[x]) = (name, numbers) {
        let parts = [0, 1].map(|part| Value::Number(graph.call(Function::SinCos, part, x)));
        return Some(Value::list(Shape::Tuple, parts));
    }
    let method = Spelling::find(name).filter(|spelling| spelling.is_method)?;
    method.apply(graph, numbers).map(Value::Number)
}

fn unknown_method(name: &str) -> String {
    let advice = match name {
        "floor" | "ceil" | "round" | "round_ties_even" | "trunc" | "fract" | "rem_euclid"
        | "div_euclid" => {
            "it has endless jumps; write a periodic field with `sin` and `cos`, or a single step with `if`"
        }
        "pow" | "power" | "square" | "squared" | "sqr" | "cube" | "cubed" => {
            return format!("`f64` has no `{name}`: {POWERS}");
        }
        _ if name.starts_with("is_") => "write a comparison, such as `x < 0.0`",
        _ => {
            "use the smooth methods of `f64`, `abs`, `min`, `max`, `cidg::math`, or a function in this `impl` block"
        }
    };
    format!("cidg has no quotient for `{name}` of a value that depends on position: {advice}")
}

fn unknown_vector_method(name: &str, at: &dyn ToTokens) -> Flow<Value> {
    let message = format!(
        "`{name}` is not supported on an array or vector that depends on position: use arithmetic, \
         `norm`, `dot` and `cross`, or index it in `for i in 0..3`"
    );
    fail(at, message)
}

fn zip(
    graph: &mut Graph,
    a: [Id; 3],
    b: [Id; 3],
    operation: fn(&mut Graph, Id, Id) -> Id,
) -> [Id; 3] {
    [0, 1, 2].map(|i| operation(graph, a[i], b[i]))
}

fn total(graph: &mut Graph, [x, y, z]: [Id; 3]) -> Id {
    let partial = graph.add(x, y);
    graph.add(partial, z)
}

fn dot(graph: &mut Graph, a: [Id; 3], b: [Id; 3]) -> Id {
    let products = zip(graph, a, b, Graph::mul);
    total(graph, products)
}

fn norm(graph: &mut Graph, a: [Id; 3]) -> Id {
    let square = dot(graph, a, a);
    graph.sqrt(square)
}
