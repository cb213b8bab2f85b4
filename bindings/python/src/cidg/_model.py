"""Fields, from functions, formulas, files, grids and libraries."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _documents, _functions, _library, _native, _parts, _report
from ._arguments import text
from ._errors import ArgumentError, Caution
from ._functions import Function
from ._parts import Part
from ._report import Report
from ._sealed import Sealed

FilePath = str | os.PathLike[str]


def warn_of(notes: Iterable[str], stacklevel: int) -> None:
    for note in notes:
        if note.startswith("warning: "):
            warnings.warn(note.removeprefix("warning: "), Caution, stacklevel + 1)


def _restore(recipes: Iterable[tuple[Any, ...]]) -> Model:
    """Pickles name this function."""
    return Model._of([_parts.restore(*recipe) for recipe in recipes])


class Model(Sealed):
    """A potential U, a magnetic field B and perhaps an electric field E. Models add with `+`.

    Make one with `from_functions`, `from_formulas`, `from_file`, `from_geqdsk`, `from_coils`,
    `from_map`, `from_grid` or `ready_made`. Those pickle by value, with their field files.

    `Model(path, name)` is the model of a `cdylib` that has the line `cidg::export!(name = ...)`.
    After a rebuild, a new `Model` has the new code. It pickles as its absolute path and its name.
    """

    def __init__(self, path: FilePath, name: str) -> None:
        library = Path(path).absolute()
        self._parts: tuple[Part, ...] = (
            Part(_library.exported(library, name), "library", library),
        )

    @staticmethod
    def _of(parts: Iterable[Part]) -> Model:
        model = object.__new__(Model)
        model._parts = tuple(parts)
        return model

    @staticmethod
    def _loaded(native: _native.Part, **details: Any) -> Model:
        warn_of(native.notes(), stacklevel=3)
        return Model._of([Part(native, "text", **details)])

    @staticmethod
    def from_functions(
        *,
        potential: Function | None = None,
        magnetic_field: Function | None = None,
        vector_potential: Function | None = None,
        electric_field: Function | None = None,
        parameters: Mapping[str, float] | None = None,
    ) -> Model:
        """From functions of `x, y, z`, or of one vector. A field returns its three components.

        A further argument `t` is the time, and any other is the parameter of its name. Each
        function is called once, with symbols. It may use arithmetic, NumPy's ufuncs, `np.where`,
        `np.cross`, `np.linalg.norm` and the like, but no `if` on the position and nothing from
        `math`.
        """
        given = zip(
            _documents.FIELDS, [potential, magnetic_field, vector_potential, electric_field]
        )
        functions = {role: function for role, function in given if function is not None}
        # This names a mistake in the parameters before a function runs into it.
        for name, value in (parameters or {}).items():
            if np.ndim(value):
                raise ArgumentError(f"the parameter {name!r} is not one number: give several")
        _native.Part.text(
            "parameters", _documents.document({"potential": 0, "parameters": parameters}), {}
        )
        formulas = {
            role: _functions.trace(it, role, parameters or {}) for role, it in functions.items()
        }
        _functions.check_all_taken(functions.values(), parameters or {})
        document = _documents.document({**formulas, "parameters": parameters})
        traced = {role: (functions[role], formulas[role]) for role in functions}
        return Model._loaded(_native.Part.text("functions", document, {}), functions=traced)

    @staticmethod
    def from_formulas(
        *,
        potential: Any = None,
        magnetic_field: Sequence[Any] | None = None,
        vector_potential: Sequence[Any] | None = None,
        electric_field: Sequence[Any] | None = None,
        parameters: Mapping[Any, float] | None = None,
        definitions: Mapping[Any, Any] | None = None,
        tabulate: Mapping[str, Any] | None = None,
    ) -> Model:
        """From the parts of a model file. A formula is a string, a number or a SymPy expression.

        It may use x, y, z, t, R = √(x² + y²), r, phi, the parameters and the definitions.
        """
        fields = zip(
            _documents.FIELDS, [potential, magnetic_field, vector_potential, electric_field]
        )
        tables = {"parameters": parameters, "definitions": definitions, "tabulate": tabulate}
        return Model._loaded(
            _native.Part.text("formulas", _documents.document(dict(fields) | tables), {})
        )

    @staticmethod
    def from_file(path: FilePath) -> Model:
        """From a model file, such as trap.toml, and the field files that it names."""
        Path(path).stat()
        try:
            return Model._loaded(_native.Part.file(Path(path)), path=Path(path).absolute())
        except ArgumentError as error:
            if Path(path).suffix.lower() == ".toml":
                raise
            advice = "for a field file, use Model.from_geqdsk, from_coils or from_map"
            raise ArgumentError(f"{error}\nThis reads model files: {advice}") from None

    @staticmethod
    def from_geqdsk(path: FilePath, **keys: Any) -> Model:
        """From an equilibrium. Its limiter is a wall, and walls and sections may use `psi_n`.

        `keys` are those of a source in a model file, such as `poloidal_sign`, and `parameters`,
        `definitions` and formulas: `potential="5e3 * (1 - min(psi_n, 1))^2"`. Read its `notes`
        once.
        """
        return Model._loaded(_source("geqdsk", path, keys))

    @staticmethod
    def from_coils(path: FilePath, **keys: Any) -> Model:
        """From MAKEGRID's coils, with `keys` as for `from_geqdsk`. Tabulate real coils:

        `tabulate={"R": (4.3, 6.7, 49), "z": (-1.2, 1.2, 49), "periods": 5, "planes": 48}`
        """
        return Model._loaded(_source("coils", path, keys))

    @staticmethod
    def from_map(path: FilePath, **keys: Any) -> Model:
        """From a table of a potential, E or B on a grid, with `keys` as for `from_geqdsk`."""
        return Model._loaded(_source("map", path, keys))

    @staticmethod
    def from_grid(
        *,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
        R: ArrayLike | None = None,
        z: ArrayLike | None = None,
        potential: ArrayLike | None = None,
        magnetic_field: Any = None,
        electric_field: Any = None,
    ) -> Model:
        """Cubic splines through values on the nodes of (x, y, z), (x, y) or (R, z).

        `potential[i, j, k]` is at `x[i], y[j], z[k]`, as from `np.meshgrid(..., indexing="ij")`.
        A field has a last axis of 3, or is a tuple of components: x, y, z, or with R they are R, φ,
        z. A particle stops beyond the grid, and beside a node that is NaN.
        """
        values = {
            "potential": potential,
            "magnetic_field": magnetic_field,
            "electric_field": electric_field,
        }
        document, files = _documents.grid({"x": x, "y": y, "R": R, "z": z}, values)
        return Model._loaded(_native.Part.text("grid", document, files))

    @staticmethod
    def ready_made(name: str) -> Model:
        """A model of `cidg list`, with its own species, motion, start, step and walls."""
        return Model._of([Part(_native.Part.ready_made(text(name)), "ready-made")])

    def __add__(self, other: Model) -> Model:
        """The sum of the fields, with the walls of both. A parameter of both is one."""
        if not isinstance(other, Model):
            return NotImplemented
        for name in set(self.parameters) & set(other.parameters):
            values = self._default(name), other._default(name)
            if values[0] != values[1]:
                raise ArgumentError(
                    f"both models have a parameter {name!r}, as {values[0]} and {values[1]}: "
                    "rename one, or give both the same value to make them one"
                )
        return Model._of(self._parts + other._parts)

    def __radd__(self, other: int) -> Model:
        """For `sum(models)`."""
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def _ready_made_parts(self) -> list[Part]:
        """Only these bring a species, a motion and a length of their own."""
        return [part for part in self._parts if part.kind == "ready-made"]

    def _settled(self) -> list[str]:
        return list(self.parameters)

    def _default(self, name: str) -> float | None:
        return next(it.native.default(name) for it in self._parts if name in it.native.parameters())

    @property
    def path(self) -> Path:
        """The library, or the model file."""
        path = self._parts[0].path
        if path is None or len(self._parts) > 1:
            raise AttributeError("only a library and a model file have a path")
        return path

    @property
    def name(self) -> str:
        """What messages call it. For a library it is the name in the export line."""
        return " + ".join(part.native.name() for part in self._parts)

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the parameters, which a `Stepper` can set."""
        return tuple({name: None for part in self._parts for name in part.native.parameters()})

    @property
    def methods(self) -> tuple[str, ...]:
        """The names of the methods. A library alone has those that were exported."""
        alone = self._parts[0].native if len(self._parts) == 1 else _native.Part.ready_made("drift")
        return tuple(alone.methods())

    @property
    def notes(self) -> tuple[str, ...]:
        """What was decided about its field files, and measured on its tables."""
        return tuple(note for part in self._parts for note in part.native.notes())

    def verify(self, region: ArrayLike | None = None) -> Report:
        """Checks the generated kernel against the model as written: see `Stepper.verify`."""
        return _report.verify(self._plain_stepper(), self._parts, region)

    def outline(self) -> str:
        """The mathematics for review: U, B, each difference quotient, and the operation counts."""
        return self._plain_stepper().outline()

    def _plain_stepper(self) -> _native.Stepper:
        return _native.Stepper.plain([part.native for part in self._parts], self.methods[0])

    def __reduce__(self) -> tuple[Any, ...]:
        if len(self._parts) == 1 and self._parts[0].kind == "library":
            return type(self), (str(self.path), self.name)
        return _restore, ([part.recipe() for part in self._parts],)

    def __repr__(self) -> str:
        if len(self._parts) == 1 and self._parts[0].kind == "library":
            return f"cidg.Model({str(self.path)!r}, {self.name!r})"
        parameters = (
            f", with the parameters {', '.join(self.parameters)}" if self.parameters else ""
        )
        return f"<cidg.Model of {self.name}{parameters}>"


def _source(kind: str, path: FilePath, keys: dict[str, Any]) -> _native.Part:
    Path(path).stat()
    outer = {key: keys.pop(key, None) for key in [*_documents.FIELDS, "parameters", "definitions"]}
    document = _documents.document({**outer, "source": [{kind: Path(path), **keys}]})
    return _native.Part.text(Path(path).name, document, {})
