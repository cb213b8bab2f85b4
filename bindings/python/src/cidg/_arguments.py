"""Checks of what users pass. Each error names its argument."""

from __future__ import annotations

import difflib
import math
import operator
from collections.abc import Iterable
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._basic_errors import ArgumentError

Doubles = NDArray[np.float64]


def as_doubles(values: ArrayLike, name: str) -> Doubles:
    """Real numbers as native doubles. It copies only if it has to convert."""
    if np.ma.is_masked(values):
        raise ArgumentError(f"{name} has masked values: leave those out")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ArgumentError(f"{name} is not an array: {error}") from None
    if array.dtype.kind not in "iuf":
        raise ArgumentError(f"{name} has the dtype {array.dtype}: give real numbers")
    return array.astype(np.float64, copy=False)


def as_vectors(values: ArrayLike, name: str) -> Doubles:
    """The same, of shape (..., 3)."""
    array = as_doubles(values, name)
    if array.shape[-1:] != (3,):
        raise ArgumentError(f"{name} has the shape {array.shape}: give (3,) or (..., 3)")
    return array


def finite(values: ArrayLike | None, name: str, shape: tuple[int, ...] = ()) -> Any:
    """Finite numbers of one shape, as a float or as lists. `None` stays."""
    if values is None:
        return None
    array = as_doubles(values, name)
    if array.shape != shape:
        raise ArgumentError(f"{name} has the shape {array.shape}: give {shape or 'one number'}")
    if not np.isfinite(array).all():
        raise ArgumentError(f"{name} is {values!r}: give finite numbers")
    return array.tolist()


def within(value: float | None, name: str, low: float, high: float = math.inf) -> Any:
    """A finite float between two bounds. `None` stays."""
    number = finite(value, name)
    if number is not None and not low <= number <= high:
        bounds = f"{low} or more" if high == math.inf else f"from {low} to {high}"
        raise ArgumentError(f"{name} is {number}: give {bounds}")
    return number


def box(region: ArrayLike | None) -> Any:
    """The ranges of x, y and z."""
    ranges = finite(region, "region", (3, 2))
    if any(low > high for low, high in ranges or ()):
        raise ArgumentError(f"region is {region!r}: give (low, high) for each of x, y and z")
    return ranges


def whole(value: float, name: str, least: int, bits: int) -> int:
    """An integer, also from 1e6."""
    is_whole_float = isinstance(value, float | np.floating) and float(value).is_integer()
    try:
        number = int(value) if is_whole_float else operator.index(cast(int, value))
    except TypeError:
        kind = type(value).__name__
        raise TypeError(f"{name} is the {kind} {value!r}: give a whole number") from None
    if not least <= number < 1 << bits:
        raise ArgumentError(f"{name} is {number}: give a number from {least} to 2**{bits} - 1")
    return number


def flag(value: object, name: str) -> bool:
    """True or False, and nothing that merely counts as one."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} is {value!r}: give True or False")
    return bool(value)


def text(name: object) -> str:
    """A name that C could read to its end."""
    if not isinstance(name, str):
        raise TypeError(f"a name must be a string, not {name!r}")
    if "\0" in name:
        raise ArgumentError(f"the name {name!r} contains a NUL")
    return name.encode(errors="replace").decode()


def at_most_one(**given: object) -> None:
    """Refuses arguments that contradict each other."""
    names = [name for name, value in given.items() if value is not None]
    if len(names) > 1:
        raise ArgumentError(f"give only one of {' and '.join(names)}")


def advice(name: str, known: Iterable[str]) -> str:
    """What to say about a name that is not among the `known`."""
    names = list(known)
    close = difflib.get_close_matches(name, names, 1)
    return f"did you mean {close[0]!r}?" if close else f"it has {', '.join(names) or 'none'}"
