//! The layout of a model file: its keys, and the names that it may give.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::keys;
use super::source::Request;
use super::value::Value;
use crate::Grid;
use crate::fault::{Fault, Span, did_you_mean, fail, shortened};
use crate::language::{built_in_meaning, is_name};

const KEYS: [&str; 8] = [
    "potential",
    "magnetic_field",
    "vector_potential",
    "electric_field",
    "parameters",
    "definitions",
    "source",
    "tabulate",
];
const FIELDS: [&str; 4] = ["potential", "magnetic_field", "vector_potential", "electric_field"];

/// The definitions that only say what a built-in name means already.
const RESTATEMENTS: [(&str, &str); 6] = [
    ("R", "sqrt(x^2+y^2)"),
    ("R", "sqrt(x*x+y*y)"),
    ("R", "hypot(x,y)"),
    ("r", "sqrt(x^2+y^2+z^2)"),
    ("r", "sqrt(x*x+y*y+z*z)"),
    ("phi", "atan2(y,x)"),
];

pub struct Named<'a> {
    pub name: String,
    pub value: Value<'a>,
}

/// Lists are in the order of the file.
#[derive(Default)]
pub struct Document<'a> {
    pub potential: Option<Value<'a>>,
    pub magnetic_field: Option<[Value<'a>; 3]>,
    pub vector_potential: Option<[Value<'a>; 3]>,
    pub electric_field: Option<[Value<'a>; 3]>,
    pub parameters: Vec<Named<'a>>,
    pub definitions: Vec<Named<'a>>,
    pub sources: Vec<Request<'a>>,
    pub grid: Option<(Grid, Span)>,
}

impl<'a> Document<'a> {
    pub fn parse(text: &'a str) -> Result<Self, Fault> {
        let table = DeTable::parse(text).map_err(|error| syntax_fault(&error, text))?;
        let mut document = Self::default();
        for (key, span, value) in entries(table.get_ref()) {
            match key {
                "potential" => document.potential = Some(Value::new(value, text)?),
                "magnetic_field" => document.magnetic_field = Some(vector(key, value, text)?),
                "vector_potential" => document.vector_potential = Some(vector(key, value, text)?),
                "electric_field" => document.electric_field = Some(vector(key, value, text)?),
                "parameters" => document.parameters = named_values(key, value, text)?,
                "definitions" => document.definitions = named_values(key, value, text)?,
                "source" => document.sources = Request::all(value, text)?,
                "tabulate" => document.grid = Some((keys::grid(value, text)?, span)),
                _ => return fail(&span, unknown_key(key)),
            }
        }
        Ok(document)
    }
}

pub fn entries<'a>(table: &'a DeTable<'a>) -> Vec<(&'a str, Span, &'a Spanned<DeValue<'a>>)> {
    let mut entries: Vec<_> =
        table.iter().map(|(key, value)| (&**key.get_ref(), key.span(), value)).collect();
    entries.sort_by_key(|(_, span, _)| span.start);
    entries
}

fn unknown_key(key: &str) -> String {
    let advice = match key {
        "E" => "write `electric_field`".to_owned(),
        "geqdsk" | "coils" | "map" => "write [[source]] on the line above it".to_owned(),
        "U" | "V" => "write `potential`".to_owned(),
        "B" => "write `magnetic_field`".to_owned(),
        "A" => "write `vector_potential`".to_owned(),
        _ => did_you_mean(key, KEYS).unwrap_or_else(|| {
            "use potential, magnetic_field, vector_potential or electric_field, and put your own names below \
             [parameters] or [definitions]"
                .to_owned()
        }),
    };
    format!("a model file has no key `{}`: {advice}", shortened(key))
}

fn vector<'a>(
    key: &str,
    value: &Spanned<DeValue<'_>>,
    text: &'a str,
) -> Result<[Value<'a>; 3], Fault> {
    let Some([x, y, z]) = value.get_ref().as_array().map(|array| &array[..]) else {
        return fail(
            &value.span(),
            format!("give the x, y and z components, as in {key} = [0, 0, \"R\"]"),
        );
    };
    Ok([Value::new(x, text)?, Value::new(y, text)?, Value::new(z, text)?])
}

fn named_values<'a>(
    heading: &str,
    table: &Spanned<DeValue<'_>>,
    text: &'a str,
) -> Result<Vec<Named<'a>>, Fault> {
    let Some(entries) = table.get_ref().as_table().map(entries) else {
        return fail(
            &table.span(),
            format!("write [{heading}] on a line, and name = value below it"),
        );
    };
    let named = |(name, span, value): (&str, Span, _)| {
        if let Some(key) = FIELDS.into_iter().find(|key| resembles(name, key)) {
            let message = format!(
                "here this is part of [{heading}]: move `{key} = …` up, above the first heading"
            );
            return fail(&span, message);
        }
        let value = Value::new(value, text)?;
        match objection(name, &value.formula) {
            Some(message) => fail(&span, message),
            None => Ok(Named { name: name.to_owned(), value }),
        }
    };
    entries.into_iter().map(named).collect()
}

/// Whether `name` is `key`, or a slip of it. `potential2` is neither.
fn resembles(name: &str, key: &str) -> bool {
    let name = name.to_lowercase();
    name == key
        || (name.len().abs_diff(key.len()) <= 1
            && !name.starts_with(key)
            && strsim::osa_distance(&name, key) == 1)
}

/// Why a file may not give this name. That of a function is free, as a bracket tells them apart.
fn objection(name: &str, formula: &str) -> Option<String> {
    if !is_name(name) || name == "if" {
        let rule = "use letters, digits and _, begin with a letter, and avoid and, or, not and if";
        return Some(format!("`{}` cannot be a name: {rule}", shortened(name)));
    }
    // Walls and sections would go on using the built-in meaning, with no sign of it.
    // ψₙ has one only beside an equilibrium.
    let meaning = built_in_meaning(name).filter(|_| name != "psi_n")?;
    let formula = formula.replace(char::is_whitespace, "").replace("**", "^");
    (!RESTATEMENTS.contains(&(name, &formula))).then(|| {
        format!("`{name}` is {meaning} already: delete this line, or choose another name, such as `{name}0`")
    })
}

fn syntax_fault(error: &toml::de::Error, text: &str) -> Fault {
    let mut fault =
        Fault { span: error.span().unwrap_or(0..0), message: error.message().to_owned() };
    let number = fault.position(text).0;
    let start: usize = text.split_inclusive('\n').take(number - 1).map(str::len).sum();
    let line = text[start..].split(['\n', '#']).next().unwrap_or_default();
    let misprint = line.char_indices().find_map(|(at, found)| {
        let advice = match found {
            '“' | '”' | '„' | '‘' | '’' | '«' | '»' => {
                "this is a typographic quotation mark: write a straight one, \""
            }
            '−' | '–' => "this is a typographic dash: write the keyboard's minus sign, -",
            '\u{a0}' | '\u{202f}' | '\u{3000}' | '\u{200b}' | '\u{feff}' => {
                "this is a special space: write a plain one"
            }
            '\u{fffd}' => {
                "this character cannot be read: save the file as UTF-8, with straight quotes"
            }
            _ => return None,
        };
        Some(Fault { span: start + at..start + at + found.len_utf8(), message: advice.to_owned() })
    });
    if !fault.message.contains("duplicate") {
        fault.message = format!(
            "{}: {}",
            fault.message,
            syntax_advice(text[start..].lines().next().unwrap_or_default())
        );
    }
    misprint.unwrap_or(fault)
}

fn syntax_advice(line: &str) -> &'static str {
    let (name, value) = line.split_once('=').unwrap_or_default();
    let is_vector = FIELDS[1..].contains(&name.trim());
    if !name.is_ascii() && !name.contains(['"', '\'']) {
        "put a name with such letters in quotes, as in \"ω\" = 2"
    } else if is_vector && !value.trim_start().starts_with('[') {
        "give the x, y and z components in square brackets, as in [0, 0, \"R\"]"
    } else if line.matches(['"', '\'']).count() == 1 {
        "close the quotes on the line that opens them, or put a formula of several lines between \"\"\" and \"\"\""
    } else {
        "write name = 0.5 or name = \"formula\", with a decimal point and straight quotes"
    }
}
