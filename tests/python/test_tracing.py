"""Traces against exact solutions, and against the command line."""

import pickle
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import cidg

FALL = cidg.Model.from_formulas(potential="g * z", parameters={"g": 4})
UNIFORM = cidg.Model.from_formulas(magnetic_field=[0, 0, 1])
DROPPED = cidg.Ensemble([[0, 0, 2], [0, 0, 200], [0, 0, -1]], [1, 0, 0])


def test_a_fall_ends_on_the_floor_or_at_the_end_time():
    stepper = cidg.Stepper(FALL, step_size=0.03)
    with pytest.warns(cidg.Caution, match="1 of 3 particles started behind a wall, first number 2"):
        ends = stepper.trace(DROPPED, until=5, walls=["z < 0"])
    np.testing.assert_allclose(ends.time, [1, 5, 0], rtol=1e-14)
    np.testing.assert_allclose(ends.position, [[1, 0, 0], [5, 0, 150], [0, 0, -1]], atol=1e-12)
    assert ends.reason.tolist() == ["wall:z<0", "ok", "behind:z<0"]
    assert ends.status.tolist() == [cidg.Status.HIT_WALL, 0, cidg.Status.BEHIND_WALL]
    assert ends.lost.tolist() == [True, False, False]
    assert "1 ok, 1 wall:z<0" in repr(ends)

    # Those that have stopped stay as they are.
    later = stepper.trace(pickle.loads(pickle.dumps(ends)), until=20, walls=lambda x, y, z: z < 0)
    np.testing.assert_allclose(later.time, [1, 10, 0], rtol=1e-14)
    assert later.reason.tolist() == ["wall:z<0", "wall:z<0", "behind:z<0"]
    np.testing.assert_allclose(stepper.advance(ends, 100).time, [1, 8, 0], rtol=1e-14)


def test_samples_crossings_and_reflections_go_into_pandas():
    stepper = cidg.Stepper(FALL, 0.03)
    ends = stepper.trace(DROPPED[0], until=5.5, reflect="z < 0", sections="vz < 0", interval=0.5)
    samples, crossings = pd.DataFrame(ends.samples), pd.DataFrame(ends.crossings)
    np.testing.assert_allclose(samples.z, 2 - 2 * ((samples.time + 1) % 2 - 1) ** 2, atol=1e-9)
    np.testing.assert_array_equal(samples.time, np.arange(12) / 2)
    np.testing.assert_allclose(crossings.time, [2, 4], rtol=1e-9)
    assert list(pd.DataFrame(ends.table)) == [
        "x",
        "y",
        "z",
        "vx",
        "vy",
        "vz",
        "time",
        "status",
        "energy_error",
    ]
    assert ends.position.shape == (3,)


@pytest.mark.parametrize(
    ("name", "flags", "options", "source"),
    [
        ("mirror", "--count 40 --temperature 500", {}, {"count": 40, "temperature": 500}),
        (
            "dipole",
            "--count 5 --pitch 20 --adaptive",
            {"adaptive": True},
            {"count": 5, "pitch_degrees": 20},
        ),
        ("belt", "--energy 3e6", {}, {"energy": 3e6}),
        ("paul", "--count 3 --seed 7", {}, {"count": 3, "seed": 7}),
        (
            "penning",
            "--species electron --energy 1e5 --relativistic",
            {"species": "electron", "relativistic": True},
            {"energy": 1e5},
        ),
    ],
)
def test_the_tables_are_those_of_the_command(command, tmp_path, name, flags, options, source):
    files = "--steps 300 --final ends.csv --trajectory orbit.npy --every 50 --diagnostics"
    command("run", name, *flags.split(), *files.split())
    stepper = cidg.Stepper(cidg.Model.ready_made(name), threads=2, **options)
    ends = stepper.trace(stepper.launch(**source), steps=300, every=50, diagnostics=True)
    expected = pd.read_csv(tmp_path / "ends.csv")
    pd.testing.assert_frame_equal(pd.DataFrame(ends.table), expected, check_exact=True)
    orbit = pd.DataFrame(np.load(tmp_path / "orbit.npy"))
    orbit["particle"] -= 1
    pd.testing.assert_frame_equal(pd.DataFrame(ends.samples), orbit, check_exact=True)


def test_relativity_is_hyperbolic_motion_in_every_call():
    stepper = cidg.Stepper(FALL, 0.01, light_speed=2, method="cidg-c4")
    start = cidg.Ensemble([0, 0, 0], [0, 0, 0])
    for end in stepper.trace(start, until=3), stepper.advance(start, 300):
        assert end.proper_velocity[2] == pytest.approx(-12, rel=1e-14)
        assert end.velocity[2] == pytest.approx(-12 / np.sqrt(37), rel=1e-14)
        assert end.position[2] == pytest.approx(1 - np.sqrt(37), rel=1e-13)
        assert stepper.diagnostics(end)["gamma"] == pytest.approx(np.sqrt(37))
    assert np.abs(stepper.energy(stepper.trajectory(start, 300))).max() < 1e-13
    fast = cidg.Ensemble.relativistic([0, 0, 0], [1e9, 0, 0], light_speed=2)
    assert stepper.energy(fast) == pytest.approx(2e9 - 4, rel=1e-15)
    with pytest.raises(cidg.ArgumentError, match="relativistic"):
        cidg.Stepper(FALL, 0.01).advance(fast, 1)
    with pytest.raises(cidg.ParticleError, match="not below that of light"):
        stepper.advance(cidg.Ensemble([0, 0, 0], [3, 0, 0]), 1)


def test_each_particle_has_its_own_time_however_the_steps_are_split():
    model = cidg.Model.from_formulas(electric_field=["cos(t)", 0, 0])
    stepper = cidg.Stepper(model, 0.01, method="cidg-c6")
    start = cidg.Ensemble([0, 0, 0], [0, 0, 0], time=[0, 1, 2])
    whole, split = stepper.advance(start, 100), stepper.advance(stepper.advance(start, 37), 63)
    np.testing.assert_allclose(whole.velocity[:, 0], np.diff(np.sin([0, 1, 2, 3])), rtol=1e-13)
    assert whole.position.tobytes() == split.position.tobytes()
    assert np.isnan(stepper.trace(start, until=4).energy_error).all()


def test_a_guiding_centre_drifts_across_the_fields():
    stepper = cidg.Stepper(
        UNIFORM + cidg.Model.from_formulas(potential="-0.1 * y"), 50, guiding_centre=True
    )
    given = cidg.Ensemble.guiding_centres([0, -2, 0], 0.5, 2)
    for start in given, cidg.Ensemble([0, 0, 0], [2, 0, 0.5]):
        for end in stepper.trace(start, until=100), stepper.advance(start, 2):
            np.testing.assert_allclose(end.position, [10, -2, 50], rtol=1e-14)
            np.testing.assert_allclose(end.velocity, [0.1, 0, 0.5], atol=1e-15)
            assert (end.u_parallel, end.magnetic_moment) == (0.5, 2)
    np.testing.assert_allclose(stepper.energy(stepper.trajectory(given, 3)), 2.325, rtol=1e-15)


def test_an_equilibrium_has_a_limiter_and_plots(equilibrium):
    model = cidg.Model.from_geqdsk(equilibrium)
    stepper = cidg.Stepper(model, species="alpha", method="cidg-b")
    start = stepper.launch([2.25, 0, 0], energy=3e6, count=6)
    np.testing.assert_allclose(stepper.diagnostics(start)["kinetic_energy"], 3e6, rtol=1e-14)
    ends = stepper.trace(start, until=2e-6, every=5, sections="psi_n = 1.1")
    minor = np.hypot(np.hypot(*ends.position.T[:2]) - 1.7, ends.position[:, 2])
    assert ends.lost.any()
    np.testing.assert_allclose(minor[ends.lost], 0.6, atol=2e-3)
    first = ends.samples[ends.samples["particle"] == 0]
    axes = ends.plot_orbit("R", "z", model=model)
    assert len(axes.lines) == 7
    np.testing.assert_array_equal(axes.lines[0].get_ydata(), first["z"])
    np.testing.assert_array_equal(ends.plot_energy().lines[0].get_ydata(), first["energy_error"])
    assert (
        len(ends.plot_section("phi", "z").collections[0].get_offsets()) == len(ends.crossings) > 0
    )


def test_doubts_and_failures_are_told_in_python_s_words():
    with pytest.warns(cidg.Caution, match=r"particle 0 .* try step_size=0.31 or adaptive=True"):
        cidg.Stepper(UNIFORM, 5).trace(DROPPED, steps=2)
    stepper = cidg.Stepper(cidg.Model.from_formulas(potential="sqrt(z)"), 0.1)
    with pytest.raises(cidg.ParticleError, match="2 of 3 particles failed; particle 0") as raised:
        stepper.trace(DROPPED, until=9)
    assert raised.value.result.time[1] == 9


@pytest.mark.parametrize(
    ("action", "error", "message"),
    [
        (lambda s: s.trace(DROPPED), ValueError, "until"),
        (lambda s: s.trace(DROPPED, until=1, steps=2), ValueError, "only one of until and steps"),
        (lambda s: s.trace(DROPPED, until=np.nan), ValueError, "until is nan"),
        (lambda s: s.trace(DROPPED, until=1e300), ValueError, "9e15 steps"),
        (lambda s: s.trace(DROPPED, until=1, walls=["z"]), ValueError, "z < 0"),
        (lambda s: s.trace(DROPPED, until=1, walls=lambda x, y, z: z), ValueError, "condition"),
        (lambda s: s.trace(DROPPED, until=1, walls="psi_n > 1"), ValueError, "equilibrium"),
        (lambda s: s.trace(DROPPED, until=1, interval=-1), ValueError, "interval"),
        (lambda s: s.trace(DROPPED, until=1).samples, ValueError, "every"),
        (lambda s: s.trace(DROPPED, until=1).postion, AttributeError, "postion"),
        (lambda s: s.trace(DROPPED, until=1, every=1).plot_orbit("xx", "y"), ValueError, "xx"),
        (lambda s: setattr(s.trace(DROPPED, until=1), "tme", 1), AttributeError, "tme"),
        (lambda s: s.launch([0, 0], energy=1), ValueError, "shape"),
        (lambda s: s.launch([0, 0, 0], energy=1, pitch_degrees=5), ValueError, "no pitch angle"),
        (lambda s: s.launch([0, 0, 0], energy=1, temperature=1), ValueError, "only one"),
        (lambda s: s.verify([(1, 0)] * 3), ValueError, "low, high"),
        (lambda s: cidg.Stepper(FALL, 1, parameters={"gg": 1}), ValueError, "did you mean 'g'"),
        (lambda s: cidg.Stepper(FALL, 1, species="muon"), ValueError, "`mass` and `charge`"),
        (lambda s: cidg.Stepper(FALL, 1, relativistic=True), ValueError, "`light_speed`"),
        (lambda s: cidg.Stepper(FALL, 1, method="rk4"), ValueError, "cidg-c"),
        (lambda s: cidg.Stepper(FALL, 1, adaptive="no"), TypeError, "True or False"),
        (lambda s: cidg.Stepper(FALL).trace(DROPPED, until=1), ValueError, "`step_size`"),
        (lambda s: cidg.Stepper(FALL, 1, adaptive=True).advance(DROPPED, 1), ValueError, "trace"),
        (lambda s: cidg.Model.ready_made("dipol"), ValueError, "dipole"),
    ],
)
def test_bad_input_raises(action, error, message):
    with pytest.raises(error, match=message):
        action(cidg.Stepper(FALL, 0.1))


def test_no_particles_are_no_trouble():
    ends = cidg.Stepper(FALL, 0.1).trace(DROPPED[:0], until=1, every=1)
    assert (len(ends.table), len(ends.samples)) == (0, 0)


@pytest.mark.parametrize("call", ["trace(start, until=1e13", "advance(start, 1e15"])
def test_a_long_run_shows_a_bar_and_ends_on_ctrl_c(call):
    script = f"""
import signal, cidg
signal.signal(signal.SIGINT, signal.default_int_handler)
stepper = cidg.Stepper(cidg.Model.ready_made("drift"), 0.3, threads=2)
start = stepper.launch(count=40)
try:
    stepper.{call}, progress=True)
except KeyboardInterrupt:
    print("interrupted")
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as child:
        try:
            assert child.stderr.read(7) == b"\rcidg ["
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == b"interrupted\n"
        finally:
            child.kill()


WELL = cidg.Model.from_formulas(
    potential="depth * z^2", magnetic_field=[0, 0, 1], parameters={"depth": 200}
)


def test_a_step_that_is_too_long_for_a_well_warns():
    with pytest.warns(cidg.Caution, match="too long to follow the fields"):
        cidg.Stepper(WELL).trace(cidg.Ensemble([0, 0, 1], [0, 0, 0]), until=2)


def test_some_of_the_ends_keep_their_reasons():
    start = cidg.Ensemble([[0, 0, 0.1], [0, 0, 1]], [0, 0, 0])
    ends = cidg.Stepper(WELL, 0.001).trace(start, until=1, walls="z < -0.5")
    assert ends[ends.lost].reason.tolist() == ["wall:z<-0.5"]
    assert ends[0].reason == "ok"


def test_a_label_can_be_set_but_no_setting():
    stepper = cidg.Stepper(WELL, 0.001)
    stepper.label = "deep"
    assert stepper.label == "deep"
    for name in ["depth", "threads", "stepsize", "step", "dt"]:
        with pytest.raises(AttributeError, match=name):
            setattr(stepper, name, 5)


def test_a_charge_in_coulombs_is_refused():
    with pytest.raises(cidg.ArgumentError, match="elementary charges"):
        cidg.Stepper(WELL, mass=1, charge=1.6e-19)


def test_joined_ends_keep_their_reasons_and_a_table_loses_particles():
    nodes = np.linspace(-1, 1, 5)
    box = cidg.Model.from_grid(x=nodes, y=nodes, potential=np.zeros((5, 5)))
    stepper = cidg.Stepper(box, 0.01, charge_to_mass=1)
    with pytest.warns(cidg.Caution):
        shares = [stepper.trace(cidg.Ensemble([[0, 0, 0]], [v, 0, 0]), until=2) for v in (0.1, 1)]
    ends = cidg.Ends.concatenate(shares)
    assert ends.reason.tolist() == ["ok", "outside-table"]
    assert ends.lost.tolist() == [False, True]


def test_the_time_does_not_depend_on_how_steps_are_split():
    stepper, particle = cidg.Stepper(WELL, 0.001), cidg.Ensemble([0, 0, 1], [0, 0, 0])
    for _ in range(1000):
        particle = stepper.advance(particle, 1)
    assert particle.time == 1000 * 0.001


def test_settings_that_would_be_ignored_are_refused():
    belt, drift = map(cidg.Model.ready_made, ["belt", "drift"])
    with pytest.raises(cidg.ArgumentError, match="relativistic is False"):
        cidg.Stepper(belt, relativistic=False)
    with pytest.raises(cidg.ArgumentError, match="differ in q/m"):
        cidg.Stepper(drift + belt)
    assert np.isnan(cidg.Ensemble.guiding_centres([0, 0, 0], 1, 0.5).velocity).all()


@pytest.mark.parametrize("every", [1, 7, 300])
def test_one_particle_is_recorded_as_in_an_ensemble_up_to_its_failure(every):
    # The second particle leaves the potential's domain after about 500 steps.
    model = cidg.Model.from_functions(
        potential=lambda x, y, z: 1e-3 * np.sqrt(5 - z), magnetic_field=lambda x, y, z: (0, 0, 1)
    )
    stepper = cidg.Stepper(model, 0.1)
    starts = cidg.Ensemble([0, 0, 0], [[0.3, 0, -0.1], [0.3, 0, 0.1]])
    together = stepper.trajectory(starts, 700, every=every, check=False)
    assert together.end.steps_taken[0] == 700
    assert 400 < together.end.steps_taken[1] < 500
    for index in range(2):
        alone = stepper.trajectory(starts[index], 700, every=every, check=False)
        np.testing.assert_array_equal(alone.position, together.position[:, index])
        np.testing.assert_array_equal(alone.velocity, together.velocity[:, index])
        for name in ["position", "velocity", "status", "steps_taken", "time"]:
            np.testing.assert_array_equal(
                getattr(alone.end, name), getattr(together.end[index], name)
            )
