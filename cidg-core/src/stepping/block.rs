//! The unit in which many particles are stored and advanced.

use crate::numbers::lane::{Lane, MAX_WIDTH};
use crate::stepping::motion::Motion;
use crate::stepping::particles::Particles;
use crate::stepping::state::{COMPONENTS, State};

/// The particles in a [`Block`].
pub const BLOCK: usize = MAX_WIDTH;

/// [`BLOCK`] states, component by component, ready to be loaded into lanes.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Block {
    /// The numbers of the states.
    pub rows: [[f64; BLOCK]; COMPONENTS],
    /// Their times and the carries of those. Steps through static fields never touch them.
    pub(crate) clocks: [[f64; BLOCK]; 2],
}

impl Block {
    /// The state in one slot.
    #[inline]
    pub fn state(&self, slot: usize, motion: Motion) -> State {
        let numbers = std::array::from_fn(|component| self.rows[component][slot]);
        State { numbers, clock: [self.clocks[0][slot], self.clocks[1][slot]], motion }
    }

    /// The states from one slot on.
    #[inline(always)]
    pub(crate) fn load<L: Lane>(&self, first: usize) -> Particles<L> {
        let mut numbers = [L::of(0.0); COMPONENTS];
        for (lanes, row) in numbers.iter_mut().zip(&self.rows) {
            *lanes = L::load(&row[first..]);
        }
        Particles {
            numbers,
            clock: [L::load(&self.clocks[0][first..]), L::load(&self.clocks[1][first..])],
        }
    }

    /// Asks for the next block of an array, so that it arrives from memory while this one is
    /// computed. The CPU's own prefetcher stops at every page.
    #[inline]
    pub fn prefetch_successor(&self) {
        #[cfg(target_arch = "x86_64")]
        for offset in (0..size_of_val(&self.rows)).step_by(align_of::<Self>()) {
            use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
            let address =
                std::ptr::from_ref(self).wrapping_add(1).cast::<i8>().wrapping_add(offset);
            #[allow(unsafe_code, unused_unsafe)]
            // SAFETY: every x86-64 CPU has SSE, and a prefetch of any address is only a hint.
            unsafe {
                _mm_prefetch::<_MM_HINT_T1>(address);
            }
        }
    }

    /// Replaces the state in one slot.
    #[inline]
    pub fn set_state(&mut self, slot: usize, state: &State) {
        for (row, &value) in self.rows.iter_mut().zip(&state.numbers) {
            row[slot] = value;
        }
        [self.clocks[0][slot], self.clocks[1][slot]] = state.clock;
    }
}
