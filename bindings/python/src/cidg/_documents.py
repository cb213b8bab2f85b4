"""Writes model files. Every model that Python makes is one, so there is one language to keep."""

from __future__ import annotations

import io
import json
import numbers
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _sympy
from ._arguments import Doubles, as_doubles
from ._basic_errors import ArgumentError
from ._symbols import Symbol, fresh_names, spell

FIELDS = ("potential", "magnetic_field", "vector_potential", "electric_field")


def document(entries: Mapping[str, Any]) -> str:
    """The keys of a model file as TOML. A formula is a string, a number, a symbol or SymPy's."""
    symbols: list[Symbol] = []

    def gather(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {str(key): gather(each) for key, each in value.items() if each is not None}
        if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
            return [gather(each) for each in value]
        if _sympy.is_sympy(value):
            if hasattr(value, "__len__"):
                return [gather(each) for each in value]
            value = _sympy.convert(value)
        if isinstance(value, Symbol):
            symbols.append(value)
        return value

    plain = gather(entries)
    for heading in "parameters", "definitions":
        if not isinstance(plain.setdefault(heading, {}), dict):
            raise TypeError(f"{heading} is {entries[heading]!r}: give a dict")
    names = fresh_names([*plain["parameters"], *plain["definitions"]])
    texts, definitions = spell(symbols, names)
    formulas = {symbol.serial: text for symbol, text in zip(symbols, texts)}
    tables = {
        "parameters": plain.pop("parameters"),
        "definitions": plain.pop("definitions") | definitions,
    }
    lines = _pairs(plain, formulas)
    for heading, table in tables.items():
        lines += [f"[{heading}]", *_pairs(table, formulas)] if table else []
    return "\n".join(lines) + "\n"


def _pairs(table: Mapping[str, Any], formulas: Mapping[int, str]) -> list[str]:
    def key(name: str) -> str:
        return name if name.isascii() and name.isidentifier() else _value(name, formulas)

    return [f"{key(name)} = {_value(value, formulas)}" for name, value in table.items()]


def _value(value: Any, formulas: Mapping[int, str]) -> str:
    if isinstance(value, Symbol):
        return _value(formulas[value.serial], formulas)
    if isinstance(value, str | os.PathLike):
        # These escapes of JSON are TOML's too.
        return json.dumps(os.fspath(value), ensure_ascii=False)
    if isinstance(value, dict):
        return f"{{ {', '.join(_pairs(value, formulas))} }}"
    if isinstance(value, list):
        return f"[{', '.join(_value(each, formulas) for each in value)}]"
    if isinstance(value, numbers.Real | np.ndarray):
        return repr(float(value))
    hint = ", or use Model.from_functions" if callable(value) else ""
    raise TypeError(f"cannot use {value!r}: give a number, a string or a SymPy expression{hint}")


def grid(
    axes: Mapping[str, ArrayLike | None], quantities: Mapping[str, Any]
) -> tuple[str, dict[str, bytes]]:
    """A model file with a map for each quantity, and those maps in NumPy's format."""
    nodes = {name: as_doubles(axis, name) for name, axis in axes.items() if axis is not None}
    if list(nodes) not in (["x", "y", "z"], ["x", "y"], ["R", "z"]):
        raise ArgumentError("give the nodes of x, y and z, or of x and y, or of R and z")
    for name, axis in nodes.items():
        if (
            axis.ndim != 1
            or axis.size < 2
            or not (np.all(np.diff(axis) > 0) or np.all(np.diff(axis) < 0))
        ):
            raise ArgumentError(
                f"{name} must be two or more nodes in order, on one axis: leave out meshgrid"
            )
    mesh = np.meshgrid(*nodes.values(), indexing="ij", copy=False)
    components = ["r", "phi", "z"] if "R" in nodes else ["x", "y", "z"]
    sources, files = [], {}
    for role, given in quantities.items():
        if given is None:
            continue
        symbol, unit = {
            "potential": ("V", "V"),
            "magnetic_field": ("B", "T"),
            "electric_field": ("E", "V/m"),
        }[role]
        parts = [""] if role == "potential" else components
        columns = [f"{name} [m]" for name in nodes] + [f"{symbol}{part} [{unit}]" for part in parts]
        content = io.BytesIO()
        rows = np.stack([*mesh, *_components(given, role, mesh[0].shape)], axis=-1)
        np.save(content, rows.reshape(-1, len(columns)))
        files[role] = content.getvalue()
        sources.append({"map": role, "columns": columns})
    if not sources:
        raise ArgumentError("give a potential, a magnetic_field or an electric_field")
    return document({"source": sources}), files


def _components(given: Any, role: str, shape: tuple[int, ...]) -> list[Doubles]:
    if role == "potential":
        parts = [as_doubles(given, role)]
    elif isinstance(given, tuple) or (
        isinstance(given, list) and any(isinstance(it, np.ndarray) for it in given)
    ):
        parts = [
            as_doubles(it, role) if np.ndim(it) else np.full(shape, as_doubles(it, role))
            for it in given
        ]
    else:
        parts = list(np.moveaxis(np.atleast_1d(as_doubles(given, role)), -1, 0))
    if len(parts) != (1 if role == "potential" else 3) or any(
        part.shape != shape for part in parts
    ):
        wanted = (
            str(shape)
            if role == "potential"
            else f"{(*shape, 3)}, or be a tuple of three components"
        )
        raise ArgumentError(
            f'{role} must have the shape {wanted}, as from meshgrid with indexing="ij"'
        )
    return parts
