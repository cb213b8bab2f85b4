//! The built-in names, and where each may stand.

use std::f64::consts::PI;

use super::{Builder, Index, Node};

/// What a formula is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    Constant,
    Wall,
    Section,
    Motion,
    Field,
}

/// The first nine are in the order of `Variables`.
const BUILT_IN: [(&str, &str); 13] = [
    ("x", "a coordinate"),
    ("y", "a coordinate"),
    ("z", "a coordinate"),
    ("vx", "a velocity"),
    ("vy", "a velocity"),
    ("vz", "a velocity"),
    ("t", "the time"),
    ("u_parallel", "a velocity along B"),
    ("psi_n", "an equilibrium's normalised flux"),
    ("R", "the distance from the z axis"),
    ("r", "the distance from the origin"),
    ("phi", "the azimuth"),
    ("pi", "the number π"),
];

pub fn built_in_meaning(name: &str) -> Option<&'static str> {
    BUILT_IN.iter().find(|(own, _)| *own == name).map(|(_, meaning)| *meaning)
}

impl Scope {
    /// Why a built-in name may not stand here.
    pub(super) fn objection(self, name: &str) -> Option<&'static str> {
        match (self, name) {
            (_, "pi") | (Self::Motion, _) => None,
            (Self::Constant, _) => Some("this must be a constant, such as pi/10"),
            (Self::Wall, "vx" | "vy" | "vz" | "u_parallel") => Some(
                "a wall depends on position alone: use a section to find where a velocity is reached",
            ),
            (Self::Wall, "t") => Some("a wall cannot move: give the run an end time"),
            (Self::Section, "t") => Some("a section depends on position and velocity alone"),
            (Self::Field, "vx" | "vy" | "vz" | "u_parallel") => {
                Some("a field depends on position and time alone")
            }
            (Self::Field, "psi_n") => Some("this file has no [[source]] with a `geqdsk`"),
            _ => None,
        }
    }

    pub(super) fn names<'a>(self) -> impl Iterator<Item = &'a str> {
        BUILT_IN.iter().map(|(name, _)| *name).filter(move |name| self.objection(name).is_none())
    }
}

impl Builder {
    /// The nodes of a built-in name.
    pub(super) fn built_in(&mut self, name: &str) -> Option<Index> {
        Some(match name {
            "pi" => self.push(Node::Number(PI)),
            "R" => self.distance(2),
            "r" => self.distance(3),
            "phi" => {
                let sides = [1, 0].map(|axis| self.push(Node::Variable(axis)));
                self.own_call("atan2", &sides)
            }
            _ => self.push(Node::Variable(BUILT_IN.iter().position(|(own, _)| *own == name)?)),
        })
    }

    fn distance(&mut self, axes: usize) -> Index {
        let mut sum = self.square(0);
        for axis in 1..axes {
            let square = self.square(axis);
            sum = self.push(Node::Add([sum, square]));
        }
        self.own_call("sqrt", &[sum])
    }

    fn square(&mut self, axis: usize) -> Index {
        let coordinate = self.push(Node::Variable(axis));
        self.push(Node::Multiply([coordinate; 2]))
    }
}
