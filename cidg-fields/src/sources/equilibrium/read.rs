//! The G-EQDSK format.

use std::io::Read;

use cidg_core::{Axis, SetupError, Spline};

use crate::text::lines::{Line, Lines};
use crate::text::number::Lengths;
use crate::text::{Flaw, quoted};

/// The most corners of the boundary, or of the limiter.
const MAX_CORNERS: f64 = 99_999.0;

pub struct File {
    /// R and z, and the length of each.
    pub axes: [Axis; 2],
    pub size: [f64; 2],
    /// The magnetic axis.
    pub axis: [f64; 2],
    /// ψ there and at the edge, by the header.
    pub stated_flux: [f64; 2],
    pub central_field: f64,
    pub current: f64,
    /// From the axis to the edge.
    pub f: Vec<f64>,
    pub q: Vec<f64>,
    /// With z fastest.
    pub psi: Vec<f64>,
    pub boundary: Vec<[f64; 2]>,
    pub limiter: Vec<[f64; 2]>,
    ends_after_q: bool,
}

pub fn read(input: &mut dyn Read) -> Result<File, Flaw> {
    let mut lines = Lines::new(input)?;
    let is_filled =
        |line: &Result<Line, Flaw>| !line.as_ref().is_ok_and(|line| line.text.trim().is_empty());
    let line =
        lines.find(is_filled).unwrap_or_else(|| Err(Flaw::new(0, 0, "the file is empty")))?;
    let [width, height] = sizes(&line)?;
    let mut stream = Stream { lines, at: line.text.len(), line, lengths: Lengths::default() };
    let scalars = stream.finite(20, "the header")?;
    let (size, first_line) = ([scalars[0], scalars[1]], stream.line.number);
    if size[0] <= 0.0 || size[1] <= 0.0 {
        return Err(Flaw::new(
            first_line,
            0,
            "the grid's width and height, the first two numbers, must be positive",
        ));
    }
    let f = stream.finite(width, "F")?;
    stream.numbers(3 * width, "p, FF′ and p′", false)?;
    let by_rows = stream.finite(width * height, &format!("ψ on {width} × {height} nodes"))?;
    let q = stream.numbers(width, "q", false)?;
    let ends_after_q = !stream.has_more()?;
    let [boundary, limiter] = if ends_after_q { Default::default() } else { stream.outlines()? };
    if !stream.has_more()? && stream.lines.ends_abruptly {
        stream.lengths.check(stream.line.number)?;
    }
    let [left, bottom] = [scalars[3], scalars[4] - 0.5 * size[1]];
    Ok(File {
        axes: [
            Axis::even(left..=left + size[0], width),
            Axis::even(bottom..=bottom + size[1], height),
        ],
        size,
        axis: [scalars[5], scalars[6]],
        stated_flux: [scalars[7], scalars[8]],
        central_field: scalars[9],
        current: scalars[10],
        psi: (0..width * height)
            .map(|index| by_rows[index % height * width + index / height])
            .collect(),
        f,
        q,
        boundary,
        limiter,
        ends_after_q,
    })
}

impl File {
    /// A function of ψₙ.
    pub fn profile(&self, values: &[f64]) -> Result<Spline<1>, SetupError> {
        Spline::new([Axis::even(0.0..=1.0, values.len())], values.iter().copied())
    }

    pub fn doubts(&self) -> Vec<String> {
        let flat = self.psi.windows(2).filter(|pair| pair[0] == pair[1]).count();
        let doubts = [
            (
                self.central_field * self.f[self.f.len() - 1] < 0.0,
                "bcentr and F have opposite signs, and B follows F",
            ),
            (
                self.current != 0.0 && 10 * flat > self.psi.len(),
                "ψ is constant over much of the grid, where there is then no poloidal field",
            ),
            (
                self.ends_after_q,
                "the file ends after q, without a boundary or a limiter: is it cut short?",
            ),
        ];
        doubts.into_iter().filter(|(holds, _)| *holds).map(|(_, text)| text.to_owned()).collect()
    }
}

/// The last two whole numbers of the first line. From 1000 on, Fortran runs them together.
fn sizes(line: &Line) -> Result<[usize; 2], Flaw> {
    let words =
        line.text.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty());
    let is_whole = |word: &&str| word.bytes().all(|byte| byte.is_ascii_digit());
    let last: Vec<&str> =
        words.rev().skip_while(|word| !is_whole(word)).take_while(is_whole).collect();
    // A flag may follow them.
    let is_flag = last.len() > 2 && last[0].parse().is_ok_and(|number: u32| number < 4);
    let pair = match last[usize::from(is_flag)..] {
        [both, ..] if both.len() > 5 || (both.len() == 5 && last.len() == 1) => {
            let (before, height) = both.split_at(both.len() - 4);
            [&before[before.len().saturating_sub(4)..], height]
        }
        // The 3 that writers put before the sizes.
        [height, width, ..] if width.len() == 5 && height.len() < 4 => [&width[1..], height],
        [height, width, ..] => [width, height],
        _ => [""; 2],
    };
    match pair.map(str::parse) {
        [Ok(width @ 4..=99_999), Ok(height @ 4..=99_999)] => Ok([width, height]),
        _ => Err(Flaw::new(
            line.number,
            0,
            "a G-EQDSK file's first line ends in the grid's two sizes, each 4 or more",
        )),
    }
}

/// The numbers of a file, however its lines divide them.
struct Stream<'a> {
    lines: Lines<'a>,
    line: Line,
    at: usize,
    lengths: Lengths,
}

impl Stream<'_> {
    fn has_more(&mut self) -> Result<bool, Flaw> {
        loop {
            let rest = self.line.text[self.at..]
                .trim_start_matches(|c: char| c.is_whitespace() || c == ',');
            self.at = self.line.text.len() - rest.len();
            if !rest.is_empty() {
                return Ok(true);
            }
            let Some(line) = self.lines.next().transpose()? else { return Ok(false) };
            (self.line, self.at) = (line, 0);
        }
    }

    fn finite(&mut self, count: usize, what: &str) -> Result<Vec<f64>, Flaw> {
        self.numbers(count, what, true)
    }

    /// Memory grows only with the numbers that are really there.
    fn numbers(
        &mut self,
        count: usize,
        what: &str,
        must_be_finite: bool,
    ) -> Result<Vec<f64>, Flaw> {
        let mut numbers = Vec::new();
        if count > 0 {
            self.lengths = Lengths::default();
        }
        while numbers.len() < count {
            if !self.has_more()? {
                let found = numbers.len();
                let message = format!(
                    "the file ends after {found} of the {count} numbers of {what}: it is cut short, or its sizes are wrong"
                );
                return Err(Flaw::new(self.line.number, 0, message));
            }
            let rest = &self.line.text[self.at..];
            let Some((length, value)) =
                number(rest).filter(|(_, value)| value.is_finite() || !must_be_finite)
            else {
                let word = quoted(rest.split_whitespace().next().unwrap_or_default());
                let column = self.line.text[..self.at].chars().count() + 1;
                return Err(Flaw::new(
                    self.line.number,
                    column,
                    format!("{word}, in {what}, is not a finite number"),
                ));
            };
            self.lengths.note(&rest[..length]);
            self.at += length;
            numbers.push(value);
        }
        Ok(numbers)
    }

    /// The boundary and the limiter.
    fn outlines(&mut self) -> Result<[Vec<[f64; 2]>; 2], Flaw> {
        // A number that is lost or doubled shifts all after it, and only this shows it.
        let starts_line = self.line.text[..self.at].trim().is_empty();
        let counts = self.finite(2, "the counts of corners")?;
        if !starts_line
            || !counts
                .iter()
                .all(|count| count.fract() == 0.0 && (0.0..=MAX_CORNERS).contains(count))
        {
            let message = "the counts of the boundary's and the limiter's corners should begin this line: \
                a number is missing or extra above, or the sizes in the first line are wrong";
            return Err(Flaw::new(self.line.number, 0, message));
        }
        let mut corners = |count: f64, what| {
            Ok::<_, Flaw>(self.finite(2 * count as usize, what)?.as_chunks().0.to_vec())
        };
        Ok([corners(counts[0], "the boundary")?, corners(counts[1], "the limiter")?])
    }
}

/// The number that `text` begins with, and its length. The next may follow without a space.
fn number(text: &str) -> Option<(usize, f64)> {
    let bytes = text.as_bytes();
    let is = |at: usize, set: &[u8]| bytes.get(at).is_some_and(|byte| set.contains(byte));
    let run = |from: usize, belongs: fn(&u8) -> bool| {
        from + bytes[from..].iter().take_while(|byte| belongs(byte)).count()
    };
    let start = usize::from(is(0, b"+-"));
    let word = run(start, u8::is_ascii_alphabetic);
    if word > start {
        return Some((word, text[..word].parse().ok()?));
    }
    let whole = run(start, u8::is_ascii_digit);
    let mantissa = if is(whole, b".") { run(whole + 1, u8::is_ascii_digit) } else { whole };
    let exponent = mantissa + usize::from(is(mantissa, b"eEdD"));
    let digits = exponent + usize::from(is(exponent, b"+-"));
    let mut end = run(digits, u8::is_ascii_digit);
    if exponent > mantissa && end == digits + 3 && is(end, b".") {
        end -= 1;
    }
    // Fortran leaves the letter out of an exponent of three digits.
    let has_exponent =
        exponent > mantissa || (mantissa > whole && end == digits + 3 && !is(end, b".eEdD"));
    let (end, value) = match has_exponent {
        true => (end, format!("{}e{}", &text[..mantissa], &text[exponent..end]).parse()),
        false => (mantissa, text[..mantissa].parse()),
    };
    let is_followed =
        end == bytes.len() || is(end, b" \t,+-") || (has_exponent && is(end + 1, b"."));
    value.ok().filter(|_| is_followed).map(|value| (end, value))
}
