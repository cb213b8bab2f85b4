//! Finds and replaces the free variables of any Rust expression.

use proc_macro2::{Group, Ident, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, ExprParen, Token};

use super::syntax::{assigning, diverges, identifier, macro_name};

/// What an expression does beside giving a value.
#[derive(Default)]
pub(super) struct Facts {
    /// It has a `return`, or a `break` or `continue` of a loop around it.
    pub jumps: bool,
    /// It assigns to something that it did not declare.
    pub assigns: bool,
    /// It has syntax that can change any variable: an assignment, `&mut`, a macro or a closure's call.
    pub may_mutate: bool,
    /// It calls a method, which can change a variable that is more than a number.
    pub calls_method: bool,
    /// It calls `panic!`, `assert!` or one of their kind.
    pub panics: bool,
}

/// Calls `replace` for each free variable, and puts what that returns in the variable's place.
pub(super) fn visit(
    expression: &mut Expr,
    replace: &mut dyn FnMut(&Ident) -> Option<Expr>,
) -> Facts {
    let mut visitor =
        Visitor { replace, bound: Vec::new(), loops: 0, closures: 0, facts: Facts::default() };
    visitor.visit_expr_mut(expression);
    visitor.facts
}

struct Visitor<'a> {
    replace: &'a mut dyn FnMut(&Ident) -> Option<Expr>,
    /// The variables that the expression itself has declared at this point.
    bound: Vec<Ident>,
    loops: usize,
    closures: usize,
    facts: Facts,
}

impl Visitor<'_> {
    fn free(&mut self, name: &Ident) -> Option<Expr> {
        if self.bound.contains(name) { None } else { (self.replace)(name) }
    }

    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let outer = self.bound.len();
        visit(self);
        self.bound.truncate(outer);
    }

    fn looping(&mut self, visit: impl FnOnce(&mut Self)) {
        self.loops += 1;
        self.scoped(visit);
        self.loops -= 1;
    }

    fn assignment(&mut self, mut place: &Expr) {
        while let Expr::Index(syn::ExprIndex { expr: base, .. })
        | Expr::Field(syn::ExprField { base, .. }) = place
        {
            place = base;
        }
        self.facts.may_mutate = true;
        self.facts.assigns |= !identifier(place).is_some_and(|name| self.bound.contains(name));
    }

    /// A macro's input that is no list of expressions: any identifier may be a variable.
    fn tokens(&mut self, tokens: TokenStream) -> TokenStream {
        let (mut is_member, mut in_operator) = (false, false);
        let replaced = tokens.into_iter().map(|token| {
            let replaced = match &token {
                TokenTree::Ident(name) if !is_member => {
                    self.free(name).map(ToTokens::into_token_stream)
                }
                TokenTree::Group(group) => Some(
                    Group::new(group.delimiter(), self.tokens(group.stream())).into_token_stream(),
                ),
                _ => None,
            };
            let punct = if let TokenTree::Punct(punct) = &token { Some(punct) } else { None };
            is_member = !in_operator && punct.is_some_and(|punct| punct.as_char() == '.');
            in_operator = punct.is_some_and(|punct| punct.spacing() == Spacing::Joint);
            replaced.unwrap_or_else(|| token.into())
        });
        replaced.collect()
    }

    /// Names each `{variable}` of a format string as an argument, so that it can be replaced.
    fn name_captures(&mut self, arguments: &mut Punctuated<Expr, Token![,]>) {
        let Some(format) = arguments.iter().find_map(|argument| match argument {
            Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(format), .. }) => Some(format.clone()),
            _ => None,
        }) else {
            return;
        };
        for placeholder in format.value().replace("{{", "").split('{').skip(1) {
            let name = placeholder.split(['}', ':']).next().unwrap_or_default();
            let Ok(mut name) = syn::parse_str::<Ident>(name) else { continue };
            name.set_span(format.span());
            let is_given = |argument: &Expr| matches!(argument, Expr::Assign(given) if identifier(&given.left) == Some(&name));
            if let Some(value) = self.free(&name).filter(|_| !arguments.iter().any(is_given)) {
                arguments.push(syn::parse_quote!(#name = #value));
            }
        }
    }
}

impl VisitMut for Visitor<'_> {
    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        match expression {
            Expr::Return(_) | Expr::Try(_) => self.facts.jumps |= self.closures == 0,
            Expr::Break(_) | Expr::Continue(_) => self.facts.jumps |= self.loops == 0,
            Expr::Assign(assignment) => self.assignment(&assignment.left),
            Expr::Binary(binary) if assigning(binary.op).is_some() => self.assignment(&binary.left),
            Expr::Reference(reference) => self.facts.may_mutate |= reference.mutability.is_some(),
            Expr::MethodCall(call) => {
                self.facts.calls_method = true;
                self.facts.may_mutate |=
                    call.method.to_string().ends_with("_assign") || call.method == "clone_from";
            }
            // Calling a closure can change what it has captured.
            Expr::Call(call) => self.facts.may_mutate |= identifier(&call.func).is_some(),
            // rustc would drop the invisible parentheses around a `macro_rules` argument.
            Expr::Group(group) => {
                *expression = Expr::Paren(ExprParen {
                    attrs: Vec::new(),
                    paren_token: syn::token::Paren::default(),
                    expr: group.expr.clone(),
                });
            }
            _ => {}
        }
        if let Some(value) = identifier(expression).cloned().and_then(|name| self.free(&name)) {
            *expression = value;
            return;
        }
        match expression {
            Expr::While(_) | Expr::Loop(_) => {
                self.looping(|this| visit_mut::visit_expr_mut(this, expression))
            }
            _ => visit_mut::visit_expr_mut(self, expression),
        }
    }

    fn visit_expr_closure_mut(&mut self, closure: &mut syn::ExprClosure) {
        self.closures += 1;
        self.scoped(|this| visit_mut::visit_expr_closure_mut(this, closure));
        self.closures -= 1;
    }

    fn visit_expr_for_loop_mut(&mut self, for_loop: &mut syn::ExprForLoop) {
        self.visit_expr_mut(&mut for_loop.expr);
        self.looping(|this| {
            this.visit_pat_mut(&mut for_loop.pat);
            this.visit_block_mut(&mut for_loop.body);
        });
    }

    fn visit_expr_if_mut(&mut self, branch: &mut syn::ExprIf) {
        self.scoped(|this| {
            this.visit_expr_mut(&mut branch.cond);
            this.visit_block_mut(&mut branch.then_branch);
        });
        if let Some((_, otherwise)) = &mut branch.else_branch {
            self.visit_expr_mut(otherwise);
        }
    }

    fn visit_expr_let_mut(&mut self, binding: &mut syn::ExprLet) {
        self.visit_expr_mut(&mut binding.expr);
        self.visit_pat_mut(&mut binding.pat);
    }

    fn visit_local_mut(&mut self, local: &mut syn::Local) {
        if let Some(init) = &mut local.init {
            self.visit_local_init_mut(init);
        }
        self.visit_pat_mut(&mut local.pat);
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        self.scoped(|this| visit_mut::visit_block_mut(this, block));
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        self.scoped(|this| visit_mut::visit_arm_mut(this, arm));
    }

    fn visit_pat_ident_mut(&mut self, pattern: &mut syn::PatIdent) {
        self.bound.push(pattern.ident.clone());
        visit_mut::visit_pat_ident_mut(self, pattern);
    }

    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        field.colon_token.get_or_insert_default();
        self.visit_expr_mut(&mut field.expr);
    }

    fn visit_item_mut(&mut self, item: &mut syn::Item) {
        if let syn::Item::Const(constant) = item {
            self.bound.push(constant.ident.clone());
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        let name = macro_name(call);
        self.facts.may_mutate = true;
        self.facts.panics |= diverges(call) || name.contains("assert");
        let Ok(mut arguments) =
            call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)
        else {
            call.tokens = self.tokens(call.tokens.clone());
            return;
        };
        for argument in &mut arguments {
            match argument {
                Expr::Assign(named) => self.visit_expr_mut(&mut named.right),
                _ => self.visit_expr_mut(argument),
            }
        }
        if diverges(call)
            || ["assert", "print", "format", "write"].iter().any(|word| name.contains(word))
        {
            self.name_captures(&mut arguments);
        }
        call.tokens = arguments.into_token_stream();
    }
}
