"""Headers on the host: gcc, clang, C++ and AArch64."""

import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from cases import CORPUS, HERE, MAKERS, ROOT, STRICT, WORK, case, case_of, formulas, run, table

import cidg

# One compiler never fuses, and the other wherever it can.
BUILDS = [
    ("gcc", "-std=c99", "-O1"),
    ("clang", "-std=c99", "-O1", "-march=native", "-ffp-contract=fast"),
]


def test_the_corpus_is_there():
    assert len(CORPUS) >= 50
    assert np.mean([case(name).ends[:, 6] == 0 for name in CORPUS]) > 0.9


@pytest.mark.parametrize("name", [*MAKERS, *CORPUS])
def test_results_are_those_of_rust(name):
    own = case(name)
    with ThreadPoolExecutor(2) as pool:
        for program in pool.map(lambda build: own.build(*build), BUILDS):
            own.check(own.results(program))


@pytest.mark.parametrize("name", ["loops", "table-centre", "belt"])
def test_the_same_text_is_c_plus_plus_and_runs_on_aarch64(name):
    own = case(name)
    own.check(own.results(own.build("g++", "-xc++", "-O2", "-march=native")))
    run("clang++", "-xc++", "-std=c++11", "-fsyntax-only", *STRICT, own.folder / "m.h")
    own.check(own.results("qemu-aarch64", own.build("aarch64-linux-gnu-gcc", "-O2", "-static")))


def test_without_fusing_the_bits_are_those_of_rust():
    for own in map(case, ["drift", "banana", "loops", "shock"]):
        found = own.results(own.build("gcc", "-std=c99", "-O1"))
        assert found[:, :6].tobytes() == own.ends[:, :6].tobytes()


def test_drift_keeps_its_energy_for_a_hundred_million_steps():
    stepper = cidg.Stepper(cidg.Model.ready_made("drift"), np.pi / 10)
    start = stepper.launch()[None]
    own = case_of("long-run", stepper, start)
    own.settings[0] = 1e8

    def error(fusing):
        found = own.results(own.build("gcc", "-O2", "-march=native", f"-ffp-contract={fusing}"))
        assert found[0, 6] == 0
        return found[0, 7] / stepper.energy(start)[0]

    with ThreadPoolExecutor(2) as pool:
        errors = list(pool.map(error, ["off", "fast"]))
    print(f"energy errors without and with fusing: {errors[0]:.1e}, {errors[1]:.1e}")
    assert max(errors) <= 4e-13


def test_where_a_part_overflows_the_energy_is_still_kept():
    keys = {"potential": "1 / (1 + exp(900 * x)) + x^2 + y^2", "magnetic_field": [0, 0, 1]}
    own = case_of("overflow", *formulas(0.01, [1.5, 0, 0], [0, 0.3, 0], **keys), 20)
    found = own.results(own.build("gcc", "-O1"))
    assert found[0, 6] == 0 and found[0, 7] < 1e-14
    np.testing.assert_allclose(found[:, :6], own.ends[:, :6], atol=1e-11)


def test_a_step_that_fails_says_why_and_changes_nothing():
    stepper, _ = formulas(
        0.1, [0, 0, 0], [0, 0, 0], potential="if(x > 1, 9, 0) + 1 / y + sqrt(1 - z)"
    )
    starts = [[np.nan, 1, 0, 0, 0, 0], [0, 0, 0, 1, 1, 0], [0, 9, 0.5, 0, 0, 1]]
    starts = np.array(starts, float)
    own = case_of("failures", stepper, cidg.Ensemble(starts[:, :3], starts[:, 3:]))
    statuses = own.results(own.build("gcc", "-O1"))[:, 6].tolist()
    assert statuses[:2] == [cidg.Status.NON_FINITE_START, cidg.Status.SINGULAR_START]
    assert statuses[2] in (cidg.Status.NON_FINITE_STEP, cidg.Status.NO_CONVERGENCE)

    own = case_of("leaving", table()[0], cidg.Ensemble([[0, 0, 0], [9, 0, 0]], [0, 0, 9]))
    assert own.results(own.build("gcc", "-O1"))[:, 6].tolist() == [cidg.Status.OUTSIDE_TABLE] * 2
    own = case_of(
        "too-fast", MAKERS["quartic-relativistic"]()[0], cidg.Ensemble([[0, 1, 0]], [2, 0, 0])
    )
    assert own.results(own.build("gcc", "-O1"))[0, 6] == cidg.Status.FASTER_THAN_LIGHT


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.parametrize(
    "flag", ["-ffast-math", "-Ofast", "-ffinite-math-only", "-funsafe-math-optimizations"]
)
def test_fast_maths_is_refused(compiler, flag):
    header = case("drift").folder / "m.h"
    assert "compensated sums" in run(compiler, flag, "-fsyntax-only", "-xc", header, succeeds=False)


def test_a_nan_is_found_where_clang_is_told_that_there_is_none():
    stepper, _ = formulas(0.05, [0, 0, 0], [0, 0, 0], potential="exp(x) + sin(3 * y) + sqrt(z)")
    own = case_of("parts", stepper, cidg.Ensemble([[1, 2, 9], [0, 0, 0.1]], [1, 1, -1]), 20)
    plain, found = (
        own.results(own.build("clang", "-O2", *more)) for more in ([], ["-fno-honor-nans"])
    )
    assert plain[:, 6].tolist() == [0, cidg.Status.NON_FINITE_STEP]
    assert found[:, :7].tobytes() == plain[:, :7].tobytes()


def test_parameters_may_have_the_names_of_macros_and_keywords():
    names = {"int": 1, "int_": 2, "M_E": 3, "NAN": 4}
    model = cidg.Model.from_formulas(potential=f"({' + '.join(names)}) * x", parameters=names)
    header = cidg.Stepper(model).export("names")
    assert "p.int_ = 2.0;" in header
    (WORK / "names.h").write_text(header)
    run("gcc", "-fsyntax-only", "-xc", *STRICT, WORK / "names.h")


def test_headers_stand_together_and_take_parameters_and_data_from_the_host():
    trap = cidg.Model.from_formulas(potential="depth * exp(x)", parameters={"depth": 1})
    (WORK / "trap.h").write_text(cidg.Stepper(trap).export("trap"))
    (WORK / "trap_b.h").write_text(cidg.Stepper(trap, method="cidg-b").export("trap_b"))
    stepper = table()[0]
    (WORK / "map.h").write_text(stepper.export("map", data=WORK / "map.bin"))
    run(
        "gcc",
        "-std=c99",
        *STRICT,
        "-I",
        WORK,
        "-I",
        ROOT / "bindings/c",
        HERE / "together.c",
        "-o",
        "together",
        "-lm",
    )
    printed = [float(word) for word in run(WORK / "together").split()]
    fields = stepper.fields([0.1, 0.2, 0.3])
    expected = [
        3 * np.exp(0.1),
        np.exp(0.1),
        1,
        fields.potential,
        *fields.electric_field,
        *fields.magnetic_field,
    ]
    np.testing.assert_allclose(printed, expected, rtol=1e-13)


def test_the_page_shows_the_example_and_its_commands_work():
    page = (
        (ROOT / "docs/linking.md")
        .read_text()
        .partition("## A stepper as plain C")[2]
        .partition("\n## ")[0]
    )
    shown = re.findall(r"\]\(\.\./(examples/export/\S+)\):\n\n```\w+\n(.*?)```", page, re.DOTALL)
    assert len(shown) == 2
    assert all(code == (ROOT / name).read_text() for name, code in shown)
    script = "".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL))
    printed = re.findall(
        r"first particle: (\S+) (\S+)", run("bash", "-euc", script, cwd=ROOT).decode()
    )
    stepper = cidg.Stepper(
        cidg.Model.from_file(ROOT / "examples/link/drift.toml"), 0.3, parameters={"strength": 0.02}
    )
    expected = stepper.advance(cidg.Ensemble([0, 1, 0], [0.1, 0, 0]), 1000).position[:2]
    np.testing.assert_allclose(np.array(printed, float), [expected] * 2, atol=1e-12)
