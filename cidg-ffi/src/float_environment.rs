//! Shields a call from the host's floating-point settings, and the host from the call's flags.
//!
//! Lanes compute NaN in branches that they do not take, which would kill a host that traps on it
//! (`-ffpe-trap`). Flushing to zero (`-ffast-math`) or another rounding mode would change results.
//!
//! The compiler takes these settings for constant, and moves arithmetic across a change of them.
//! So one `asm!` block switches them, makes the call, and switches back: it cannot be split.

type Body<'a> = &'a mut dyn FnMut();

/// Runs `body` with the settings that Rust assumes. A panic that leaves it aborts the process.
pub fn with_default_settings(mut body: Body<'_>) {
    // SAFETY: these are the settings that all Rust code is compiled for.
    unsafe { registers::call_with(registers::DEFAULT, &mut body) };
}

#[cfg(target_arch = "x86_64")]
mod registers {
    use super::Body;

    /// MXCSR with every exception masked, rounding to nearest, and subnormals kept.
    pub const DEFAULT: u32 = 0x1f80;

    /// On Windows too, so that one block serves all systems. It cannot unwind.
    extern "sysv64" fn trampoline(body: &mut Body<'_>) {
        body();
    }

    /// # Safety
    /// `body` is right under `settings`.
    pub unsafe fn call_with(settings: u32, body: &mut Body<'_>) {
        let mut ours_and_hosts = [settings, 0];
        // SAFETY: without `nostack` the stack is ready for a call. The callee keeps r12, all that
        // it may change is declared, and it does not unwind. MXCSR ends as it began.
        unsafe {
            std::arch::asm!(
                "stmxcsr [r12 + 4]",
                "ldmxcsr [r12]",
                "call rax",
                "ldmxcsr [r12 + 4]",
                in("r12") &raw mut ours_and_hosts,
                in("rax") trampoline as extern "sysv64" fn(_),
                in("rdi") std::ptr::from_mut(body),
                clobber_abi("sysv64"),
            );
        }
    }
}

#[cfg(target_arch = "aarch64")]
mod registers {
    use super::Body;

    /// FPCR with no traps, rounding to nearest, and subnormals kept.
    pub const DEFAULT: u64 = 0;

    /// It cannot unwind.
    extern "C" fn trampoline(body: &mut Body<'_>) {
        body();
    }

    /// # Safety
    /// `body` is right under `settings`.
    pub unsafe fn call_with(settings: u64, body: &mut Body<'_>) {
        // SAFETY: without `nostack` the stack is ready for a call. The callee keeps x20 and x21,
        // all that it may change is declared, and it does not unwind. FPCR and FPSR end as they
        // began.
        unsafe {
            std::arch::asm!(
                "mrs x20, fpcr",
                "mrs x21, fpsr",
                "msr fpcr, x2",
                "blr x1",
                "msr fpcr, x20",
                "msr fpsr, x21",
                in("x0") std::ptr::from_mut(body),
                in("x1") trampoline as extern "C" fn(_),
                in("x2") settings,
                out("x20") _,
                out("x21") _,
                clobber_abi("C"),
            );
        }
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod registers {
    pub const DEFAULT: () = ();

    /// # Safety
    /// Nothing is required: the settings stay the host's.
    pub unsafe fn call_with((): (), body: &mut super::Body<'_>) {
        body();
    }
}

#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod tests {
    use std::hint::black_box;

    use super::*;

    /// Rounding upward and flushing to zero.
    #[cfg(target_arch = "x86_64")]
    const HOST: u32 = registers::DEFAULT | 0x4000 | 0x8040;
    #[cfg(target_arch = "aarch64")]
    const HOST: u64 = 1 << 22 | 1 << 24;

    /// The bits of a sum that must be rounded, and of a subnormal product.
    #[inline(never)]
    fn probe() -> [u64; 2] {
        let results = [black_box(1.0) + black_box(1e-30), black_box(f64::MIN_POSITIVE) * 0.5];
        black_box(results.map(f64::to_bits))
    }

    #[test]
    fn the_hosts_settings_have_no_effect_inside_and_are_back_afterwards() {
        let (mut before, mut inside, mut after, mut caught) = ([0; 2], [0; 2], [0; 2], false);
        let mut host = || {
            before = probe();
            with_default_settings(&mut || {
                caught = std::panic::catch_unwind(|| panic!("in the model")).is_err();
                inside = probe();
            });
            after = probe();
        };
        // SAFETY: this stands in for a C host. Its only arithmetic is the probe, whose operands
        // the compiler cannot see and whose results are only compared.
        unsafe { registers::call_with(HOST, &mut (&mut host as Body<'_>)) };
        let (one, subnormal) = (1.0_f64.to_bits(), 1 << 51);
        assert_eq!([before, inside, after], [[one + 1, 0], [one, subnormal], [one + 1, 0]]);
        assert!(caught);
        assert_eq!(probe(), [one, subnormal]);
    }
}
