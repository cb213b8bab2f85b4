"""Loads a model from its library."""

from __future__ import annotations

import ctypes
import itertools
import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from . import _abi
from ._errors import LoadError
from ._sealed import Sealed

# Every build that has been loaded from each path. None is ever unloaded.
_libraries: dict[Path, dict[tuple[int, int, int], ctypes.CDLL]] = {}


def _load(path: Path) -> ctypes.CDLL:
    """The library that is at `path` now."""
    stat = path.stat()
    build = (stat.st_ino, stat.st_mtime_ns, stat.st_size)
    builds = _libraries.setdefault(path, {})
    if not builds:
        builds[build] = ctypes.CDLL(str(path))
    elif build not in builds:
        # For a path that it has seen, the system's loader would hand back the old build.
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            builds[build] = ctypes.CDLL(str(shutil.copy(path, folder)))
    return builds[build]


class Model(Sealed):
    """The model `name` of a `cdylib` that has the line `cidg::export!(name = ...)`.

    After a rebuild, a new `Model` has the new code. A model pickles as its absolute path and its
    name, so a worker on another machine needs the library at the same path.
    """

    def __init__(self, path: str | os.PathLike[str], name: str) -> None:
        self._path, self._name = Path(path).absolute(), name
        symbol = f"cidg_model_{_abi.string(name).decode()}"
        try:
            describe = _load(self._path)[symbol]
        except OSError as error:
            raise LoadError(
                f"cannot load {self._path} ({error.strerror or error}): "
                'give the shared library of a crate that was built with crate-type = ["cdylib"]'
            ) from error
        except AttributeError:
            raise LoadError(
                f"{self._path} has no model {name!r}: give the name in its cidg::export! line"
            ) from None
        describe.restype = ctypes.c_void_p
        self._address: int = describe()
        self._entry_points = _abi.Description.from_address(self._address)
        if self._entry_points.abi_version < _abi.VERSION:
            raise LoadError(
                f"{self._path} has ABI version {self._entry_points.abi_version}, but this package "
                f"needs {_abi.VERSION}: rebuild it with the cidg that the package came from"
            )

    @property
    def path(self) -> Path:
        """The library."""
        return self._path

    @property
    def name(self) -> str:
        """The name in the export line."""
        return self._name

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the parameters that can be set."""
        return self._names(self._entry_points.parameter_name)

    @property
    def methods(self) -> tuple[str, ...]:
        """The names of the methods that were exported."""
        return self._names(self._entry_points.method_name)

    def _names(self, name_at: Callable[[int, int], bytes | None]) -> tuple[str, ...]:
        indices = itertools.count()
        return tuple(map(bytes.decode, iter(lambda: name_at(self._address, next(indices)), None)))

    def __reduce__(self) -> tuple[type[Model], tuple[str, str]]:
        return type(self), (str(self._path), self._name)

    def __repr__(self) -> str:
        return f"cidg.Model({str(self._path)!r}, {self._name!r})"
