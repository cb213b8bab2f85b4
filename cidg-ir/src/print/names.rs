//! Unique, valid identifiers from suggestions.

use std::collections::HashMap;

/// The names that are taken in one scope, each with the last number that was appended to it.
#[derive(Clone, Default)]
pub struct Names(HashMap<String, usize>);

/// The keywords of every edition of Rust. Asking syn would tie `SOURCE` to its version.
const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else \
    enum extern false final fn for gen if impl in let loop macro match mod move mut override priv \
    pub ref return self static struct super trait true try type typeof unsafe unsized use virtual \
    where while yield";

impl Names {
    /// A scope in which these are taken.
    pub fn without<'a>(taken: impl IntoIterator<Item = &'a str>) -> Self {
        Self(taken.into_iter().map(|name| (name.to_owned(), 1)).collect())
    }

    pub fn reserve(&mut self, name: &str) {
        self.0.insert(name.to_owned(), 1);
    }

    /// The suggestion in snake case, with a number if it is taken.
    pub fn fresh(&mut self, suggestion: &str) -> String {
        let words =
            suggestion.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        let mut stem = words.collect::<Vec<_>>().join("_").to_ascii_lowercase();
        if KEYWORDS.split_whitespace().any(|keyword| keyword == stem)
            || !stem.starts_with(|c: char| c.is_ascii_alphabetic())
            || stem.ends_with("_slope")
        {
            stem = format!("t_{stem}").trim_end_matches('_').to_owned();
        }
        let mut name = stem.clone();
        while self.0.contains_key(&name) {
            let count = self.0.entry(stem.clone()).or_default();
            *count += 1;
            name = format!("{stem}_{count}");
        }
        self.reserve(&name);
        name
    }
}
