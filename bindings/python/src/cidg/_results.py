"""What a trace returns."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _plots
from ._arguments import Doubles
from ._basic_errors import ArgumentError
from ._ensemble import Ensemble, Status
from ._model import Model
from ._plots import Table

if TYPE_CHECKING:
    from ._native import _Columns, _Outcome


def as_table(columns: _Columns) -> Table:
    """A view of rows of numbers, with the names of their columns."""
    names, numbers = columns
    return numbers.view(
        [(name, "i8" if name in ("particle", "section") else "f8") for name in names]
    )


class Ends(Ensemble):
    """Where, when and why each particle of a trace stopped, and what was recorded on the way.

    It is an `Ensemble`, so another trace can go on from it. `table`, `samples` and `crossings` are
    structured arrays, with the columns of the command line's files: `pandas.DataFrame(ends.table)`.
    Their particles and sections count from 0.
    """

    _table: Table
    _samples: Table | None
    _crossings: Table | None

    @staticmethod
    def _of(start: Ensemble, end: Ensemble, outcome: _Outcome, kept: tuple[bool, bool]) -> Ends:
        statuses = outcome["statuses"]
        reasons = np.array([*outcome["words"], ""])[statuses]
        if (stayed := statuses < 0).any():
            names = {it.value: it.name.lower().replace("_", "-") for it in Status}
            earlier = np.array([names.get(it, "skip") for it in start._status.ravel().tolist()])
            if isinstance(start, Ends):
                earlier = np.where(start._table["status"] == "ok", earlier, start._table["status"])
            reasons = np.where(stayed, earlier, reasons)
        numbers, names_in_order = as_table(outcome["ends"]), list(outcome["ends"][0])
        names_in_order.insert(names_in_order.index("time") + 1, "status")
        table = np.empty(
            len(numbers), [(it, reasons.dtype if it == "status" else "f8") for it in names_in_order]
        )
        for name in names_in_order:
            table[name] = reasons if name == "status" else numbers[name]
        ends = Ends._with_table(end, table)
        ends._samples = as_table(outcome["samples"]) if kept[0] else None
        ends._crossings = as_table(outcome["crossings"]) if kept[1] else None
        return ends

    def __getitem__(self, index: Any) -> Ends:
        """Some particles with their rows of `table`. Samples and crossings stay with the whole."""
        rows = np.array(self._table.reshape(self.shape)[index])
        return Ends._with_table(super().__getitem__(index), rows)

    @staticmethod
    def concatenate(parts: Iterable[Ensemble]) -> Ends:
        """Joins the ends of several traces, with their tables but no samples or crossings."""
        parts = list(parts)
        tables = [part._table for part in parts if isinstance(part, Ends)]
        if len(tables) != len(parts) or len({it.dtype.names for it in tables}) != 1:
            raise ArgumentError("give ends with the same columns, or use Ensemble.concatenate")
        return Ends._with_table(Ensemble.concatenate(parts), np.concatenate(tables))

    @staticmethod
    def _with_table(particles: Ensemble, table: Table) -> Ends:
        ends = object.__new__(Ends)
        ends.__dict__.update(particles.__dict__)
        ends._table, ends._samples, ends._crossings = table.reshape(-1), None, None
        return ends

    @property
    def reason(self) -> NDArray[np.str_]:
        """Why each stopped, in words: "ok", "wall:z<0", "failed:no-convergence" and so on."""
        return np.asarray(self._table["status"]).reshape(self.shape)

    @property
    def lost(self) -> NDArray[np.bool_]:
        """Whether each has hit a wall, or flown out of a table. Its mean is the loss fraction.

        One that started behind a wall or beyond a table is not lost: see `reason`.
        """
        has_left = (self._status == Status.OUTSIDE_TABLE) & (self._steps_taken > 0)
        return np.asarray((self._status == Status.HIT_WALL) | has_left)

    @property
    def energy_error(self) -> Doubles:
        """The relative change of each one's energy. It is NaN in fields that do not keep it."""
        return np.asarray(self._table["energy_error"], np.float64).reshape(self.shape)

    @property
    def table(self) -> Table:
        """A row for each particle."""
        return self._table

    @property
    def samples(self) -> Table:
        """The orbits, one particle after another, each with its start and its end."""
        if self._samples is None:
            raise ArgumentError(
                "no orbit was recorded: give trace one of every, interval and times, "
                "and do not slice or join its ends"
            )
        return self._samples

    @property
    def crossings(self) -> Table:
        """The crossings of the sections."""
        if self._crossings is None:
            raise ArgumentError(
                'no crossing was recorded: give trace sections=["y = 0"] or the like, '
                "and do not slice or join its ends"
            )
        return self._crossings

    def plot_orbit(
        self, across: str = "x", up: str = "y", *, model: Model | None = None, ax: Any = None
    ) -> Any:
        """Draws the samples of the first 8 particles, and returns matplotlib's axes.

        An axis is a column, or t, R, r or phi. In (R, z), the equilibrium of `model` is drawn too.
        """
        return _plots.orbits(self.samples, across, up, model, ax)

    def plot_section(
        self, across: str, up: str, *, model: Model | None = None, ax: Any = None
    ) -> Any:
        """Draws all crossings, as `plot_orbit` does the samples."""
        return _plots.section(self.crossings, across, up, model, ax)

    def plot_energy(self, *, ax: Any = None) -> Any:
        """Draws the energy error of the first 8 particles, or their energy if it is no constant."""
        return _plots.energy(self.samples, ax)

    def __repr__(self) -> str:
        reasons, counts = np.unique(self._table["status"], return_counts=True)
        parts = [f"{count} {reason}" for reason, count in zip(reasons, counts)]
        errors = self._table["energy_error"]
        if not np.isnan(errors).all():
            parts.append(f"energy error up to {np.nanmax(errors):.1e}")
        return f"<cidg.Ends of shape {self.shape}: {', '.join(parts)}>"
