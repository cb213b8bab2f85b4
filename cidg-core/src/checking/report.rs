//! The outcome of a verification, and how it reads.

use std::fmt;

use super::probe::Point;

/// How many times the estimated noise an error may be. Estimates from nine samples scatter.
const MARGIN: f64 = 64.0;
/// Below this, a value may have lost its digits to underflow on the way.
const UNDERFLOW: f64 = 1e-280;

/// What is compared.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Check {
    Potential,
    Field,
    ElectricField,
    Gradient,
    Derivatives,
    LongLegs,
    ShortLegs,
    Residual,
    Jacobian,
    Update,
    Boris,
    Rates,
    CentreResidual,
    FastPath,
    Lanes,
    Tape,
    Divergence,
}

impl Check {
    fn title(self) -> &'static str {
        match self {
            Self::Potential => "U, against the function as written",
            Self::Field => "B, against the function as written",
            Self::ElectricField => "E, against the function as written and dA/dt",
            Self::Gradient => "grad U, against differences of U",
            Self::Derivatives => "further derivatives, against differences",
            Self::LongLegs => "G(a, b) . (b - a) = U(b) - U(a), leg by leg",
            Self::ShortLegs => "G(a, b) = grad U on legs of zero and a few ulps",
            Self::Residual => "Newton residual, against its definition",
            Self::Jacobian => "Newton Jacobian, against differences",
            Self::Update => "Newton update, against the linear system",
            Self::Boris => "Boris kick, against its definition",
            Self::Rates => "the centre's rates, against their definition",
            Self::CentreResidual => "the centre's residual, against its definition",
            Self::FastPath => "a step on the fast path, against the careful one",
            Self::Lanes => "a step in SIMD lanes, bit for bit",
            Self::Tape => "the tape, bit for bit",
            Self::Divergence => "div B",
        }
    }
}

/// The comparison that came closest to failing.
#[derive(Clone, Copy)]
struct Worst {
    /// The error over the most that round-off explains.
    share: f64,
    found: f64,
    expected: f64,
    at: Point,
}

/// What [`verify`](crate::verify) found. Print it to read it.
#[derive(Clone)]
#[must_use = "a report does nothing unless you print it or assert that it passed"]
pub struct Report {
    model: String,
    worst: std::collections::BTreeMap<Check, Worst>,
    pub(super) checked: usize,
    pub(super) skipped: usize,
    /// The updates of a step that were not finite, and those that were.
    pub(super) updates: [usize; 2],
    /// Where the vector potential jumps.
    pub(super) jump: Option<Point>,
    /// The warning of a jump in U that is oblique or moves.
    pub(super) misread_jump: Option<String>,
    /// Why nothing could be checked.
    pub(super) obstacle: Option<String>,
}

impl Report {
    pub(super) fn new(model: String) -> Self {
        Self {
            model,
            worst: Default::default(),
            checked: 0,
            skipped: 0,
            updates: [0; 2],
            jump: None,
            misread_jump: None,
            obstacle: None,
        }
    }

    /// Records that `found` should be `expected`, to within a few times `noise`.
    pub(super) fn compare(
        &mut self,
        check: Check,
        at: Point,
        found: f64,
        expected: f64,
        noise: f64,
    ) {
        let underflow = if check == Check::Lanes { 0.0 } else { UNDERFLOW };
        let share = if found == expected {
            0.0
        } else {
            (found - expected).abs() / (MARGIN * noise + underflow)
        };
        self.record(check, at, [found, expected], share);
    }

    /// Records an error that is this `share` of what is allowed.
    pub(super) fn record(
        &mut self,
        check: Check,
        at: Point,
        [found, expected]: [f64; 2],
        share: f64,
    ) {
        let new = Worst {
            share: if share.is_nan() { f64::INFINITY } else { share },
            found,
            expected,
            at,
        };
        let worst = self.worst.entry(check).or_insert(new);
        if new.share > worst.share {
            *worst = new;
        }
    }

    /// Whether the kernel agrees with the functions as written. A divergence of B does not count.
    pub fn passed(&self) -> bool {
        self.obstacle.is_none()
            && self
                .worst
                .iter()
                .all(|(&check, worst)| check == Check::Divergence || worst.share <= 1.0)
    }

    /// Whether div B was zero at every point, as it is for a physical field.
    pub fn is_divergence_free(&self) -> bool {
        self.divergence().is_none()
    }

    fn divergence(&self) -> Option<&Worst> {
        self.worst.get(&Check::Divergence).filter(|worst| worst.share > 1.0)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(obstacle) = &self.obstacle {
            return writeln!(f, "{}: NOT VERIFIED: {obstacle}", self.model);
        }
        let verdict = if self.passed() { "passed" } else { "FAILED" };
        writeln!(f, "{}: {verdict} at {} points", self.model, self.checked)?;
        writeln!(f, "         {:<50} largest error / allowed", "check")?;
        for (check, worst) in self.worst.iter().filter(|(check, _)| **check != Check::Divergence) {
            let Worst { share, found, expected, at } = worst;
            if *share <= 1.0 {
                writeln!(f, "  ok     {:<50} {share:.3}", check.title())?;
            } else {
                writeln!(f, "  FAILED {:<50} {share:.1e}", check.title())?;
                writeln!(
                    f,
                    "         found {found:e}, expected {expected:e}, at {:?}",
                    at.as_slice()
                )?;
            }
        }
        if self.skipped > 0 {
            writeln!(
                f,
                "note: skipped {} points at or near which the functions are not finite",
                self.skipped
            )?;
        }
        if let Some(Worst { found, at, .. }) = self.divergence() {
            writeln!(
                f,
                "note: B is not divergence-free: {} = {found:.3e} at {:.4?}",
                Check::Divergence.title(),
                at.as_slice()
            )?;
            writeln!(
                f,
                "      The energy is kept all the same. A `vector_potential` gives a physical field."
            )?;
        }
        let [slow, fast] = self.updates;
        if slow > 0 {
            let share = 100.0 * slow as f64 / (slow + fast) as f64;
            writeln!(
                f,
                "note: {share:.1} % of the steps take the slow path, as where a slope overflows"
            )?;
        }
        if let Some(warning) = &self.misread_jump {
            writeln!(f, "note: {warning}")?;
        }
        if let Some(at) = self.jump {
            writeln!(
                f,
                "note: the vector potential has a jump at {:.4?}, and the field of that edge is lost:",
                at.as_slice()
            )?;
            writeln!(
                f,
                "      particles cross it without the kick that focuses them. Smooth it, as with `tanh`."
            )?;
        }
        Ok(())
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
