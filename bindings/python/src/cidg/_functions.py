"""Calls a user's functions: with symbols for their formulas, and with numbers to check those."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from . import _sympy
from ._arguments import advice
from ._basic_errors import ArgumentError
from ._symbols import Symbol, UntraceableError, number, spell

Function = Callable[..., Any]
_POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)


def call(function: Function, role: str, position: Any, named: Mapping[str, Any]) -> Any:
    """The function takes x, y, z or one vector, and then what it names of t and the parameters."""
    if not callable(function):
        raise TypeError(f"{role} is {function!r}: give a function, or use Model.from_formulas")
    slots = list(inspect.signature(function).parameters.values())
    free = [it.name for it in slots if it.kind in _POSITIONAL and it.name not in named and it.default is it.empty]
    if any(it.kind is it.VAR_POSITIONAL for it in slots):
        arguments = list(position)
    elif len(free) == 1 and free[0] == slots[0].name:
        arguments = [position]
    elif len(free) == 3 and free == [it.name for it in slots[:3]]:
        if set(free) == {"x", "y", "z"} and free != ["x", "y", "z"] or "phi" in free or "theta" in free:
            raise ArgumentError(f"{role} takes ({', '.join(free)}), but gets the Cartesian x, y, z in that order")
        arguments = list(position)
    else:
        unknown = f"; no parameter is called {free[3]!r}: {advice(free[3], named)}" if free[3:] else ""
        raise ArgumentError(f"{role} must take x, y, z or one vector, then any of t and the parameters{unknown}")
    wants_all = any(it.kind is it.VAR_KEYWORD for it in slots)
    wanted = {name: value for name, value in named.items() if wants_all or any(it.name == name for it in slots)}
    return function(*arguments, **wanted)


def _position() -> Any:
    return np.array([Symbol(axis) for axis in "xyz"], object)


def trace(function: Function, role: str, parameters: Mapping[str, float]) -> Symbol | list[Symbol]:
    """The formula of a potential, or those of a vector's components."""
    try:
        result = call(function, role, _position(), {name: Symbol(name) for name in ["t", *parameters]})
    except (TypeError, ValueError) as error:
        # NumPy puts an error of its own in front of ours.
        if isinstance(error.__cause__, UntraceableError) and not isinstance(error, ArgumentError):
            raise UntraceableError(str(error.__cause__)) from error
        if "loop of ufunc" in str(error):
            raise UntraceableError(f"{role}: call this ufunc on each component by itself ({error})") from error
        raise
    if role == "potential":
        return number(result)
    if isinstance(result, Symbol) or not hasattr(result, "__len__") or len(result) != 3:
        raise ArgumentError(f"{role} must return its x, y and z components")
    return [number(component) for component in result]


def conditions(given: Any, name: str) -> list[str]:
    """The text of each wall or section, which is a string, a function or SymPy's."""
    if isinstance(given, str) or callable(given) or _sympy.is_sympy(given):
        given = [given]
    return [it if isinstance(it, str) else _condition(it, name) for it in given]


def _condition(given: Any, name: str) -> str:
    if _sympy.is_sympy(given):
        symbol = _sympy.convert(given)
    elif callable(given):
        known = ["vx", "vy", "vz", "u_parallel", "psi_n"]
        symbol = call(given, f"each of {name}", _position(), {it: Symbol(it) for it in known})
    else:
        symbol = given
    if not (isinstance(symbol, Symbol) and symbol.is_condition):
        raise ArgumentError(f'each of {name} must be a condition, such as "z < 0" or lambda x, y, z: z < 0')
    return spell([symbol], None)[0][0][1:-1]
