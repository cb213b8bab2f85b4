//! The units of a map's columns.

use crate::sources::MU_0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimension {
    Length,
    Potential,
    Electric,
    Magnetic,
    /// H, which is read as the B that it is in a vacuum.
    Magnetising,
}

use Dimension::*;

/// Prefixes are told by their case where two differ in nothing else. Otherwise the first fits.
const UNITS: [(&str, Dimension, f64); 22] = [
    ("m metre meter metres meters", Length, 1.0),
    ("cm centimetre centimeter", Length, 1e-2),
    ("mm millimetre millimeter", Length, 1e-3),
    ("um µm μm micron", Length, 1e-6),
    ("nm", Length, 1e-9),
    ("km", Length, 1e3),
    ("in inch inches", Length, 0.0254),
    ("V volt volts", Potential, 1.0),
    ("mV", Potential, 1e-3),
    ("kV", Potential, 1e3),
    ("MV", Potential, 1e6),
    ("N/C", Electric, 1.0),
    ("T tesla Vs/m^2 V.s/m^2 Wb/m^2 Wb/m2", Magnetic, 1.0),
    ("mT", Magnetic, 1e-3),
    ("uT µT μT", Magnetic, 1e-6),
    ("nT", Magnetic, 1e-9),
    ("G Gs gauss", Magnetic, 1e-4),
    ("kG kGs kgauss", Magnetic, 0.1),
    ("mG", Magnetic, 1e-7),
    ("A/m", Magnetising, MU_0),
    ("kA/m", Magnetising, 1e3 * MU_0),
    ("Oe oersted", Magnetising, 1e-4),
];

/// What a unit measures, and its size in SI. A number may come before it.
pub fn parse(text: &str) -> Option<(Dimension, f64)> {
    let text = text.trim();
    if let Some((factor, unit)) =
        text.split_once(' ').and_then(|(factor, unit)| Some((factor.parse::<f64>().ok()?, unit)))
    {
        return plain(unit.trim())
            .map(|(dimension, size)| (dimension, factor * size))
            .filter(|it| it.1.is_normal() && factor > 0.0);
    }
    plain(text)
}

fn plain(text: &str) -> Option<(Dimension, f64)> {
    let find = |name: &str| {
        let by = |same: fn(&str, &str) -> bool| {
            UNITS.iter().find(|(names, ..)| names.split(' ').any(|own| same(own, name)))
        };
        by(|a, b| a == b)
            .or_else(|| by(str::eq_ignore_ascii_case))
            .map(|&(_, dimension, size)| (dimension, size))
    };
    find(text).or_else(|| {
        match text.split_once('/').map(|(above, below)| [above, below].map(|it| find(it.trim())))? {
            [Some((Potential, volts)), Some((Length, metres))] => Some((Electric, volts / metres)),
            _ => None,
        }
    })
}

impl Dimension {
    /// Its SI unit, and then some others.
    pub fn examples(self) -> [&'static str; 2] {
        match self {
            Length => ["m", "cm, mm or in"],
            Potential => ["V", "mV or kV"],
            Electric => ["V/m", "V/cm or kV/mm"],
            Magnetic => ["T", "mT or G"],
            Magnetising => ["A/m", "Oe"],
        }
    }

    pub fn unstated_size(self) -> f64 {
        if self == Magnetising { MU_0 } else { 1.0 }
    }
}
