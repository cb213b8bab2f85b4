#!/usr/bin/env python3
"""Draws error against run time for one particle, as docs/error-against-time.svg.

It needs heyoka and matplotlib. The exact orbit is heyoka's in extended precision.
"""

import csv
import importlib
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from compare import Problem, bench, best_time, equations, hy, problems
from numpy.typing import NDArray

plt: Any = importlib.import_module("matplotlib.pyplot")

State = NDArray[np.float64]
TOLERANCES = (1e-4, 1e-6, 1e-8, 1e-10, 1e-12, 1e-14)
STYLES = {
    "Boris": ("#d55e00", "s", "-"),
    "CIDG-C": ("#0072b2", "o", "-"),
    "CIDG-C4": ("#0072b2", "o", "--"),
    "CIDG-B": ("#009e73", "^", "-"),
    "CIDG-B4": ("#009e73", "^", "--"),
    "heyoka": ("#000000", "x", ":"),
}


def end_of(problem: Problem, span: float, tolerance: float) -> tuple[float, State]:
    """heyoka's seconds, and its state at the end."""
    integrator = hy.taylor_adaptive(
        equations(problem), np.array(problem.start, float), tol=tolerance
    )
    seconds = 1e-9 * best_time(integrator, span, 1)
    integrator.propagate_until(span)
    return seconds, np.array(integrator.state)


def draw(panels: Any, name: str, span: float, runs: dict[str, list[tuple[float, State]]]) -> None:
    problem = problems()[name]
    start = np.array(problem.start, np.longdouble)
    exact = hy.taylor_adaptive(equations(problem), start, fp_type=np.longdouble)
    exact.propagate_until(np.longdouble(span))
    field_at = hy.cfunc(problem.field, hy.make_vars("x", "y", "z"))

    def places(state: State) -> list[State]:
        field = field_at(state[:3].copy())
        return [state[:3], state[:3] + np.cross(state[3:], field) / (field @ field)]

    expected = places(np.array(exact.state, float))
    runs["heyoka"] = [end_of(problem, span, tolerance) for tolerance in TOLERANCES]
    for index, what in enumerate(("position", "guiding centre")):
        for method, (color, marker, line) in STYLES.items():
            times = [1e3 * seconds for seconds, _ in runs[method]]
            errors = [
                np.linalg.norm(places(end)[index] - expected[index]) for _, end in runs[method]
            ]
            panels[index].loglog(times, errors, c=color, marker=marker, ls=line, ms=4, label=method)
        title = f"{name} to t = {span:,.0f}"
        panels[index].set(title=title, xlabel="run time (ms)", ylabel=f"error of the {what}")


def main() -> None:
    runs: dict[tuple[str, float], dict[str, list[tuple[float, State]]]] = {}
    for name, method, span, seconds, *end in csv.reader(bench("sweep").splitlines()):
        methods = runs.setdefault((name, float(span)), defaultdict(list))
        methods[method].append((float(seconds), np.array(end, float)))
    plt.rcParams["svg.fonttype"] = "none"
    figure, rows = plt.subplots(len(runs), 2, figsize=(9, 7), layout="constrained")
    for panels, ((name, length), methods) in zip(rows, runs.items(), strict=True):
        draw(panels, name, length, methods)
    figure.legend(*rows[0][0].get_legend_handles_labels(), loc="outside upper center", ncols=6)
    path = Path(__file__).resolve().parents[1] / "docs" / "error-against-time.svg"
    figure.savefig(path, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
