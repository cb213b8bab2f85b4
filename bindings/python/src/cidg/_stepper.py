"""Advances ensembles."""

from __future__ import annotations

import functools
import operator
import os
import time
import weakref
from collections.abc import Callable, Mapping
from ctypes import c_char_p, c_double, c_void_p
from types import MappingProxyType
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._ensemble import Doubles, Ensemble, Fields, Trajectory, as_vectors
from ._errors import ArgumentError, ParticleError
from ._model import Model
from ._sealed import Sealed

# Python sees Ctrl-C only between calls, so long work is cut into calls of about this many seconds.
_CALL_SECONDS = 0.05
# For each thread: the most particles in a call, and the most steps of all of them together.
_BATCH = 1 << 14
_MAX_WORK = 1 << 20


def _whole(value: float, name: str, least: int, bits: int) -> int:
    """An integer for C, also from 1e6. ctypes would cut off the high bits in silence."""
    refusal = TypeError(f"{name} is the {type(value).__name__} {value!r}: give a whole number")
    is_whole_float = isinstance(value, float | np.floating) and float(value).is_integer()
    try:
        number = int(value) if is_whole_float else operator.index(cast(int, value))
    except TypeError:
        raise refusal from None
    if not least <= number < 1 << bits:
        raise ArgumentError(f"{name} is {number}: give a number from {least} to 2**{bits} - 1")
    return number


class Stepper(Sealed):
    """A model with its parameters, a method, a step size and q/m. It never changes, and pickles.

    A particle obeys x' = v and v' = (q/m) (v × B − ∇U). A negative step runs backward in time.
    `method` is the first in the model's export line unless given. `threads` is the most that a
    call uses, or 0 for one on each core. Python's threads may share a stepper: it releases the GIL.
    """

    def __init__(
        self,
        model: Model,
        step_size: float,
        *,
        method: str | None = None,
        charge_to_mass: float = 1.0,
        parameters: Mapping[str, float] | None = None,
        threads: float = 1,
    ) -> None:
        self._model = model
        self._method = model.methods[0] if method is None else method
        self._step_size = c_double(step_size).value
        self._charge_to_mass = c_double(charge_to_mass).value
        self._changes = {name: c_double(value).value for name, value in (parameters or {}).items()}
        self._threads = _whole(threads, "threads", 0, 31)

        self._c = model._entry_points
        self._handle = c_void_p()
        settings = (_abi.string(self._method), self._step_size, self._charge_to_mass)
        _abi.call(self._c.create, model._address, _abi.VERSION, *settings, self._handle)
        # Not at exit, when a daemon thread may still be in a call.
        weakref.finalize(self, self._c.destroy, self._handle).atexit = False
        count = len(self._changes)
        names = (c_char_p * count)(*map(_abi.string, self._changes))
        values = (c_double * count)(*self._changes.values())
        _abi.call(self._c.set_parameters, self._handle, count, names, values)
        _abi.call(self._c.set_threads, self._handle, self._threads)

    @property
    def model(self) -> Model:
        """The model."""
        return self._model

    @property
    def method(self) -> str:
        """The method's name."""
        return self._method

    @property
    def step_size(self) -> float:
        """The step size."""
        return self._step_size

    @property
    def charge_to_mass(self) -> float:
        """q/m."""
        return self._charge_to_mass

    @property
    def parameters(self) -> Mapping[str, float]:
        """The value of every parameter, whether it was given or is the model's default."""
        values, value = {}, c_double()
        for name in self._model.parameters:
            _abi.call(self._c.get_parameter, self._handle, _abi.string(name), value)
            values[name] = value.value
        return MappingProxyType(values)

    def advance(self, start: Ensemble, steps: float, *, check: bool = True) -> Ensemble:
        """The particles after `steps` steps. `start` stays as it is, also after Ctrl-C.

        A particle that fails stays at its last good step, now and in later calls, and the others
        go on. Then `ParticleError` is raised, unless `check` is false: see `Ensemble.status`.
        """
        run = _Run(self, start)
        run.advance(_whole(steps, "steps", 0, 63))
        if check:
            run.check(run.ensemble)
        return run.ensemble

    def trajectory(
        self, start: Ensemble, steps: float, *, every: float = 1, check: bool = True
    ) -> Trajectory:
        """Does what `advance` does, and saves the start, every `every`-th step and the last."""
        steps, every = _whole(steps, "steps", 0, 63), _whole(every, "every", 1, 63)
        run = _Run(self, start)
        end = run.ensemble
        saved = np.append(np.arange(0, steps, every), steps)
        rows = np.empty((2, len(saved), *end.position.shape))
        state, taken = end._vectors[:2], 0
        for row, step in enumerate(map(int, saved)):
            run.advance(step - taken)
            rows[:, row], taken = state, step
        rows[:, np.greater.outer(saved, end.steps_taken - start.steps_taken)] = np.nan
        result = Trajectory(saved * self._step_size + 0.0, rows[0], rows[1], end)
        if check:
            run.check(result)
        return result

    def energy(self, particles: Ensemble | Trajectory) -> Doubles:
        """The energy per unit mass, |v|²/2 + (q/m) U, in the shape of the particles."""
        position, velocity = np.broadcast_arrays(
            as_vectors(particles.position, "position"), as_vectors(particles.velocity, "velocity")
        )
        x, v = position.reshape(-1, 3), velocity.reshape(-1, 3)
        energy = np.empty(len(x))
        for first in range(0, len(x), _BATCH):
            count = min(_BATCH, len(x) - first)
            batch = _abi.Particles(count, _abi.vectors(x[first:]), _abi.vectors(v[first:]))
            _abi.call(self._c.energy, self._handle, batch, energy[first:].ctypes.data)
        return energy.reshape(position.shape[:-1])

    def fields(self, position: ArrayLike) -> Fields:
        """U, ∇U and B at positions of shape (3,) or (..., 3)."""
        points = as_vectors(position, "position")
        shape, x = points.shape, np.ascontiguousarray(points).reshape(-1, 3)
        potential, gradient, field = np.empty(len(x)), np.empty(x.shape), np.empty(x.shape)
        for first in range(0, len(x), _BATCH):
            _abi.call(
                self._c.fields,
                self._handle,
                min(_BATCH, len(x) - first),
                _abi.vectors(x[first:]),
                potential[first:].ctypes.data,
                _abi.vectors(gradient[first:]),
                _abi.vectors(field[first:]),
            )
        return Fields(potential.reshape(shape[:-1]), gradient.reshape(shape), field.reshape(shape))

    def __reduce__(self) -> tuple[Callable[..., Stepper], tuple[Model, float]]:
        rebuild = functools.partial(
            type(self),
            method=self._method,
            charge_to_mass=self._charge_to_mass,
            parameters=self._changes,
            threads=self._threads,
        )
        return rebuild, (self._model, self._step_size)

    def __repr__(self) -> str:
        return (
            f"cidg.Stepper({self._model!r}, {self._step_size!r}, method={self._method!r}, "
            f"charge_to_mass={self._charge_to_mass!r}, parameters={self._changes!r}, "
            f"threads={self._threads})"
        )


class _Run:
    """Advances a copy of an ensemble in short calls. The cuts never show in the result."""

    def __init__(self, stepper: Stepper, start: Ensemble) -> None:
        if not isinstance(start, Ensemble):
            raise TypeError(
                f"the start is a {type(start).__name__}: give cidg.Ensemble(position, velocity)"
            )
        cores = os.cpu_count() or 1
        threads = min(stepper._threads or cores, cores)
        self.ensemble = start[...]
        self._stepper, self._start = stepper, start
        self._batches = self.ensemble._batches(_BATCH * threads)
        self._work, self._max_work = 1024 * threads, _MAX_WORK * threads
        self._failures: dict[int, str] = {}

    def advance(self, steps: int) -> None:
        for batch in self._batches:
            remaining = steps
            # Even a call for no steps checks the starts.
            while remaining := remaining - self._call(batch, remaining):
                pass

    def _call(self, batch: _abi.Particles, remaining: int) -> int:
        """Takes some of the remaining steps, and returns how many."""
        steps = min(remaining, max(1, self._work // int(batch.count)))
        began = time.perf_counter()
        failure = _abi.call(self._stepper._c.advance, self._stepper._handle, batch, steps)
        if time.perf_counter() - began > _CALL_SECONDS:
            self._work = max(1, self._work // 2)
        elif steps < remaining:
            self._work = min(self._max_work, self._work * 2)
        batch.options = _abi.CONTINUE
        if failure is not None:
            # The library names the first particle that failed, and counts only within this call.
            number = failure.partition(":")[0].removeprefix("particle ")
            self._failures[int(number)] = failure.partition(" (and ")[0]
        return steps

    def check(self, result: Ensemble | Trajectory) -> None:
        if self._failures:
            count = np.count_nonzero(self.ensemble.status != self._start.status)
            cause = self._failures[min(self._failures)]
            message = f"{count} of {self.ensemble.status.size} particles failed; {cause}"
            raise ParticleError(message, result)
