#!/usr/bin/env python3
"""Runs every benchmark that has a target, and then prints each ratio beside its target.

It needs the cidg package, SciPy, heyoka and SIMSOPT, and gcc and clang. Arguments go to compare.py.
"""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
BOTH = ("one particle", "ensemble")
PAPER = ("drift", "quartic", "banana")
ALL = (*PAPER, "transcendental")


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]


class Target(NamedTuple):
    ratio: str
    table: str
    """Words of its heading or its header."""
    rows: tuple[str, ...]
    columns: tuple[str, ...]
    bound: float
    is_gain: bool = False


TAPED = ("drift", "banana", "transcendental")
OURS = tuple(f"CIDG-C over the yardstick's, {name}" for name in PAPER)
KINDS = ("a model file", "ready-made", "a Rust library")
ALONE, TOGETHER = ("gain, one particle",), ("gain, ensemble",)
TARGETS = [
    Target("CIDG-C over the yardstick", "Ratios", OURS, BOTH, 0.75),
    Target("CIDG-B's stage over Boris", "A stage of CIDG-B", ("drift",), ("ensemble",), 4),
    Target("CIDG-B's stage over Boris", "A stage of CIDG-B", ("quartic",), ("ensemble",), 3),
    Target("CIDG-B's stage over Boris", "A stage of CIDG-B", ("banana",), ("ensemble",), 1.2),
    Target("tape over compiled", "Overheads", TAPED, ("tape, one particle",), 6),
    Target("tape over compiled", "Overheads", TAPED, ("tape, ensemble",), 2),
    Target("relativistic over plain", "A relativistic step", ALL, BOTH, 1.6),
    Target("gain of a centre", "bounce period", ("centre, CIDG-C4",), ALONE + TOGETHER, 15, True),
    Target("exported C over Rust", "exported header", ALL, ("gcc", "clang"), 1.3),
    Target("loading a map", "for a node", ("200³",), ("peak memory over coefficients",), 4),
    Target("gain over SIMSOPT", "SIMSOPT", ("orbit",), ALONE, 10, True),
    Target("gain over SIMSOPT", "SIMSOPT", ("orbit",), TOGETHER, 30, True),
    Target("Python over Rust", "same model file", ("drift",), ("advance", "trace"), 1.1),
    Target("recording in Python", "recording", KINDS, ("trajectory", "trace"), 1.5),
]


def tables(text: str) -> Iterator[Table]:
    heading = ""
    for block in text.split("\n\n"):
        lines = block.strip().splitlines()
        heading = next((line for line in lines if line.startswith("#")), heading)
        rows = [[it.strip() for it in line.split("|")[1:-1]] for line in lines if line[:1] == "|"]
        if rows:
            yield Table(" ".join([heading, *rows[0]]), rows[0], rows[2:])
            heading = ""


def line_of(target: Target, table: Table) -> str | None:
    """Nothing for the yardstick's rows, unless they were asked for."""
    cells = [
        (name.rpartition("'s, ")[2], [row[table.header.index(it)] for it in target.columns])
        for name in target.rows
        for row in table.rows
        if name in (row[0], ", ".join(row[:2]))
    ]
    if not cells and target.rows == OURS and "--yardstick" not in " ".join(sys.argv):
        return None
    if len(cells) != len(target.rows):
        sys.exit(f"the table of {target.ratio!r} lacks some of the rows {target.rows}")

    def shown(cell: str) -> str:
        is_met = float(cell) >= target.bound if target.is_gain else float(cell) <= target.bound
        return cell if is_met else f"**{cell}**"

    measured = "; ".join(f"{name} {' / '.join(map(shown, row))}" for name, row in cells)
    bound = f"{'≥' if target.is_gain else '≤'} {target.bound}"
    columns = " / ".join(it.removeprefix("gain, ").removeprefix("tape, ") for it in target.columns)
    return f"| {target.ratio}: {columns} | {bound} | {measured} |"


def main() -> None:
    bench = ["cargo", "bench", "--quiet", "-p", "cidg", "--bench"]
    commands = [
        [sys.executable, "compare.py", *sys.argv[1:]],
        [*bench, "speed", "--", "headers"],
        [*bench, "tables"],
        [sys.executable, "python.py"],
        [sys.executable, "simsopt_ncsx.py"],
    ]
    found: list[Table] = []
    for command in commands:
        output = subprocess.check_output(command, cwd=HERE, text=True)
        print(output, flush=True)
        found += tables(output)
    print("### Targets\n\n| ratio | target | measured, in bold if it misses |\n|---|---|---|")
    for target in TARGETS:
        if line := line_of(target, next(it for it in found if target.table in it.title)):
            print(line)


if __name__ == "__main__":
    main()
