//! `verify` fails on kernels that are broken on purpose, and names what is wrong.

use cidg::__private::prelude::{
    Blueprint, Carried, Kernel, Lane, Matrix, Newton, Routines, Span, Tape, Traits,
};
use cidg::__private::{Generated, Magnetism, Written, verify_portable};
use cidg::{cidg_model, verify};

use crate::potential;

struct Sound;

#[cidg_model]
impl Sound {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        (x * y + z).sin() + x * x
    }

    fn magnetic_field(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        [y * z, x, 1.0 + x * y]
    }
}

/// The kernel of [`Sound`] with a small error in one place.
#[derive(Clone, Copy)]
struct Broken(&'static str);

impl Broken {
    fn spoil<L: Lane>(self, place: &str, error: f64, value: &mut L) {
        if self.0 == place {
            *value = *value * L::of(1.0 + error);
        }
    }
}

impl Carried for Broken {
    fn blueprint(&self) -> &Blueprint {
        static SOUND: std::sync::LazyLock<<Sound as Generated>::Kernel> =
            std::sync::LazyLock::new(|| Sound.cidg_kernel());
        SOUND.blueprint()
    }

    fn parameters(&self) -> Vec<f64> {
        Vec::new()
    }
}

impl Routines for Broken {
    const OPERATIONS: usize = 1000;
    const TRAITS: Option<Traits> = <Sound as Generated>::Kernel::TRAITS;
}

impl Kernel for Broken {
    const SEPARABLE: bool = false;
    const GRADIENT_PATTERN: [bool; 3] = [true; 3];
    const FIELD_PATTERN: [bool; 3] = [true; 3];

    fn potential<L: Lane>(&self, position: [L; 3], time: L) -> (L, [L; 3]) {
        let (mut value, mut gradient) = Sound.cidg_kernel().potential(position, time);
        self.spoil("U,", 1e-12, &mut value);
        self.spoil("grad U,", 1e-6, &mut gradient[1]);
        (value, gradient)
    }

    fn magnetic_field<L: Lane>(&self, position: [L; 3], time: L) -> [L; 3] {
        let mut field = Sound.cidg_kernel().magnetic_field(position, time);
        self.spoil("B,", 1e-12, &mut field[0]);
        field
    }

    fn derivatives<L: Lane>(&self, position: [L; 3], time: L) -> (Matrix<L>, Matrix<L>) {
        let (mut curvature, shear) = Sound.cidg_kernel().derivatives(position, time);
        self.spoil("further derivatives", 1e-5, &mut curvature[0][2]);
        (curvature, shear)
    }

    fn discrete_gradient<L: Lane>(&self, from: [L; 3], to: [L; 3], time: L) -> [L; 3] {
        let mut gradient = Sound.cidg_kernel().discrete_gradient(from, to, time);
        self.spoil("G(a, b) . (b - a)", 1e-11, &mut gradient[2]);
        if self.0 == "G(a, b) = grad U" {
            // The quotient by subtraction, which loses its digits on a short leg.
            let change =
                self.potential([to[0], from[1], from[2]], time).0 - self.potential(from, time).0;
            gradient[0] = L::select(to[0].eq(from[0]), gradient[0], change / (to[0] - from[0]));
        }
        gradient
    }

    fn boris<L: Lane>(
        &self,
        position: [L; 3],
        velocity: [L; 3],
        span: Span<L>,
    ) -> ([L; 3], [L; 3]) {
        let (mut kick, field) = Sound.cidg_kernel().boris(position, velocity, span);
        self.spoil("Boris kick", 1e-12, &mut kick[0]);
        (kick, field)
    }

    // CIDG-II is right, but it takes the place of CIDG-I where the residual is to be wrong.
    fn cidg_i<L: Lane>(&self, x: [L; 3], v: [L; 3], span: Span<L>) -> impl Fn([L; 3]) -> Newton<L> {
        move |u| {
            let sound = Sound.cidg_kernel();
            let mut newton = if self.0 == "Newton residual" {
                sound.cidg_ii(x, v, span)(u)
            } else {
                sound.cidg_i(x, v, span)(u)
            };
            self.spoil("Newton Jacobian", 1e-4, &mut newton.jacobian[1][0]);
            self.spoil("Newton update", 1e-8, &mut newton.next[2]);
            self.spoil("the tape", 1e-15, &mut newton.trend[0]);
            newton
        }
    }

    fn cidg_ii<L: Lane>(
        &self,
        x: [L; 3],
        v: [L; 3],
        span: Span<L>,
    ) -> impl Fn([L; 3]) -> Newton<L> {
        move |u| Sound.cidg_kernel().cidg_ii(x, v, span)(u)
    }

    fn cidg_b_i<L: Lane>(
        &self,
        x: [L; 3],
        v: [L; 3],
        span: Span<L>,
    ) -> impl Fn([L; 3]) -> Newton<L> {
        move |u| Sound.cidg_kernel().cidg_b_i(x, v, span)(u)
    }

    fn cidg_b_ii<L: Lane>(
        &self,
        x: [L; 3],
        v: [L; 3],
        span: Span<L>,
    ) -> impl Fn([L; 3]) -> Newton<L> {
        move |u| match self.0 {
            "B at the midpoint" => Sound.cidg_kernel().cidg_ii(x, v, span)(u),
            _ => Sound.cidg_kernel().cidg_b_ii(x, v, span)(u),
        }
    }
}

impl Generated for Broken {
    type Kernel = Self;
    type Relativistic = Tape;
    type Centre = Tape;
    type RelativisticCentre = Tape;

    fn cidg_kernel(&self) -> Self {
        *self
    }
}

impl Written for Broken {
    fn potential_as_written(&self, position: [f64; 3], _time: f64) -> f64 {
        Sound.potential(position)
    }

    fn magnetism_as_written(&self, position: [f64; 3], _time: f64) -> Magnetism {
        Magnetism { field: Sound.magnetic_field(position), vector_potential: None }
    }
}

const CUBE: [std::ops::RangeInclusive<f64>; 3] = [-1.0..=1.0, -1.0..=1.0, -1.0..=1.0];

#[test]
fn each_check_can_fail() {
    assert!(verify_portable(&Broken("nothing"), CUBE).passed());
    let checks = [
        "U,",
        "B,",
        "grad U,",
        "further derivatives",
        "G(a, b) . (b - a)",
        "G(a, b) = grad U",
        "Boris kick",
        "Newton residual",
        "Newton Jacobian",
        "Newton update",
        "the tape",
    ];
    let misplaced = verify_portable(&Broken("B at the midpoint"), CUBE);
    assert!(misplaced.to_string().contains("FAILED Newton residual"), "{misplaced}");
    for check in checks {
        let report = verify_portable(&Broken(check), CUBE);
        assert!(
            !report.passed() && report.to_string().contains(&format!("FAILED {check}")),
            "{check}\n{report}"
        );
    }
}

#[test]
fn a_divergence_is_noted_and_is_no_failure() {
    struct Monopole;

    #[cidg_model]
    impl Monopole {
        fn magnetic_field(&self, [x, _, _]: [f64; 3]) -> [f64; 3] {
            [1e-4 * x, 0.0, 1.0]
        }
    }
    let report = verify(&Monopole, CUBE);
    assert!(report.passed() && !report.is_divergence_free(), "{report}");
    assert!(report.to_string().contains("not divergence-free: div B = 1.000e-4"), "{report}");
    assert!(verify_portable(&Sound, CUBE).is_divergence_free());
}

#[test]
fn a_region_with_nothing_to_check_does_not_pass() {
    potential!(Root, |x, _, _| x.sqrt());
    for range in [1.0..=0.0, f64::NAN..=1.0, 0.0..=f64::INFINITY, -2.0..=-1.0] {
        let report = verify_portable(&Root, [range, 0.0..=1.0, 0.0..=0.0]);
        assert!(!report.passed() && report.to_string().contains("NOT VERIFIED"), "{report}");
    }
    let report = verify_portable(&Root, CUBE);
    assert!(report.passed() && report.to_string().contains("skipped"), "{report}");
}

#[test]
fn tails_that_cancel_or_underflow_are_no_failure() {
    potential!(Magnet, |_, _, z| 0.3 * (((z + 3.0) / 0.6).tanh() - ((z - 3.0) / 0.6).tanh()));
    potential!(Sheet, |x, _, _| 1.0 - x.tanh().powi(2));
    potential!(Morse, |x, _, _| 1.7 * ((1.0 - (-x).exp()).powi(2) - 1.0));
    potential!(Bell, |x, y, z| (-x * x - y * y - z * z).exp());
    let wide = || [-30.0..=30.0, -30.0..=30.0, -30.0..=30.0];
    for report in [
        verify_portable(&Magnet, wide()),
        verify_portable(&Sheet, wide()),
        verify_portable(&Morse, wide()),
        verify_portable(&Bell, wide()),
    ] {
        assert!(report.passed(), "{report}");
    }
}
