//! The compiler behind `#[cidg_model]`. Depend on the `cidg` crate; this one's API is not stable.
//!
//! `parse` reads Rust into the graph of `cidg-ir`, which compiles it, and `print` writes Rust.

mod parse;
mod print;

use cidg_ir::motion::FullOrbit;
use cidg_ir::{Definition, Kernel, calculus, graph};
use proc_macro2::TokenStream;
use quote::quote;

use parse::{Header, Program};

/// Expands the attribute: the item as it is, then its kernel or one error.
pub fn expand(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let generated = match Header::parse(&item) {
        Ok(mut header) => header
            .configure(arguments)
            .and_then(|()| Program::parse(item.clone()))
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
    let Program { graph, host, model, entries } = program;
    let definition =
        Definition::new(&graph, model.potential, model.magnetism, |slot| host.label(slot));
    print::print(header, &entries, &host, &definition, &Kernel::new(&definition, &FullOrbit))
}
