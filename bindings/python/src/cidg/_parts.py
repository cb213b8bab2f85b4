"""The terms that a model is the sum of, and how each is pickled."""

from __future__ import annotations

import collections
import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import _library, _native
from ._functions import Function

# A worker gets the same model with each task, and should make its tables once.
_recent: collections.OrderedDict[bytes, _native.Part] = collections.OrderedDict()
_KEPT = 4


@dataclass(frozen=True)
class Part:
    native: _native.Part
    kind: str
    """One of "text", "ready-made" and "library", which pickles hold."""
    path: Path | None = None
    functions: Mapping[str, tuple[Function, Any]] = field(default_factory=dict)
    """What it was traced from, each with its formulas. They stay behind in a pickle."""

    def recipe(self) -> tuple[Any, ...]:
        """What a pickle holds. Every later release must be able to read it."""
        name = self.native.name()
        if self.kind == "text":
            return self.kind, name, *self.native.bundle()
        return (self.kind, name) if self.path is None else (self.kind, name, str(self.path))


def restore(kind: str, name: str, *rest: Any) -> Part:
    """The inverse of `Part.recipe`."""
    if kind == "library":
        return Part(_library.exported(Path(rest[0]), name), kind, Path(rest[0]))
    if kind == "ready-made":
        return Part(_native.Part.ready_made(name), kind)
    text, files = rest
    digest = hashlib.sha256(
        repr((name, text, {path: len(it) for path, it in files.items()})).encode()
    )
    for content in files.values():
        digest.update(content)
    key = digest.digest()
    _recent[key] = native = _recent.pop(key, None) or _native.Part.text(name, text, files)
    while len(_recent) > _KEPT:
        _recent.popitem(last=False)
    return Part(native, kind)
