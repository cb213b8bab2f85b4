//! The compiler behind `#[cidg_model]`. Depend on the `cidg` crate; this one's API is not stable.
//!
//! `parse` reads Rust into the graph of `cidg-ir`, which compiles it, and `print` writes Rust.

mod parse;
mod print;

use cidg_ir::{calculus, graph};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use parse::{Header, Program};

/// Expands the attribute: the item as it is, then its kernel or one error.
pub fn expand(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let generated = match Header::parse(&item) {
        Ok(mut header) => header
            .configure(arguments)
            .and_then(|()| compile(&header, &item))
            .unwrap_or_else(|error| {
                // A field-free kernel stands in, so that uses of the model cause no further errors.
                let stand_in = print::print(&header, &Program::empty(), None).unwrap_or_default();
                let error = error.into_compile_error();
                quote!(#error #stand_in)
            }),
        Err(error) => error.into_compile_error(),
    };
    // The signatures are ours, so the user cannot follow these lints' advice.
    quote! {
        #[allow(clippy::unused_self, clippy::trivially_copy_pass_by_ref)]
        #item
        #generated
    }
}

fn compile(header: &Header, item: &TokenStream) -> syn::Result<TokenStream> {
    let program = Program::parse(item.clone(), header, false)?;
    // The choice between two readings is a constant, which cannot depend on a generic parameter.
    let is_open = !program.host.factors.is_empty() && header.generics.params.is_empty();
    let with_matrices = is_open.then(|| Program::parse(item.clone(), header, true).ok()).flatten();
    let generated = print::print(header, &program, with_matrices.as_ref())?;
    let warning = program.ignored.map(warning);
    Ok(quote!(#generated #warning))
}

/// A stable compiler lets a macro warn only through something deprecated.
fn warning(function: Ident) -> TokenStream {
    let note = "cidg leaves this function out of the motion, as it may be only −∇U or a helper: write \
        `#[cidg_model(electric_field)]` to add it to the force, or move it to another `impl` block";
    quote! {
        const _: () = {
            #[deprecated(note = #note)]
            const fn #function() {}
            #function();
        };
    }
}
