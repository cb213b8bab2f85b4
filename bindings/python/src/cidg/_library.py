"""Loads the library of a model that was written in Rust."""

from __future__ import annotations

import ctypes
import shutil
import tempfile
from pathlib import Path

from . import _native
from ._arguments import text
from ._basic_errors import LoadError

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


def exported(path: Path, name: str) -> _native.Part:
    """The model of this name."""
    symbol = f"cidg_model_{text(name)}"
    try:
        describe = _load(path)[symbol]
    except OSError as error:
        raise LoadError(
            f"cannot load {path} ({error.strerror or error}): "
            'give the shared library of a crate that was built with crate-type = ["cdylib"]'
        ) from error
    except AttributeError:
        raise LoadError(
            f"{path} has no model {name!r}: give the name in its cidg::export! line"
        ) from None
    describe.restype = ctypes.c_void_p
    return _native.Part.library(describe())
