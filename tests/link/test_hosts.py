"""The hosts in hosts/, which compare their own results with Rust's."""

import pytest
from support import RELEASE, ROOT, WORK, run

HOSTS = ROOT / "tests/link/hosts"
STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
C_FLAGS = [*STRICT, "-O1", "-g", f"-I{ROOT}/bindings/c"]
LIBRARIES = {
    "static": [RELEASE / "libdrift.a", RELEASE / "libmirror.a", "-lpthread", "-ldl", "-lm"],
    "shared": [f"-L{RELEASE}", f"-Wl,-rpath,{RELEASE}", "-ldrift", "-lmirror", "-lm"],
    "mixed": [RELEASE / "libdrift.a", RELEASE / "libmirror.so", "-lpthread", "-ldl", "-lm"],
}
FILES = {
    "static": RELEASE / "libcidg_files.a",
    "shared": "-lcidg_files",
    "mixed": RELEASE / "libcidg_files.so",
}


def build_c(name, linking):
    program = WORK / f"{name}-{linking}"
    libraries = LIBRARIES[linking]
    if name in ("files", "motions"):
        libraries = [FILES[linking], *libraries]
    run(
        "cc",
        "-std=c99",
        *C_FLAGS,
        f'-DHOSTS="{HOSTS}"',
        HOSTS / f"{name}.c",
        *libraries,
        "-o",
        program,
    )
    return program


@pytest.mark.parametrize("standard", ["c99", "c17", "c++98", "c++11", "c++20"])
def test_the_header_is_clean_on_its_own(standard):
    flags = [*C_FLAGS, "-Wconversion", "-Wshadow", "-Wcast-qual", f"-std={standard}"]
    language = ["-xc++", "-Wold-style-cast"] if "++" in standard else ["-xc", "-Wstrict-prototypes"]
    source = '#include "cidg.h"\n#include "cidg.h"\nCIDG_DECLARE_MODEL(drift);\n'
    run("cc", *flags, *language, "-c", "-", "-o", WORK / "header.o", stdin=source)


@pytest.mark.parametrize("linking", LIBRARIES)
@pytest.mark.parametrize("host", ["results", "errors", "files", "motions"])
def test_c_with_two_models(host, linking):
    run(build_c(host, linking))


@pytest.mark.parametrize("host", ["results", "errors", "files", "motions"])
def test_c_under_valgrind(host):
    leaks = ["--leak-check=full", "--show-leak-kinds=all", "--errors-for-leak-kinds=all"]
    leaks += ["--num-callers=40", f"--suppressions={HOSTS / 'tapes.supp'}"]
    program = build_c(host, "shared")
    output = run("valgrind", "--error-exitcode=1", *leaks, program, env={"UNDER_VALGRIND": "1"})
    assert "ERROR SUMMARY: 0 errors" in output


def test_cpp_with_threads():
    libraries = [*LIBRARIES["static"], "-Wl,--wrap=pthread_create"]
    run("c++", "-std=c++11", *C_FLAGS, HOSTS / "threads.cpp", *libraries, "-o", "threads")
    run(WORK / "threads")


@pytest.mark.parametrize("flags", ["-O2", "-O0 -fcheck=all -ffpe-trap=invalid,zero,overflow"])
def test_fortran(flags):
    sources = [ROOT / "bindings/fortran/cidg.f90", HOSTS / "arrays.f90"]
    flags = ["-std=f2018", *STRICT, *flags.split()]
    run("gfortran", *flags, *sources, *LIBRARIES["shared"], "-o", "arrays")
    run(WORK / "arrays")
    assert 'cidg: unknown parameter "strenght"' in run(WORK / "arrays", "stop", succeeds=False)


@pytest.mark.parametrize("flags", ["-O2", "-O0 -fcheck=all -ffpe-trap=invalid,zero,overflow"])
def test_fortran_with_a_model_file(flags):
    modules = [ROOT / "bindings/fortran" / name for name in ["cidg.f90", "cidg_files.f90"]]
    flags = ["-std=f2018", *STRICT, *flags.split()]
    libraries = [FILES["shared"], *LIBRARIES["shared"]]
    run("gfortran", *flags, *modules, HOSTS / "files.f90", *libraries, "-o", "files")
    run(WORK / "files", HOSTS / "trap.toml")
    assert "cidg: absent.toml: No such file" in run(WORK / "files", "absent.toml", succeeds=False)


def test_cpp_finds_the_calls_for_model_files():
    source = ROOT / "examples/link/file.c"
    run("c++", *C_FLAGS, "-xc++", source, FILES["shared"], *LIBRARIES["shared"], "-o", "file-cpp")
    assert "first particle" in run(WORK / "file-cpp", cwd=ROOT)
