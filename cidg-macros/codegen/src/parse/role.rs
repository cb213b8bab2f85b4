//! The four field functions.

/// What a field function gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Potential,
    MagneticField,
    VectorPotential,
    ElectricField,
}

pub(super) const ROLES: [Role; 4] =
    [Role::Potential, Role::MagneticField, Role::VectorPotential, Role::ElectricField];

impl Role {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Potential => "potential",
            Self::MagneticField => "magnetic_field",
            Self::VectorPotential => "vector_potential",
            Self::ElectricField => "electric_field",
        }
    }

    pub(super) fn is_magnetic(self) -> bool {
        matches!(self, Self::MagneticField | Self::VectorPotential)
    }

    pub(super) fn signature(self) -> String {
        let result = if self == Self::Potential { "f64" } else { "[f64; 3]" };
        format!("`fn {}(&self, position: [f64; 3]) -> {result}`", self.name())
    }
}
