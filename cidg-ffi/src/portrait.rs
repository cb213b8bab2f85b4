//! The layouts in which a model passes from one build of cidg to another.

use std::ffi::c_void;
use std::slice;

#[repr(C)]
pub struct Slice<T>(*const T, usize);

impl<T> Slice<T> {
    pub fn of(items: &[T]) -> Self {
        Self(items.as_ptr(), items.len())
    }

    /// # Safety
    /// What it was made of is still there.
    pub unsafe fn get(&self) -> &[T] {
        // SAFETY: as required.
        unsafe { slice::from_raw_parts(self.0, self.1) }
    }
}

/// What `Blueprint::encode` gives, the parameters, and what `Data::flatten` gives.
#[repr(C)]
pub struct Portrait {
    pub texts: [Slice<u8>; 2],
    pub parameters: Slice<f64>,
    pub data: Slice<f64>,
}

/// Takes its own context, and a portrait that lasts as long as the call.
pub type Viewer = unsafe extern "C" fn(*mut c_void, &Portrait);

/// The user's functions at one place and time.
#[repr(C)]
pub struct AsWritten {
    pub potential: f64,
    pub field: [f64; 3],
    pub electric_field: [f64; 3],
    pub vector_potential: [f64; 3],
}
