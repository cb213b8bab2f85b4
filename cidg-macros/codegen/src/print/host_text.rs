//! The text of the host program in `SOURCE`. Only the pinned prettyplease decides how it looks.

use std::panic::{AssertUnwindSafe, catch_unwind};

use proc_macro2::TokenStream;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, ExprGroup, ExprParen};

const UNPRINTABLE: &str = "// The code that computes the parameters cannot be shown.\n";

pub(super) fn formatted(program: TokenStream) -> String {
    let text = syn::parse2(program).ok().and_then(|mut file| {
        Unparenthesise.visit_file_mut(&mut file);
        // prettyplease panics on syntax that it does not know.
        catch_unwind(AssertUnwindSafe(|| prettyplease::unparse(&file))).ok()
    });
    text.unwrap_or_else(|| UNPRINTABLE.to_owned())
}

/// Versions of syn differ in the parentheses that they add. prettyplease puts back those needed.
struct Unparenthesise;

impl VisitMut for Unparenthesise {
    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        while let Expr::Paren(ExprParen { expr, .. }) | Expr::Group(ExprGroup { expr, .. }) =
            expression
        {
            *expression = std::mem::replace(&mut **expr, Expr::PLACEHOLDER);
        }
        visit_mut::visit_expr_mut(self, expression);
    }
}

#[cfg(test)]
mod tests {
    use quote::quote;

    use super::*;

    #[test]
    fn only_the_parentheses_that_matter_are_printed() {
        let text = formatted(quote!(
            const A: f64 = ((a) - (b - c)) * ((-d).abs());
        ));
        assert_eq!(text, "const A: f64 = (a - (b - c)) * (-d).abs();\n");
    }

    #[test]
    fn code_that_cannot_be_formatted_has_a_fixed_text() {
        assert_eq!(formatted(quote!(fn f() { let })), UNPRINTABLE);
        assert_eq!(
            formatted(quote!(
                fn f() {
                    become g()
                }
            )),
            UNPRINTABLE
        );
    }
}
