"""Particles, and the other values that a stepper returns."""

from __future__ import annotations

import enum
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import Doubles, as_doubles, as_vectors, within
from ._basic_errors import ArgumentError
from ._sealed import Sealed

if TYPE_CHECKING:
    from ._native import _Arrays, _Form

_SLOW = (0.0, False)


class Status(Sealed, enum.IntEnum):
    """Whether a particle moves, or why it stopped."""

    OK = 0
    SKIP = 100
    """Set this yourself to hold a particle still."""
    NON_FINITE_START = 101
    SINGULAR_START = 102
    NON_FINITE_STEP = 103
    NO_CONVERGENCE = 104
    FASTER_THAN_LIGHT = 105
    NO_GUIDING_CENTRE = 106
    OUTSIDE_TABLE = 107
    HIT_WALL = 200
    BEHIND_WALL = 201
    """It started there."""
    UNDEFINED_WALL = 202
    """A wall's formula is NaN on its way."""
    STUCK = 203
    """It is pressed against a reflecting wall."""


def _derived(values: Doubles) -> Doubles:
    """A change to these would go nowhere, so it is an error."""
    values.flags.writeable = False
    return values


class Ensemble(Sealed):
    """Particles, copied from positions and velocities of shape (3,) or (..., 3), which broadcast.

    An ensemble also keeps each particle's time, and what rounding took from each sum. Go on from
    the ensemble itself, and the result does not depend on how the steps are split into calls.
    A stepper converts particles to its own motion: a velocity to γv, and a particle to its centre.
    """

    def __init__(self, position: ArrayLike, velocity: ArrayLike, *, time: ArrayLike = 0.0) -> None:
        x, v = as_vectors(position, "position"), as_vectors(velocity, "velocity")
        times = as_doubles(time, "time")
        if not np.isfinite(times).all():
            raise ArgumentError("time is not finite")
        try:
            shape = np.broadcast_shapes(x.shape[:-1], v.shape[:-1], times.shape)
        except ValueError:
            raise ArgumentError(
                f"position has the shape {x.shape}, velocity {v.shape} and time {times.shape}: "
                "they do not broadcast"
            ) from None
        # Position, velocity or γv, and the carries of both. A guiding centre has u∥ and μ in place
        # of the velocity, and its own velocity in the three places that are left.
        self._vectors: Doubles = np.zeros((4, *shape, 3))
        self._vectors[0], self._vectors[1] = x, v
        # The time and its carry.
        self._clock: Doubles = np.zeros((*shape, 2))
        self._clock[..., 0] = times
        self._status: NDArray[np.int32] = np.zeros(shape, np.int32)
        self._steps_taken: NDArray[np.int64] = np.zeros(shape, np.int64)
        # 1/c or 0, and whether these are guiding centres.
        self._form: _Form = _SLOW

    @staticmethod
    def relativistic(
        position: ArrayLike,
        proper_velocity: ArrayLike,
        *,
        light_speed: float = 299_792_458.0,
        time: ArrayLike = 0.0,
    ) -> Ensemble:
        """Particles by their γv, which keeps its digits however close to c they are."""
        particles = Ensemble(position, as_vectors(proper_velocity, "proper_velocity"), time=time)
        particles._form = (1 / within(light_speed, "light_speed", 1e-150, 1e150), False)
        return particles

    @staticmethod
    def guiding_centres(
        position: ArrayLike,
        u_parallel: ArrayLike,
        magnetic_moment: ArrayLike,
        *,
        time: ArrayLike = 0.0,
    ) -> Ensemble:
        """Guiding centres by γv along B, and by μ = (γv⊥)² / 2|B|, which is per unit mass."""
        u, mu = as_doubles(u_parallel, "u_parallel"), as_doubles(magnetic_moment, "magnetic_moment")
        if (mu < 0).any():
            raise ArgumentError("a magnetic_moment is negative")
        centres = Ensemble(position, np.stack(np.broadcast_arrays(u, mu, 0.0), axis=-1), time=time)
        centres._form = (0.0, True)
        return centres

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of `position` without its last axis."""
        return self._status.shape

    @property
    def position(self) -> Doubles:
        """Where each particle or centre is; for one that failed, after its last good step."""
        return self._vectors[0, ...]

    @property
    def velocity(self) -> Doubles:
        """How that moves, at the same time. It can be changed only for slow particles."""
        (slowness, is_centre), held = self._form, self._vectors[1, ...]
        if is_centre:
            own = np.concatenate([held[..., 2:], self._vectors[3, ..., 1:]], axis=-1)
            # It follows from the fields, which a new centre has not met.
            is_known = own.any(axis=-1) | (self._steps_taken > 0)
            return _derived(np.where(is_known[..., None], own, np.nan))
        if slowness:
            return _derived(
                held / np.hypot(1, slowness * np.linalg.norm(held, axis=-1, keepdims=True))
            )
        return held

    @property
    def proper_velocity(self) -> Doubles:
        """γv, which without relativity is the velocity."""
        if self._form[1]:
            raise AttributeError("guiding centres have u_parallel and magnetic_moment instead")
        return self._vectors[1, ...]

    @property
    def u_parallel(self) -> Doubles:
        """A guiding centre's γv along B."""
        return self._gyration(0)

    @property
    def magnetic_moment(self) -> Doubles:
        """A guiding centre's μ = (γv⊥)² / 2|B|."""
        return self._gyration(1)

    def _gyration(self, place: int) -> Doubles:
        if not self._form[1]:
            raise AttributeError("these are not guiding centres: see Stepper.diagnostics")
        return self._vectors[1, ..., place]

    @property
    def time(self) -> Doubles:
        """Each particle's time."""
        return self._clock[..., 0]

    @property
    def status(self) -> NDArray[np.int32]:
        """The `Status` of each particle. Only those with `Status.OK` move."""
        return self._status.view()

    @property
    def steps_taken(self) -> NDArray[np.int64]:
        """The steps that each particle has completed since the ensemble was made."""
        return self._steps_taken.view()

    def __len__(self) -> int:
        return len(self._status)

    def __getitem__(self, index: Any) -> Ensemble:
        """A copy of some particles, with their carries, chosen as in a NumPy array of `shape`."""
        key = index if isinstance(index, tuple) else (index,)
        vectors, clock = (
            [each[(*key, slice(None))] for each in self._vectors],
            self._clock[(*key, slice(None))],
        )
        return self._like(vectors, clock, self._status[key], self._steps_taken[key])

    @staticmethod
    def concatenate(parts: Iterable[Ensemble]) -> Ensemble:
        """Joins ensembles along their first axis, with their carries."""
        parts = list(parts)
        if len({part._form for part in parts}) != 1:
            raise ArgumentError("give one or more ensembles, all in the same motion")
        return parts[0]._like(
            np.concatenate([part._vectors for part in parts], axis=1),
            np.concatenate([part._clock for part in parts]),
            np.concatenate([part._status for part in parts]),
            np.concatenate([part._steps_taken for part in parts]),
        )

    def _like(
        self, vectors: ArrayLike, clock: ArrayLike, status: ArrayLike, steps_taken: ArrayLike
    ) -> Ensemble:
        copy = object.__new__(Ensemble)
        copy._vectors = np.array(vectors, np.float64, order="C")
        copy._clock = np.array(clock, np.float64, order="C")
        copy._status = np.array(status, np.int32, order="C")
        copy._steps_taken = np.array(steps_taken, np.int64, order="C")
        copy._form = self._form
        return copy

    def _arrays(self) -> _Arrays:
        """Flat views, which they are because a copy's arrays are in C order."""
        count = self._status.size
        vectors, clock = self._vectors.reshape(4, count, 3), self._clock.reshape(count, 2)
        return vectors, clock, self._status.reshape(-1), self._steps_taken.reshape(-1), self._form

    def __setstate__(self, state: dict[str, Any]) -> None:
        # The first release had no time, and only slow particles.
        self.__dict__.update(
            {"_clock": np.zeros((*state["_status"].shape, 2)), "_form": _SLOW} | state
        )

    def __repr__(self) -> str:
        stopped, (slowness, is_centre) = np.count_nonzero(self._status), self._form
        motion = ", relativistic" * bool(slowness) + ", guiding centres" * is_centre
        return f"<cidg.Ensemble of shape {self.shape}{motion}, {stopped} stopped>"


@dataclass(frozen=True, eq=False)
class Trajectory:
    """An ensemble at a series of times. The first axis of each array is that of `time`."""

    time: Doubles
    """From 0, which is the start itself."""
    position: Doubles
    """NaN at the times that a particle did not reach."""
    velocity: Doubles
    end: Ensemble
    """The particles after the last step, to go on from."""
    # What a state holds in place of the velocity, and its time, in the motions that need those.
    _rest: Doubles | None = field(default=None, repr=False)

    def _particles(self) -> Ensemble:
        if self._rest is None:
            return Ensemble(self.position, self.velocity)
        particles = Ensemble(
            self.position, self._rest[0], time=np.nan_to_num(self._rest[1, ..., 0])
        )
        particles._form = self.end._form
        return particles


@dataclass(frozen=True, eq=False)
class Fields:
    """U, ∇U, B and E at some positions."""

    potential: Doubles
    gradient: Doubles
    magnetic_field: Doubles
    _other_field: Doubles | float = field(default=0.0, repr=False)

    @property
    def electric_field(self) -> Doubles:
        """The whole of E, with −∇U in it."""
        return self._other_field - self.gradient
