//! Small questions about Rust syntax, which need no state.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{BinOp, Expr, ExprBinary, ExprReference, Member, Type, token};

use crate::graph::AXES;

pub(super) fn unparenthesised(mut expression: &Expr) -> &Expr {
    while let Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Group(syn::ExprGroup { expr, .. }) =
        expression
    {
        expression = expr;
    }
    expression
}

/// The first operand of a chain such as `a + b + c`, and its operations in order. A long sum is a
/// deep tree, and this walks it without recursion.
pub(super) fn left_spine(last: &ExprBinary) -> (&Expr, Vec<&ExprBinary>) {
    let mut spine = vec![last];
    let mut first = unparenthesised(&last.left);
    while let Expr::Binary(binary) = first {
        spine.push(binary);
        first = unparenthesised(&binary.left);
    }
    spine.reverse();
    (first, spine)
}

/// The operator of a compound assignment, such as `+` for `+=`.
pub(super) fn assigning(op: BinOp) -> Option<BinOp> {
    Some(match op {
        BinOp::AddAssign(_) => BinOp::Add(token::Plus::default()),
        BinOp::SubAssign(_) => BinOp::Sub(token::Minus::default()),
        BinOp::MulAssign(_) => BinOp::Mul(token::Star::default()),
        BinOp::DivAssign(_) => BinOp::Div(token::Slash::default()),
        BinOp::RemAssign(_) => BinOp::Rem(token::Percent::default()),
        BinOp::BitAndAssign(_) => BinOp::BitAnd(token::And::default()),
        BinOp::BitOrAssign(_) => BinOp::BitOr(token::Or::default()),
        BinOp::BitXorAssign(_) => BinOp::BitXor(token::Caret::default()),
        BinOp::ShlAssign(_) => BinOp::Shl(token::Shl::default()),
        BinOp::ShrAssign(_) => BinOp::Shr(token::Shr::default()),
        _ => return None,
    })
}

/// The variable that an expression names, if it is a single identifier.
pub(super) fn identifier(expression: &Expr) -> Option<&Ident> {
    match expression {
        Expr::Path(path) if path.qself.is_none() => path.path.get_ident(),
        _ => None,
    }
}

/// The type and the function in a path such as `f64::sin`. The type is empty if there is none.
pub(super) fn last_two_segments(function: &Expr) -> Option<(String, String)> {
    let Expr::Path(path) = unparenthesised(function) else { return None };
    let mut names = path.path.segments.iter().rev().map(|segment| segment.ident.to_string());
    let name = names.next()?;
    let owner = names.next().or_else(|| type_name(&path.qself.as_ref()?.ty));
    Some((owner.unwrap_or_default(), name))
}

/// Which element a field names: `.0` of a tuple, or `.x` of a vector.
pub(super) fn member_index(member: &Member) -> Option<usize> {
    match member {
        Member::Unnamed(index) => Some(index.index as usize),
        Member::Named(name) => AXES.iter().position(|axis| name == axis),
    }
}

/// The last segment of a macro's path.
pub(super) fn macro_name(call: &syn::Macro) -> String {
    call.path.segments.last().map(|segment| segment.ident.to_string()).unwrap_or_default()
}

/// Whether a macro always panics.
pub(super) fn diverges(call: &syn::Macro) -> bool {
    ["panic", "unreachable", "todo", "unimplemented"].contains(&macro_name(call).as_str())
}

/// The type inside any parentheses, or the invisible ones of a `macro_rules` argument.
pub(super) fn ungrouped(mut ty: &Type) -> &Type {
    loop {
        ty = match ty {
            Type::Group(group) => &group.elem,
            Type::Paren(paren) => &paren.elem,
            _ => return ty,
        }
    }
}

/// The last segment of a type's path.
pub(super) fn type_name(ty: &Type) -> Option<String> {
    let Type::Path(path) = ungrouped(ty) else { return None };
    path.path.segments.last().map(|segment| segment.ident.to_string())
}

pub(super) fn is_f64(ty: &Type) -> bool {
    type_name(ty).is_some_and(|name| name == "f64")
}

pub(super) fn is_vector(ty: &Type) -> bool {
    let text: String = ty.to_token_stream().to_string().split_whitespace().collect();
    match ungrouped(ty) {
        Type::Array(array) => {
            is_f64(&array.elem) && (text.ends_with(";3]") || text.ends_with(";3usize]"))
        }
        _ => type_name(ty).is_some_and(|name| name == "Vector3") && text.ends_with("<f64>"),
    }
}

/// `&expression`.
pub fn borrowed(expression: Expr) -> Expr {
    let and_token = syn::token::And(expression.span());
    Expr::Reference(ExprReference {
        attrs: Vec::new(),
        and_token,
        mutability: None,
        expr: Box::new(expression),
    })
}

/// Every token in order, each group being followed by what it holds.
pub(super) fn flattened(tokens: &dyn ToTokens) -> Vec<TokenTree> {
    fn collect(tokens: TokenStream, all: &mut Vec<TokenTree>) {
        for token in tokens {
            all.push(token.clone());
            if let TokenTree::Group(group) = token {
                collect(group.stream(), all);
            }
        }
    }
    let mut all = Vec::new();
    collect(tokens.to_token_stream(), &mut all);
    all
}

pub(super) fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(ident) if ident == word)
}

pub(super) fn is_symbol(token: &TokenTree, symbol: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == symbol)
}

/// Whether the expression takes its type from where it is used.
pub fn is_inferred(expression: &Expr) -> bool {
    match expression {
        Expr::MethodCall(call) if call.method == "unwrap" || call.method == "expect" => {
            is_inferred(&call.receiver)
        }
        Expr::MethodCall(call) => {
            call.turbofish.is_none()
                && ["into", "try_into", "parse", "sum", "product"]
                    .iter()
                    .any(|name| call.method == name)
        }
        Expr::Block(block) => {
            matches!(block.block.stmts.last(), Some(syn::Stmt::Expr(last, None)) if is_inferred(last))
        }
        Expr::Call(call) => {
            matches!(&*call.func, Expr::Path(function) if function.path.segments[0].ident == "Default")
        }
        _ => false,
    }
}
