"""A progress bar for terminals and notebooks."""

from __future__ import annotations

import contextlib
import datetime
import sys
import time
from collections.abc import Callable, Iterator

_QUIET_SECONDS = 1.0
_PAUSE_SECONDS = 0.25
_WIDTH = 30


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


@contextlib.contextmanager
def progress_bar(wanted: bool | None) -> Iterator[Callable[[float], None] | None]:
    """Gives what takes the share that is done. Short work shows nothing."""
    began = time.monotonic()
    due, shown = began + _QUIET_SECONDS, 0

    def show(share: float) -> None:
        nonlocal due, shown
        now, share = time.monotonic(), min(share, 1.0)
        if now < due or not (wanted or _is_watched()):
            return
        line = f"cidg [{'#' * int(share * _WIDTH):{_WIDTH}}] {share:4.0%}"
        if share > 1e-6:
            line += f", {datetime.timedelta(seconds=round((now - began) * (1 / share - 1)))} left"
        print(f"\r{line:{shown}}", end="", file=sys.stderr, flush=True)
        due, shown = now + _PAUSE_SECONDS, max(shown, len(line))

    try:
        yield show if wanted or wanted is None else None
    finally:
        if shown:
            print(f"\r{'':{shown}}\r", end="", file=sys.stderr, flush=True)
