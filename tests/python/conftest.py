"""The package as a user has it: from the wheel, with no Rust on the path."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

os.environ["MPLBACKEND"] = "agg"


@pytest.fixture
def command(tmp_path):
    """Runs the wheel's `cidg`, and returns what it printed."""

    def run(*words, succeeds=True):
        program = Path(sys.executable).with_name("cidg")
        done = subprocess.run(
            [program, *map(str, words)], cwd=tmp_path, capture_output=True, text=True, check=False
        )
        assert (done.returncode == 0) == succeeds, done.stderr
        return done.stdout + done.stderr

    return run


@pytest.fixture
def equilibrium(tmp_path):
    """Circular surfaces about R = 1.7 with F = 3.4, the edge at 0.5 and a limiter at 0.6."""
    offsets, angles = np.linspace(-0.8, 0.8, 33), np.linspace(0, 2 * np.pi, 41)
    scalars = [1.6, 1.6, 1.7, 0.9, 0, 1.7, 0, 0, -0.1275, 2, 7.5e5] + [0] * 9
    q = 3.4 / (1.02 * np.sqrt(1.7**2 - 0.25 * np.linspace(0, 1, 33)))
    psi = -0.51 * np.add.outer(offsets**2, offsets**2)
    rings = [np.c_[1.7 + size * np.cos(angles), size * np.sin(angles)] for size in (0.5, 0.6)]

    def block(*arrays):
        return "".join(f"{number:16.9E}\n" for array in arrays for number in np.ravel(array))

    profiles = block(scalars, np.full(33, 3.4), np.zeros(99), psi, q)
    path = tmp_path / "g000001.00100"
    path.write_text(f"TEST 3 33 33\n{profiles}41 41\n{block(*rings)}")
    return path
