//! Finds the field functions of an `impl` block, and checks their names and signatures.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit::Visit;
use syn::{
    Attribute, Error, FnArg, ImplItem, ImplItemFn, ItemImpl, ReceiverKind, ReturnType, Safety,
    Signature, Type,
};

use super::syntax::{is_f64, is_vector, ungrouped};

/// What a field function gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Potential,
    MagneticField,
    VectorPotential,
}

const ROLES: [Role; 3] = [Role::Potential, Role::MagneticField, Role::VectorPotential];

impl Role {
    fn name(self) -> &'static str {
        match self {
            Self::Potential => "potential",
            Self::MagneticField => "magnetic_field",
            Self::VectorPotential => "vector_potential",
        }
    }

    fn signature(self) -> String {
        let result = if self == Self::Potential { "f64" } else { "[f64; 3]" };
        format!("`fn {}(&self, position: [f64; 3]) -> {result}`", self.name())
    }

    /// Whether a function of this name was probably meant to have this role.
    fn is_suggested_by(self, name: &str) -> bool {
        let name = name.to_ascii_lowercase();
        let synonyms: &[&str] = match self {
            Self::Potential => &[
                "phi",
                "electric_potential",
                "scalar_potential",
                "electrostatic_potential",
                "potential_energy",
                "electric_field",
                "e_field",
            ],
            Self::MagneticField => &["field", "b_field", "bfield", "mag_field", "magnetic"],
            Self::VectorPotential => {
                &["a_field", "magnetic_potential", "magnetic_vector_potential"]
            }
        };
        synonyms.contains(&name.as_str()) || edit_distance(&name, self.name()) <= 2
    }
}

/// A field function.
pub struct Entry {
    pub role: Role,
    pub name: Ident,
    /// Whether it takes the position by reference.
    pub by_reference: bool,
}

pub(super) fn find(item: &ItemImpl) -> syn::Result<Vec<Entry>> {
    if let Some((path, _)) = &item.trait_ {
        return Err(Error::new_spanned(
            path,
            "`#[cidg_model]` belongs on a plain `impl Type { … }` block, without a trait",
        ));
    }
    let functions = functions(item)?;
    let mut entries: Vec<Entry> = Vec::new();
    for role in ROLES {
        let Some(function) = functions.iter().find(|function| function.sig.ident == role.name())
        else {
            continue;
        };
        if role == Role::VectorPotential
            && entries.iter().any(|entry| entry.role == Role::MagneticField)
        {
            let message =
                "give either `magnetic_field` or `vector_potential`: remove or rename one of them";
            return Err(Error::new_spanned(&function.sig.ident, message));
        }
        let by_reference = check_signature(&function.sig, role)?;
        entries.push(Entry { role, name: function.sig.ident.clone(), by_reference });
    }
    check_spelling(&functions, &entries)?;
    Ok(entries)
}

/// The functions of the block. What the macro cannot see for certain is refused.
fn functions(item: &ItemImpl) -> syn::Result<Vec<&ImplItemFn>> {
    let mut functions = Vec::new();
    for member in &item.items {
        match member {
            ImplItem::Fn(function) => functions.push(function),
            ImplItem::Const(_) => {}
            _ => {
                return Err(Error::new_spanned(
                    member,
                    "cidg reads only functions and constants: write this out, or move it to another `impl` block",
                ));
            }
        }
    }
    let mut conditional = FindCfg(None);
    item.items.iter().for_each(|member| conditional.visit_impl_item(member));
    conditional.0.map_or(Ok(functions), |attribute| {
        let message = "cidg cannot tell what `#[cfg]` keeps: write `if cfg!(…)`, or move this to another `impl` block";
        Err(Error::new_spanned(attribute, message))
    })
}

/// A macro sees code before `#[cfg]` removes any of it.
struct FindCfg<'a>(Option<&'a Attribute>);

impl<'a> Visit<'a> for FindCfg<'a> {
    fn visit_attribute(&mut self, attribute: &'a Attribute) {
        self.0 = self.0.or(attribute.path().is_ident("cfg").then_some(attribute));
    }
}

/// Returns whether the position is taken by reference.
fn check_signature(signature: &Signature, role: Role) -> syn::Result<bool> {
    let wrong = |at: &dyn ToTokens| {
        let message =
            format!("write {}; `Vector3<f64>` may stand for `[f64; 3]`", role.signature());
        Err(Error::new_spanned(at, message))
    };
    let is_plain = signature.asyncness.is_none()
        && matches!(signature.safety, Safety::Default)
        && signature.generics.type_params().count() + signature.generics.const_params().count()
            == 0;
    let inputs: Vec<&FnArg> = signature.inputs.iter().collect();
    let ([FnArg::Receiver(receiver), FnArg::Typed(position)], true) = (inputs.as_slice(), is_plain)
    else {
        return wrong(signature);
    };
    if !matches!(receiver.kind, ReceiverKind::Reference(_, _, None)) {
        return wrong(receiver);
    }
    let (position_type, by_reference) = match ungrouped(&position.ty) {
        Type::Reference(reference) if reference.mutability.is_none() => (&*reference.elem, true),
        plain => (plain, false),
    };
    if !is_vector(position_type) {
        return wrong(&position.ty);
    }
    match &signature.output {
        ReturnType::Type(_, result) if role == Role::Potential && is_f64(result) => {
            Ok(by_reference)
        }
        ReturnType::Type(_, result) if role != Role::Potential && is_vector(result) => {
            Ok(by_reference)
        }
        ReturnType::Type(_, result) => wrong(result),
        ReturnType::Default => wrong(signature),
    }
}

/// A missing function is a zero field, so a misspelt one must not pass for a helper.
fn check_spelling(functions: &[&ImplItemFn], entries: &[Entry]) -> syn::Result<()> {
    let has = |role: Role| {
        entries.iter().any(|entry| (entry.role == Role::Potential) == (role == Role::Potential))
    };
    for function in functions {
        let name = &function.sig.ident;
        let text = name.to_string();
        let Some(role) = ROLES.into_iter().find(|&role| !has(role) && role.is_suggested_by(&text))
        else {
            continue;
        };
        let is_used = functions.iter().any(|other| calls(other.block.to_token_stream(), &text));
        if function.sig.inputs.len() == 2
            && !is_used
            && entries.iter().all(|entry| entry.name != *name)
        {
            let message = format!(
                "cidg would ignore `{name}` and take that field as zero: write {}, or move this function to another `impl` block",
                role.signature()
            );
            return Err(Error::new_spanned(name, message));
        }
    }
    match functions.first() {
        Some(first) if entries.is_empty() => {
            let [potential, field, _] = ROLES.map(Role::signature);
            let message =
                format!("this block defines no field: write {potential}, {field}, or both");
            Err(Error::new_spanned(&first.sig.ident, message))
        }
        _ => Ok(()),
    }
}

/// Whether `name(` occurs in the tokens.
fn calls(tokens: TokenStream, name: &str) -> bool {
    let mut after_name = false;
    tokens.into_iter().any(|token| {
        let is_name = matches!(&token, TokenTree::Ident(ident) if ident == name);
        let was_after_name = std::mem::replace(&mut after_name, is_name);
        matches!(token, TokenTree::Group(group) if was_after_name || calls(group.stream(), name))
    })
}

fn edit_distance(a: &str, b: &str) -> usize {
    let mut row: Vec<usize> = (0..=b.len()).collect();
    for (i, from) in a.bytes().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], i + 1);
        for (j, to) in b.bytes().enumerate() {
            let best = (diagonal + usize::from(from != to)).min(row[j] + 1).min(row[j + 1] + 1);
            diagonal = std::mem::replace(&mut row[j + 1], best);
        }
    }
    row[b.len()]
}
