//! The attribute's arguments, and the first line of the `impl` block.

use cidg_ir::motion::Motion;
use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use syn::parse::Parser;
use syn::{Generics, ItemImpl, Path, Token, Type, parse_quote};

/// The motions beside a model's first: each with its name in the attribute, and that of its kernel's type.
pub const MOTIONS: [(&str, &str, Motion); 3] = [
    ("relativistic", "Relativistic", Motion { is_relativistic: true, is_centre: false }),
    ("guiding_centre", "Centre", Motion { is_relativistic: false, is_centre: true }),
    (
        "relativistic_guiding_centre",
        "RelativisticCentre",
        Motion { is_relativistic: true, is_centre: true },
    ),
];

const ARGUMENTS: &str = "the arguments are `compile = [relativistic, guiding_centre, \
    relativistic_guiding_centre]` or some of those, `electric_field`, and `crate = path` for a `cidg` \
    dependency that was renamed";

/// What is needed to implement a trait for the model, even if its body has errors.
pub struct Header {
    /// The path of the `cidg` crate.
    pub root: Path,
    /// The same from inside a module one level down.
    pub root_in_module: Path,
    pub generics: Generics,
    pub self_type: Type,
    /// Which of [`MOTIONS`] are compiled.
    pub compiles: [bool; MOTIONS.len()],
    pub adds_electric_field: bool,
}

impl Header {
    pub fn parse(item: &TokenStream) -> syn::Result<Self> {
        let mut tokens: Vec<TokenTree> = item.clone().into_iter().collect();
        if let Some(TokenTree::Group(body)) = tokens.last_mut()
            && body.delimiter() == Delimiter::Brace
        {
            *body = Group::new(Delimiter::Brace, TokenStream::new());
        }
        let item: ItemImpl = syn::parse2(tokens.into_iter().collect()).map_err(|error| {
            let message = "`#[cidg_model]` belongs on the `impl` block that holds `potential` and `magnetic_field`";
            syn::Error::new(error.span(), message)
        })?;
        let root: Path = parse_quote!(::cidg);
        Ok(Self {
            root_in_module: root.clone(),
            root,
            generics: item.generics,
            self_type: *item.self_ty,
            compiles: [false; _],
            adds_electric_field: false,
        })
    }

    /// Applies the attribute's arguments.
    pub fn configure(&mut self, arguments: TokenStream) -> syn::Result<()> {
        let parser = syn::meta::parser(|argument| {
            if argument.path.is_ident("crate") {
                self.set_root(Path::parse_mod_style(argument.value()?)?);
            } else if argument.path.is_ident("electric_field") {
                self.adds_electric_field = true;
            } else if argument.path.is_ident("compile") {
                let (value, list);
                value = argument.value()?;
                syn::bracketed!(list in value);
                for name in list.parse_terminated(<Ident as syn::parse::Parse>::parse, Token![,])? {
                    let index = MOTIONS.iter().position(|(own, ..)| name == own);
                    self.compiles[index.ok_or_else(|| argument.error(ARGUMENTS))?] = true;
                }
            } else {
                return Err(argument.error(ARGUMENTS));
            }
            Ok(())
        });
        parser.parse2(arguments.clone()).map_err(|_| syn::Error::new_spanned(arguments, ARGUMENTS))
    }

    fn set_root(&mut self, root: Path) {
        let mut segments = root.segments.iter();
        self.root_in_module = match segments.next() {
            Some(first) if first.ident == "self" => parse_quote!(super #(::#segments)*),
            Some(first) if first.ident == "super" => parse_quote!(super::#root),
            _ => root.clone(),
        };
        self.root = root;
    }
}
