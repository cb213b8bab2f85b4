#!/usr/bin/env python3
"""Times a 5 keV proton in NCSX for 2,000 gyrations, beside SIMSOPT. It needs `pip install simsopt`.

Each code has its own table of the same coils, and is judged by its own converged orbit.
SIMSOPT runs at its default tolerance, and cidg with the longest step that errs no more.
"""

import importlib
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

os.environ["OMP_NUM_THREADS"] = "1"
configs: Any = importlib.import_module("simsopt.configs")
fields: Any = importlib.import_module("simsopt.field")
constants: Any = importlib.import_module("simsopt.util.constants")

MASS, CHARGE = constants.PROTON_MASS, constants.ELEMENTARY_CHARGE
ENERGY = 5e3 * constants.ONE_EV
PARALLEL = 0.7 * np.sqrt(2 * ENERGY / MASS)
MODEL = """[[source]]
coils = "coils.ncsx"
[tabulate]
R = [1.2, 1.8, 61]
z = [-0.3, 0.3, 61]
periods = 3
planes = 120
"""


def trace(
    field: Any, start: NDArray[np.float64], span: float, mode: str, tolerance: float
) -> tuple[float, NDArray[np.float64]]:
    """SIMSOPT's seconds, and its first and last row."""
    began = time.perf_counter()
    paths, _ = fields.trace_particles(
        field,
        start,
        [PARALLEL],
        tmax=span,
        mass=MASS,
        charge=CHARGE,
        Ekin=ENERGY,
        tol=tolerance,
        mode=mode,
        forget_exact_path=True,
    )
    return time.perf_counter() - began, np.array(paths[0])


def main() -> None:
    curves, currents, axis, periods, exact = configs.get_data("ncsx")
    ranges = (1.2, 1.8, 20), (0, 2 * np.pi / periods, 40), (0, 0.3, 10)
    field = fields.InterpolatedField(exact, 4, *ranges, True, nfp=periods, stellsym=True)
    start = axis.gamma()[:1] + np.array([0.02, 0, 0])
    span = 2000 * 2 * np.pi * MASS / (CHARGE * exact.set_points(start).AbsB()[0, 0])

    theirs, first = {}, {}
    for name, mode, finest in ("orbit", "full", 1e-12), ("centre", "gc_vac", 1e-11):
        converged = trace(field, start, span, mode, finest)[1]
        seconds, rows = min(
            (trace(field, start, span, mode, 1e-9) for _ in range(5)), key=lambda it: it[0]
        )
        theirs[name] = seconds, np.linalg.norm(rows[-1, 1:4] - converged[-1, 1:4])
        first[name] = rows[0, 1:]
    numbers = [span, *first["orbit"], *first["centre"], theirs["orbit"][1], theirs["centre"][1]]

    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "ncsx.toml")
        model.write_text(MODEL)
        fields.coils_to_makegrid(
            Path(folder, "coils.ncsx"), curves, currents, nfp=periods, stellsym=True
        )
        command = ["cargo", "bench", "-qp", "cidg", "--bench", "tables", "--", str(model)]
        command += [repr(float(number)) for number in numbers]
        ours = subprocess.check_output(command, cwd=Path(__file__).parent, text=True)

    print("| | SIMSOPT's error | ours | SIMSOPT's seconds | gain, one particle | gain, ensemble |")
    print("|---|---|---|---|---|---|")
    for name, _, error, alone, together in map(str.split, ours.splitlines()):
        seconds, allowed = theirs[name]
        gains = f"{seconds / float(alone):.3g} | {seconds / float(together):.3g}"
        print(f"| {name} | {allowed:.1e} m | {float(error):.1e} m | {seconds:.3g} | {gains} |")


if __name__ == "__main__":
    main()
