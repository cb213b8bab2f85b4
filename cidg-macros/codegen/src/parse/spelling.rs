//! A missing function is a zero field, so one under another name must not pass for a helper.

use std::collections::HashSet;

use proc_macro2::{Delimiter, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{Error, FnArg, ImplItem, ImplItemFn, ItemImpl, PatType, ReturnType, Signature, Type};

use super::role::Role;
use super::syntax::{flattened, is_symbol, is_vector, is_word, type_name, ungrouped};

/// What a function's name says that it computes.
struct Quantity {
    /// The function that cidg wants instead.
    role: Role,
    /// Whether a function that returns a vector can be it.
    may_be_vector: bool,
    /// Names that are too short to tell without the signature.
    symbols: &'static str,
    /// Its names in words. The first is the usual one, which is also known when mistyped.
    names: &'static str,
    advice: &'static str,
}

/// The names are in lower case, without underscores and [`FILLERS`].
const QUANTITIES: [Quantity; 4] = [
    Quantity {
        role: Role::Potential,
        may_be_vector: false,
        symbols: "u v phi φ ϕ pot epot voltage",
        names: "potential electricpotential scalarpotential \
                electrostaticpotential potentialenergy",
        advice: "",
    },
    Quantity {
        role: Role::MagneticField,
        may_be_vector: true,
        symbols: "b bx by bz br bphi btheta field mag magnet induction",
        names: "magneticfield magnetic magneticfluxdensity fluxdensity \
                magneticinduction",
        advice: "",
    },
    Quantity {
        role: Role::VectorPotential,
        may_be_vector: true,
        symbols: "a ax ay az aphi atheta",
        names: "vectorpotential vecpot vecpotential magneticpotential magneticvectorpotential",
        advice: "",
    },
    Quantity {
        role: Role::ElectricField,
        may_be_vector: true,
        symbols: "e ex ey ez er ephi etheta",
        names: "electricfield electric elec electrostatic gradu gradphi gradpotential \
                potentialgradient",
        advice: ", or a `potential` with E = −∇U",
    },
];

/// Words that do not change what a name means.
const FILLERS: &str = "get calc calculate compute eval evaluate at of the my fn func function \
    value pos position point xyz total external ext applied background \
    static uniform local";

/// The names of parameters that are a coordinate.
const COORDINATES: &str = "x y z r rho s p pos position";

/// Refuses a function that looks like a missing field, and that no field function uses.
pub(super) fn check(
    item: &ItemImpl,
    functions: &[&ImplItemFn],
    defined: &[Role],
) -> syn::Result<()> {
    let is_missing = |role: Role| {
        let stands_in = |other: Role| {
            other == role
                || (other.is_magnetic() && role.is_magnetic())
                || (role, other) == (Role::ElectricField, Role::Potential)
        };
        !defined.iter().copied().any(stands_in)
    };
    let owner = type_name(&item.self_ty).unwrap_or_default();
    let used = used_by_fields(item, functions, defined);
    for ImplItemFn { sig, .. } in functions {
        let name = &sig.ident;
        let text = name.unraw().to_string();
        let Some(quantity) = meant(&text, sig, &owner).filter(|quantity| is_missing(quantity.role))
        else {
            continue;
        };
        // These could be anything, so a use by any other function shows that they are helpers.
        let is_helper = ["field", "phi"].contains(&stem(&text).as_str())
            && functions.iter().any(|other| calls(&other.block).contains(&text));
        if !used.contains(&text) && !is_helper {
            let message = format!(
                "cidg would ignore `{name}` and take that field as zero: write {}{}, or move this function to another `impl` block",
                quantity.role.signature(),
                quantity.advice
            );
            return Err(Error::new_spanned(name, message));
        }
    }
    Ok(())
}

/// The field functions, and all that they or the block's constants call, however indirectly.
pub(super) fn used_by_fields(
    item: &ItemImpl,
    functions: &[&ImplItemFn],
    roles: &[Role],
) -> HashSet<String> {
    let mut pending: Vec<String> = roles.iter().map(|role| role.name().to_owned()).collect();
    for member in &item.items {
        if let ImplItem::Const(constant) = member {
            pending.extend(calls(&constant.expr));
        }
    }
    let mut used = HashSet::new();
    while let Some(name) = pending.pop() {
        if used.insert(name.clone()) {
            let function = functions.iter().find(|function| function.sig.ident.unraw() == name);
            pending.extend(function.into_iter().flat_map(|function| calls(&function.block)));
        }
    }
    used
}

/// Each `name` in `name(…)`, `name::<…>` and `Type::name`. Tokens show those in macros too.
fn calls(code: &dyn ToTokens) -> Vec<String> {
    let tokens = flattened(code);
    let called = tokens.iter().enumerate().filter_map(|(i, token)| {
        let TokenTree::Ident(name) = token else { return None };
        let has_arguments = match &tokens[i + 1..] {
            [TokenTree::Group(group), ..] => group.delimiter() == Delimiter::Parenthesis,
            [colon, _, angle, ..] => is_symbol(colon, ':') && is_symbol(angle, '<'),
            _ => false,
        };
        let is_member = matches!(&tokens[..i], [.., owner, first, second]
            if is_symbol(first, ':') && is_symbol(second, ':') && !is_word(owner, "consts"));
        (has_arguments || is_member).then(|| name.unraw().to_string())
    });
    called.collect()
}

/// The quantity that a function of this name and signature probably computes.
fn meant(name: &str, signature: &Signature, owner: &str) -> Option<&'static Quantity> {
    let parameters: Vec<&PatType> = (signature.inputs.iter())
        .filter_map(|input| if let FnArg::Typed(typed) = input { Some(typed) } else { None })
        .collect();
    let gives_vector = match &signature.output {
        ReturnType::Type(_, result) if has_word(result, &format!("Self {owner} bool")) => {
            return None;
        }
        ReturnType::Type(_, result) => is_vector(result) || matches!(**result, Type::Tuple(_)),
        // Without a result it is a setter, unless it fills an argument.
        ReturnType::Default if parameters.iter().any(|it| has_word(&it.ty, "mut")) => false,
        ReturnType::Default => return None,
    };
    // A uniform field needs no position, but a plain `a` or `b` without one is a getter.
    let is_uniform =
        parameters.is_empty() && gives_vector && !(name.len() == 1 && name == name.to_lowercase());
    if parameters.is_empty() && !is_uniform {
        return None;
    }
    let is_of_particle = parameters.iter().any(|it| has_word(it, "State v velocity"));
    let is_of_position = !is_of_particle && parameters.iter().any(|it| may_be_position(it));

    let (whole, stem) = (name.to_lowercase().replace('_', ""), stem(name));
    let is_named = |quantity: &&Quantity| {
        quantity.names.split_whitespace().any(|known| known == whole || known == stem)
            && !is_of_particle
    };
    let has_symbol = |quantity: &&Quantity| {
        lists(quantity.symbols, &stem)
            && (is_of_position || is_uniform)
            && (quantity.may_be_vector || !gives_vector)
    };
    let is_mistyped = |quantity: &&Quantity| {
        let mut usual = quantity.names.split_whitespace().take(1);
        !is_of_particle && usual.any(|known| edit_distance(&whole, known) <= 2)
    };
    let all = || QUANTITIES.iter();
    all().find(is_named).or_else(|| all().find(has_symbol)).or_else(|| all().find(is_mistyped))
}

fn may_be_position(parameter: &PatType) -> bool {
    let is_number = |name: String| name.starts_with(['f', 'i', 'u']);
    let ty = match ungrouped(&parameter.ty) {
        Type::Reference(reference) => &reference.elem,
        plain => plain,
    };
    !type_name(ty).is_some_and(is_number) || has_word(&parameter.pat, COORDINATES)
}

/// What is left of a name without case, digits and fillers: `b` of `getBField` or `b0_at`.
fn stem(name: &str) -> String {
    let mut spaced = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphabetic() { letter } else { ' ' });
    }
    let spaced = spaced.to_lowercase();
    let stem: String = spaced.split_whitespace().filter(|word| !lists(FILLERS, word)).collect();
    let mut stem = stem.as_str();
    for affix in ["get", "vector", "vec", "field"] {
        // In front, `vector` makes another quantity of `potential`.
        let shorter = if affix.starts_with("vec") { None } else { stem.strip_prefix(affix) };
        stem = shorter.or(stem.strip_suffix(affix)).filter(|rest| !rest.is_empty()).unwrap_or(stem);
    }
    stem.to_owned()
}

fn lists(words: &str, word: &str) -> bool {
    words.split_whitespace().any(|listed| listed == word)
}

/// Whether one of `words` is in the code, with or without the `_` of an unused name.
fn has_word(code: &dyn ToTokens, words: &str) -> bool {
    flattened(code).iter().any(|token| {
        matches!(token, TokenTree::Ident(word) if lists(words, word.to_string().trim_start_matches('_')))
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
