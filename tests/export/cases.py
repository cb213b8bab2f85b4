"""Models with their headers, and with what the Rust stepper makes of their starts."""

import functools
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import cidg

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
WORK = ROOT / "target/export"
STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror"]


def run(*command, stdin=b"", cwd=WORK, succeeds=True):
    done = subprocess.run(
        list(map(str, command)), input=stdin, cwd=cwd, capture_output=True, check=False
    )
    assert (done.returncode == 0) == succeeds, f"{command}\n{done.stderr.decode()[:3000]}"
    return done.stdout if succeeds else done.stderr.decode()


@dataclass
class Case:
    folder: Path
    """It holds m.h."""
    settings: np.ndarray
    """The count of steps, their size and q/m."""
    starts: np.ndarray
    ends: np.ndarray
    """Position, velocity and status."""

    def build(self, compiler, *flags):
        program = self.folder / "".join([compiler, *flags]).replace("=", "")
        run(compiler, *STRICT, *flags, "-I", self.folder, HERE / "driver.c", "-o", program, "-lm")
        return program

    def results(self, *command):
        numbers = np.concatenate([self.settings, self.starts.ravel()])
        return np.frombuffer(run(*command, stdin=numbers.tobytes())).reshape(-1, 8)

    def check(self, found):
        np.testing.assert_array_equal(found[:, 6], self.ends[:, 6])
        good = self.ends[:, 6] == 0
        for part in slice(0, 3), slice(3, 6):
            sizes = np.abs(np.hstack([self.ends[good, part], self.starts[good, part]])).max(axis=1)
            errors = np.abs(found[good, part] - self.ends[good, part]).max(axis=1)
            assert (errors <= 1e-12 * sizes).all(), errors / sizes


def case_of(name, stepper, start, steps=100):
    folder = WORK / name
    folder.mkdir(exist_ok=True)
    (folder / "m.h").write_text(stepper.export("m"))
    # From the velocity, as the driver starts.
    start = cidg.Ensemble(start.position, start.velocity)
    end = stepper.advance(start, steps, check=False)
    settings = np.array([steps, stepper.step_size, stepper.charge_to_mass])
    ends = np.column_stack([end.position, end.velocity, end.status])
    return Case(folder, settings, np.hstack([start.position, start.velocity]), ends)


def ready_made(name, **options):
    model = cidg.Model.ready_made(name)
    own = cidg.Stepper(model, **options)
    start = own.launch(count=5)
    step = own.trace(own.launch(), steps=1).time
    return cidg.Stepper(model, step, **options), start


def table(**options):
    """A potential with a hole on uneven nodes, and B in (r, z)."""
    x, y, z = np.linspace(-2, 2, 9), np.sinh(np.linspace(-1.5, 1.5, 8)), np.linspace(-2, 2, 7)
    a, b, c = np.meshgrid(x, y, z, indexing="ij")
    potential = np.log(1 + a * a + b * b) + 0.4 * c * c + 0.1 * np.sin(a * c)
    potential[0, 0, 0] = np.nan
    r, h = np.meshgrid(np.linspace(0, 3, 7), z, indexing="ij")
    model = cidg.Model.from_grid(x=x, y=y, z=z, potential=potential)
    model += cidg.Model.from_grid(
        R=r[:, 0], z=z, magnetic_field=(-0.2 * r * h, 0.1 * r, 4 + 0.2 * h * h)
    )
    stepper = cidg.Stepper(model, 0.1, **options)
    return stepper, stepper.launch([0.4, 0.3, 0.1], energy=0.3, count=5)


def coils(**keys):
    path = WORK / "coils.square"
    corners = [(3, 3), (-3, 3), (-3, -3), (3, -3)]
    rows = "".join(f"{x} {y} 0 1e7\n" for x, y in corners)
    path.write_text(
        f"periods 4\nbegin filament\nmirror NIL\n{rows}3 3 0 0 1 Square\n4 0 1 1e7 2 Ring\nend\n"
    )
    stepper = cidg.Stepper(cidg.Model.from_coils(path, **keys), 0.05, method="cidg-b")
    return stepper, stepper.launch([-1, 0.01, 0.3], energy=0.01, count=5)


def across_a_cut():
    """A periodic table of U, with orbits over the negative x axis, where the angle jumps."""
    ring = {"R": (0.3, 2, 12), "z": (-1, 1, 8), "periods": 2, "planes": 16}
    model = cidg.Model.from_formulas(
        potential="0.1 * x * y + z^2", magnetic_field=[0, 0, 3], tabulate=ring
    )
    stepper = cidg.Stepper(model, 0.1)
    return stepper, stepper.launch([-1, 0.01, 0.1], energy=0.1, count=5)


def formulas(step, position, velocity, method="cidg-c", **keys):
    stepper = cidg.Stepper(cidg.Model.from_formulas(**keys), step, method=method)
    return stepper, cidg.Ensemble([position], [velocity])


def reversals():
    """Steps that turn fast particles round, and so are left to the safeguard."""
    model = cidg.Model.from_formulas(potential="9 * x + 0.1 * y^2", magnetic_field=[0, 0, 0.3])
    speeds = [[speed, 0.01, 0.02] for speed in (0.0, 0.9, 0.99, 0.999)]
    return cidg.Stepper(model, 2.0, light_speed=1.0), cidg.Ensemble([0, 0.2, 0], speeds), 3


def terrace(**options):
    """Steps that land on a jump in U, and steps that meet it too late to have a root."""
    model = cidg.Model.from_formulas(
        potential="if(x > 0.3, 1, 0) + if(x < -0.3, -1, 0)", magnetic_field=[1, 0, 0]
    )
    speeds = [[speed, 0, 0] for speed in (-0.5, -1, -2, 1.3, 1.55, 1.6, 2, 2.1, 3)]
    return cidg.Stepper(model, 0.1, **options), cidg.Ensemble([0, 0, 0], speeds), 20


NAMES = (
    "drift quartic banana transit penning penning-anharmonic paul "
    "mirror dipole belt harris shock solovev alpha loops"
)
MAKERS = {name: functools.partial(ready_made, name) for name in NAMES.split()} | {
    "banana-b": lambda: ready_made("banana", method="cidg-b"),
    "drift-b4": lambda: ready_made("drift", method="cidg-b4"),
    "quartic-ii": lambda: ready_made("quartic", method="cidg-ii"),
    "quartic-relativistic": lambda: ready_made("quartic", light_speed=1.0, method="cidg-c6"),
    "reversals": reversals,
    "table": table,
    "table-centre": lambda: table(guiding_centre=True),
    "coils": coils,
    "coils-tabulated": lambda: coils(
        tabulate={"R": (0.5, 1.5, 9), "z": (-1, 2, 16), "periods": 4, "planes": 8}
    ),
    "cut": across_a_cut,
    "axis": lambda: formulas(
        0.1,
        [0, 0, 0.2],
        [0, 0, 0.3],
        potential="R + z^4",
        vector_potential=["-y * (1 + R)", "x * (1 + R)", 0],
    ),
    "long-steps": lambda: (
        *formulas(0.9, [0, 1, 0], [0.5, 0.1, 0], potential="x^4 + y^4", magnetic_field=[0, 0, 1]),
        5,
    ),
    "jump": lambda: formulas(
        0.3, [0.01, 0, 0], [-0.3, 0.4, 0], magnetic_field=[0, 0, "if(x > 0, 1, 3)"]
    ),
    "terrace": terrace,
    "terrace-b": lambda: terrace(method="cidg-b"),
    "terrace-centre": lambda: terrace(guiding_centre=True),
    "names": lambda: formulas(
        0.1,
        [0.3, 0, 0],
        [0, 0.4, 0],
        potential="long * half + ω * sqrt",
        definitions={"half": "x^2", "sqrt": "y^4"},
        parameters={"long": 1, "ω": 2},
    ),
}


@functools.cache
def case(name):
    if name in MAKERS:
        return case_of(name, *MAKERS[name]())
    numbers = np.fromfile(WORK / name / "expected.bin")
    rows = numbers[3:].reshape(-1, 13)
    return Case(WORK / name, numbers[:3], rows[:, :6], rows[:, 6:])


CORPUS = sorted(path.name for path in WORK.glob("random-*"))
