"""Calls a user's functions: with symbols for their formulas, and with numbers to check those."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from . import _sympy
from ._arguments import advice
from ._basic_errors import ArgumentError
from ._symbols import Symbol, Symbols, UntraceableError, number, spell

Function = Callable[..., Any]
_POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)


def _plain(function: Function) -> Function:
    return function.pyfunc if isinstance(function, np.vectorize) else function


def _slots(function: Function) -> list[inspect.Parameter]:
    return list(inspect.signature(_plain(function)).parameters.values())


def _are_coordinates(names: list[str]) -> bool:
    """Whether these must mean x, y and z, and not (r, phi, z) or a vector and two parameters."""
    if "".join(name[-1] for name in names) in ("012", "123", "abc", "uvw"):
        return len({name[:-1] for name in names}) == 1
    return all(name.startswith("_") or axis in name.lower() for axis, name in zip("xyz", names))


def call(function: Function, role: str, position: Any, named: Mapping[str, Any]) -> Any:
    """The function takes x, y, z or one vector, and then what it names of t and the parameters."""
    if not callable(function):
        raise TypeError(f"{role} is {function!r}: give a function, or use Model.from_formulas")
    slots = _slots(function)
    if "time" not in named and any(it.name == "time" for it in slots):
        raise ArgumentError(f"{role} takes `time`, but the time is called t")
    free = [
        it.name
        for it in slots
        if it.kind in _POSITIONAL and it.name not in named and it.default is it.empty
    ]
    if any(it.kind is it.VAR_POSITIONAL for it in slots):
        arguments = list(position)
    elif len(free) == 1 and free[0] == slots[0].name:
        arguments = [position]
    elif len(free) == 3 and free == [it.name for it in slots[:3]]:
        if not _are_coordinates(free):
            raise ArgumentError(
                f"{role} takes ({', '.join(free)}), but gets the Cartesian x, y, z in that order: "
                "call them so, and give any parameters in `parameters`"
            )
        arguments = list(position)
    else:
        unknown = (
            f"; no parameter is called {free[3]!r}: {advice(free[3], named)}" if free[3:] else ""
        )
        raise ArgumentError(
            f"{role} must take x, y, z or one vector, then any of {', '.join(named)}{unknown}"
        )
    wants_all = any(it.kind is it.VAR_KEYWORD for it in slots)
    wanted = {
        name: value
        for name, value in named.items()
        if wants_all or any(it.name == name for it in slots)
    }
    return _plain(function)(*arguments, **wanted)


def _position() -> Any:
    return np.array([Symbol(axis) for axis in "xyz"], object).view(Symbols)


def trace(function: Function, role: str, parameters: Mapping[str, float]) -> Symbol | list[Symbol]:
    """The formula of a potential, or those of a vector's components."""
    try:
        result = call(
            function, role, _position(), {name: Symbol(name) for name in ["t", *parameters]}
        )
    except (TypeError, ValueError) as error:
        # NumPy puts an error of its own in front of ours.
        if isinstance(error.__cause__, UntraceableError) and not isinstance(error, ArgumentError):
            raise UntraceableError(str(error.__cause__)) from error
        if "dtype('O')" in str(error):
            raise UntraceableError(
                f"{role}: an array of numbers cannot hold the position: write a = a + b for "
                f"a += b, and write out what needs a solver ({error})"
            ) from error
        if "loop of ufunc" in str(error):
            raise UntraceableError(
                f"{role}: call this ufunc on each component by itself ({error})"
            ) from error
        raise
    if role == "potential":
        return number(result)
    if isinstance(result, Symbol) or not hasattr(result, "__len__") or len(result) != 3:
        raise ArgumentError(f"{role} must return its x, y and z components")
    return [number(component) for component in result]


def check_all_taken(functions: Iterable[Function], parameters: Iterable[str]) -> None:
    """A parameter that no function takes is misspelt, or a scan over it would change nothing."""
    slots = [it for function in functions for it in _slots(function)]
    if all(it.kind is not it.VAR_KEYWORD for it in slots):
        taken = {it.name: None for it in slots}
        for name in parameters:
            if name not in taken:
                raise ArgumentError(
                    f"no function takes the parameter {name!r}: they take {', '.join(taken)}"
                )


def conditions(given: Any, name: str) -> list[str]:
    """The text of each wall or section, which is a string, a function or SymPy's."""
    if isinstance(given, str) or callable(given) or _sympy.is_sympy(given):
        given = [given]
    return [it if isinstance(it, str) else _condition(it, name) for it in given]


def _condition(given: Any, name: str) -> str:
    if _sympy.is_sympy(given):
        symbol = _sympy.convert(given)
    elif callable(given):
        known = ["psi_n"] + ["vx", "vy", "vz", "u_parallel"] * (name == "sections")
        symbol = call(given, f"each of {name}", _position(), {it: Symbol(it) for it in known})
    else:
        symbol = given
    if not (isinstance(symbol, Symbol) and symbol.is_condition):
        raise ArgumentError(
            f'each of {name} must be a condition, such as "z < 0" or lambda x, y, z: z < 0'
        )
    return spell([symbol], None)[0][0][1:-1]
