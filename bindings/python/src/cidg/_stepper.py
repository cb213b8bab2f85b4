"""Launches, advances and traces ensembles."""

from __future__ import annotations

import functools
import os
import warnings
from collections.abc import Callable, Mapping
from ctypes import c_double
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _report
from ._arguments import (
    Doubles,
    advice,
    as_vectors,
    at_most_one,
    box,
    finite,
    flag,
    text,
    whole,
    within,
)
from ._ensemble import Ensemble, Fields, Status, Trajectory
from ._errors import ArgumentError, Caution, ParticleError
from ._functions import conditions
from ._model import Model, warn_of
from ._plots import Table
from ._progress import progress_bar
from ._report import Report
from ._results import Ends, as_table
from ._sealed import Sealed


def _double(value: Any, name: str) -> float:
    try:
        return c_double(value).value
    except TypeError:
        raise TypeError(f"{name} is {value!r}: give a number") from None


def _copy(start: Ensemble) -> Ensemble:
    if not isinstance(start, Ensemble):
        raise TypeError(
            f"the start is a {type(start).__name__}: give cidg.Ensemble(position, velocity)"
        )
    return Ensemble.__getitem__(start, ...)


def _fail(
    count: int | np.intp, casualty: tuple[int, str], result: Ensemble | Trajectory, size: int
) -> ParticleError:
    return ParticleError(
        f"{count} of {size} particles failed; particle {casualty[0]}: {casualty[1]}", result
    )


class Stepper(Sealed):
    """A model with its parameters, a method, a step, a species and a motion. It never changes.

    A particle obeys x' = v and v' = (q/m) (v × B + E − ∇U). A negative step runs backward in time.
    A ready-made model has its own value for whatever is left out.

    Args:
        step_size: With `adaptive` it is the longest step. Without one, `trace` takes
            `gyro_fraction` of the shortest gyro-period among its starts.
        method: "cidg-c" unless a library exports another first. "cidg-b" is cheaper, "cidg-b4" more
            accurate, and "boris" does not keep the energy. `model.methods` has all.
        species: "electron", "positron", "proton", "deuteron", "triton" or "alpha". It says that the
            model is in SI units, and puts energies in eV. `mass` in atomic mass units and `charge`
            in elementary charges give any other.
        charge_to_mass: q/m for a model in units of its own. It is 1 without a species.
        parameters: New values for some of the model's.
        adaptive: Lets each particle's step be `gyro_fraction` of its local period, in `trace`.
        gyro_fraction: 0.02 unless given.
        relativistic: Needs a species, or else `light_speed`, which implies it.
        guiding_centre: Follows guiding centres, in steps that may span many gyrations.
        threads: The most that a call uses, or 0 for one on each core. They change no result.
            Python's threads may share a stepper: it releases the GIL.
    """

    def __init__(
        self,
        model: Model,
        step_size: float | None = None,
        *,
        method: str | None = None,
        charge_to_mass: float | None = None,
        parameters: Mapping[str, float] | None = None,
        threads: float = 1,
        species: str | None = None,
        mass: float | None = None,
        charge: float | None = None,
        adaptive: bool = False,
        gyro_fraction: float | None = None,
        relativistic: bool | None = None,
        light_speed: float | None = None,
        guiding_centre: bool | None = None,
    ) -> None:
        if not isinstance(model, Model):
            raise TypeError(f"the model is a {type(model).__name__}: give a cidg.Model")
        for name, value in {"species": species, "mass": mass, "charge": charge}.items():
            at_most_one(charge_to_mass=charge_to_mass, **{name: value})
        if not flag(adaptive, "adaptive"):
            at_most_one(step_size=step_size, gyro_fraction=gyro_fraction)
        for name, value in {"mass": mass, "charge": charge}.items():
            if 0 < abs(finite(value, name) or 0) < 1e-9:
                raise ArgumentError(
                    f"{name} is {value}, as in SI units: give the mass in atomic mass units, "
                    "and the charge in elementary charges"
                )
        self._model = model
        self._changes = {text(name): _double(it, name) for name, it in (parameters or {}).items()}
        for name in self._changes.keys() - set(model.parameters):
            raise ArgumentError(f'unknown parameter "{name}": {advice(name, model.parameters)}')
        self._settings: dict[str, Any] = {
            "step_size": None if step_size is None else _double(step_size, "step_size"),
            "method": model.methods[0] if method is None else text(method),
            "charge_to_mass": None
            if charge_to_mass is None
            else _double(charge_to_mass, "charge_to_mass"),
            "threads": whole(threads, "threads", 0, 31),
            "species": None if species is None else text(species),
            "mass": finite(mass, "mass"),
            "charge": finite(charge, "charge"),
            "adaptive": bool(adaptive),
            "gyro_fraction": finite(gyro_fraction, "gyro_fraction"),
            "relativistic": relativistic is not None and flag(relativistic, "relativistic"),
            "light_speed": finite(light_speed, "light_speed"),
            "guiding_centre": None
            if guiding_centre is None
            else flag(guiding_centre, "guiding_centre"),
        }
        parts = [part.native for part in model._parts]
        self._native = _native.Stepper(parts, list(self._changes.items()), self._settings)
        self._charge_to_mass, self._form, self._is_timed, _ = self._native.motion()
        if relativistic is not None and not relativistic and self._form[0]:
            raise ArgumentError(
                "relativistic is False, but there is a light_speed, or the model has one"
            )
        if all(it is None for it in (species, mass, charge_to_mass)):
            _check_one_species(model)
        if self._changes:
            warn_of((it for it in self._native.notes() if it not in model.notes), stacklevel=2)

    @property
    def model(self) -> Model:
        """The model."""
        return self._model

    @property
    def method(self) -> str:
        """The method's name."""
        return str(self._settings["method"])

    @property
    def step_size(self) -> float:
        """The step size, if one was given."""
        if self._settings["step_size"] is None:
            raise AttributeError("this stepper has no step_size: each trace settles its own")
        return float(self._settings["step_size"])

    @property
    def charge_to_mass(self) -> float:
        """q/m."""
        return self._charge_to_mass

    @property
    def parameters(self) -> Mapping[str, float]:
        """The value of every parameter, whether it was given or is the model's default."""
        return MappingProxyType(
            {name: self._native.parameter(name) for name in self._model.parameters}
        )

    def launch(
        self,
        position: ArrayLike | None = None,
        *,
        energy: float | None = None,
        pitch_degrees: float | None = None,
        direction: ArrayLike | None = None,
        gyro_phase_degrees: float | None = None,
        count: float | None = None,
        temperature: float | None = None,
        region: ArrayLike | None = None,
        drift: ArrayLike | None = None,
        seed: int | None = None,
        time: float = 0.0,
    ) -> Ensemble:
        """One particle, or `count` random ones. They are those that `cidg run` would start.

        Args:
            position: Where they start. `region`, three pairs (low, high), spreads them over a box.
            energy: The kinetic energy: in eV for a species, and else per unit mass.
            temperature: The kT of a Maxwellian instead, in the same unit.
            pitch_degrees: The angle to B. Without it or a `direction`, `count` fly in all
                directions.
            gyro_phase_degrees: The angle of a single particle's velocity about B.
            drift: A velocity that is added to all.
            seed: Chooses other particles. More of them begin with the same ones.
        """
        at_most_one(position=position, region=region)
        at_most_one(energy=energy, temperature=temperature)
        at_most_one(direction=direction, pitch_degrees=pitch_degrees)
        others = {
            "count": count,
            "temperature": temperature,
            "region": region,
            "drift": drift,
            "seed": seed,
        }
        for name, value in (others | {"direction": direction}).items():
            at_most_one(gyro_phase_degrees=gyro_phase_degrees, **{name: value})
        request = {
            "position": finite(position, "position", (3,)),
            "energy": within(energy, "energy", 0),
            "pitch": within(pitch_degrees, "pitch_degrees", 0, 180),
            "direction": finite(direction, "direction", (3,)),
            "gyro_phase": finite(gyro_phase_degrees, "gyro_phase_degrees"),
            "count": None if count is None else whole(count, "count", 1, 48),
            "temperature": within(temperature, "temperature", 0),
            "region": box(region),
            "drift": finite(drift, "drift", (3,)),
            "seed": None if seed is None else whole(seed, "seed", 0, 64),
            "time": finite(time, "time"),
        }
        if request["direction"] == [0, 0, 0]:
            raise ArgumentError("direction must not be zero")
        starts = Ensemble(np.zeros(3 if count is None else (request["count"], 3)), [0, 0, 0])
        starts._form = self._native.launch(starts._arrays(), request)
        return starts

    def trace(
        self,
        start: Ensemble,
        *,
        until: float | None = None,
        steps: float | None = None,
        walls: Any = (),
        reflect: Any = (),
        model_walls: bool = True,
        sections: Any = (),
        every: float | None = None,
        interval: float | None = None,
        times: ArrayLike | None = None,
        diagnostics: bool = False,
        check: bool = True,
        progress: bool | None = None,
    ) -> Ends:
        """Takes each particle from its own time to exactly `until`, or for `steps`, or to a wall.

        A wall or a section is a condition: "R > 2 or z < 0", `lambda x, y, z: z < 0`, or SymPy's.
        It warns with `Caution` of a step that is too long, and of a motion that does not suit.

        Args:
            walls: A particle stops where one of these holds.
            reflect: Walls that reflect, and keep the energy.
            model_walls: Whether the model's own count too, such as an equilibrium's limiter.
            sections: "y = 0" records all crossings, and "y > 0" those that make it true.
            every: Samples the orbits every so many steps. `interval` and `times` do it by the
                clock.
            diagnostics: Adds μ, the pitch angle and the guiding centre to samples and crossings.
            check: Whether particles that fail raise `ParticleError`, after all others have ended.
            progress: Whether a long run shows a bar. It does in a terminal and in a notebook.
        """
        end = _copy(start)
        at_most_one(until=until, steps=steps)
        at_most_one(every=every, interval=interval)
        at_most_one(every=every, times=times)
        if until is None and steps is None and not self._model._ready_made_parts():
            raise ArgumentError("give the time `until` which to trace, or the number of `steps`")
        if not np.isfinite(end.time).all():
            raise ArgumentError("the time of a start is not finite")
        course = {
            "until": finite(until, "until"),
            "steps": None if steps is None else whole(steps, "steps", 0, 53),
            "walls": conditions(walls, "walls"),
            "reflect": conditions(reflect, "reflect"),
            "model_walls": flag(model_walls, "model_walls"),
            "sections": conditions(sections, "sections"),
            "every": None if every is None else whole(every, "every", 1, 63),
            "interval": finite(interval, "interval"),
            "times": None
            if times is None
            else finite(np.atleast_1d(times), "times", (np.size(times),)),
            "diagnostics": flag(diagnostics, "diagnostics"),
        }
        with progress_bar(progress) as show:
            outcome = self._native.trace(end._arrays(), course, show)
        end._form = self._form
        kept = any(it is not None for it in (every, interval, times)), bool(course["sections"])
        ends = Ends._of(start, end, outcome, kept)
        if check and outcome["casualty"]:
            failed = np.char.startswith(ends.reason, "failed") & (start.status == Status.OK)
            error = _fail(np.count_nonzero(failed), outcome["casualty"], ends, failed.size)
            error.args = (
                "\n".join([str(error), *(it for it in outcome["warnings"] if " failed" not in it)]),
            )
            raise error
        for warning in outcome["warnings"]:
            warnings.warn(warning, Caution, stacklevel=2)
        return ends

    def advance(
        self, start: Ensemble, steps: float, *, check: bool = True, progress: bool | None = None
    ) -> Ensemble:
        """The particles after `steps` steps, through any wall. `start` never changes.

        A particle that fails stays at its last good step, now and in later calls, and the others
        go on. Then `ParticleError` is raised, unless `check` is false: see `Ensemble.status`.
        """
        end, count = _copy(start), whole(steps, "steps", 0, 63)
        casualty = self._run(end, (count, max(count, 1)), np.empty((2, 0, *end.shape, 3)), progress)
        if check and casualty:
            raise _fail(
                np.count_nonzero(end.status != start.status), casualty, end, end.status.size
            )
        return end

    def trajectory(
        self,
        start: Ensemble,
        steps: float,
        *,
        every: float = 1,
        check: bool = True,
        progress: bool | None = None,
    ) -> Trajectory:
        """Does what `advance` does, and saves the start, every `every`-th step and the last."""
        steps, every = whole(steps, "steps", 0, 63), whole(every, "every", 1, 63)
        end, saved = (
            _copy(start),
            np.arange(0, steps + min(every, steps or 1), min(every, steps or 1)),
        )
        saved[-1] = steps
        is_plain = self._form == (0.0, False) and not self._is_timed
        rows = np.empty((2 if is_plain else 4, len(saved), *end.shape, 3))
        casualty = self._run(end, (steps, every), rows, progress)
        taken = end.steps_taken - start.steps_taken
        if np.any(taken < steps):
            rows[:, np.greater.outer(saved, taken)] = np.nan
        result = Trajectory(
            saved * self.step_size + 0.0, rows[0], rows[1], end, None if is_plain else rows[2:]
        )
        if check and casualty:
            raise _fail(
                np.count_nonzero(end.status != start.status), casualty, result, end.status.size
            )
        return result

    def _run(
        self, end: Ensemble, counts: tuple[int, int], rows: Doubles, progress: bool | None
    ) -> tuple[int, str] | None:
        if self._settings["step_size"] is None or self._settings["adaptive"]:
            raise ArgumentError(
                "this takes steps of one size: give the stepper just a step_size, or use trace"
            )
        # A library knows only the statuses that it gives.
        arrays, at_wall = end._arrays(), end._status >= Status.HIT_WALL
        statuses = end._status[at_wall]
        end._status[at_wall] = Status.SKIP
        flat = rows.reshape(*rows.shape[:2], end._status.size, 3)
        with progress_bar(progress) as show:
            casualty = self._native.advance(arrays, (self.step_size, *counts), flat, show)
        end._form, end._status[at_wall] = self._form, statuses
        return casualty

    def energy(self, particles: Ensemble | Trajectory) -> Doubles:
        """The energy per unit mass, |v|²/2 + (q/m) U, in the shape of the particles.

        With relativity the first term is (γ − 1) c².
        """
        states = self._states(particles)
        return self._native.energy(states._arrays()).reshape(states.shape)

    def diagnostics(self, particles: Ensemble | Trajectory) -> Table:
        """A structured array of the energies, γ, |B|, μ, the pitch angle and the gyration.

        Energies are in eV for a species, and else per unit mass, as μ always is. It has the shape
        of the particles, so pandas takes its `ravel()`.
        """
        states = self._states(particles)
        return as_table(self._native.diagnostics(states._arrays())).reshape(states.shape)

    @staticmethod
    def _states(particles: Any) -> Ensemble:
        if isinstance(particles, Ensemble):
            return particles[...]
        if isinstance(particles, Trajectory):
            return particles._particles()
        return Ensemble(particles.position, particles.velocity)

    def fields(self, position: ArrayLike, time: float = 0.0) -> Fields:
        """U, ∇U, B and E at positions of shape (3,) or (..., 3). Outside a table they are NaN."""
        points = as_vectors(position, "position")
        potential, vectors = self._native.fields(
            np.array(points, order="C").reshape(-1, 3), finite(time, "time")
        )
        return Fields(
            potential.reshape(points.shape[:-1]), *(it.reshape(points.shape) for it in vectors)
        )

    def verify(self, region: ArrayLike | None = None) -> Report:
        """Checks the generated kernel against the model as written, in this stepper's motion.

        `region` is three pairs (low, high). Unless the model has its own, it is the cube from −1 to
        1.
        """
        return _report.verify(self._native, self._model._parts, region)

    def export(self, name: str, *, data: str | os.PathLike[str] | None = None) -> str:
        """This model, method and motion as one header for C, C++, CUDA and OpenCL.

        Every name in it begins with `name`. Tables and lists go to the file `data`, if that is
        given.
        """
        header, numbers = self._native.header(text(name), data is None)
        if data is not None:
            Path(data).write_bytes(numbers.astype("<f8", copy=False).data)
        return header

    def _settled(self) -> list[str]:
        return [*self._settings, *self._model.parameters]

    def _keywords(self) -> dict[str, Any]:
        given = {
            name: it
            for name, it in self._settings.items()
            if it is not None and name != "step_size"
        }
        defaults = {"adaptive": False, "relativistic": False}
        return {name: it for name, it in given.items() if defaults.get(name) is not it} | {
            "parameters": self._changes
        }

    def __reduce__(self) -> tuple[Callable[..., Stepper], tuple[Model, float | None]]:
        return functools.partial(type(self), **self._keywords()), (
            self._model,
            self._settings["step_size"],
        )

    def __repr__(self) -> str:
        keywords = "".join(f", {name}={value!r}" for name, value in self._keywords().items())
        return f"cidg.Stepper({self._model!r}, {self._settings['step_size']!r}{keywords})"


def _check_one_species(model: Model) -> None:
    """Or the order of a sum would choose among them."""
    parts = model._ready_made_parts()
    if len(parts) > 1 and len({Stepper(Model._of([it])).charge_to_mass for it in parts}) > 1:
        raise ArgumentError(
            f"the parts of {model.name} differ in q/m: give species or charge_to_mass"
        )
