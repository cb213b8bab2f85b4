"""What the export line accepts, and what it puts into a library."""

import pytest
from support import RELEASE, WORK, run

MODEL = """
#![forbid(unsafe_code)]
#[derive(Clone, Default)]
pub struct Boris { a: f64, pair: (f32, (i8, bool)), grid: [[f64; 2]; 2], list: Vec<f64> }
#[cidg::cidg_model]
impl Boris {
    fn potential(&self, [x, _, _]: [f64; 3]) -> f64 { self.a * x }
}
"""


def check(line, *flags, succeeds):
    crates = [f"--extern=cidg={RELEASE}/libcidg.rlib", f"-L{RELEASE}/deps"]
    output = ["--crate-type=lib", "--emit=metadata", f"--out-dir={WORK}"]
    return run("rustc", *crates, *output, *flags, "-", stdin=MODEL + line, succeeds=succeeds)


@pytest.mark.parametrize("edition", [2018, 2021, 2024])
def test_every_form_compiles_without_warnings(edition):
    lines = """
        cidg::export!(bare = Boris::default());
        cidg::export!(empty = Boris::default(), parameters = [],);
        cidg::export!(shadowed = Boris::default(), methods = [Boris, cidg::method::CidgI,]);
        cidg::export!(types = Boris::default(), methods = [Lim<4, 2>, cidg::method::Lim<2, 1>,]);
        cidg::export!(
            deep = Boris { list: vec![1.0], ..Boris::default() },
            methods = [Lim::<2, 1>],
            parameters = [pair.0, pair.1.0, pair.1.1, grid[1][0], list[0],],
        );
    """
    check(lines, f"--edition={edition}", "-Dwarnings", succeeds=True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("Boris::default()", "write `export!(name = Model"),
        ("m = Boris::default(), parameters = [grid]", "a host cannot set a `[[f64; 2]; 2]`"),
        ("m = Boris::default(), parameters = [b]", "no field `b`"),
        ("m = Boris::default(), methods = []", "one or more methods"),
    ],
)
def test_a_mistake_says_what_to_write(arguments, message):
    assert message in check(f"cidg::export!({arguments});", "--edition=2024", succeeds=False)


def test_aborting_on_panic_is_refused():
    line = "cidg::export!(m = Boris::default());"
    assert "end the host's program" in check(
        line, "--edition=2024", "-Cpanic=abort", succeeds=False
    )


def test_a_library_exports_one_symbol():
    symbols = run("nm", "--dynamic", "--defined-only", RELEASE / "libdrift.so")
    assert [line.split()[-1] for line in symbols.splitlines()] == ["cidg_model_drift"]


def test_the_library_for_model_files_exports_two_symbols():
    symbols = run("nm", "--dynamic", "--defined-only", RELEASE / "libcidg_files.so")
    names = [line.split()[-1] for line in symbols.splitlines()]
    assert names == ["cidg_load_model", "cidg_unload_model"]


def test_only_the_exported_methods_are_compiled():
    def instances(methods):
        """The functions that the compiler instantiates, with their type arguments."""
        crates = [f"--extern=cidg={RELEASE}/libcidg.rlib", f"-L{RELEASE}/deps"]
        flags = ["--edition=2024", "--crate-type=cdylib", "-Csymbol-mangling-version=v0"]
        source = MODEL.replace("Boris", "Slope") + f"cidg::export!(m = Slope::default(){methods});"
        run("rustc", *crates, *flags, "--emit=obj", "-o", "instances.o", "-", stdin=source)
        return run("nm", "--defined-only", "instances.o")

    schemes = ["11Composition", "11BorisScheme", "12LineIntegral"]
    default, others = instances(""), instances(", methods = [Boris, Bdli]")
    assert [scheme in default for scheme in schemes] == [True, False, False]
    assert [scheme in others for scheme in schemes] == [False, True, True]
