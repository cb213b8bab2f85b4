"""SymPy's expressions as formulas. SymPy itself is never imported."""

from __future__ import annotations

import functools
from typing import Any

from ._symbols import Symbol, UntraceableError, apply, choose, condition, number

# The ufunc of each class whose name is not that already.
_UFUNCS = {
    "Add": "add",
    "Mul": "multiply",
    "Pow": "power",
    "Abs": "absolute",
    "Max": "maximum",
    "Min": "minimum",
    "Heaviside": "heaviside",
    "atan2": "arctan2",
    "elliptic_k": "ellipk",
    "elliptic_e": "ellipe",
    "StrictLessThan": "less",
    "LessThan": "less_equal",
    "StrictGreaterThan": "greater",
    "GreaterThan": "greater_equal",
    "Equality": "equal",
    "Unequality": "not_equal",
    "And": "and",
    "Or": "or",
    "Not": "not",
} | {f"a{name}": f"arc{name}" for name in ["sin", "cos", "tan", "sinh", "cosh", "tanh"]}
_RECIPROCALS = {
    "sec": "cos",
    "csc": "sin",
    "cot": "tan",
    "sech": "cosh",
    "csch": "sinh",
    "coth": "tanh",
}
_CHAINS = {"Add", "Mul", "Max", "Min", "And", "Or"}


def is_sympy(value: object) -> bool:
    return any(kind.__module__.startswith("sympy.") for kind in type(value).__mro__)


def convert(root: Any) -> Symbol:
    @functools.cache
    def walk(node: Any) -> Symbol:
        name, args = type(node).__name__, node.args
        if node.is_Symbol:
            return Symbol(node.name)
        if name in ("BooleanTrue", "BooleanFalse"):
            return condition(bool(node))
        if getattr(node, "is_number", False):
            return number(float(node) if node.is_real else node)
        if name == "Piecewise":
            *pieces, (result, last) = [(walk(value), holds) for value, holds in args]
            if type(last).__name__ != "BooleanTrue":
                raise UntraceableError(
                    "end a Piecewise with (value, True), so that it has a value everywhere"
                )
            return functools.reduce(
                lambda no, it: choose(walk(it[1]), it[0], no), pieces[::-1], result
            )
        if name == "besselj" and args[0] in (0, 1):
            return apply(f"j{args[0]}", walk(args[1]))
        if name in _RECIPROCALS:
            return apply("reciprocal", apply(_RECIPROCALS[name], walk(args[0])))
        if name in ("log", "elliptic_e") and len(args) > 1:
            raise UntraceableError(f"cidg has only the {name} of one argument, and not {node}")
        ufunc = functools.partial(apply, _UFUNCS.get(name, name))
        if name in _CHAINS:
            return functools.reduce(ufunc, map(walk, args))
        return ufunc(*map(walk, args))

    return walk(root)
