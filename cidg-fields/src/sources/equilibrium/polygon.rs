//! A closed line in (R, z), as a wall.

/// The tiles along each side of its box.
const TILES: usize = 64;

pub struct Polygon {
    pub given: Vec<[f64; 2]>,
    corners: Vec<[f64; 2]>,
    origin: [f64; 2],
    tiles_per_length: [f64; 2],
    /// No clearance is larger, so that the tiles far inside need no look at the edges.
    cap: f64,
    is_far_inside: Vec<bool>,
}

impl Polygon {
    /// The polygon of these corners, if it surrounds the point.
    pub fn around(corners: &[[f64; 2]], point: [f64; 2]) -> Option<Self> {
        // Writers pad the list with zeros, and some go round twice.
        let padding = corners
            .iter()
            .rev()
            .take_while(|&&corner| corner == [0.0; 2] && point[0] != 0.0)
            .count();
        let corners = &corners[..corners.len() - padding];
        let (once, again) = corners.split_at(corners.len().div_ceil(2));
        let is_repeated = again.len() > 2 && (once == again || once[1..] == *again);
        let corners = if is_repeated { once } else { corners };
        let &[[first, bottom], _, .., [last, top]] = corners else { return None };
        let (given, mut corners) = (corners.to_vec(), corners.to_vec());
        // A mirror's wall is an open line beside its axis. It is closed across that, far beyond its ends.
        if point[0] == 0.0 && distance(&corners, point) <= 0.0 {
            let (bottom, top) = (2.0 * bottom - top, 2.0 * top - bottom);
            corners.extend([[last, top], [-last, top], [-first, bottom], [first, bottom]]);
        }
        let corners = &corners[..];
        (distance(corners, point) > 0.0).then_some(())?;
        let extreme = |axis: usize, pick: fn(f64, f64) -> f64| {
            corners.iter().map(|it| it[axis]).fold(point[axis], pick)
        };
        let origin = [0, 1].map(|axis| extreme(axis, f64::min));
        let tile = [0, 1].map(|axis| (extreme(axis, f64::max) - origin[axis]) / TILES as f64);
        let cap = 0.5 * tile[0].hypot(tile[1]);
        let middle = |index: usize| {
            [(0, index / TILES), (1, index % TILES)]
                .map(|(axis, n)| origin[axis] + (n as f64 + 0.5) * tile[axis])
        };
        let is_far_inside =
            (0..TILES * TILES).map(|index| distance(corners, middle(index)) >= 2.0 * cap).collect();
        Some(Self {
            given,
            corners: corners.to_vec(),
            origin,
            tiles_per_length: tile.map(f64::recip),
            cap,
            is_far_inside,
        })
    }

    /// The distance to the nearest edge, up to a cap. It is negative outside.
    pub fn clearance(&self, point: [f64; 2]) -> f64 {
        let [row, column] = [0, 1]
            .map(|axis| ((point[axis] - self.origin[axis]) * self.tiles_per_length[axis]) as usize);
        if row < TILES && column < TILES && self.is_far_inside[row * TILES + column] {
            return self.cap;
        }
        distance(&self.corners, point).min(self.cap)
    }
}

fn distance(corners: &[[f64; 2]], [r, z]: [f64; 2]) -> f64 {
    let (mut nearest, mut is_inside) = (f64::INFINITY, false);
    for (a, b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let ([across, up], [right, above]) = ([b[0] - a[0], b[1] - a[1]], [r - a[0], z - a[1]]);
        // `max` makes 0 of the 0/0 of a repeated corner.
        let share = f64::max((right * across + above * up) / (across * across + up * up), 0.0);
        let share = share.min(1.0);
        nearest = nearest.min((right - share * across).powi(2) + (above - share * up).powi(2));
        is_inside ^= (a[1] > z) != (b[1] > z) && right < above * across / up;
    }
    if is_inside { nearest.sqrt() } else { -nearest.sqrt() }
}
