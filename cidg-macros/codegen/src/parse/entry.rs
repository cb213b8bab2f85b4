//! Finds the field functions of an `impl` block, and checks their names and signatures.

use proc_macro2::Ident;
use quote::ToTokens;
use syn::visit::Visit;
use syn::{
    Attribute, Error, FnArg, ImplItem, ImplItemFn, ItemImpl, ReceiverKind, ReturnType, Safety,
    Signature, Type,
};

use super::role::{ROLES, Role};
use super::spelling;
use super::syntax::{is_f64, is_vector, ungrouped};

/// A field function.
pub struct Entry {
    pub role: Role,
    pub name: Ident,
    /// Whether it takes the position by reference.
    pub by_reference: bool,
    pub takes_time: bool,
}

/// The field functions, and an `electric_field` that is none because it was not asked for.
pub(super) fn find(
    item: &ItemImpl,
    adds_electric_field: bool,
) -> syn::Result<(Vec<Entry>, Option<Ident>)> {
    if let Some((path, _)) = &item.trait_ {
        return Err(Error::new_spanned(
            path,
            "`#[cidg_model]` belongs on a plain `impl Type { … }` block, without a trait",
        ));
    }
    let functions = functions(item)?;
    let mut entries: Vec<Entry> = Vec::new();
    let mut ignored = None;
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
        let entry = read_signature(&function.sig, role);
        // Models from before there was this role keep their meaning. None of them took the time.
        let may_be_older = !adds_electric_field && !entries.iter().any(|entry| entry.takes_time);
        if role == Role::ElectricField
            && may_be_older
            && (entry.is_err() || is_whole_without(item, &functions, &entries))
        {
            ignored = entry.ok().map(|entry| entry.name);
        } else {
            entries.push(entry?);
        }
    }
    if adds_electric_field && entries.last().is_none_or(|entry| entry.role != Role::ElectricField) {
        let message = format!(
            "this block has no electric field to add: write {}",
            Role::ElectricField.signature()
        );
        return Err(Error::new_spanned(&item.self_ty, message));
    }
    let defined: Vec<Role> = entries.iter().map(|entry| entry.role).collect();
    spelling::check(item, &functions, &defined)?;
    match functions.first() {
        Some(first) if entries.is_empty() => {
            let [potential, field, ..] = ROLES.map(Role::signature);
            let message =
                format!("this block defines no field: write {potential}, {field}, or both");
            Err(Error::new_spanned(&first.sig.ident, message))
        }
        _ => Ok((entries, ignored)),
    }
}

/// Whether the block is a whole model if its `electric_field` is only −∇U or a helper.
fn is_whole_without(item: &ItemImpl, functions: &[&ImplItemFn], others: &[Entry]) -> bool {
    let roles: Vec<Role> = others.iter().map(|entry| entry.role).collect();
    let is_called =
        spelling::used_by_fields(item, functions, &roles).contains(Role::ElectricField.name());
    is_called || roles.contains(&Role::Potential)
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

fn read_signature(signature: &Signature, role: Role) -> syn::Result<Entry> {
    let wrong = |at: &dyn ToTokens| {
        let message = format!(
            "write {}; `Vector3<f64>` may stand for `[f64; 3]`, and `time: f64` may follow",
            role.signature()
        );
        Err(Error::new_spanned(at, message))
    };
    let is_plain = signature.asyncness.is_none()
        && matches!(signature.safety, Safety::Default)
        && signature.generics.type_params().count() + signature.generics.const_params().count()
            == 0;
    let inputs: Vec<&FnArg> = signature.inputs.iter().collect();
    let ([FnArg::Receiver(receiver), FnArg::Typed(position), time @ ..], true) =
        (inputs.as_slice(), is_plain)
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
    let takes_time = match time {
        [] => false,
        [FnArg::Typed(time)] if is_f64(&time.ty) => true,
        _ => return wrong(signature),
    };
    let is_right = if role == Role::Potential { is_f64 } else { is_vector };
    match &signature.output {
        ReturnType::Type(_, result) if is_right(result) => {
            Ok(Entry { role, name: signature.ident.clone(), by_reference, takes_time })
        }
        ReturnType::Type(_, result) => wrong(result),
        ReturnType::Default => wrong(signature),
    }
}
