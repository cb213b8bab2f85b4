"""What `verify` finds."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arguments import Doubles
from ._functions import Function, call

_POINTS = 32
# A formula of another function is off by far more, and round-off by far less.
_TOLERANCE = 1e-9


@dataclass(frozen=True, repr=False)
class Report:
    """The checks of a model. It is true if all have passed, and prints what each found."""

    text: str
    passed: bool

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return self.text.rstrip()


def compare(
    role: str,
    function: Function,
    formula: Callable[[Doubles, float], Doubles],
    parameters: Mapping[str, float],
    region: Any,
) -> Report:
    """Whether a function gives on numbers what its `formula` does."""
    random, (low, high) = np.random.default_rng(0), np.transpose(region or [[-1.0, 1.0]] * 3)
    points = random.uniform(low, high, (_POINTS, 3))
    times = random.uniform(size=_POINTS) * np.logspace(0, -15, _POINTS)
    with np.errstate(all="ignore"):
        named = [
            {name: np.float64(it) for name, it in {"t": time, **parameters}.items()}
            for time in times
        ]
        written = np.array(
            [call(function, role, x.copy(), it) for x, it in zip(points, named)], float
        )
        traced = np.array([formula(x, time) for x, time in zip(points, times)]).reshape(
            written.shape
        )
        known = np.isfinite(written)
        error = np.max(np.abs(traced - written), where=known, initial=0.0)
    passed = bool(error <= _TOLERANCE * np.max(np.abs(written), where=known, initial=0.0))
    verdict = "agrees with" if passed else f"FAILED: differs by {error:.1e} from"
    return Report(f"{role} in Python, at {_POINTS} points: {verdict} its formula\n", passed)
