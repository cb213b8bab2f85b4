"""Particles, and the other values that a stepper returns."""

from __future__ import annotations

import enum
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._basic_errors import ArgumentError
from ._sealed import Sealed

Doubles = NDArray[np.float64]


class Status(Sealed, enum.IntEnum):
    """Whether a particle moves, or why it stopped."""

    OK = 0
    SKIP = 100
    """Set this yourself to hold a particle still."""
    NON_FINITE_START = 101
    SINGULAR_START = 102
    NON_FINITE_STEP = 103
    NO_CONVERGENCE = 104
    OUTSIDE_TABLE = 107


def as_vectors(values: ArrayLike, name: str) -> Doubles:
    """Real numbers of shape (..., 3) as native doubles. It copies only if it has to convert."""
    if np.ma.is_masked(values):
        raise ArgumentError(f"{name} has masked values: leave those particles out")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ArgumentError(f"{name} is not an array: {error}") from None
    if array.dtype.kind not in "iuf":
        raise ArgumentError(f"{name} has the dtype {array.dtype}: give real numbers")
    if array.shape[-1:] != (3,):
        raise ArgumentError(f"{name} has the shape {array.shape}: give (3,) or (..., 3)")
    return array.astype(np.float64, copy=False)


class Ensemble(Sealed):
    """Particles, copied from positions and velocities of shape (3,) or (..., 3), which broadcast.

    An ensemble also keeps what rounding took from each sum. Go on from the ensemble itself, and
    the result does not depend on how the steps are split into calls.
    """

    def __init__(self, position: ArrayLike, velocity: ArrayLike) -> None:
        x, v = as_vectors(position, "position"), as_vectors(velocity, "velocity")
        try:
            shape = np.broadcast_shapes(x.shape, v.shape)
        except ValueError:
            raise ArgumentError(
                f"position has the shape {x.shape} and velocity {v.shape}: they do not broadcast"
            ) from None
        # Position, velocity and the carries of both.
        self._vectors: Doubles = np.zeros((4, *shape))
        self._vectors[0], self._vectors[1] = x, v
        self._status: NDArray[np.int32] = np.zeros(shape[:-1], np.int32)
        self._steps_taken: NDArray[np.int64] = np.zeros(shape[:-1], np.int64)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of `position` without its last axis."""
        return self._status.shape

    @property
    def position(self) -> Doubles:
        """Where each particle is; for one that failed, after its last good step."""
        return self._vectors[0, ...]

    @property
    def velocity(self) -> Doubles:
        """How each particle moves, at the same time."""
        return self._vectors[1, ...]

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
        vectors = [each[(*key, slice(None))] for each in self._vectors]
        return Ensemble._copy_of(vectors, self._status[key], self._steps_taken[key])

    @staticmethod
    def concatenate(parts: Iterable[Ensemble]) -> Ensemble:
        """Joins ensembles along their first axis, with their carries."""
        parts = list(parts)
        return Ensemble._copy_of(
            np.concatenate([part._vectors for part in parts], axis=1),
            np.concatenate([part._status for part in parts]),
            np.concatenate([part._steps_taken for part in parts]),
        )

    @staticmethod
    def _copy_of(vectors: ArrayLike, status: ArrayLike, steps_taken: ArrayLike) -> Ensemble:
        copy = object.__new__(Ensemble)
        copy._vectors = np.array(vectors, np.float64, order="C")
        copy._status = np.array(status, np.int32, order="C")
        copy._steps_taken = np.array(steps_taken, np.int64, order="C")
        return copy

    def __repr__(self) -> str:
        stopped = np.count_nonzero(self._status)
        return f"<cidg.Ensemble of shape {self.shape}, {stopped} stopped>"

    def _batches(self, size: int) -> list[_abi.Particles]:
        """The particles as C sees them, `size` at a time. They point into this ensemble."""
        # These are views, as every ensemble's arrays are in C order.
        vectors = self._vectors.reshape(4, self._status.size, 3)
        status, steps_taken = self._status.reshape(-1), self._steps_taken.reshape(-1)
        return [
            _abi.Particles(
                min(size, len(status) - first),
                *(_abi.vectors(each[first:]) for each in vectors),
                _abi.column(status[first:]),
                _abi.column(steps_taken[first:]),
                first,
            )
            for first in range(0, len(status), size)
        ]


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


@dataclass(frozen=True, eq=False)
class Fields:
    """U, ∇U and B at some positions."""

    potential: Doubles
    gradient: Doubles
    magnetic_field: Doubles
