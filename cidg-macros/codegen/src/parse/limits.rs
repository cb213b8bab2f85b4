//! Limits on size and nesting. They keep the compiler's stack and time bounded on any input.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::ToTokens;

use super::flow::{Flow, fail};
use super::interpreter::Interpreter;

/// Brackets inside brackets.
const MAX_BRACKETS: usize = 128;
/// `+` and `-` in one expression, those of the expressions around it included.
const MAX_TERMS: usize = 4096;
/// Tokens in one term, which bounds chains of products, method calls and `else if`.
const MAX_TERM_TOKENS: usize = 1024;
/// Prefix operators in a row.
const MAX_PREFIXES: usize = 32;
/// Expressions inside expressions, through calls too.
const MAX_DEPTH: usize = 300;
/// Operations on the position, after loops are unrolled and helpers inlined.
const MAX_NODES: usize = 20_000;
/// Elements of one array or tuple, nested ones included.
pub(super) const MAX_ELEMENTS: usize = 8192;
/// Expressions that are evaluated to get there.
pub(super) const MAX_WORK: usize = 200_000;

/// Checks the tokens before a recursive parser sees them.
pub(super) fn check_syntax(item: &TokenStream) -> syn::Result<()> {
    let refuse = |span: Span, what: String| {
        Err(syn::Error::new(span, format!("{what}: split the expression with `let`")))
    };
    let mut pending = vec![(item.clone(), 0, 0)];
    while let Some((stream, brackets, outer_terms)) = pending.pop() {
        let mut groups = Vec::new();
        let (mut terms, mut length, mut prefixes) = (outer_terms, 0, 0);
        let mut tokens = stream.into_iter().peekable();
        while let Some(token) = tokens.next() {
            let symbol = if let TokenTree::Punct(punct) = &token { punct.as_char() } else { ' ' };
            prefixes = if "-!*&|".contains(symbol) { prefixes + 1 } else { 0 };
            (terms, length) =
                if "+-".contains(symbol) { (terms + 1, 0) } else { (terms, length + 1) };
            let mut ends = ";,".contains(symbol) || tokens.peek().is_none();
            if let TokenTree::Group(group) = &token {
                if brackets == MAX_BRACKETS {
                    return refuse(
                        group.span_open(),
                        format!("brackets nest more than {MAX_BRACKETS} deep here"),
                    );
                }
                groups.push(group.stream());
                let starts_item = matches!(tokens.peek(), Some(TokenTree::Ident(next)) if next != "else" && next != "as");
                ends |= group.delimiter() == Delimiter::Brace && starts_item;
            }
            if terms > MAX_TERMS {
                return refuse(token.span(), format!("this sum has more than {MAX_TERMS} terms"));
            }
            // These nest to the right, where the parser recurses.
            if matches!(&token, TokenTree::Ident(word) if word == "return" || word == "break")
                || symbol == '='
                || symbol == '|'
            {
                length += MAX_TERM_TOKENS / 128;
            }
            if length > MAX_TERM_TOKENS || prefixes > MAX_PREFIXES {
                return refuse(token.span(), "this chain of operations is too long".to_owned());
            }
            if ends {
                pending.extend(groups.drain(..).map(|group| (group, brackets + 1, terms)));
                (terms, length) = (outer_terms, 0);
            }
        }
    }
    Ok(())
}

impl Interpreter<'_> {
    /// Does one unit of work, one level deeper.
    pub(super) fn metered<T>(
        &mut self,
        at: &dyn ToTokens,
        work: impl FnOnce(&mut Self) -> Flow<T>,
    ) -> Flow<T> {
        self.spend(1, at)?;
        if self.budget.depth == MAX_DEPTH {
            return fail(
                at,
                format!(
                    "expressions and calls nest more than {MAX_DEPTH} deep here: split them with `let`"
                ),
            );
        }
        self.budget.depth += 1;
        let result = work(self);
        self.budget.depth -= 1;
        result
    }

    pub(super) fn spend(&mut self, work: usize, at: &dyn ToTokens) -> Flow<()> {
        self.budget.work = self.budget.work.saturating_add(work);
        if self.budget.work > MAX_WORK || self.graph.len() > MAX_NODES {
            let message = format!(
                "the model is too large: with loops unrolled and helpers inlined it has more than \
                 {MAX_NODES} operations, or takes more than {MAX_WORK} steps to read; use fewer terms"
            );
            return fail(at, message);
        }
        Ok(())
    }
}
