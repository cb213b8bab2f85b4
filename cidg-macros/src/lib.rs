//! The attribute macro of cidg. Depend on the `cidg` crate, which re-exports it.

use proc_macro::TokenStream;

/// Compiles the `potential` and the `magnetic_field` or `vector_potential` of an `impl` block into
/// stepping kernels, and implements `Model` for its type.
///
/// | function | signature | if left out |
/// |---|---|---|
/// | `potential` | `fn(&self, [f64; 3]) -> f64` | U = 0 |
/// | `magnetic_field` | `fn(&self, [f64; 3]) -> [f64; 3]` | B = 0 |
/// | `vector_potential` | the same, in place of `magnetic_field` | |
/// | `electric_field` | the same; it adds to −∇U | E = 0 |
///
/// Each may take the time, an `f64`, after the position. `Vector3<f64>` may stand for any `[f64; 3]`. The functions stay ordinary, callable Rust.
/// Whatever does not depend on position may be any Rust, and is evaluated when a stepper is made.
/// What does may use arithmetic, the smooth methods of `f64`, `abs`, `min`, `max`, `if`, `for` over
/// fixed ranges, the functions in `cidg::math` and the other functions of the block. Anything else
/// is a compile error. `docs/language.md` in the repository is the full reference.
///
/// | argument | meaning |
/// |---|---|
/// | `compile = [relativistic, guiding_centre, relativistic_guiding_centre]` | compiles those motions too; any other runs on the tape |
/// | `electric_field` | adds that function to the force, where a static `potential` makes the block a model without it |
/// | `crate = new_name` | for a `cidg` dependency that was renamed |
#[proc_macro_attribute]
pub fn cidg_model(arguments: TokenStream, item: TokenStream) -> TokenStream {
    cidg_codegen::expand(arguments.into(), item.into()).into()
}
