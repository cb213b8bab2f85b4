//! A matrix or a rotation times a vector.

use quote::ToTokens;
use syn::{Expr, parse_quote};

use super::flow::Flow;
use super::host::Line;
use super::interpreter::Interpreter;
use super::syntax::is_inferred;
use super::value::Value;

impl Interpreter<'_> {
    /// `factor * vector`, unless this reading of the model takes such a factor for a number.
    pub(super) fn matrix_product(
        &mut self,
        factor: &Expr,
        vector: &Value,
        at: &dyn ToTokens,
    ) -> Flow<Option<Value>> {
        if is_inferred(factor) {
            return Ok(None);
        }
        if !self.with_matrices {
            let slot = self.host.slot(factor);
            self.host.factors.insert(slot);
            return Ok(None);
        }
        let pinned = self.pinned(&Value::host(factor.clone()), &parse_quote!(factor));
        let factor = self.to_host(&pinned).unwrap_or_else(|| factor.clone());
        self.host.line(Line::Factor(factor.clone()));
        let column = |index: usize| parse_quote!(cidg_kernel::column(&#factor, #index));
        self.linear_map(&factor, column, vector, at).map(Some)
    }

    /// `receiver.method(&vector)`, for a method that is linear.
    pub(super) fn linear_method(
        &mut self,
        (receiver, method): (&Expr, &syn::Ident),
        vector: &Value,
    ) -> Flow<Value> {
        let column = |index: usize| parse_quote!((#receiver).#method(&cidg_kernel::Vector3::<f64>::ith(#index, 1.0)));
        self.linear_map(&parse_quote!(#receiver.#method), column, vector, method)
    }

    fn linear_map(
        &mut self,
        name: &Expr,
        column: impl Fn(usize) -> Expr,
        vector: &Value,
        at: &dyn ToTokens,
    ) -> Flow<Value> {
        let mut product = [self.graph.zero(); 3];
        for (index, component) in self.vector(vector, at)?.into_iter().enumerate() {
            let (slot, number) = (self.host.slot(&column(index)), syn::Index::from(index));
            self.host.relabel(slot, &parse_quote!(#name[#number]));
            let column = Value::Number(self.reading(slot));
            for (sum, entry) in product.iter_mut().zip(self.vector(&column, at)?) {
                let term = self.graph.mul(entry, component);
                *sum = self.graph.add(*sum, term);
            }
        }
        Ok(Value::of_vector(product))
    }
}
