"""Draws the tables of a trace. Only this file needs matplotlib."""

from __future__ import annotations

import importlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arguments import Doubles, advice
from ._basic_errors import ArgumentError
from ._model import Model

Table = NDArray[np.void]

_MOST_LINES = 8
_LENGTHS = {"x", "y", "z", "R", "r"}


def _axes(ax: Any) -> Any:
    if ax is not None:
        return ax
    try:
        return importlib.import_module("matplotlib.pyplot").subplots(layout="constrained")[1]
    except ImportError as error:
        raise ImportError('plots need matplotlib: pip install "cidg[plot]"') from error


def _column(table: Table, name: str) -> Doubles:
    x, y, z = (table[axis] for axis in "xyz")
    derived = {
        "t": table["time"],
        "R": np.hypot(x, y),
        "r": np.hypot(np.hypot(x, y), z),
        "phi": np.arctan2(y, x),
    }
    columns = {**derived, **{it: table[it] for it in table.dtype.names or ()}}
    if name not in columns:
        raise ArgumentError(f"there is no column {name!r} to plot: {advice(name, columns)}")
    return np.asarray(columns[name], np.float64)


def _first_particles(table: Table) -> Iterator[Table]:
    return (table[table["particle"] == it] for it in np.unique(table["particle"])[:_MOST_LINES])


def _frame(ax: Any, across: str, up: str, model: Model | None) -> Any:
    ax.set(xlabel=across, ylabel=up)
    if {across, up} <= _LENGTHS:
        ax.set_aspect("equal", adjustable="datalim")
    for part in model._parts if model is not None and (across, up) == ("R", "z") else ():
        if backdrop := part.native.backdrop():
            (rs, zs), flux, limiter = backdrop
            levels, colours = [0.05, 0.2, 0.4, 0.6, 0.8, 1], ["0.8"] * 5 + ["0.5"]
            ax.contour(
                rs,
                zs,
                np.reshape(flux, (len(zs), -1)),
                levels,
                colors=colours,
                linewidths=0.8,
                zorder=1,
            )
            ax.plot(*np.transpose(limiter + limiter[:1]), color="black", linewidth=1)
    return ax


def orbits(samples: Table, across: str, up: str, model: Model | None, ax: Any) -> Any:
    lines = [(_column(it, across), _column(it, up)) for it in _first_particles(samples)]
    ax = _axes(ax)
    for line in lines:
        ax.plot(*line, linewidth=0.8)
    return _frame(ax, across, up, model)


def section(crossings: Table, across: str, up: str, model: Model | None, ax: Any) -> Any:
    points, ax = (_column(crossings, across), _column(crossings, up)), _axes(ax)
    ax.scatter(
        *points, s=3, c=crossings["particle"] % 10, cmap="tab10", vmin=0, vmax=9, linewidths=0
    )
    return _frame(ax, across, up, model)


def energy(samples: Table, ax: Any) -> Any:
    name = "energy" if "energy" in (samples.dtype.names or ()) else "energy_error"
    ax = orbits(samples, "time", name, None, ax)
    if name == "energy_error":
        # An error of exactly 0 is common, and has no logarithm.
        ax.set_yscale("symlog", linthresh=1e-16)
        ax.set_ylim(bottom=0)
    return ax
