//! The unit in which many particles are stored and advanced.

use crate::numbers::lane::MAX_WIDTH;
use crate::stepping::state::{COMPONENTS, State};

/// The particles in a [`Block`].
pub const BLOCK: usize = MAX_WIDTH;

/// [`BLOCK`] states, component by component, ready to be loaded into lanes.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Block(pub [[f64; BLOCK]; COMPONENTS]);

impl Block {
    /// The state in one slot.
    #[inline]
    pub fn state(&self, slot: usize) -> State {
        State(std::array::from_fn(|component| self.0[component][slot]))
    }

    /// Asks for the next block of an array, so that it arrives from memory while this one is
    /// computed. The CPU's own prefetcher stops at every page.
    #[inline]
    pub fn prefetch_successor(&self) {
        #[cfg(target_arch = "x86_64")]
        for offset in (0..size_of::<Self>()).step_by(align_of::<Self>()) {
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
        for (row, &value) in self.0.iter_mut().zip(&state.0) {
            row[slot] = value;
        }
    }
}

/// The indices of the set bits of a mask of slots, in order.
#[inline]
pub fn slots(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let slot = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        slot
    })
}
