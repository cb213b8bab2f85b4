#!/usr/bin/env python3
"""Runs `cargo bench`, and adds heyoka to each of its tables.

It needs `pip install --only-binary :all: heyoka`. heyoka runs at its default tolerance over the
same span of time, and its compile time is not counted. Its times are for the span of one of our
steps.
"""

import argparse
import copy
import importlib
import math
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

# heyoka has no type stubs.
hy: Any = importlib.import_module("heyoka")

# As in speed/main.rs.
STEPS = 20_000
COMPARED_STEPS = 1000
ROUNDS = 15
TURNS = 4
WIDTHS = (2, 4, 8, 16)
# The guiding centre of the banana's start: X, u_parallel and mu.
CENTRE = (1.04785203, 0.0, 0.0, 5.3290849210901e-4, 2.193274841413998e-6)


@dataclass
class Problem:
    potential: Any
    field: list[Any]
    start: list[float]
    step: float


def problems() -> dict[str, Problem]:
    """Those of speed/problems.rs. Powers are products, as heyoka's x**3 gives NaN at 0."""
    x, y, z = hy.make_vars("x", "y", "z")
    r2, zero = x * x + y * y, hy.expression(0.0)
    r = hy.sqrt(r2)
    quartic = (
        x * x * x - y * y * y + 0.2 * (x * x) * (x * x) + (y * y) * (y * y) + (z * z) * (z * z)
    )
    tokamak = [-(2 * y + x * z) / (2 * r2), (2 * x - y * z) / (2 * r2), (r - 1) / (2 * r)]
    rippled = 0.2 * hy.sin(x * y + z) * hy.exp(-0.3 * z * z) + hy.log(2 + r2 + z * z)
    sheared = [0.3 * hy.tanh(z), 0.2 * hy.cos(x), (2 + y * y) ** 0.3 + 0.1 * hy.atan2(y, 3 + x)]
    return {
        "drift": Problem(0.01 * r2**-0.5, [zero, zero, r], [0, 1, 0, 0.1, 0.01, 0], math.pi / 10),
        "quartic": Problem(quartic, [zero, zero, r], [0, 1, 0.1, 0.09, 0.55, 0.3], 0.01),
        "banana": Problem(zero, tokamak, [1.05, 0, 0, 0, 4.816e-4, 2.059e-3], math.pi / 10),
        "transcendental": Problem(rippled, sheared, [0.3, -0.2, 0.5, 0.4, 0.1, -0.3], 0.1),
    }


def best_time(integrator: Any, span: float, count: int) -> float:
    """Nanoseconds for each of `count` particle-steps."""
    times: list[float] = []
    for _ in range(ROUNDS):
        fresh = copy.copy(integrator)
        start = time.perf_counter()
        fresh.propagate_until(span)
        times.append(time.perf_counter() - start)
    return min(times) * 1e9 / count


def equations(problem: Problem) -> list[tuple[Any, Any]]:
    x, v = hy.make_vars("x", "y", "z"), hy.make_vars("vx", "vy", "vz")
    b = problem.field
    force = [
        v[j] * b[k] - v[k] * b[j] - hy.diff(problem.potential, x[i])
        for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1))
    ]
    return list(zip([*x, *v], [*v, *force], strict=True))


def measure(problem: Problem) -> tuple[list[float], str]:
    """heyoka's time alone and in its best batch, and its line of the table."""
    x, v = hy.make_vars("x", "y", "z"), hy.make_vars("vx", "vy", "vz")
    system = equations(problem)
    start, span = np.array(problem.start, float), STEPS * problem.step
    single = hy.taylor_adaptive(system, start)

    batches: dict[int, float] = {}
    for width in WIDTHS:
        starts = np.repeat(start[:, None], width, axis=1)
        starts[3:] *= 1 + 0.05 * (0.618 * np.arange(width) % 1)
        batches[width] = best_time(hy.taylor_adaptive_batch(system, starts), span, STEPS * width)
    width = min(batches, key=batches.__getitem__)
    times = [best_time(single, span, STEPS), batches[width]]

    states = copy.copy(single).propagate_grid(problem.step * np.arange(STEPS + 1))[-1]
    kinetic = 0.5 * (v[0] * v[0] + v[1] * v[1] + v[2] * v[2])
    energy_of: Callable[[Any], Any] = hy.cfunc([kinetic + problem.potential], [*x, *v])
    energy = energy_of(np.ascontiguousarray(states.T))[0]
    exact = hy.taylor_adaptive(system, start.astype(np.longdouble), fp_type=np.longdouble)
    exact.propagate_until(np.longdouble(COMPARED_STEPS * problem.step))
    errors = [
        np.abs(energy / energy[0] - 1).max(),
        np.linalg.norm(states[COMPARED_STEPS, :3] - exact.state[:3]),
    ]
    cells = [*(f"{t:.1f}" for t in times), "", *(f"{float(e):.0e}" for e in errors)]
    return times, f"| heyoka (batches of {width}) | {' | '.join(cells)} |"


def centre_equations(field: list[Any], moment: float) -> list[tuple[Any, Any]]:
    """Littlejohn's, for q/m = 1 and U = 0."""
    x, u = hy.make_vars("x", "y", "z"), hy.make_vars("u")
    turns = ((1, 2), (2, 0), (0, 1))
    strength = hy.sqrt(hy.sum([part * part for part in field]))
    b = [part / strength for part in field]
    g = [moment * hy.diff(strength, axis) for axis in x]
    curl = [hy.diff(b[k], x[j]) - hy.diff(b[j], x[k]) for j, k in turns]
    star = [part + u * twist for part, twist in zip(field, curl, strict=True)]
    along = hy.sum([star[i] * b[i] for i in range(3)])
    flow = [(u * star[i] + b[j] * g[k] - b[k] * g[j]) / along for i, (j, k) in enumerate(turns)]
    force = -hy.sum([star[i] * g[i] for i in range(3)]) / along
    return list(zip([*x, u], [*flow, force], strict=True))


def measure_centre(period: float, orbit_times: list[float]) -> list[str]:
    """heyoka's lines for the banana's bounce period, at a loose tolerance and at its default."""
    start = np.array(CENTRE[:4])
    system, lines = centre_equations(problems()["banana"].field, CENTRE[4]), []
    for tolerance in (1e-6, 0.0):
        single = hy.taylor_adaptive(system, start, tol=tolerance)
        starts = np.repeat(start[:, None], 8, axis=1)
        batch = hy.taylor_adaptive_batch(system, starts, tol=tolerance)
        times = [best_time(single, period, 1000), best_time(batch, period, 8000)]
        single.propagate_until(period)
        flow = hy.cfunc([system[2][1]], [pair[0] for pair in system])(single.state)[0]
        error = abs(single.state[2] / flow) / period
        gains = (f"{orbit / own:.1f}" for orbit, own in zip(orbit_times, times, strict=True))
        cells = [*(f"{t:.0f}" for t in times), "", f"{error:.0e}", *gains]
        lines.append(f"| centre, heyoka at {single.tol:.0e} | {' | '.join(cells)} |")
    return lines


def beside_yardstick(command: str) -> list[str]:
    """The two take turns, and each figure is the ratio of their best times."""
    times: dict[str, list[list[float]]] = {}
    for _ in range(TURNS):
        theirs = subprocess.run([command], capture_output=True, text=True, check=True).stdout
        for output in bench("brief"), theirs:
            for name, *cells in map(str.split, output.splitlines()[1:]):
                times.setdefault(name, []).append([float(cell) for cell in cells])
    lines = []
    for name, rows in times.items():
        ratios = np.min(rows[0::2], axis=0) / np.min(rows[1::2], axis=0)
        for method, (one, many) in ("CIDG-C", ratios[:2]), ("Boris", ratios[2:]):
            lines.append(f"| {method} over the yardstick's | {name} | {one:.2f} | {many:.2f} |")
    return lines


def bench(*arguments: str) -> str:
    root = Path(__file__).resolve().parents[1]
    command = ["cargo", "bench", "--quiet", "-p", "cidg", "--bench", "speed", "--", *arguments]
    return subprocess.run(command, cwd=root, stdout=subprocess.PIPE, text=True, check=True).stdout


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--yardstick",
        metavar="COMMAND",
        help="another implementation, which prints a header and then a line for each problem: its "
        "name, and ns a step for CIDG-C alone, CIDG-C in lanes, Boris alone and Boris in lanes",
    )
    yardstick = parser.parse_args().yardstick
    output = bench()
    ratios = beside_yardstick(yardstick) if yardstick else []
    for section in output.split("### ")[1:]:
        name, *lines = section.strip().splitlines()
        if problem := problems().get(name):
            rows = (line.split("|") for line in lines[3:])
            ours = {cells[1].strip(): cells[2:4] for cells in rows}
            times, line = measure(problem)
            lines.append(line)
            cells = (f"{float(a) / b:.2f}" for a, b in zip(ours["CIDG-C"], times, strict=True))
            ratios.append(f"| CIDG-C over heyoka | {name} | {' | '.join(cells)} |")
        elif name.startswith("The banana's bounce period"):
            orbit_times = [float(cell) for cell in lines[3].split("|")[2:4]]
            lines += measure_centre(float(name.split(",")[1]), orbit_times)
        print(f"### {name}", *lines, "", sep="\n", flush=True)
    print("### Ratios\n\n| time of | problem | one particle | ensemble |\n|---|---|---|---|")
    print(*sorted(ratios), sep="\n")


if __name__ == "__main__":
    main()
