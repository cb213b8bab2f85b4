//! The field of thin wires, by Biot and Savart.

mod read;

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::path::Path;
use std::sync::Arc;

use self::read::{Coil, File};
use super::real::{Real, add};
use super::{Input, MU_0, Quantity, Region, Source};
use crate::error::ModelFileError;

/// Enough for 16 digits at a millionth of a circle's radius from its wire.
const MEANS: usize = 7;

/// The exact magnetic field of the coils in a MAKEGRID file, in SI units.
///
/// Each step sums over every segment. [`FieldMap::tabulate`](super::FieldMap::tabulate) it for long runs.
#[derive(Clone)]
pub struct Coils {
    file: Arc<File>,
    /// What multiplies the fourth column in each group, if anything does.
    currents: Option<BTreeMap<u32, f64>>,
    /// The two ends, the length, and μ₀ I / 2π along the segment.
    segments: Arc<[[f64; 10]]>,
    /// The square of the radius, the height, and μ₀ I.
    circles: Arc<[[f64; 3]]>,
}

impl Coils {
    /// Reads a file, and takes its fourth column for amperes.
    ///
    /// # Errors
    /// If it cannot be read, or is not a whole file of coils.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ModelFileError> {
        Self::load(Input::file(path.as_ref()))
    }

    pub(crate) fn load(input: Input) -> Result<Self, ModelFileError> {
        input.read(read::read).map(|file| Self::new(Arc::new(file), None))
    }

    /// The number and the name of each group, in the order of the numbers.
    pub fn groups(&self) -> impl ExactSizeIterator<Item = (u32, &str)> {
        self.file.groups.iter().map(|(number, name)| (*number, name.as_str()))
    }

    /// Takes the fourth column for turns, each of which carries its group's current.
    ///
    /// # Errors
    /// If there is not one finite current for each of the [`groups`](Self::groups).
    pub fn with_currents(&self, currents: &[f64]) -> Result<Self, ModelFileError> {
        if currents.len() != self.groups().len() || !currents.iter().all(|it| it.is_finite()) {
            let message = format!("give one finite current for each group: {}", self.list_groups());
            return Err(ModelFileError::new(self.name(), message));
        }
        let currents = self.file.groups.keys().copied().zip(currents.iter().copied()).collect();
        Ok(Self::new(Arc::clone(&self.file), Some(currents)))
    }

    /// What was read, and what was assumed.
    pub fn notes(&self) -> Vec<String> {
        let currents = match self.currents {
            Some(_) => "times each group's current",
            None => "as amperes; if it is turns, give the `currents`",
        };
        let summary = format!(
            "{}: {} segments and {} circles in {} periods, in the groups {}. Column 4 is taken {currents}",
            self.name(),
            self.segments.len(),
            self.circles.len(),
            self.file.periods,
            self.list_groups(),
        );
        [summary].into_iter().chain(self.file.warnings.iter().cloned()).collect()
    }

    pub(crate) fn list_groups(&self) -> String {
        let mut names: Vec<String> =
            self.groups().take(21).map(|(number, name)| format!("{number} {name}")).collect();
        names.iter_mut().skip(20).for_each(|rest| *rest = "…".to_owned());
        names.iter().map(|name| name.trim_end()).collect::<Vec<_>>().join(", ")
    }

    pub(super) fn name(&self) -> &str {
        &self.file.name
    }

    fn new(file: Arc<File>, currents: Option<BTreeMap<u32, f64>>) -> Self {
        let (mut segments, mut circles) = (Vec::new(), Vec::new());
        for Coil { points, current, group } in &file.coils {
            let strength =
                MU_0 * current * currents.as_ref().map_or(1.0, |currents| currents[group]);
            if let &[[radius, _, height]] = &points[..] {
                circles.push([radius * radius, height, strength]);
            }
            for ([a, b, c], [d, e, f]) in points.windows(2).map(|ends| (ends[0], ends[1])) {
                let length = (d - a).hypot(e - b).hypot(f - c);
                let [x, y, z] = [d - a, e - b, f - c].map(|part| strength / TAU * part / length);
                segments.extend(
                    (length > 0.0 && strength != 0.0)
                        .then_some([a, b, c, d, e, f, length, x, y, z]),
                );
            }
        }
        Self { file, currents, segments: segments.into(), circles: circles.into() }
    }
}

impl Source for Coils {
    fn read<T: Real>(&self, quantity: Quantity, position @ [x, ..]: [T; 3]) -> Option<[T; 3]> {
        (quantity == Quantity::VectorPotential).then(|| {
            let of_segments = x.total(&self.segments, |row| segment(position, row));
            add(of_segments, x.total(&self.circles, |row| circle(position, row)))
        })
    }

    fn region(&self) -> Region {
        let corners = self.file.coils.iter().flat_map(|coil| match coil.points[..] {
            [[radius, _, height]] => {
                [-radius, radius].map(|side| [side, side, height + side]).to_vec()
            }
            _ => coil.points.clone(),
        });
        let widened = |region: Region, point: [f64; 3]| {
            [0, 1, 2]
                .map(|axis| [region[axis][0].min(point[axis]), region[axis][1].max(point[axis])])
        };
        corners.fold([[f64::INFINITY, f64::NEG_INFINITY]; 3], widened)
    }
}

/// A of a straight wire.
fn segment<T: Real>([x, y, z]: [T; 3], [a, b, c, d, e, f, length, along @ ..]: [T; 10]) -> [T; 3] {
    let distance = |[x, y, z]: [T; 3]| (x * x + y * y + z * z).sqrt();
    let ways = distance([x - a, y - b, z - c]).named("from_start")
        + distance([x - d, y - e, z - f]).named("from_end");
    let factor = (length / ways).atanh();
    along.map(|component| component * factor)
}

/// A of a circle about the z axis, in a form that cancels nowhere, and is smooth on the axis.
///
/// With S the sum of the least and the greatest distance to the wire, A_φ/R = 8 μ₀ I a² (K − E) / π m S³
/// at m = (4 a R / S²)². The arithmetic-geometric mean gives (K − E)/m without a subtraction.
fn circle<T: Real>([x, y, z]: [T; 3], [a_squared, height, strength]: [T; 3]) -> [T; 3] {
    let (off_axis, above) = (x * x + y * y, (z - height) * (z - height));
    let beyond = off_axis + above - a_squared;
    let distances = (beyond * beyond + a_squared * above * 4.0).sqrt().named("distances");
    let square = ((off_axis + above + a_squared + distances) * 2.0).named("s_squared");
    let m = (a_squared * off_axis * 16.0 / (square * square)).named("m");
    let (mut arithmetic, mut geometric) = (x.constant(1.0), (distances * 4.0 / square).sqrt());
    let (mut term, mut series, mut weight) = (x.constant(1.0), x.constant(0.5), 1.0);
    for _ in 0..MEANS {
        (arithmetic, geometric) = ((arithmetic + geometric) * 0.5, (arithmetic * geometric).sqrt());
        term = m * term * term / (arithmetic * arithmetic * 16.0);
        (series, weight) = (series + term * weight, 2.0 * weight);
    }
    let per_radius = strength * a_squared * series * 4.0 / (arithmetic * square * square.sqrt());
    [-y * per_radius, x * per_radius, x.constant(0.0)]
}
