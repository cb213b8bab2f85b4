//! The three field functions.

/// What a field function gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Potential,
    MagneticField,
    VectorPotential,
}

pub(super) const ROLES: [Role; 3] = [Role::Potential, Role::MagneticField, Role::VectorPotential];

impl Role {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Potential => "potential",
            Self::MagneticField => "magnetic_field",
            Self::VectorPotential => "vector_potential",
        }
    }

    pub(super) fn signature(self) -> String {
        let result = if self == Self::Potential { "f64" } else { "[f64; 3]" };
        format!("`fn {}(&self, position: [f64; 3]) -> {result}`", self.name())
    }
}
