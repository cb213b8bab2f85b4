//! Chooses the lane type at run time, so that a plain release build has full speed.

#[cfg(target_arch = "aarch64")]
use fearless_simd::Neon;
#[cfg(target_arch = "x86_64")]
use fearless_simd::{Avx2, Avx512};

use super::pair::Pair;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use super::vector::{Single, Vector};
use super::{Lane, Portable};

/// Work that can be done with any lane type.
pub trait OnLanes {
    /// What the work returns.
    type Output;
    /// Whether the work is small enough to gain from two registers side by side.
    const PAIRED: bool = false;
    /// Whether one number at a time is worth compiling again for the 32 registers of AVX-512.
    const ROOMY: bool = false;
    /// Does the work. It must enter [`Lane::outlined`] before it computes.
    fn run<L: Lane>(self) -> Self::Output;
}

/// An instruction set that this CPU is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InstructionSet(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    Baseline,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "aarch64")]
    Neon,
}

impl InstructionSet {
    /// What every CPU has. It has no fast path.
    pub const BASELINE: Self = Self(Level::Baseline);

    /// The instruction sets with FMA that this CPU has, the best first.
    ///
    /// AVX-512 counts only with all the extensions of Ice Lake, so not on Skylake or Cascade Lake.
    /// AVX2 counts only with all of x86-64-v3.
    pub fn with_fma() -> impl Iterator<Item = Self> {
        let detected = fearless_simd::Level::new();
        let levels = [
            #[cfg(target_arch = "x86_64")]
            detected.as_avx512().map(|_| Level::Avx512),
            #[cfg(target_arch = "x86_64")]
            detected.as_avx2().map(|_| Level::Avx2),
            #[cfg(target_arch = "aarch64")]
            detected.as_neon().map(|_| Level::Neon),
            None,
        ];
        levels.into_iter().flatten().map(Self)
    }

    /// [`with_fma`](Self::with_fma), for a test that would check nothing without one.
    ///
    /// # Panics
    /// If this CPU has none.
    pub fn for_tests() -> impl Iterator<Item = Self> {
        assert_ne!(Self::best(), Self::BASELINE, "this test needs x86-64-v3 or NEON");
        Self::with_fma()
    }

    /// The best instruction set of this CPU.
    pub fn best() -> Self {
        Self::with_fma().next().unwrap_or(Self::BASELINE)
    }

    /// The usual name of the instruction set.
    pub fn name(self) -> &'static str {
        match self.0 {
            Level::Baseline => "baseline",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => "AVX2",
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => "AVX-512",
            #[cfg(target_arch = "aarch64")]
            Level::Neon => "NEON",
        }
    }

    /// Runs `work` on one number at a time, or returns `None` at the baseline.
    #[inline]
    pub fn on_scalar<W: OnLanes>(self, work: W) -> Option<W::Output> {
        match self.0 {
            Level::Baseline => None,
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => Some(work.run::<Single<Avx2>>()),
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => Some(if W::ROOMY {
                work.run::<Single<Avx512>>()
            } else {
                work.run::<Single<Avx2>>()
            }),
            #[cfg(target_arch = "aarch64")]
            Level::Neon => Some(work.run::<Single<Neon>>()),
        }
    }

    /// Runs `work` on exactly four lanes.
    #[inline]
    pub fn on_quads<W: OnLanes>(self, work: W) -> W::Output {
        match self.0 {
            Level::Baseline => work.run::<Pair<Pair<Portable>>>(),
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 | Level::Avx512 => work.run::<Vector<Avx2>>(),
            #[cfg(target_arch = "aarch64")]
            Level::Neon => work.run::<Pair<Vector<Neon>>>(),
        }
    }

    /// Runs `work` on the widest lanes, or returns `None` at the baseline.
    #[inline]
    pub fn on_vector<W: OnLanes>(self, work: W) -> Option<W::Output> {
        match self.0 {
            Level::Baseline => None,
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => Some(single_or_paired::<Vector<Avx2>, W>(work)),
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => Some(single_or_paired::<Vector<Avx512>, W>(work)),
            #[cfg(target_arch = "aarch64")]
            Level::Neon => Some(single_or_paired::<Vector<Neon>, W>(work)),
        }
    }
}

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[inline]
fn single_or_paired<L: Lane, W: OnLanes>(work: W) -> W::Output {
    // A constant condition: only the branch that is taken gets compiled.
    if W::PAIRED { work.run::<Pair<L>>() } else { work.run::<L>() }
}
