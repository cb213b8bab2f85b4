//! Finds what a table may mean otherwise than it is read.

use super::cells::{self, Delimiter};
use super::header::Header;
use super::layout::Layout;
use super::lines::Line;
use super::{COLUMNS, Flaw, Kind, Row, quoted};

/// Columns that only tell rows apart. Any other may be physics, whose names have no end.
const LABELS: &str = "# id uid uuid i idx index no nr num number row name label tag note notes \
    comment comments remark remarks description text info status run event track group color \
    colour date author unnamed:0";
/// What our results hold besides the state and its time.
const RESULTS: &str =
    "section energyerror energy vx vy vz magneticmoment pitchdegrees centrex centrey centrez";
/// Words that mark a row of totals at either end of its label.
const TOTALS: &str = "total totals subtotal sum sums mean means average averages avg median summe \
    gesamt gesamtergebnis ergebnis mittelwert durchschnitt somme moyenne suma promedio totale \
    somma soma totaal summa итого всего сумма среднее 合计 总计 合計 平均 ∑";
/// Words that do so only as the whole label.
const STATISTICS: &str = "all count min max minimum maximum std stdev stddev variance rms";

fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|other| other == word)
}

/// Names the columns that are not read, though they could change the physics.
pub(super) fn ignored_columns(
    header: &Header,
    places: &[usize],
    clock: Option<usize>,
    is_numeric: impl Fn(usize) -> bool,
) -> Option<String> {
    let is_ours = clock.is_some() && header.labels.iter().any(|label| label.name == "energyerror");
    let is_label = |name: &str| {
        let prefixes = ["", "particle", "track", "row", "run", "event"];
        prefixes.iter().filter_map(|p| name.strip_prefix(p)).any(|rest| is_among(LABELS, rest))
    };
    let is_harmless = |place: usize| match header.labels[place].name.as_str() {
        // An index has no name, and comes first.
        "" => !is_numeric(place) || places.iter().all(|&other| place < other),
        // In words, this is the species.
        "particle" => is_numeric(place),
        name => is_label(name) || (is_ours && is_among(RESULTS, name)),
    };
    let names: Vec<String> = (0..header.labels.len())
        .filter(|&place| !places.contains(&place) && Some(place) != clock && !is_harmless(place))
        .map(|place| match header.cells[place].as_str() {
            "" => format!("number {}", place + 1),
            name => quoted(name),
        })
        .collect();
    let (noun, verb) = if names.len() == 1 { ("column", "is") } else { ("columns", "are") };
    let time = if clock.is_none() { "start at time 0 and " } else { "" };
    (!names.is_empty()).then(|| {
        format!(
            "the {noun} {} {verb} ignored: all particles {time}have the run's one mass and charge, \
             and move as {} say",
            names.join(", "),
            header.kind.names()
        )
    })
}

fn filled_cells(line: &Line, delimiter: Delimiter) -> impl Iterator<Item = &str> {
    let cells = delimiter.split(cells::without_remark(&line.text)).cells;
    cells.into_iter().filter(|cell| !cell.is_empty())
}

/// Judges a first row such as `0,1,2,3,4,5`, which pandas writes for columns without names.
pub(super) fn numbered_columns(rows: &[Line], layout: &Layout) -> Result<Option<String>, Flaw> {
    let filled = |line| filled_cells(line, layout.delimiter);
    let [first, _, ..] = rows else { return Ok(None) };
    let mut labels: Vec<u16> = filled(first).map_while(|cell| cell.parse().ok()).collect();
    if labels.len() < filled(first).count().max(layout.kind.width()) {
        return Ok(None);
    }
    let is_from_zero = labels.is_sorted() && labels[0] == 0;
    // Columns may have been reordered, but three small numbers are too often a point.
    if labels.len() >= COLUMNS.len() {
        labels.sort_unstable();
    }
    if !labels.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1])) {
        return Ok(None);
    }
    let (names, noun) = (layout.kind.names(), layout.kind.noun());
    let stands_out = rows.iter().flat_map(filled).any(|cell| cell.parse::<i64>().is_err());
    if layout.header.is_none() && (is_from_zero || stands_out) {
        let message = format!(
            "these look like the numbers of the columns: replace them with the names {names}, or \
             put those above them if they are a {noun}"
        );
        return Err(Flaw::new(first.number, 0, message));
    }
    let line = first.number;
    Ok(Some(format!(
        "line {line} is read as a {noun}, though it may be the numbers of the columns"
    )))
}

/// Takes the lines that were skipped though they would pass as rows.
pub(super) fn skipped_rows(lines: &[usize], kind: Kind) -> Option<String> {
    let (first, others) = lines.split_first()?;
    let more =
        if others.is_empty() { String::new() } else { format!(" (and {} more)", others.len()) };
    let noun = kind.noun();
    Some(format!(
        "line {first}{more} was skipped as a comment or title, though it would also pass as a {noun}"
    ))
}

/// Warns of a row with a label such as "Total".
pub(super) fn labelled_total(line: &Line, layout: &Layout) -> Option<String> {
    let is_total = |cell: &&str| {
        let label = cell.to_lowercase();
        let label = label.trim_matches(|c: char| c.is_ascii_punctuation() || c.is_whitespace());
        let mut words = label.split_whitespace().map(|word| word.trim_end_matches([':', '.']));
        let ends = [words.next(), words.next_back()];
        is_among(STATISTICS, label) || ends.iter().flatten().any(|word| is_among(TOTALS, word))
    };
    // Most rows have no word, and need not be split again.
    let is_word = |bytes: &[u8]| bytes.iter().all(|b| b.is_ascii_alphabetic() || !b.is_ascii());
    line.text.as_bytes().windows(3).find(|bytes| is_word(bytes))?;
    let label = layout.extras(line).find(is_total)?;
    let (line, noun, label) = (line.number, layout.kind.noun(), quoted(label));
    Some(format!("line {line} is read as a {noun}, though {label} suggests a row of totals"))
}

/// Warns of a last row that is the sum or the mean of the others, whatever its label.
pub(super) fn computed_total(rows: &[Row], kind: Kind) -> Option<String> {
    let (last, above) = rows.split_last().filter(|(_, above)| above.len() >= 2)?;
    let column = |index: usize| above.iter().map(move |row| row[index]);
    let matches = |divisor: f64| {
        (0..kind.width()).all(|index| {
            let sum = column(index).sum::<f64>() / divisor;
            // A spreadsheet saves the digits that it shows, but close neighbours are no match.
            let spread = column(index).map(|value| (value - sum).abs()).fold(0.0, f64::max);
            (sum - last[index]).abs() <= 1e-3 * spread + 1e-14 * sum.abs()
        })
    };
    // Few varying columns, as on a line or a grid, often match by chance.
    let varying =
        (0..kind.width()).filter(|&i| column(i).any(|value| value != above[0][i])).count();
    let moves = last[3..6] != [0.0; 3];
    let what = if (varying >= 3 || moves) && matches(1.0) {
        "sum"
    } else if varying >= 3 && matches(above.len() as f64) {
        "mean"
    } else {
        return None;
    };
    Some(format!(
        "the last row is read as a {}, though it is the {what} of the others",
        kind.noun()
    ))
}
