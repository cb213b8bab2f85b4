//! Prints the host program, which runs the user's position-independent code and fills a kernel.

use std::collections::{BTreeMap, HashSet};

use cidg_ir::Definition;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use super::host_text;
use super::kernel::Fields;
use crate::graph::{Op, Parameter};
use crate::parse::{Host, Line, borrowed, is_inferred};

/// Where a value goes.
enum Target {
    Field(Ident),
    /// A column of a list's row, and what the outline calls it.
    Column(u32, Literal, String),
}

fn row(list: u32) -> Ident {
    format_ident!("cidg_row_{list}")
}

/// A variable for the type of each factor.
pub(super) fn kinds(host: &Host) -> Vec<Ident> {
    let factors = host.lines().iter().filter(|line| matches!(line, Line::Factor(_)));
    (0..factors.count()).map(|number| format_ident!("cidg_kind_{number}")).collect()
}

/// The statements that fill `cidg_compiled`. If the reading `has_rival`, a factor may be a matrix.
pub(super) fn statements(
    host: &Host,
    definition: &Definition,
    fields: &Fields,
    has_rival: bool,
) -> TokenStream {
    let code = program(host, (definition, fields), true, |target, Parameter { slot, axis }| {
        let value = host.expression(slot);
        let span = Span::call_site().located_at(value.span());
        let (number, vector) = if is_inferred(value) {
            (quote!(::<f64>), quote!(::<[f64; 3]>))
        } else {
            Default::default()
        };
        let value = borrowed(value.clone());
        let read = match axis.map(Literal::usize_unsuffixed) {
            Some(axis) => quote_spanned!(span=> cidg_kernel::component #vector(#value, #axis)),
            None if has_rival && host.factors.contains(&slot) => {
                quote_spanned!(span=> cidg_kernel::factor(#value))
            }
            None => quote_spanned!(span=> cidg_kernel::number #number(#value)),
        };
        match target {
            Target::Field(field) => quote!(cidg_compiled.#field = #read;),
            Target::Column(list, column, _) => {
                let row = row(list);
                quote!(#row[#column] = #read;)
            }
        }
    });
    let derive = fields.has_derived().then(|| quote!(cidg_compiled.derive();));
    quote!(let mut cidg_compiled = cidg_kernel::Compiled::default(); #code #derive)
}

/// The same as plain assignments, for the outline.
pub(super) fn origins(host: &Host, definition: &Definition, fields: &Fields) -> String {
    let code = program(host, (definition, fields), false, |target, Parameter { slot, axis }| {
        let name = match target {
            Target::Field(field) => field,
            Target::Column(.., label) => {
                syn::parse_str(&label).unwrap_or_else(|_| format_ident!("element"))
            }
        };
        let value = host.expression(slot);
        match axis.map(Literal::usize_unsuffixed) {
            Some(axis) => quote!(#name = (#value)[#axis];),
            None => quote!(#name = #value;),
        }
    });
    let text = host_text::formatted(quote!(fn origins() { #code }));
    text.lines()
        .filter_map(|line| line.strip_prefix("    "))
        .filter(|line| !is_idle(line))
        .map(|line| format!("{}\n", line.replace("cidg_compiled.data.", "")))
        .collect()
}

/// A check for rustc, or a variable that is stored under its own name.
fn is_idle(line: &str) -> bool {
    let sides = line.trim().strip_suffix(';').and_then(|line| line.split_once(" = "));
    line.contains("cidg_kernel::same_function(") || sides.is_some_and(|(left, right)| left == right)
}

/// The host program, with what `store` makes of each value. Unless it `is_run`, it keeps no books.
fn program(
    host: &Host,
    (definition, fields): (&Definition, &Fields),
    is_run: bool,
    store: impl Fn(Target, Parameter) -> TokenStream,
) -> TokenStream {
    let mut stores: BTreeMap<usize, TokenStream> = BTreeMap::new();
    let mut add = |target, parameter: Parameter| {
        stores.entry(parameter.slot).or_default().extend(store(target, parameter))
    };
    for (parameter, field) in &fields.given {
        add(Target::Field(Ident::new(field, Span::call_site())), *parameter);
    }
    let mut filled = HashSet::new();
    for op in definition.nodes().into_iter().map(|id| definition.graph.op(id)) {
        match (op, host.parameter(op), host.label(op)) {
            (Op::Element { list, column }, Some(parameter), Some(label)) => {
                add(Target::Column(list, Literal::u32_unsuffixed(column), label), parameter);
            }
            (Op::Total(list), ..) if is_run => drop(filled.insert(list)),
            _ => {}
        }
    }
    let flags = |list: Option<u32>| {
        let own = host
            .flags()
            .iter()
            .filter(|(slot, _)| host.list_of(**slot) == list)
            .map(|(_, flag)| flag);
        quote!(#(let mut #own = false;)*)
    };
    let (mut code, mut enclosing, mut kinds) = (flags(None), Vec::new(), kinds(host).into_iter());
    for line in host.lines() {
        match *line {
            Line::Code(ref tokens) => code.extend(tokens.clone()),
            Line::Closure(ref name, ref closure) => code.extend(quote!(let #name = #closure;)),
            Line::Factor(ref factor) => {
                let (kind, factor) = (kinds.next(), borrowed(factor.clone()));
                code.extend(is_run.then(|| quote!(cidg_kernel::note_kind(&#kind, #factor);)));
            }
            Line::Store(slot) => code.extend(stores.remove(&slot)),
            Line::Open => enclosing.push(std::mem::take(&mut code)),
            Line::Close => {
                let block = std::mem::replace(&mut code, enclosing.pop().unwrap_or_default());
                code.extend(quote!({ #block }));
            }
            Line::BeginRow(list) => {
                let (row, width) = (row(list), Literal::usize_unsuffixed(host.width(list)));
                code.extend(filled.contains(&list).then(|| quote!(let mut #row = [0.0; #width];)));
                code.extend(flags(Some(list)));
            }
            Line::EndRow(list) => {
                let row = row(list);
                code.extend(
                    filled.contains(&list).then(|| quote!(cidg_compiled.data.push(#list, &#row);)),
                );
            }
        }
    }
    code
}
