//! Decides what a file's ψ means. Writers differ, and their headers cannot be trusted.

use std::f64::consts::TAU;

use cidg_core::__private::Table;
use cidg_ir::graph::Tap;

use super::read::File;
use crate::sources::MU_0;
use crate::sources::real::Real;

/// The directions from the axis in which a flux surface is found.
const RAYS: u32 = 256;

#[derive(Clone)]
pub struct Choice {
    pub value: f64,
    pub reason: String,
    pub is_guess: bool,
}

impl Choice {
    pub fn found(value: f64, reason: impl Into<String>) -> Self {
        Self { value, reason: reason.into(), is_guess: false }
    }

    pub fn given(value: f64) -> Self {
        Self::found(value, "as given")
    }

    fn guessed(value: f64, reason: &str) -> Self {
        Self {
            is_guess: true,
            ..Self::found(value, format!("which is a guess, as {reason}: set it if you know"))
        }
    }
}

/// ψ as the file has it.
pub struct Flux {
    pub table: Table,
    on_axis: f64,
    at_edge: f64,
}

impl Flux {
    /// The grid outranks the header, in which the two values may be swapped or shifted.
    pub fn new(file: &File, table: Table) -> Self {
        let psi = |point: &[f64; 2]| {
            Some(table.at(point, &[Tap::of(0)])[0]).filter(|psi| psi.is_finite())
        };
        let [first, second] = file.stated_flux;
        let on_axis = psi(&file.axis).unwrap_or(first);
        let stated =
            if (second - on_axis).abs() >= (first - on_axis).abs() { second } else { first };
        let mut around: Vec<f64> = file.boundary.iter().filter_map(psi).collect();
        around.sort_by(f64::total_cmp);
        // A boundary that is only a placeholder follows no flux surface.
        let quarter = |n: usize| around[n * around.len() / 4];
        let is_surface =
            around.len() >= 8 && quarter(3) - quarter(1) < 0.02 * (quarter(2) - on_axis).abs();
        let is_wrong =
            is_surface && (quarter(2) - stated).abs() > 0.1 * (quarter(2) - on_axis).abs();
        Self { on_axis, at_edge: if is_wrong { quarter(2) } else { stated }, table }
    }

    pub fn normalised<T: Real>(&self, psi: T) -> T {
        (psi + -self.on_axis) * (self.at_edge - self.on_axis).recip()
    }

    /// The s for which Ampère's law gives the file's current its sign.
    pub fn sign(&self, file: &File) -> Choice {
        if file.current == 0.0 || self.at_edge == self.on_axis {
            return Choice::guessed(-1.0, "the file has no plasma current");
        }
        let rises = self.at_edge > self.on_axis;
        let sign = if rises == (file.current > 0.0) { 1.0 } else { -1.0 };
        let (current, trend) = (file.current, if rises { "rises" } else { "falls" });
        Choice::found(
            sign,
            format!("as Ip = {current:.3e} A, anticlockwise from above, and ψ {trend} outward"),
        )
    }

    /// By the safety factor halfway out, or else by Ampère's law, which is less exact.
    pub fn kappa(&self, file: &File) -> Choice {
        let halfway = |values: &[f64]| {
            values[(values.len() - 1) / 2].midpoint(values[values.len() / 2]).abs()
        };
        let q = halfway(&file.f) / TAU * self.around(file, 0.5, |_| 1.0);
        let current = self.around(file, 0.95, |slope_squared| slope_squared) / MU_0;
        let tests = [
            (halfway(&file.q) / q, 1.15, "q at ψₙ = 0.5"),
            (current / file.current.abs(), 1.6, "the plasma current"),
        ];
        for (estimate, tolerance, quantity) in tests {
            for kappa in [1.0, TAU] {
                if (1.0 / tolerance..tolerance).contains(&(estimate / kappa)) {
                    let percent = 100.0 * (estimate / kappa - 1.0).abs();
                    return Choice::found(
                        kappa,
                        format!("as {quantity} then agrees to {percent:.1} %"),
                    );
                }
            }
        }
        Choice::guessed(1.0, "neither q nor the plasma current fits ψ")
    }

    /// ∮ f(|∇ψ|²) dl / (R |∇ψ|) on the surface at this ψₙ, or NaN if that is not closed.
    fn around(&self, file: &File, level: f64, f: impl Fn(f64) -> f64) -> f64 {
        let taps = [Tap::of(0), Tap::of(0).by(1), Tap::of(0).by(0)];
        let ray = |ray: u32| {
            let (sin, cos) = (TAU * f64::from(ray) / f64::from(RAYS)).sin_cos();
            let at = |reach: f64| {
                self.table.at(&[file.axis[0] + reach * cos, file.axis[1] + reach * sin], &taps)
            };
            let is_inside = |reach: f64| self.normalised(at(reach)[0]) < level;
            let mut stride = file.size[0].max(file.size[1]) / 1000.0;
            let mut reach =
                (1..2000).map(|n| f64::from(n) * stride).take_while(|&it| is_inside(it)).last()?;
            at(reach + stride)[0].is_finite().then_some(())?;
            for _ in 0..20 {
                stride *= 0.5;
                reach += if is_inside(reach + stride) { stride } else { 0.0 };
            }
            let [_, by_z, by_r] = at(reach);
            Some(
                f(by_r * by_r + by_z * by_z) * reach
                    / ((file.axis[0] + reach * cos) * (by_r * cos + by_z * sin).abs()),
            )
        };
        (0..RAYS).map(ray).sum::<Option<f64>>().unwrap_or(f64::NAN) * TAU / f64::from(RAYS)
    }
}
