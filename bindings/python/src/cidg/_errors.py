"""The exceptions. All of them pickle, so they come back whole from a worker process."""

from __future__ import annotations

from ._basic_errors import ArgumentError, Caution, Error, LoadError, PanicError
from ._ensemble import Ensemble, Trajectory

# Pickles may name any of these in this module.
__all__ = ["ArgumentError", "Caution", "Error", "LoadError", "PanicError", "ParticleError"]


class ParticleError(Error, ArithmeticError):
    """Some particles failed. `result` is what the call would have returned with `check=False`."""

    def __init__(self, message: str, result: Ensemble | Trajectory) -> None:
        super().__init__(message)
        self.result = result

    def __reduce__(self) -> tuple[type[ParticleError], tuple[str, Ensemble | Trajectory]]:
        return type(self), (str(self), self.result)
