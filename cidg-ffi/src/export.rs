//! The one line that makes a model callable from other languages.

use std::ffi::{CStr, c_char};
use std::sync::Weak;

use crate::catalogue::Catalogue;
use crate::description::{ABI_VERSION, Description};
use crate::recipe::Build;
use crate::{entry, portray};

impl Description {
    /// Describes a model. Its name and those of its parameters end in NUL.
    pub const fn new(
        name: &'static str,
        parameters: &'static [&'static str],
        methods: &'static [fn() -> &'static CStr],
        recipe: fn() -> Box<dyn Build>,
    ) -> Self {
        let catalogue = Catalogue::Exported { parameters, methods, recipe };
        Self::with_entry_points(name.as_ptr().cast(), catalogue, Weak::new())
    }

    pub(crate) const fn with_entry_points(
        name: *const c_char,
        catalogue: Catalogue,
        this: Weak<Self>,
    ) -> Self {
        Self {
            abi_version: ABI_VERSION,
            name,
            create: entry::create,
            destroy: entry::destroy,
            parameter_name: entry::parameter_name,
            method_name: entry::method_name,
            set_parameters: entry::set_parameters,
            get_parameter: entry::get_parameter,
            set_step_size: entry::set_step_size,
            set_charge_to_mass: entry::set_charge_to_mass,
            set_threads: entry::set_threads,
            advance: entry::advance,
            energy: entry::energy,
            fields: entry::fields,
            set_motion: entry::set_motion,
            convert: entry::convert,
            advance_with: entry::advance_with,
            energy_with: entry::energy_with,
            fields_at: entry::fields_at,
            portray: portray::portray,
            as_written: portray::as_written,
            record: crate::recording::record,
            catalogue,
            this,
        }
    }
}

/// Exports a model from a `cdylib` or `staticlib` crate, for C, C++, Fortran and Python.
///
/// ```text
/// cidg::export!(drift = Drift { strength: 0.01 }, parameters = [strength]);
///
/// cidg::export!(
///     mirror = Mirror::default(),
///     parameters = [bias, coils[0].radius, coils[1].radius],
///     methods = [CidgC, Boris, Lim<2, 2>],
/// );
/// ```
///
/// - The name makes the only exported symbol, such as `cidg_model_drift`.
/// - The expression gives the model with its default parameters, once for each stepper. The model
///   must be `Clone + Send + Sync`.
/// - `parameters` are the fields that a host may set, under the names written here. Each is an
///   `f64`, an `f32`, an integer or a `bool`. There are none if the list is left out.
/// - `methods` are the ones that get compiled. If the list is left out, that is only `CidgC`.
/// - `motions = all` lets a host choose relativity and guiding centres. It takes longer to build.
///
/// `docs/linking.md` in the repository has a complete example for each language.
#[macro_export]
macro_rules! export {
    ($name:ident = $model:expr $(, $key:ident = $value:tt)* $(,)?) => {
        $crate::__export!(@keys [$($key $value)*] [CidgC] [] false $name, $model);
    };
    ($($anything_else:tt)*) => {
        ::core::compile_error!(
            "write `export!(name = Model { .. }, parameters = [a, b[0].c], methods = [CidgC])`; \
             either list may be left out, and `motions = all` may follow"
        );
    };
}

/// [`export!`] with its arguments in order.
#[doc(hidden)]
#[macro_export]
macro_rules! __export {
    (@keys [methods $methods:tt $($rest:tt)*] $_:tt $($later:tt)*) => {
        $crate::__export!(@keys [$($rest)*] $methods $($later)*);
    };
    (@keys [parameters $parameters:tt $($rest:tt)*] $methods:tt [] $($later:tt)*) => {
        $crate::__export!(@keys [$($rest)*] $methods $parameters $($later)*);
    };
    (@keys [motions all $($rest:tt)*] $methods:tt $parameters:tt false $($later:tt)*) => {
        $crate::__export!(@keys [$($rest)*] $methods $parameters true $($later)*);
    };
    (@keys [] $methods:tt $parameters:tt $all_motions:tt $name:ident, $model:expr) => {
        $crate::__export!(@methods $methods [] $all_motions $name, $model, $parameters);
    };
    (@keys $($anything_else:tt)*) => {
        $crate::export!();
    };
    // `Lim<4, 2>` is no expression, so each method is looked at before it is parsed as one.
    (@methods [$($path:ident)::+ <$k:tt, $s:tt $(,)?> $(, $($rest:tt)*)?] [$($done:tt)*] $($line:tt)*) => {
        $crate::__export!(@methods [$($($rest)*)?] [$($done)* $($path)::+::<$k, $s>,] $($line)*);
    };
    (@methods [$(::$path:ident)+ <$k:tt, $s:tt $(,)?> $(, $($rest:tt)*)?] [$($done:tt)*] $($line:tt)*) => {
        $crate::__export!(@methods [$($($rest)*)?] [$($done)* $(::$path)+::<$k, $s>,] $($line)*);
    };
    (@methods [$method:expr $(, $($rest:tt)*)?] [$($done:tt)*] $($line:tt)*) => {
        $crate::__export!(@methods [$($($rest)*)?] [$($done)* $method,] $($line)*);
    };
    (@methods [] $methods:tt $all_motions:tt $name:ident, $model:expr, $parameters:tt) => {
        $crate::__export!($name, $model, $all_motions, $methods, $parameters);
    };
    (
        $name:ident, $model:expr, $all_motions:tt, [$($method:expr),+ $(,)?]
        $(, [$($root:tt $([$i:expr])* $(. $field:tt $([$j:expr])*)*),* $(,)?])?
    ) => {
        #[cfg(panic = "abort")]
        ::core::compile_error!(
            "with `panic = \"abort\"` a panic in this model would end the host's program: \
             remove that setting from the profile"
        );

        const _: () = {
            #[unsafe(export_name = ::core::concat!("cidg_model_", ::core::stringify!($name)))]
            extern "C" fn __cidg_describe() -> &'static $crate::Description {
                &__CIDG_DESCRIPTION
            }

            static __CIDG_DESCRIPTION: $crate::Description =
                $crate::Description::new(
                    ::core::concat!(::core::stringify!($name), "\0"),
                    &[$($(::core::concat!(
                        ::core::stringify!($root),
                        $("[", ::core::stringify!($i), "]",)*
                        $(".", ::core::stringify!($field), $("[", ::core::stringify!($j), "]",)*)*
                        "\0"
                    )),*)?],
                    &[$(|| {
                        static NAME: $crate::MethodName =
                            $crate::MethodName::new();
                        NAME.of(&$crate::__export!(@method $method))
                    }),+],
                    || {
                        $crate::Recipe::new($model)
                            $($(.parameter(|model| &mut model.$root $([$i])* $(.$field $([$j])*)*))*)?
                            $(.method::<$all_motions>($crate::__export!(@method $method)))+
                            .erased()
                    },
                );
        };
    };
    (@method $method:expr) => {{
        #[allow(unused_imports)]
        use $crate::method::*;
        $method
    }};
    ($($anything_else:tt)*) => {
        ::core::compile_error!(
            "`parameters` lists fields, as in `[a, b[0].c]`, and `methods` lists one or more \
             methods, as in `[CidgC, Boris, Lim<4, 2>]`"
        );
    };
}
