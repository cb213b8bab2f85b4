"""What `verify` finds."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import Doubles, box
from ._documents import document
from ._functions import Function, call
from ._parts import Part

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


def verify(stepper: _native.Stepper, parts: Iterable[Part], region: ArrayLike | None) -> Report:
    """Checks the kernel against the formulas, and those against the functions that they are of."""
    ranges = box(region)
    reports = [Report(*stepper.verify(ranges))]
    for part in parts:
        values = {name: stepper.parameter(name) for name in part.native.parameters()}
        for role, (function, formulas) in part.functions.items():
            reports.append(_compare(role, function, _evaluator(formulas, values), values, ranges))
    return Report("".join(it.text.rstrip() + "\n" for it in reports), all(reports))


def _evaluator(
    formulas: Any, parameters: Mapping[str, float]
) -> Callable[[Doubles, float], Doubles]:
    """The values of one formula or of three, each as the potential of a model of its own."""
    steppers = []
    for formula in formulas if isinstance(formulas, list) else [formulas]:
        text = document({"potential": formula, "parameters": parameters})
        part = _native.Part.text("formulas", text, {})
        steppers.append(_native.Stepper.plain([part], part.methods()[0]))
    return lambda x, time: np.array([it.fields(x.reshape(1, 3), time)[0][0] for it in steppers])


def _compare(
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
