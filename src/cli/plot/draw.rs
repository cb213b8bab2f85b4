//! Lays a figure out and draws it. Text is left to the viewer's fonts, so its width is a guess.

use std::collections::HashSet;
use std::f64::consts::TAU;

use plotters::coord::Shift;
use plotters::prelude::{
    Circle, Color as _, DrawingArea, FontTransform, IntoDrawingArea, IntoFont, PathElement,
    Polygon, RGBColor, Rectangle, SVGBackend, Text, WHITE,
};
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::{Color, Figure, Panel, Series, Style};

/// Plotters draws at whole coordinates, so a pixel is this many of them, for smooth curves.
const FINE: f64 = 10.0;
/// Plotters divides a font's size by this.
const FONT_SHRINK: f64 = 1.24;
const FONT: f64 = 13.0;
/// The usual width of a character, over the font's size.
const CHARACTER: f64 = 0.58;
const LEGEND_ROW: f64 = 22.0;
const LEGEND_SAMPLE: f64 = 26.0;
/// A longer legend would crowd out the figure.
const MAX_LEGEND_ENTRIES: usize = 24;
const DASH: f64 = 6.0;
const INK: Color = Color(40, 40, 40);
const GRID: Color = Color(228, 228, 228);

/// In pixels, from the top left.
type Point = (f64, f64);

pub(super) fn figure(figure: &Figure) -> String {
    let size = (f64::from(figure.panel_size.0), f64::from(figure.panel_size.1));
    let width = size.0 * figure.columns as f64;
    let top = if figure.title.is_empty() { 4.0 } else { 34.0 };
    let bottom = top + size.1 * figure.panels.len().div_ceil(figure.columns) as f64;
    let legend = legend_rows(figure, width);
    let height = bottom + LEGEND_ROW * legend.len() as f64 + 6.0;

    let mut svg = String::new();
    let fine_size = ((FINE * width) as u32, (FINE * height) as u32);
    let canvas = Canvas(SVGBackend::with_string(&mut svg, fine_size).into_drawing_area());
    canvas.draw(&Rectangle::new([(0, 0), fine((width, height))], WHITE.filled()));
    canvas.centred(&figure.title, (0.5 * width, 19.0), FONT + 3.0, width);
    for (index, panel) in figure.panels.iter().enumerate() {
        let (row, column) = (index / figure.columns, index % figure.columns);
        canvas.panel(panel, (size.0 * column as f64, top + size.1 * row as f64), size);
    }
    for (index, row) in legend.iter().enumerate() {
        canvas.legend_row(row, (0.5 * width, bottom + LEGEND_ROW * (index as f64 + 0.5)));
    }
    drop(canvas);
    // The view box stays fine, and the picture gets its size in pixels.
    svg.replacen(
        &format!(r#"width="{}" height="{}""#, fine_size.0, fine_size.1),
        &format!(r#"width="{width}" height="{height}" stroke-linejoin="round""#),
        1,
    )
}

fn colored(panel: &Panel) -> impl Iterator<Item = (&Series, Color)> {
    (panel.series.iter().enumerate())
        .map(|(index, series)| (series, series.color.unwrap_or(Color::nth(index))))
}

fn legend_rows(figure: &Figure, width: f64) -> Vec<Vec<(&Series, Color)>> {
    let mut seen = HashSet::from([""]);
    let entries = figure.panels.iter().flat_map(colored).filter(|(s, _)| seen.insert(&s.label));
    let mut rows: Vec<Vec<(&Series, Color)>> = Vec::new();
    for entry in entries.take(MAX_LEGEND_ENTRIES) {
        match rows.last_mut() {
            Some(row) if legend_width(row) + legend_width(&[entry]) <= width => row.push(entry),
            _ => rows.push(vec![entry]),
        }
    }
    rows
}

fn legend_width(entries: &[(&Series, Color)]) -> f64 {
    entries.iter().map(|(series, _)| LEGEND_SAMPLE + 22.0 + text_width(&series.label, FONT)).sum()
}

fn text_width(text: &str, size: f64) -> f64 {
    CHARACTER * size * text.chars().count() as f64
}

/// The size at which a text fits into `room`, or the smallest that can be read.
fn fitted(text: &str, size: f64, room: f64) -> f64 {
    (size * room / text_width(text, size)).clamp(8.0, size)
}

fn fine((x, y): Point) -> (i32, i32) {
    ((FINE * x).round() as i32, (FINE * y).round() as i32)
}

fn rgb(Color(red, green, blue): Color) -> RGBColor {
    RGBColor(red, green, blue)
}

struct Canvas<'a>(DrawingArea<SVGBackend<'a>, Shift>);

impl<'a> Canvas<'a> {
    fn panel(&self, panel: &Panel, corner: Point, size: Point) {
        let shown = |&(x, y): &Point| Axis::shows(panel.log[0], x) && Axis::shows(panel.log[1], y);
        let all = || panel.series.iter().flat_map(|series| series.points.iter().copied());
        let mut x_axis = Axis::fit(panel.log[0], all().filter(shown).map(|point| point.0));
        let mut y_axis = Axis::fit(panel.log[1], all().filter(shown).map(|point| point.1));

        let top = corner.1 + if panel.title.is_empty() { 10.0 } else { 28.0 };
        let (right, bottom) = (corner.0 + size.0 - 18.0, corner.1 + size.1 - 50.0);
        let marks = y_axis.ticks((bottom - top) / 30.0).marks;
        let widest = marks.iter().map(|mark| text_width(&mark.1, FONT)).fold(44.0, f64::max);
        let left = corner.0 + 36.0 + widest;
        let (width, height) = (right - left, bottom - top);
        let middle = (0.5 * (left + right), 0.5 * (top + bottom));
        if panel.equal_aspect && panel.log == [false; 2] {
            // A constant coordinate has no scale of its own to impose on the other.
            let first = all().find(shown).unwrap_or_default();
            let x_varies = all().filter(shown).any(|point| point.0 != first.0);
            let y_varies = all().filter(shown).any(|point| point.1 != first.1);
            let x_scale = if x_varies || !y_varies { x_axis.reach / width } else { 0.0 };
            let y_scale = if y_varies || !x_varies { y_axis.reach / height } else { 0.0 };
            x_axis = x_axis.with_reach(x_scale.max(y_scale) * width);
            y_axis = y_axis.with_reach(x_scale.max(y_scale) * height);
        }

        let (x_ticks, y_ticks) = (x_axis.ticks(width / 52.0), y_axis.ticks(height / 30.0));
        for (place, text) in &x_ticks.marks {
            let x = left + place * width;
            self.line(&[(x, top), (x, bottom)], GRID, 1.0);
            self.text(text, (x, bottom + 13.0), FONT, HPos::Center, FontTransform::None);
        }
        for (place, text) in &y_ticks.marks {
            let y = bottom - place * height;
            self.line(&[(left, y), (right, y)], GRID, 1.0);
            self.text(text, (left - 6.0, y), FONT, HPos::Right, FontTransform::None);
        }
        let corners = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)];
        self.line(&corners, Color::GREY, 1.0);
        self.centred(&panel.title, (middle.0, top - 13.0), FONT + 1.0, width + 36.0);
        let x_label = panel.labels[0].clone() + &x_ticks.remark;
        self.centred(&x_label, (middle.0, bottom + 34.0), FONT, width);
        let y_label = panel.labels[1].clone() + &y_ticks.remark;
        let (at, font) = ((corner.0 + 14.0, middle.1), fitted(&y_label, FONT, height + 20.0));
        self.text(&y_label, at, font, HPos::Center, FontTransform::Rotate270);

        if !all().any(|point| shown(&point)) {
            let has_finite = all().any(|(x, y)| x.is_finite() && y.is_finite());
            let note = if has_finite { "no value is above zero" } else { "no data" };
            self.centred(note, middle, FONT, width);
        }
        let place =
            |(x, y): Point| (left + x_axis.place(x) * width, bottom - y_axis.place(y) * height);
        for (series, color) in colored(panel) {
            let radius = if series.points.len() > 200 { 1.1 } else { 2.6 };
            for piece in series.points.split(|(x, y)| !x.is_finite() || !y.is_finite()) {
                let points: Vec<Point> = piece.iter().copied().filter(shown).map(place).collect();
                self.series(points, series.style, color, radius);
            }
        }
    }

    fn legend_row(&self, entries: &[(&Series, Color)], (centre, y): Point) {
        let mut x = (centre - 0.5 * legend_width(entries)).max(0.0) + 8.0;
        for &(series, color) in entries {
            let sample = [(x, y), (x + LEGEND_SAMPLE, y)];
            match series.style {
                Style::Dashed => self.dashes(&sample, color),
                Style::Points => self.dots(&[(x + 0.5 * LEGEND_SAMPLE, y)], color, 3.0),
                Style::Line => self.line(&sample, color, 3.0),
                Style::MarkedLine(shape) => {
                    self.line(&sample, color, 1.3);
                    self.mark((x + 0.5 * LEGEND_SAMPLE, y), shape, color);
                }
            }
            let at = (x + LEGEND_SAMPLE + 6.0, y);
            self.text(&series.label, at, FONT, HPos::Left, FontTransform::None);
            x += legend_width(&[(series, color)]);
        }
    }

    fn series(&self, mut points: Vec<Point>, style: Style, color: Color, radius: f64) {
        points.dedup_by_key(|point| fine(*point));
        match style {
            _ if points.len() <= 1 => self.dots(&points, color, radius),
            Style::Points => self.dots(&points, color, radius),
            Style::Dashed => self.dashes(&points, color),
            Style::Line => self.line(&points, color, 1.3),
            Style::MarkedLine(shape) => {
                self.line(&points, color, 1.3);
                points.iter().for_each(|&point| self.mark(point, shape, color));
            }
        }
    }

    fn line(&self, points: &[Point], color: Color, width: f64) {
        // Viewers refuse an attribute of many megabytes.
        const LONGEST: usize = 20_000;
        for start in (0..points.len() - 1).step_by(LONGEST) {
            let path: Vec<_> =
                points[start..].iter().take(LONGEST + 1).copied().map(fine).collect();
            self.draw(&PathElement::new(path, rgb(color).stroke_width((FINE * width) as u32)));
        }
    }

    fn dashes(&self, points: &[Point], color: Color) {
        let mut travelled = 0.0;
        for (from, to) in points.iter().zip(&points[1..]) {
            let length = (to.0 - from.0).hypot(to.1 - from.1);
            let at = |distance: f64| {
                let part = ((distance - travelled) / length).clamp(0.0, 1.0);
                (from.0 + part * (to.0 - from.0), from.1 + part * (to.1 - from.1))
            };
            let period = 1.7 * DASH;
            for dash in (travelled / period) as u64..=((travelled + length) / period) as u64 {
                let start = dash as f64 * period;
                if start + DASH > travelled {
                    self.line(&[at(start), at(start + DASH)], color, 1.3);
                }
            }
            travelled += length;
        }
    }

    /// A regular polygon: six filled ones, and then the same in outline.
    fn mark(&self, (x, y): Point, shape: usize, color: Color) {
        const CORNERS_AND_TURNS: [(u32, f64); 6] =
            [(12, 0.0), (4, 0.125), (3, 0.75), (4, 0.0), (3, 0.25), (3, 0.0)];
        let (count, turn) = CORNERS_AND_TURNS[shape % 6];
        let (count, radius) = (f64::from(count), 3.0 + 6.0 / f64::from(count));
        let angles = (0..=count as u32).map(|n| TAU * (turn + f64::from(n) / count));
        let corners: Vec<Point> =
            angles.map(|angle| (x + radius * angle.cos(), y + radius * angle.sin())).collect();
        let fill = if shape % 12 < 6 { rgb(color) } else { WHITE };
        self.draw(&Polygon::new(corners.iter().copied().map(fine).collect::<Vec<_>>(), fill));
        self.line(&corners, color, 1.0);
    }

    /// Draws one dot in each pixel at most, which bounds the file's size.
    fn dots(&self, points: &[Point], color: Color, radius: f64) {
        let mut taken = HashSet::new();
        for &point in points.iter().filter(|(x, y)| taken.insert((*x as i32, *y as i32))) {
            self.draw(&Circle::new(fine(point), (FINE * radius) as u32, rgb(color).filled()));
        }
    }

    fn centred(&self, text: &str, at: Point, size: f64, room: f64) {
        self.text(text, at, fitted(text, size, room), HPos::Center, FontTransform::None);
    }

    fn text(&self, text: &str, at: Point, size: f64, anchor: HPos, turn: FontTransform) {
        if text.is_empty() {
            return;
        }
        // Plotters escapes markup, but XML has no way at all to hold these.
        let text =
            text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
        let font = ("sans-serif", (FINE * size).round() * FONT_SHRINK).into_font().transform(turn);
        let style = font.color(&rgb(INK)).pos(Pos::new(anchor, VPos::Center));
        self.draw(&Text::new(text, fine(at), style));
    }

    fn draw<E>(&self, element: &E)
    where
        for<'e> &'e E: plotters::element::PointCollection<'e, (i32, i32)>,
        E: plotters::element::Drawable<SVGBackend<'a>>,
    {
        // Drawing into a string cannot fail.
        let _ = self.0.draw(element);
    }
}
