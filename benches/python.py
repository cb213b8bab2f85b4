#!/usr/bin/env python3
"""What the Python package adds to Rust, with DOP853 beside it. It needs the package and SciPy."""

import importlib
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import cidg

ROOT = Path(__file__).resolve().parents[1]
FILE = ROOT / "examples/link/drift.toml"
STEP, ROUNDS = np.pi / 10, 15
START = cidg.Ensemble([0, 1, 0], [0.1, 0.01, 0])


def best(*jobs: Callable[[], object]) -> list[float]:
    """The least seconds of each job. They take turns, so that noise slows them alike."""

    def seconds(job: Callable[[], object]) -> float:
        began = time.perf_counter()
        job()
        return time.perf_counter() - began

    return [
        float(it) for it in np.min([[seconds(job) for job in jobs] for _ in range(ROUNDS)], axis=0)
    ]


def ensembles() -> None:
    count, steps = 1024, 1000
    factors = 1 + 0.05 * (0.618 * np.arange(count) % 1)
    start = cidg.Ensemble(START.position, np.outer(factors, START.velocity))
    stepper = cidg.Stepper(cidg.Model.from_file(FILE), STEP)
    command = [
        "cargo",
        "bench",
        "-qp",
        "cidg",
        "--bench",
        "tables",
        "--",
        str(FILE),
        str(count),
        str(steps),
    ]
    with subprocess.Popen(
        command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0
    ) as rust:

        def in_rust() -> None:
            assert rust.stdin and rust.stdout
            rust.stdin.write(b"\n")
            assert rust.stdout.readline()

        own, *others = best(
            in_rust,
            lambda: stepper.advance(start, steps),
            lambda: stepper.trace(start, steps=steps),
        )
    print("| an ensemble, over the same model file from Rust | advance | trace |\n|---|---|---|")
    print(f"| drift | {others[0] / own:.2f} | {others[1] / own:.2f} |\n")


def recording(name: str, model: cidg.Model) -> None:
    stepper, steps = cidg.Stepper(model, STEP), 100_000
    plain, dense, traced, sampled = best(
        lambda: stepper.advance(START, steps),
        lambda: stepper.trajectory(START, steps),
        lambda: stepper.trace(START, steps=steps),
        lambda: stepper.trace(START, steps=steps, every=1),
    )
    print(f"| {name} | {dense / plain:.2f} | {sampled / traced:.2f} |")


def beside_scipy() -> None:
    def rates(_: float, state: Any) -> list[float]:
        x, y, _, vx, vy, vz = state
        r = (x * x + y * y) ** 0.5
        return [vx, vy, vz, vy * r + 0.01 * x / r**3, -vx * r + 0.01 * y / r**3, 0]

    model, span = cidg.Model.from_file(FILE), 1000.0
    solve: Any = importlib.import_module("scipy.integrate").solve_ivp
    first, meter = (
        [*START.position, *START.velocity],
        cidg.Stepper(model, STEP / 16, method="cidg-c6"),
    )

    def dop853() -> cidg.Ensemble:
        last = solve(rates, (0, span), first, method="DOP853", rtol=1e-9, atol=1e-12).y[:, -1]
        return cidg.Ensemble(last[:3], last[3:])

    stepper, exact = cidg.Stepper(model, STEP, method="cidg-b6"), meter.trace(START, until=span)
    jobs: dict[str, Callable[[], cidg.Ensemble]] = {
        "DOP853, rtol = 1e-9": dop853,
        "CIDG-B6": lambda: stepper.trace(START, until=span),
    }
    print("\n| drift to t = 1000 | seconds | position error | energy error |\n|---|---|---|---|")
    for (name, job), seconds in zip(jobs.items(), best(*jobs.values())):
        end = job()
        errors = (
            np.linalg.norm(end.position - exact.position),
            abs(meter.energy(end) / meter.energy(START) - 1),
        )
        print(f"| {name} | {seconds:.2g} | {errors[0]:.0e} | {errors[1]:.0e} |")


if __name__ == "__main__":
    ensembles()
    subprocess.run(["cargo", "build", "-q", "--release", "-p", "drift"], cwd=ROOT, check=True)
    print(
        "| recording every step of one particle, over not recording | trajectory | trace |\n"
        "|---|---|---|"
    )
    recording("a model file", cidg.Model.from_file(FILE))
    recording("ready-made", cidg.Model.ready_made("drift"))
    recording("a Rust library", cidg.Model(ROOT / "target/release/libdrift.so", "drift"))
    beside_scipy()
