//! The compiler behind `#[cidg_model]`. Depend on the `cidg` crate; this one's API is not stable.
//!
//! `parse` reads Rust into the graph of `cidg-ir`, which compiles it, and `print` writes Rust.

mod parse;
mod print;

use cidg_ir::{Definition, calculus, graph};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use parse::{Header, Program};

/// Expands the attribute: the item as it is, then its kernel or one error.
pub fn expand(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let generated = match Header::parse(&item) {
        Ok(mut header) => header
            .configure(arguments)
            .and_then(|()| Program::parse(item.clone(), header.adds_electric_field))
            .and_then(|program| compile(&header, program))
            .unwrap_or_else(|error| {
                // A field-free kernel stands in, so that uses of the model cause no further errors.
                let stand_in = compile(&header, Program::empty()).unwrap_or_default();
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

fn compile(header: &Header, program: Program) -> syn::Result<TokenStream> {
    let Program { graph, host, model, entries, ignored } = program;
    let definition =
        Definition::new(&graph, model.potential, model.magnetism, model.electric_field, |slot| {
            host.label(slot)
        });
    let (generated, warning) =
        (print::print(header, &entries, &host, &definition)?, ignored.map(warning));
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
