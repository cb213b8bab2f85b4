//! Puts each definition after those that it uses.

use std::collections::HashMap;

use super::document::Named;
use crate::fault::{Fault, Span, fail, shortened};
use crate::language::{Kind, tokens};

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Untouched,
    Open,
    Placed,
}

/// The order of the file, as far as that is possible.
pub fn ordered<'a>(definitions: &'a [Named<'a>]) -> Result<Vec<&'a Named<'a>>, Fault> {
    let places: HashMap<&str, usize> =
        definitions.iter().map(|named| &*named.name).zip(0..).collect();
    let uses = definitions.iter().map(|named| named.value.read(|formula| uses(formula, &places)));
    let mut uses = uses.map(|found| found.map(Vec::into_iter)).collect::<Result<Vec<_>, _>>()?;
    let (mut progress, mut order) = (vec![Progress::Untouched; definitions.len()], Vec::new());
    for first in 0..definitions.len() {
        let mut path = Vec::from_iter((progress[first] == Progress::Untouched).then_some(first));
        while let Some(&current) = path.last() {
            progress[current] = Progress::Open;
            match uses[current].find(|&(used, _)| progress[used] != Progress::Placed) {
                Some((used, span)) if progress[used] == Progress::Open => {
                    let circle = path.iter().skip_while(|&&place| place != used).chain([&used]);
                    let names: Vec<&str> = circle.map(|&place| &*definitions[place].name).collect();
                    let circle = shortened(&names.join(" → "));
                    let message = format!("a definition cannot depend on itself: {circle}");
                    return definitions[current].value.read(|_| fail(&span, message));
                }
                Some((used, _)) => path.push(used),
                None => {
                    progress[current] = Progress::Placed;
                    order.push(&definitions[current]);
                    path.pop();
                }
            }
        }
    }
    Ok(order)
}

/// The definitions that a formula names, and where. A name before a bracket is a function's.
fn uses(formula: &str, places: &HashMap<&str, usize>) -> Result<Vec<(usize, Span)>, Fault> {
    let tokens = tokens(formula)?;
    let names =
        tokens.windows(2).filter(|pair| pair[0].kind == Kind::Name && pair[1].kind != Kind::Open);
    let spans = names.map(|pair| pair[0].span.clone());
    Ok(spans.filter_map(|span| Some((*places.get(&formula[span.clone()])?, span))).collect())
}
