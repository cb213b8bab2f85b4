//! The `field` command: U, E and B at given points, and their contours in a plane.

use std::io::Write;
use std::path::Path;

use super::Failure;
use super::args::FieldArgs;
use super::output::OutputFile;
use super::particles::{self, COLUMNS, Options};
use super::plot::{Figure, Panel, contours};
use super::problem::{AnyProblem, Region};
use super::table::{TableWriter, has_extension};
use super::text::{counted, exact, warn};
use crate::__private::{AnyMethod, Engine, Run, Written};

const HEADER: [&str; 10] = ["x", "y", "z", "potential", "ex", "ey", "ez", "bx", "by", "bz"];
/// The points along each side of a plot.
const RESOLUTION: usize = 161;

struct Probe<'a> {
    model: &'a dyn Written,
    engine: Engine,
    time: f64,
}

impl Probe<'_> {
    fn row(&self, position: [f64; 3]) -> [f64; 10] {
        let (fields, [x, y, z]) = (self.engine.fields().at(self.time), position);
        // Adding zero turns −0 into 0.
        let [ex, ey, ez] = fields.uphill_at(position).map(|slope| 0.0 - slope);
        let [bx, by, bz] = fields.magnetic_field_at(position).map(|component| component + 0.0);
        [
            x,
            y,
            z,
            self.model.potential_as_written(position, self.time) + 0.0,
            ex,
            ey,
            ez,
            bx,
            by,
            bz,
        ]
    }
}

pub(super) fn run(problem: &dyn AnyProblem, args: &FieldArgs) -> Result<(), Failure> {
    let engine = problem.engine(AnyMethod::default(), Run::new(1.0, 1.0)?)?;
    let probe = Probe { model: problem.written(), engine, time: args.time };
    let mut points = args.at.clone();
    if let Some(path) = &args.points {
        let options = Options {
            decimal: args.decimal,
            si: problem.defaults().charge.is_si() || problem.defaults().has_sources,
            ..Options::default()
        };
        let table = particles::read_points(path, options)?;
        table.warnings.iter().for_each(|text| warn(format!("{}: {text}", path.display())));
        points.extend(table.rows.iter().map(|&[x, y, z, ..]| [x, y, z]));
    }
    let mut files = Vec::new();
    if let (Some(path), Some(plane)) = (&args.plot, &args.plane) {
        if path.extension().is_some() && !has_extension(path, "svg") {
            return Err("--plot writes SVG: give a name that ends in .svg".into());
        }
        let mut file = OutputFile::sparing(path, &problem.defaults().paths)?;
        file.write_all(figure(&probe, &problem.defaults().name, plane)?.svg().as_bytes())?;
        files.push(file);
    }
    if !points.is_empty() {
        let stdout = OutputFile::create(Path::new("-"))?;
        if files.iter().any(|plot| plot.collides_with(&stdout)) {
            return Err("the table and --plot both go to the standard output".into());
        }
        let (mut table, mut undefined, mut outside) =
            (TableWriter::new(stdout, false, &[], &HEADER)?, 0, 0);
        for point in points {
            let row = probe.row(point);
            if probe.engine.fields().at(probe.time).is_outside_table(point) {
                outside += 1;
            } else if !row.iter().all(|value| value.is_finite()) {
                undefined += 1;
            }
            table.write(&[], &row)?;
        }
        files.push(table.finish()?);
        if outside > 0 {
            warn(format!(
                "a table has no values at {}: those are outside it, and NaN",
                counted(outside, "point")
            ));
        }
        if undefined > 0 {
            warn(format!("the fields are not finite at {}", counted(undefined, "point")));
        }
    }
    Ok(OutputFile::commit_all(files)?)
}

fn figure(probe: &Probe<'_>, name: &str, plane: &Region) -> Result<Figure, Failure> {
    let (wide, flat): (Vec<usize>, Vec<usize>) =
        (0..3).partition(|&axis| plane[axis].start() < plane[axis].end());
    let (&[across, up], &[normal]) = (&wide[..], &flat[..]) else {
        return Err("--plane needs two ranges and one number, such as -1:1,0,-2:2 for y = 0".into());
    };
    let [xs, ys] = [across, up].map(|axis| -> Vec<f64> {
        let shares = (0..RESOLUTION).map(|node| node as f64 / (RESOLUTION - 1) as f64);
        shares
            .map(|share| (1.0 - share) * plane[axis].start() + share * plane[axis].end())
            .collect()
    });
    let nodes = ys.iter().flat_map(|&y| xs.iter().map(move |&x| (x, y)));
    let rows: Vec<[f64; 10]> = nodes
        .map(|(x, y)| {
            let mut position = [*plane[normal].start(); 3];
            (position[across], position[up]) = (x, y);
            probe.row(position)
        })
        .collect();
    let length = |vector: &[f64]| vector[0].hypot(vector[1]).hypot(vector[2]);
    type Quantity<'a> = &'a dyn Fn(&[f64; 10]) -> f64;
    let quantities: [(&str, Quantity<'_>); 3] = [
        ("U", &|row| row[3]),
        ("|E|", &|row| length(&row[4..])),
        ("|B|", &|row| length(&row[7..])),
    ];
    let (mut panels, mut remarks) = (Vec::new(), String::new());
    for (symbol, quantity) in quantities {
        let values: Vec<f64> = rows.iter().map(quantity).collect();
        let lines = contours([&xs, &ys], &values);
        match values.iter().find(|value| value.is_finite()) {
            None => remarks += &format!(", {symbol} is not finite"),
            Some(&value) if lines.is_empty() => {
                remarks += &format!(", {symbol} = {}", value as f32)
            }
            Some(_) => {
                panels.push(Panel::new(COLUMNS[across], COLUMNS[up]).title(symbol).with_all(lines))
            }
        }
    }
    let title =
        format!("{name} at {} = {}{remarks}", COLUMNS[normal], exact(*plane[normal].start()));
    if panels.is_empty() {
        return Err(format!("no field varies, so there is nothing to plot: {title}").into());
    }
    Ok(Figure::new(title, panels).columns(3))
}
