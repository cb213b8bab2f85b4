//! Figures as SVG text, from any data: none makes them fail.
//!
//! A value that its axis cannot show is left out. One that is not finite also breaks its line.

mod axis;
mod contour;
mod draw;
mod envelope;
#[cfg(test)]
mod tests;

pub(super) use contour::{contour, contours};
pub use envelope::Envelope;

/// Red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Color(pub u8, pub u8, pub u8);

impl Color {
    /// For guides and reference curves.
    pub const GREY: Self = Self(110, 110, 110);

    /// The colours of a palette, in a cycle. The first seven are Okabe and Ito's, which stay apart
    /// for the colour-blind.
    pub const fn nth(index: usize) -> Self {
        const PALETTE: [Color; 11] = [
            Color(0, 114, 178),
            Color(213, 94, 0),
            Color(0, 158, 115),
            Color(204, 121, 167),
            Color(230, 159, 0),
            Color(86, 180, 233),
            Color(0, 0, 0),
            Color(120, 60, 170),
            Color(140, 85, 50),
            Color(150, 160, 30),
            Color(160, 170, 185),
        ];
        PALETTE[index % PALETTE.len()]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Style {
    Line,
    Dashed,
    Points,
    /// With the number of its shape.
    MarkedLine(usize),
}

/// Points (x, y), and how to draw them.
#[derive(Clone, Debug)]
#[must_use]
pub struct Series {
    points: Vec<(f64, f64)>,
    style: Style,
    label: String,
    color: Option<Color>,
}

impl Series {
    /// A line through the points.
    pub fn line(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let points = points.into_iter().collect();
        Self { points, style: Style::Line, label: String::new(), color: None }
    }

    /// A dashed line, for a guide.
    pub fn dashed(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { style: Style::Dashed, ..Self::line(points) }
    }

    /// A dot at each point.
    pub fn points(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { style: Style::Points, ..Self::line(points) }
    }

    /// Marks each point of a line with one of twelve shapes, which stay apart without colour.
    pub fn marked(self, shape: usize) -> Self {
        Self { style: Style::MarkedLine(shape), ..self }
    }

    /// Names the series in the figure's legend, which lists each name once.
    pub fn label(self, label: impl Into<String>) -> Self {
        Self { label: label.into(), ..self }
    }

    /// Sets the colour. A panel's nth series otherwise has [`Color::nth`].
    pub fn color(self, color: Color) -> Self {
        Self { color: Some(color), ..self }
    }
}

/// One pair of axes, which fit themselves to the data.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Panel {
    title: String,
    labels: [String; 2],
    log: [bool; 2],
    equal_aspect: bool,
    series: Vec<Series>,
}

impl Panel {
    /// Empty, linear axes.
    pub fn new(x_label: impl Into<String>, y_label: impl Into<String>) -> Self {
        Self { labels: [x_label.into(), y_label.into()], ..Self::default() }
    }

    /// Sets the text above the axes.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Makes the x axis logarithmic.
    pub fn log_x(self) -> Self {
        Self { log: [true, self.log[1]], ..self }
    }

    /// Makes the y axis logarithmic.
    pub fn log_y(self) -> Self {
        Self { log: [self.log[0], true], ..self }
    }

    /// Gives two linear axes the same scale, so that circles are round.
    pub fn equal_aspect(self) -> Self {
        Self { equal_aspect: true, ..self }
    }

    /// Adds a series, on top of the earlier ones.
    pub fn with(self, series: Series) -> Self {
        self.with_all([series])
    }

    /// Adds several series.
    pub fn with_all(mut self, series: impl IntoIterator<Item = Series>) -> Self {
        self.series.extend(series);
        self
    }
}

/// Panels in rows, under one title and above one legend.
#[derive(Clone, Debug)]
#[must_use]
pub struct Figure {
    title: String,
    panels: Vec<Panel>,
    columns: usize,
    panel_size: (u16, u16),
}

impl Figure {
    /// The panels side by side. The title may be empty.
    pub fn new(title: impl Into<String>, panels: impl IntoIterator<Item = Panel>) -> Self {
        let panels: Vec<Panel> = panels.into_iter().collect();
        let panel_size = if panels.len() > 1 { (460, 380) } else { (720, 480) };
        Self { title: title.into(), columns: panels.len().max(1), panels, panel_size }
    }

    /// Starts a new row after so many panels.
    pub fn columns(self, columns: usize) -> Self {
        Self { columns: columns.clamp(1, self.panels.len().max(1)), ..self }
    }

    /// Sets each panel's width and height in pixels, with its labels.
    pub fn panel_size(self, width: u16, height: u16) -> Self {
        Self { panel_size: (width.max(200), height.max(150)), ..self }
    }

    /// The whole SVG file.
    pub fn svg(&self) -> String {
        draw::figure(self)
    }
}
