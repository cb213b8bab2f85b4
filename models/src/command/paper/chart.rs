//! A figure together with its data, so that the SVG and the CSV cannot differ.

use cidg::__private::AnyMethod;
use cidg::cli::__private::plot::{Color, Figure, Panel, Series};

use super::page::Table;
use super::problem::{LIM_2_1, LIM_2_2};

pub const TIME: &str = "time t";
pub const ENERGY_ERROR: &str = "energy error |H/H₀ − 1|";

/// The methods that are compared, in the order of the palette.
pub const METHODS: [AnyMethod; 11] = [
    AnyMethod::CIDG_C,
    AnyMethod::BORIS,
    AnyMethod::BDLI,
    LIM_2_2,
    LIM_2_1,
    AnyMethod::CIDG_C4,
    AnyMethod::CIDG_C6,
    AnyMethod::lim::<4, 2>(),
    AnyMethod::lim::<6, 3>(),
    AnyMethod::CIDG_I,
    AnyMethod::CIDG_II,
];

/// A method's name as the paper prints it.
pub fn name(method: AnyMethod) -> String {
    let name = method.to_string().to_uppercase();
    match name.strip_prefix("LIM-") {
        Some(numbers) => format!("LIM({})", numbers.replace('-', ",")),
        None => name.replace("BORIS", "Boris"),
    }
}

pub struct Curve {
    pub label: String,
    pub color: Color,
    pub style: fn(Vec<(f64, f64)>) -> Series,
    /// The shape at each point, where colour alone cannot tell the curves apart.
    pub mark: Option<usize>,
    pub points: Vec<(f64, f64)>,
}

impl Curve {
    /// A line with the method's name and colour.
    pub fn of(method: AnyMethod, points: Vec<(f64, f64)>) -> Self {
        let index = METHODS.iter().position(|&other| other == method);
        let color = index.map_or(Color::GREY, Color::nth);
        Self { label: name(method), color, style: Series::line, mark: None, points }
    }
}

#[derive(Clone, Copy)]
pub enum Scale {
    Equal,
    LogY,
    LogLog,
}

pub struct Plot {
    pub title: String,
    pub axes: [&'static str; 2],
    pub scale: Scale,
    pub curves: Vec<Curve>,
}

impl Plot {
    fn panel(&self) -> Panel {
        let series = |c: &Curve| {
            let series = (c.style)(c.points.clone()).label(&c.label).color(c.color);
            c.mark.into_iter().fold(series, Series::marked)
        };
        let panel = Panel::new(self.axes[0], self.axes[1])
            .title(&self.title)
            .with_all(self.curves.iter().map(series));
        match self.scale {
            Scale::Equal => panel.equal_aspect(),
            Scale::LogY => panel.log_y(),
            Scale::LogLog => panel.log_x().log_y(),
        }
    }
}

pub struct Chart {
    pub title: String,
    /// What the page says below the figure.
    pub caption: &'static str,
    pub plots: Vec<Plot>,
    pub columns: usize,
    pub panel_size: (u16, u16),
}

impl Chart {
    pub fn svg(&self) -> String {
        let figure = Figure::new(&self.title, self.plots.iter().map(Plot::panel));
        figure.columns(self.columns).panel_size(self.panel_size.0, self.panel_size.1).svg()
    }

    /// One row for each point.
    pub fn data(&self) -> Table {
        let mut rows = Vec::new();
        for plot in &self.plots {
            for curve in &plot.curves {
                let names = [&plot.title, &curve.label, plot.axes[0], plot.axes[1]];
                let row = |(x, y): &(f64, f64)| {
                    let numbers = [format!("{x:?}"), format!("{y:?}")];
                    names.map(str::to_owned).into_iter().chain(numbers).collect()
                };
                rows.extend(curve.points.iter().map(row));
            }
        }
        let header = &["panel", "series", "x_axis", "y_axis", "x", "y"];
        Table { caption: self.title.clone(), header, rows }
    }
}
