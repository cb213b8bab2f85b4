//! An axisymmetric equilibrium.

mod convention;
mod polygon;
mod read;

use std::f64::consts::TAU;
use std::path::Path;
use std::sync::Arc;

use cidg_core::__private::Table;
use cidg_core::{Axis, SetupError};
use cidg_ir::graph::Tap;

use self::convention::{Choice, Flux};
use self::polygon::Polygon;
use self::read::File;
use super::gridded::{Geometry, Gridded, cartesian};
use super::real::Real;
use super::{Input, Quantity, Region, Source, warning};
use crate::error::ModelFileError;
use crate::text::Flaw;

/// The magnetic field of a G-EQDSK file, in SI units, with φ anticlockwise from above:
///
/// B<sub>R</sub> = s ψ<sub>z</sub> / κR, B<sub>z</sub> = −s ψ<sub>R</sub> / κR and B<sub>φ</sub> = F/R.
///
/// It has no divergence. The sign s and the factor κ, which is 1 or 2π, are decided from the file:
/// [`notes`](Self::notes) says how. Clones share their data.
#[derive(Clone)]
pub struct Equilibrium {
    shared: Arc<Shared>,
    poloidal_sign: Choice,
    /// What multiplies the file's F.
    toroidal_sign: Choice,
    kappa: Choice,
}

struct Shared {
    name: String,
    grid: Gridded,
    flux: Flux,
    /// F at (R, z), which follows ψ only within the boundary.
    f: Table,
    f_at_edge: f64,
    limiter: Option<Polygon>,
    warnings: Vec<String>,
}

impl Equilibrium {
    /// Reads a file.
    ///
    /// # Errors
    /// If it cannot be read, or is not a whole G-EQDSK file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ModelFileError> {
        Self::load(Input::file(path.as_ref()))
    }

    pub(crate) fn load(input: Input) -> Result<Self, ModelFileError> {
        input.read(|input, name| {
            Self::new(name, &read::read(input)?).map_err(|error| Flaw::new(0, 0, error.to_string()))
        })
    }

    fn new(name: &str, file: &File) -> Result<Self, SetupError> {
        let grid = Gridded::new(Geometry::Meridian, file.axes.iter().map(Axis::nodes).collect());
        let (flux, mut warnings) =
            (Flux::new(file, grid.table(1, file.psi.clone())?), file.doubts());
        let (profile, f_at_edge) = (file.profile(&file.f)?, file.f[file.f.len() - 1]);
        let boundary = Polygon::around(&file.boundary, file.axis);
        let f = file.psi.iter().enumerate().map(|(index, &psi)| {
            let (node, level) =
                ([0, 1].map(|axis| Axis::node_of(&file.axes, index, axis)), flux.normalised(psi));
            let is_inside =
                level < 1.0 && boundary.as_ref().is_none_or(|it| it.clearance(node) > 0.0);
            if is_inside { profile.at([level.max(0.0)]) } else { f_at_edge }
        });
        let (f, limiter) = (grid.table(1, f.collect())?, Polygon::around(&file.limiter, file.axis));
        if limiter.is_none() && file.limiter.len() >= 3 {
            warnings
                .push("the limiter does not surround the magnetic axis, and is no wall".to_owned());
        }
        let (poloidal_sign, kappa) = (flux.sign(file), flux.kappa(file));
        let toroidal_sign = Choice::found(1.0, "as F in the file");
        let shared = Shared { name: name.to_owned(), grid, flux, f, f_at_edge, limiter, warnings };
        Ok(Self { shared: Arc::new(shared), poloidal_sign, toroidal_sign, kappa })
    }

    /// Sets s to 1 or to −1.
    ///
    /// # Errors
    /// If `sign` is neither.
    pub fn with_poloidal_sign(self, sign: i32) -> Result<Self, ModelFileError> {
        Ok(Self { poloidal_sign: Choice::given(self.checked(sign)?), ..self })
    }

    /// Sets the sign of B<sub>φ</sub> to 1 or to −1.
    ///
    /// # Errors
    /// If `sign` is neither.
    pub fn with_toroidal_sign(self, sign: i32) -> Result<Self, ModelFileError> {
        let own = if self.shared.f_at_edge >= 0.0 { 1.0 } else { -1.0 };
        Ok(Self { toroidal_sign: Choice::given(own * self.checked(sign)?), ..self })
    }

    fn checked(&self, sign: i32) -> Result<f64, ModelFileError> {
        match sign {
            1 | -1 => Ok(sign.into()),
            _ => Err(ModelFileError::new(
                &self.shared.name,
                format!("a sign is 1 or -1, not {sign}"),
            )),
        }
    }

    /// Says whether the file's ψ is in Wb/rad, so that κ is 1, or in Wb, so that it is 2π.
    #[must_use]
    pub fn with_psi_per_radian(self, is_per_radian: bool) -> Self {
        Self { kappa: Choice::given(if is_per_radian { 1.0 } else { TAU }), ..self }
    }

    /// ψ<sub>n</sub>, which is 0 on the magnetic axis and 1 at the plasma's edge.
    pub fn psi_n(&self, position: impl Into<[f64; 3]>) -> f64 {
        self.normalised_flux(position.into())
    }

    /// R A<sub>φ</sub> = −s ψ/κ. A particle keeps its toroidal momentum m R v<sub>φ</sub> + q R A<sub>φ</sub>.
    pub fn poloidal_flux(&self, position: impl Into<[f64; 3]>) -> f64 {
        -self.poloidal_sign.value / self.kappa.value * self.psi(position.into())
    }

    /// For [`Tracer::with_wall`](cidg_core::trace::Tracer::with_wall): near the limiter the distance to
    /// it, which is positive inside. Without a limiter it is 1.
    pub fn clearance(&self, position: impl Into<[f64; 3]>) -> f64 {
        let [x, y, z] = position.into();
        self.shared
            .limiter
            .as_ref()
            .map_or(1.0, |limiter| limiter.clearance([(x * x + y * y).sqrt(), z]))
    }

    /// The limiter's corners in (R, z), if it has three or more.
    pub fn limiter(&self) -> &[[f64; 2]] {
        self.shared.limiter.as_ref().map_or(&[], |limiter| &limiter.given)
    }

    /// What was decided and why, and what is doubtful.
    pub fn notes(&self) -> Vec<String> {
        let (name, Shared { f_at_edge, warnings, .. }) = (self.name(), &*self.shared);
        let sign = |value: f64| if value < 0.0 { "-1" } else { "+1" };
        let unit = if self.kappa.value == 1.0 { "\"Wb/rad\"" } else { "\"Wb\"" };
        let choices = [
            ("psi_unit", unit, &self.kappa),
            ("poloidal_sign", sign(self.poloidal_sign.value), &self.poloidal_sign),
            ("toroidal_sign", sign(self.toroidal_sign.value * f_at_edge), &self.toroidal_sign),
        ];
        let lines = choices.into_iter().map(|(key, value, choice)| {
            let text = format!("{key} = {value}, {}", choice.reason);
            if choice.is_guess { warning(name, text) } else { format!("{name}: {text}") }
        });
        let wall = self.limiter().is_empty().then(|| format!("{name}: it has no limiter"));
        lines.chain(wall).chain(warnings.iter().map(|text| warning(name, text))).collect()
    }

    /// The ranges of R and z.
    #[doc(hidden)]
    pub fn extent(&self) -> [[f64; 2]; 2] {
        let [r, _, z] = self.region();
        [r, z]
    }

    pub(super) fn name(&self) -> &str {
        &self.shared.name
    }

    fn psi<T: Real>(&self, [x, y, z]: [T; 3]) -> T {
        T::look_up(&self.shared.flux.table, &[self.shared.grid.radius(x, y), z], [Tap::of(0)])[0]
            .named("psi")
    }

    pub(crate) fn normalised_flux<T: Real>(&self, position: [T; 3]) -> T {
        self.shared.flux.normalised(self.psi(position)).named("psi_n")
    }
}

impl Source for Equilibrium {
    fn read<T: Real>(&self, quantity: Quantity, [x, y, z]: [T; 3]) -> Option<[T; 3]> {
        (quantity == Quantity::MagneticField).then(|| {
            let Shared { grid, flux, f, .. } = &*self.shared;
            let (radius, factor) = (grid.radius(x, y), self.poloidal_sign.value / self.kappa.value);
            let [by_r, by_z] =
                T::look_up(&flux.table, &[radius, z], [0, 1].map(|axis| Tap::of(0).by(axis)));
            let [f] = T::look_up(f, &[radius, z], [Tap::of(0)]);
            let field = [by_z * factor, f.named("F") * self.toroidal_sign.value, by_r * -factor];
            cartesian(field.map(|component| component / radius), [x, y], radius)
        })
    }

    fn region(&self) -> Region {
        self.shared.grid.region()
    }
}
