//! Lines of equal value, by marching squares.

use super::{Color, Series};

/// Viridis without its palest end, from the lowest level to the highest.
const COLORS: [Color; 8] = [
    Color(68, 1, 84),
    Color(70, 45, 124),
    Color(58, 83, 139),
    Color(44, 114, 142),
    Color(33, 144, 141),
    Color(39, 173, 129),
    Color(93, 200, 99),
    Color(170, 220, 50),
];

/// A line for each of a few round levels. `values` are those at the nodes, row by row.
///
/// The levels cut the area into about equal parts, so a singularity does not take them all.
pub(in crate::cli) fn contours([xs, ys]: [&[f64]; 2], values: &[f64]) -> Vec<Series> {
    let mut sorted: Vec<f64> = values.iter().copied().filter(|value| value.is_finite()).collect();
    sorted.sort_by(f64::total_cmp);
    let (Some(&lowest), Some(&highest)) = (sorted.first(), sorted.last()) else {
        return Vec::new();
    };
    if highest - lowest <= 1e-12 * highest.abs() {
        return Vec::new();
    }
    // Where most of the area has one value, only the rest has anything to show.
    sorted.dedup();
    let quantile = |n: usize| sorted[(2 * n + 1) * (sorted.len() - 1) / (2 * COLORS.len())];
    let levels = |digits: usize| {
        let rounded = (0..COLORS.len()).flat_map(|n| format!("{:.digits$e}", quantile(n)).parse());
        let mut levels: Vec<f64> =
            rounded.filter(|level| (lowest..highest).contains(level)).collect();
        levels.dedup();
        levels
    };
    let levels =
        (1..16).map(levels).min_by_key(|levels| COLORS.len() - levels.len()).unwrap_or_default();
    let line = |(level, color): (f64, Color)| {
        contour([xs, ys], values, level).color(color).label(crate::cli::text::exact(level))
    };
    levels.into_iter().zip(COLORS).map(line).collect()
}

/// The line at one level.
pub(in crate::cli) fn contour([xs, ys]: [&[f64]; 2], values: &[f64], level: f64) -> Series {
    let mut points = Vec::new();
    for (row, column) in
        (1..ys.len()).flat_map(|row| (1..xs.len()).map(move |column| (row, column)))
    {
        let corners = [(1, 1), (1, 0), (0, 0), (0, 1)].map(|(down, left)| {
            (xs[column - left], ys[row - down], values[(row - down) * xs.len() + column - left])
        });
        let crossings: Vec<(f64, f64)> = (0..4)
            .map(|side| (corners[side], corners[(side + 1) % 4]))
            .filter(|(a, b)| (a.2 > level) != (b.2 > level))
            .map(|(a, b)| {
                let share = (level - a.2) / (b.2 - a.2);
                (a.0 + share * (b.0 - a.0), a.1 + share * (b.1 - a.1))
            })
            .collect();
        // A gap ends each piece.
        points
            .extend(crossings.chunks(2).flat_map(|ends| [ends[0], ends[1], (f64::NAN, f64::NAN)]));
    }
    Series::line(points)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_contours_of_the_radius_are_circles() {
        let axis: Vec<f64> = (-40..=40).map(|n| f64::from(n) / 40.0).collect();
        let radii: Vec<f64> = axis.iter().flat_map(|y| axis.iter().map(|x| x.hypot(*y))).collect();
        let lines = contours([&axis, &axis], &radii);
        assert_eq!(lines.len(), COLORS.len());
        for line in lines {
            let level: f64 = line.label.parse().unwrap();
            let points: Vec<_> = line.points.iter().filter(|point| !point.0.is_nan()).collect();
            assert!(
                points.len() > 20 && points.iter().all(|(x, y)| (x.hypot(*y) - level).abs() < 1e-3)
            );
        }
        assert!(contours([&axis, &axis], &vec![2.0; radii.len()]).is_empty());
    }
}
