"""The Python package on a model's library."""

import multiprocessing
import pickle
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support import RELEASE, ROOT, WORK, assert_same_bits, reference, run

import cidg

STEPS = 40
STARTS = np.fromfile(WORK / "starts.bin").reshape(-1, 6)
START = cidg.Ensemble(STARTS[:, :3], STARTS[:, 3:])
DRIFT = cidg.Model(RELEASE / "libdrift.so", "drift")
MIRROR = cidg.Model(RELEASE / "libmirror.so", "mirror")


def drift(**options):
    return cidg.Stepper(DRIFT, 0.3, charge_to_mass=-1.5, parameters={"strength": 0.02}, **options)


def mirror(**options):
    parameters = {"wall": 1, "coils[0].radius": 1.5, "turns": 3}
    return cidg.Stepper(MIRROR, 0.2, parameters=parameters, **options)


def table(stepper, end):
    columns = [end.position, end.velocity, stepper.energy(end), end.status, end.steps_taken]
    return np.column_stack(columns)


def test_it_is_installed_with_its_licences():
    package = Path(cidg.__file__).parent
    assert len(list(package.parent.glob("cidg-*.dist-info/licenses/**/LICENSE-*"))) == 2


def test_a_model_describes_itself():
    assert (DRIFT.methods, DRIFT.parameters) == (("cidg-c",), ("strength",))
    assert MIRROR.methods == ("cidg-c", "boris", "lim-2-2", "cidg-b")
    assert list(mirror().parameters.values()) == [1.5, -1, 1, 3, 1, 0]


@pytest.mark.parametrize("threads", [0, 1, 3])
@pytest.mark.parametrize("method", MIRROR.methods)
def test_results_are_those_of_rust(method, threads):
    stepper = mirror(method=method, threads=threads)
    end = stepper.advance(START, STEPS, check=False)
    assert_same_bits(table(stepper, end), reference(f"mirror-{method}"))
    assert_same_bits(START.position, STARTS[:, :3])


@pytest.mark.parametrize("threads", [1, 2])
def test_split_calls_and_many_batches_change_nothing(threads):
    stepper, copies = drift(threads=threads), 35
    end = cidg.Ensemble(np.tile(STARTS[:, :3], (copies, 1)), np.tile(STARTS[:, 3:], (copies, 1)))
    for steps in [1, 0, 32, 7]:
        end = stepper.advance(end, steps, check=False)
    assert_same_bits(table(stepper, end), np.tile(reference("drift"), (copies, 1)))
    field = stepper.fields(end.position).magnetic_field
    np.testing.assert_allclose(field[:, 2], np.hypot(*end.position.T[:2]), rtol=1e-15)


def unaligned(array):
    records = np.zeros(len(array), [("tag", "u1"), ("vector", "f8", 3)])
    records["vector"] = array
    return records["vector"]


@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        unaligned,
        lambda array: array.astype(">f8"),
        lambda array: array[::-1, ::-1].copy()[::-1, ::-1],
        lambda array: np.repeat(array, 2, axis=1)[:, ::2],
    ],
)
def test_any_array_will_do(convert):
    stepper, x, v = drift(), convert(STARTS[:, :3]), convert(STARTS[:, 3:])
    end = stepper.advance(cidg.Ensemble(x, v), STEPS, check=False)
    assert_same_bits(table(stepper, end), reference("drift"))
    assert_same_bits(stepper.fields(x).gradient, stepper.fields(START.position).gradient)


def test_shapes_are_kept():
    stepper, expected = drift(), reference("drift")[:, :3]
    grid = STARTS[100:112].reshape(3, 4, 6).transpose(1, 0, 2)
    end = stepper.advance(cidg.Ensemble(grid[..., :3], grid[..., 3:]), STEPS)
    assert_same_bits(end.position, expected[100:112].reshape(3, 4, 3).transpose(1, 0, 2))
    assert end.shape == stepper.energy(end).shape == (4, 3)
    assert_same_bits(end[..., 1].position, expected[104:108])
    assert_same_bits(stepper.advance(START[7], STEPS).position, expected[7])
    assert stepper.advance(START[:0], 2**62).position.shape == (0, 3)
    assert stepper.trajectory(START[:0], 2).position.shape == (3, 0, 3)
    assert stepper.energy(cidg.Ensemble([0, 2, 0], [[1, 0, 0], [3, 0, 0]])).tolist() == [
        0.485,
        4.485,
    ]
    fields = stepper.fields([0, 2, 5])
    assert (fields.potential, fields.magnetic_field.tolist()) == (0.01, [0, 0, 2])
    np.testing.assert_allclose(fields.gradient, [0, -0.005, 0], rtol=1e-15)


def test_a_trajectory_has_the_start_the_end_and_no_rows_after_a_failure():
    stepper, expected = mirror(), reference("mirror-cidg-c")
    path = stepper.trajectory(START, STEPS, every=7, check=False)
    saved = np.array([0, 7, 14, 21, 28, 35, 40])
    assert_same_bits(path.time, saved * 0.2)
    assert_same_bits(table(stepper, path.end), expected)
    assert_same_bits(np.hstack([path.position[0], path.velocity[0]]), STARTS)
    good = expected[:, 7] == 0
    assert_same_bits(path.velocity[3, good], stepper.advance(START[good], 21).velocity)
    np.testing.assert_array_equal(np.isnan(path.position[..., 2]), saved[:, None] > expected[:, 8])
    assert np.nanmax(np.abs(stepper.energy(path) - stepper.energy(START))) < 1e-16


@pytest.mark.parametrize("every", [1, 7, 300])
def test_one_particle_has_the_trajectory_that_it_has_in_an_ensemble(every):
    stepper, statuses = mirror(), reference("mirror-cidg-c")[:, 7]
    chosen = [np.flatnonzero(statuses == 0)[0], *np.flatnonzero(statuses)[[0, -1]]]
    together = stepper.trajectory(START[chosen], 700, every=every, check=False)
    for place, index in enumerate(chosen):
        alone = stepper.trajectory(START[index], 700, every=every, check=False)
        np.testing.assert_array_equal(alone.position, together.position[:, place])
        np.testing.assert_array_equal(alone.velocity, together.velocity[:, place])
        for name in ["position", "status", "steps_taken", "time"]:
            np.testing.assert_array_equal(
                getattr(alone.end, name), getattr(together.end[place], name)
            )


def test_a_failure_has_our_message_and_loses_nothing():
    stepper, expected = mirror(), reference("mirror-cidg-c")
    messages = (WORK / "mirror-cidg-c.txt").read_text().splitlines()
    failed = np.flatnonzero(expected[:, 7])
    with pytest.raises(cidg.ParticleError) as raised:
        stepper.advance(START, STEPS)
    error = pickle.loads(pickle.dumps(raised.value))
    assert str(error) == f"{len(failed)} of 1009 particles failed; {messages[0]}"
    assert_same_bits(table(stepper, error.result), expected)
    # They are not reported again, and do not move.
    assert_same_bits(table(stepper, stepper.advance(error.result[failed], 5)), expected[failed])

    # The step in a message counts from the start, over all calls.
    start = START[:]
    start.status[: failed[-1]] = cidg.Status.SKIP
    assert expected[failed[-1], 8] > 1
    with pytest.raises(cidg.ParticleError) as raised:
        stepper.trajectory(start, STEPS)
    assert str(raised.value) == f"1 of 1009 particles failed; {messages[-1]}"


@pytest.mark.parametrize(
    ("action", "exception", "message"),
    [
        (lambda: cidg.Model("absent.so", "drift"), OSError, "No such file"),
        (lambda: cidg.Model(RELEASE / "libdrift.a", "drift"), cidg.LoadError, "cdylib"),
        (lambda: cidg.Model(DRIFT.path, "mirror"), cidg.LoadError, "has no model 'mirror'"),
        (lambda: cidg.Stepper(DRIFT, 0), ValueError, "the step size is 0"),
        (lambda: drift(method="boris"), cidg.ArgumentError, "export line has cidg-c"),
        (lambda: drift(method="cidg-c\0x"), cidg.ArgumentError, "NUL"),
        (lambda: drift(threads=2**32 + 1), cidg.ArgumentError, "threads"),
        (lambda: cidg.Stepper(DRIFT, 1, parameters={"b": 1}), cidg.Error, 'unknown parameter "b"'),
        (
            lambda: cidg.Stepper(MIRROR, 1, parameters={"coils[0].height": 5}),
            cidg.PanicError,
            "the coils are in the wrong order",
        ),
        (lambda: drift().advance(START, -1), cidg.ArgumentError, "steps is -1"),
        (lambda: drift().advance(START, 2.5), TypeError, "steps is the float 2.5: give a whole"),
        (lambda: drift().advance(START, np.nan), TypeError, "steps is the float nan"),
        (lambda: drift().advance(START, np.inf), TypeError, "steps is the float inf"),
        (lambda: drift().advance(START, 1e19), cidg.ArgumentError, "steps is 1000"),
        (lambda: drift().advance(START, "5"), TypeError, "steps is the str '5'"),
        (lambda: drift(threads=1.5), TypeError, "threads is the float"),
        (lambda: drift().advance(STARTS, 1), TypeError, "give cidg.Ensemble"),
        (lambda: drift().trajectory(START, 1, every=0), cidg.ArgumentError, "every is 0"),
        (lambda: cidg.Ensemble(STARTS, STARTS), cidg.ArgumentError, r"shape \(1009, 6\)"),
        (lambda: cidg.Ensemble(np.ones((2, 3)), np.ones((4, 3))), cidg.ArgumentError, "broadcast"),
        (lambda: cidg.Ensemble([1j, 0, 0], [0, 0, 0]), cidg.ArgumentError, "complex"),
        (lambda: cidg.Ensemble([[1, 2, 3], [4]], [0, 0, 0]), cidg.ArgumentError, "not an array"),
        (lambda: drift().fields(np.ma.masked_equal([1, 2, 3], 2)), cidg.ArgumentError, "masked"),
    ],
)
def test_bad_input_raises(action, exception, message):
    with pytest.raises(exception, match=message):
        action()


def test_a_whole_float_is_a_count():
    stepper = drift(threads=2.0)
    assert stepper.advance(START[7], 1e6).steps_taken == 1_000_000
    path = stepper.trajectory(START[7], np.float32(40), every=2e1)
    assert_same_bits(path.time, np.array([0, 20, 40]) * 0.3)
    assert_same_bits(path.end.position, reference("drift")[7, :3])


@pytest.fixture(params=[0, 2, 5])
def old(request, monkeypatch):
    """One object of each class, as the first release pickled it with this protocol."""
    # The model's path is relative in these.
    monkeypatch.chdir(RELEASE)
    path = Path(__file__).parent / f"pickles/version-1-protocol-{request.param}.pickle"
    return {type(each).__name__: each for each in pickle.loads(path.read_bytes())}


def test_old_pickles_load(old):
    assert len(old) == 11
    assert all(
        type(each) is getattr(cidg, name) and name in cidg.__all__ for name, each in old.items()
    )
    stepper, start = old["Stepper"], cidg.Ensemble([[0, 1, 0], [0, 2, 0]], [0.1, 0, 0])
    assert (stepper.charge_to_mass, stepper.parameters) == (-1.5, {"strength": 0.02})
    assert old["Model"].parameters == ("strength",)
    for halfway in [old["Ensemble"], old["Trajectory"].end, old["ParticleError"].result]:
        end = stepper.advance(halfway, 3)
        np.testing.assert_allclose(table(stepper, end), table(stepper, stepper.advance(start, 8)))
    assert old["Fields"].magnetic_field.tolist() == [0, 0, 2]
    assert old["Status"] is cidg.Status.SKIP
    assert {str(each) for each in old.values() if isinstance(each, cidg.Error)} == {"why"}


def test_no_class_takes_a_setting_that_it_would_ignore(old):
    settable = [each for each in old.values() if not isinstance(each, cidg.Error)]
    for each in pickle.loads(pickle.dumps(settable)):
        known = [name for name in dir(type(each)) if len(name) > 4 and name[0] != "_"]
        for name in known + [name + "s" for name in known]:
            with pytest.raises(AttributeError):
                setattr(each, name, 5)


def test_a_subclass_may_have_its_own_attributes():
    class Labelled(cidg.Stepper):
        pass

    stepper = Labelled(DRIFT, 0.3)
    stepper.label = "mine"
    assert stepper.label == "mine"


@pytest.mark.parametrize("kind", ["threads", "spawn", "fork"])
def test_pools_can_use_a_stepper(kind):
    stepper = mirror(method="boris", threads=2)
    good = reference("mirror-boris")[:, 7] == 0
    halfway = stepper.advance(START[good], STEPS // 2)
    if kind == "threads":
        pool = ThreadPoolExecutor(2)
    else:
        pool = ProcessPoolExecutor(2, multiprocessing.get_context(kind))
    with pool:
        parts = [halfway[:500], halfway[500:]]
        jobs = [pool.submit(stepper.advance, part, STEPS // 2 - 5) for part in parts]
        joined = cidg.Ensemble.concatenate(job.result() for job in jobs)
    assert_same_bits(table(stepper, stepper.advance(joined, 5)), reference("mirror-boris")[good])


def test_a_rebuilt_library_is_loaded_anew(tmp_path):
    path = tmp_path / "libmodel.so"
    shutil.copy(DRIFT.path, path)
    old = cidg.Stepper(cidg.Model(path, "drift"), 1)
    path.unlink()
    shutil.copy(MIRROR.path, path)
    assert cidg.Model(path, "mirror").methods == MIRROR.methods
    assert old.parameters == {"strength": 0.01}


def test_a_library_is_traced_summed_and_verified():
    stepper, expected = mirror(), reference("mirror-cidg-c")
    good = expected[:, 7] == 0
    ends = stepper.trace(START[good], steps=STEPS)
    assert_same_bits(table(stepper, ends), expected[good])
    assert stepper.verify([(-0.5, 0.5)] * 3) and "self.wall" in MIRROR.outline()
    both = cidg.Stepper(
        pickle.loads(pickle.dumps(DRIFT + MIRROR)), parameters={"strength": 4, "wall": 9}
    )
    assert both.fields([0, 2, 0]).potential == pytest.approx(2.03)
    centre = cidg.Stepper(DRIFT, 0.3, guiding_centre=True).advance(
        cidg.Ensemble([0, 1, 0], [0, 0, 0]), 1
    )
    assert centre.position[0] == pytest.approx(0.003, rel=1e-4)


def test_a_library_of_the_first_version_still_steps(tmp_path):
    path, source = tmp_path / "libold.so", Path(__file__).parent / "hosts/first_version.c"
    run("cc", "-shared", "-fPIC", f"-I{ROOT}/bindings/c", source, DRIFT.path, "-o", path)
    stepper = cidg.Stepper(
        cidg.Model(path, "old"), 0.3, charge_to_mass=-1.5, parameters={"strength": 0.02}
    )
    end = stepper.trajectory(START, STEPS, every=9, check=False).end
    assert_same_bits(table(stepper, end), reference("drift"))
    assert stepper.fields([0, 2, 0]).electric_field[1] == pytest.approx(0.005)
    with pytest.raises(cidg.LoadError, match="rebuild it"):
        stepper.trace(START, until=1)


SETUP = f"""
import signal, sys, threading, time
import cidg
stepper = cidg.Stepper(cidg.Model({str(DRIFT.path)!r}, "drift"), 0.3)
start = cidg.Ensemble([[0, 1, 0]] * 100, [0.1, 0, 0])
"""


def test_ctrl_c_ends_a_run_that_would_take_years():
    script = """
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    threading.Timer(0.2, print, ["running"], {"flush": True}).start()
    stepper.advance(start, 10**15)
except KeyboardInterrupt:
    print(start.position[0].tolist())
"""
    command = [sys.executable, "-c", SETUP + script]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline() == "running\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == "[0.0, 1.0, 0.0]\n"
        finally:
            child.kill()


def test_the_gil_is_released():
    # The worker is never forced to give way, so this thread runs only if the library lets it.
    script = """
signal.alarm(60)
sys.setswitchinterval(1000)
threading.Thread(target=stepper.advance, args=(start, 10**15), daemon=True).start()
for _ in range(20):
    time.sleep(0.01)
print("alive", threading.active_count())
"""
    assert run(sys.executable, "-c", SETUP + script) == "alive 2\n"
