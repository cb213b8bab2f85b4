//! The MAKEGRID format.

use std::collections::BTreeMap;
use std::io::Read;

use crate::fault::shortened;
use crate::sources::warning;
use crate::text::lines::{Line, Lines};
use crate::text::number::{DecimalMark, Numbers, is_number};
use crate::text::{Flaw, cells, quoted};

pub struct File {
    pub name: String,
    pub periods: u32,
    pub coils: Vec<Coil>,
    pub groups: BTreeMap<u32, String>,
    pub warnings: Vec<String>,
}

/// A single point stands for a circle about the z axis.
pub struct Coil {
    pub points: Vec<[f64; 3]>,
    pub current: f64,
    pub group: u32,
}

fn words(line: &Line) -> Vec<&str> {
    let text =
        if cells::comment(&line.text).is_some() { "" } else { cells::without_remark(&line.text) };
    text.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty()).collect()
}

fn is_coil_row(line: &Line) -> bool {
    words(line).get(..4).is_some_and(|row| row.iter().all(|word| is_number(word)))
}

pub fn read(input: &mut dyn Read, name: &str) -> Result<File, Flaw> {
    let mut file = File {
        name: name.to_owned(),
        periods: 0,
        coils: Vec::new(),
        groups: BTreeMap::new(),
        warnings: Vec::new(),
    };
    let (mut rows, mut last) = (Vec::<[f64; 4]>::new(), 0);
    let (mut open, mut uneven) = (Vec::new(), Vec::new());
    let mut lines = Lines::new(input)?;
    while let Some(line) = lines.next() {
        let line = line?;
        let (words, flaw) =
            (words(&line), |column, message: String| Err(Flaw::new(line.number, column, message)));
        last = line.number;
        match (words.first().map(|word| word.to_lowercase()).as_deref(), &words[..]) {
            (Some("periods"), [_, count, ..]) if file.periods == 0 => match count.parse() {
                Ok(periods @ 1..) => file.periods = periods,
                _ => return flaw(2, format!("{} is no number of periods", quoted(count))),
            },
            // A namelist may come first.
            _ if file.periods == 0 => {}
            (None | Some("begin"), _) => {}
            (Some("mirror"), [_, kind])
                if ["nil", "nul", "null"].contains(&&*kind.to_lowercase()) => {}
            (Some("mirror"), _) => {
                return flaw(2, "cidg mirrors no coils: list them all, under `mirror NIL`".into());
            }
            (Some("end"), _) if !rows.is_empty() => {
                return flaw(
                    0,
                    "the last coil has no end: its last row needs a group and a name".into(),
                );
            }
            (Some("end"), _) if file.coils.is_empty() => {
                return flaw(0, "there are no coils before this".into());
            }
            (Some("end"), _) => {
                let troubles = [
                    (open, "does not end where it began, and is closed"),
                    (uneven, "has several currents, and gets its first"),
                ];
                for (lines, trouble) in troubles.iter().filter(|(lines, _)| !lines.is_empty()) {
                    let (line, count): (usize, _) = (lines[0], lines.len());
                    file.warnings.push(warning(
                        name,
                        format!("the coil that ends in line {line} {trouble} ({count} in all)"),
                    ));
                }
                if let Some(more) = lines.map_while(Result::ok).find(is_coil_row) {
                    return Err(Flaw::new(
                        more.number,
                        0,
                        format!(
                            "more coils follow the `end` in line {last}: keep one `end`, or make each part a source"
                        ),
                    ));
                }
                return Ok(file);
            }
            (_, [_, _, _, _, rest @ ..]) => {
                let (mut numbers, mut row) = (Numbers::new(Some(DecimalMark::Point)), [0.0; 4]);
                for (column, name) in ["x", "y", "z", "the current"].into_iter().enumerate() {
                    row[column] = numbers.read(words[column], name, last, column + 1)?;
                }
                rows.push(row);
                let [group, label @ ..] = rest else { continue };
                let Ok(group) = group.parse() else {
                    return flaw(5, format!("{} is not the number of a group", quoted(group)));
                };
                let mut points: Vec<[f64; 3]> =
                    rows.iter().map(|&[x, y, z, _]| [x, y, z]).collect();
                if matches!(points[..], [[x, y, _]] if x <= 0.0 || y != 0.0) {
                    return flaw(
                        1,
                        "a coil of one row is a circle: x is its radius, y is 0, and z its height"
                            .into(),
                    );
                }
                open.extend(close(&mut points).then_some(last));
                uneven.extend(
                    rows[..rows.len() - 1].iter().any(|row| row[3] != rows[0][3]).then_some(last),
                );
                file.groups.entry(group).or_insert_with(|| shortened(&label.join(" ")));
                file.coils.push(Coil { points, current: rows[0][3], group });
                rows.clear();
            }
            _ => {
                return flaw(
                    words.len() + 1,
                    "a row has x, y, z and a current: is the file cut short?".into(),
                );
            }
        }
    }
    Err(match file.periods {
        0 => {
            Flaw::new(0, 0, "this is no MAKEGRID file of coils: it has no line such as `periods 5`")
        }
        _ => Flaw::new(last, 0, "the file is cut short: it has no line `end`"),
    })
}

/// Closes a loop, and says whether its gap was more than rounding. Two points stay a straight wire.
fn close(points: &mut Vec<[f64; 3]>) -> bool {
    let [first, second, .., last] = points[..] else { return false };
    let distance = |to: [f64; 3]| (0..3).map(|axis| (to[axis] - first[axis]).abs()).sum::<f64>();
    points.push(first);
    distance(last) > 1e-3 * distance(second)
}
