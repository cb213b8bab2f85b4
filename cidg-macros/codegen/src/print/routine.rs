//! Prints one function of a kernel.

use std::collections::{HashMap, HashSet};

use super::dialect;
use crate::graph::{Graph, Id, Stage};
use cidg_ir::motion::{Routine, Tree};
use cidg_ir::print::{Body, Page, Statement};
use cidg_ir::schedule::Cost;

/// Longer code is split into functions of about this many operations. The time that rustc and LLVM
/// take for one function grows faster than its length.
const PIECE: usize = 250;

/// Prints `routine`.
pub(super) fn print(
    page: &mut Page,
    graph: &Graph,
    routine: &Routine,
    fields: &HashMap<Id, String>,
) {
    let roots = routine.result.ids();
    let body = dialect::body(graph, &roots, &|id| fields.get(&id).map(String::as_str));
    let (once, repeated): (Vec<&Statement>, Vec<&Statement>) =
        body.statements.iter().partition(|statement| statement.stage < Stage::Iteration);

    page.line(format!("// {}", routine.summary));
    Cost::sentences(graph, routine).iter().for_each(|cost| page.line(format!("// {cost}")));
    page.line("#[inline(always)]");
    page.open(format!("fn {}<L: Lane>(", routine.name));
    page.line("&self,");
    for argument in &routine.arguments {
        page.line(format!("{}: {},", text(&body, argument), type_of(argument)));
    }
    let result = type_of(&routine.result);
    match &routine.unknown {
        Some(unknown) => page.between(format!(") -> impl Fn({}) -> {result} {{", type_of(unknown))),
        None => page.between(format!(") -> {result} {{")),
    }

    let mut read_later: HashSet<&str> =
        roots.iter().flat_map(|root| &body.references[root].reads).map(String::as_str).collect();
    let repeated = pieces(&repeated, &mut read_later);
    let once = pieces(&once, &mut read_later);
    print_pieces(page, &once);
    if let Some(unknown) = &routine.unknown {
        page.open(format!(
            "iteration(#[inline(always)] move |{}: {}| {{",
            text(&body, unknown),
            type_of(unknown)
        ));
        print_pieces(page, &repeated);
    }
    print_result(page, &body, &routine.result, "", "");
    if routine.unknown.is_some() {
        page.close("})");
    }
    page.close("}");
}

/// Consecutive statements, and those of their variables that later code reads.
pub(super) struct Piece<'a> {
    statements: &'a [&'a Statement],
    results: Vec<&'a str>,
}

/// Splits `statements` if they are long, and adds what they read to `read_later`.
pub(super) fn pieces<'a>(
    statements: &'a [&'a Statement],
    read_later: &mut HashSet<&'a str>,
) -> Vec<Piece<'a>> {
    let total: usize = statements.iter().map(|statement| statement.operations).sum();
    let count = if total <= 2 * PIECE { 1 } else { total / PIECE };
    let mut pieces = Vec::new();
    for statements in statements.chunks(statements.len().div_ceil(count).max(1)).rev() {
        let defined = statements.iter().flat_map(|statement| statement.defines());
        pieces.push(Piece {
            statements,
            results: defined.filter(|name| read_later.contains(name)).collect(),
        });
        read_later
            .extend(statements.iter().flat_map(|statement| &statement.reads).map(String::as_str));
    }
    pieces.reverse();
    pieces
}

pub(super) fn print_pieces(page: &mut Page, pieces: &[Piece<'_>]) {
    let print_results = |page: &mut Page, piece: &Piece<'_>| {
        piece.results.chunks(5).for_each(|names| page.line(format!("{},", names.join(", "))));
    };
    for piece in pieces {
        if pieces.len() > 1 {
            page.open("let (");
            print_results(page, piece);
            page.between(") = L::outlined(#[inline(always)] || {");
        }
        piece.statements.iter().for_each(|statement| page.line(dialect::binding(statement)));
        if pieces.len() > 1 {
            page.open("(");
            print_results(page, piece);
            page.close(")");
            page.close("});");
        }
    }
}

/// A tree on one line, as a value or as a pattern. Unused arguments are `_`, and the fields of a
/// struct have the names of their variables.
fn text(body: &Body<'_>, tree: &Tree) -> String {
    let list =
        |items: &[Tree]| items.iter().map(|item| text(body, item)).collect::<Vec<_>>().join(", ");
    match tree {
        Tree::Leaf(id) => {
            body.references.get(id).map_or("_".to_owned(), |value| value.text.whole())
        }
        Tree::Array(items) => format!("[{}]", list(items)),
        Tree::Tuple(items) => format!("({})", list(items)),
        Tree::Struct(name, fields) => {
            let used = fields.iter().filter(|(_, tree)| text(body, tree) != "_");
            let mut names: Vec<&str> = used.map(|(field, _)| *field).collect();
            names.extend((names.len() < fields.len()).then_some(".."));
            format!("{name} {{ {} }}", names.join(", "))
        }
    }
}

fn type_of(tree: &Tree) -> String {
    match tree {
        Tree::Leaf(_) => "L".to_owned(),
        Tree::Array(items) => format!("[{}; {}]", type_of(&items[0]), items.len()),
        Tree::Tuple(items) => {
            format!("({})", items.iter().map(type_of).collect::<Vec<_>>().join(", "))
        }
        Tree::Struct(name, _) => format!("{name}<L>"),
    }
}

/// A tree with one line for each vector in it.
fn print_result(page: &mut Page, body: &Body<'_>, tree: &Tree, prefix: &str, suffix: &str) {
    match tree {
        Tree::Struct(name, fields) => {
            page.open(format!("{prefix}{name} {{"));
            for (field, tree) in fields {
                let prefix =
                    if text(body, tree) == *field { String::new() } else { format!("{field}: ") };
                print_result(page, body, tree, &prefix, ",");
            }
            page.close(format!("}}{suffix}"));
        }
        Tree::Array(items) | Tree::Tuple(items) if !matches!(items[0], Tree::Leaf(_)) => {
            let (open, close) =
                if matches!(tree, Tree::Array(_)) { ('[', ']') } else { ('(', ')') };
            page.open(format!("{prefix}{open}"));
            items.iter().for_each(|item| print_result(page, body, item, "", ","));
            page.close(format!("{close}{suffix}"));
        }
        _ => page.line(format!("{prefix}{}{suffix}", text(body, tree))),
    }
}
