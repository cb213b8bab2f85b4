"""Every way to a model, against the user's own functions and exact fields."""

import math
import pickle
from pathlib import Path

import numpy as np
import pytest
import sympy
from scipy import special

import cidg

POINTS = np.random.default_rng(1).uniform(-0.9, 0.9, (40, 3))
X, Y, Z = POINTS.T
STACK = np.array([-0.5, 0, 0.5])


def fields(model, points=POINTS, time=0.0, **options):
    return cidg.Stepper(model, **options).fields(points, time)


def accumulate(x, y, z):
    total = 0.0
    for n in range(1, 400):
        total += np.cos(n * x + y) / n**2
    total *= z
    return total


@pytest.mark.parametrize(
    "potential",
    [
        lambda x, y, z: 0.01 / np.hypot(x, y) - (-x) ** 2 + 2**z - -y,
        lambda x, y, z: np.sin(x) * np.arctan2(y, z) + np.log1p(x * x) / np.cosh(z),
        lambda x, y, z: np.arcsinh(x) + np.expm1(y) + np.cbrt(z) + np.log(2 + x) ** -1.5,
        lambda x, y, z: np.where((x > 0) & ~(y > z) | (z < -0.5), x * y, abs(z)),
        lambda x, y, z: np.select([x < -0.3, x < 0.4], [y, z**2], 7) + (x > 0) * y,
        lambda x, y, z: np.clip(x, -0.2, 0.3) + np.maximum(y, z) + np.sign(x) + np.sinc(z),
        lambda x, y, z: np.heaviside(x, 0.5) + np.logaddexp(y, z) + np.radians(z),
        lambda x, y, z: special.erf(x) * special.j0(y) + special.ellipk(z) + special.expit(y),
        lambda x, y, z: 1 / np.linalg.norm([x - 2, y, z]) + np.polyval([1, 2, 3], x),
        lambda x, y, z: np.sum(np.array([x, y, z]) ** 2 * np.arange(3)) + np.float32(0.1) * x,
        lambda x, y, z: np.dot(np.stack([x, y, z]), np.cross([x, 1, y], [0, z, 2.0])),
        lambda x, y, z: np.sum(np.exp(-((x - np.linspace(-1, 1, 5)) ** 2))) + np.zeros_like(x),
        lambda x, y, z: np.sum(z > STACK) + np.mean(x > STACK) + (y > 0).astype(float),
        lambda x, y, z: np.sum(np.where(z > STACK, z - STACK, 0) + np.clip(x * STACK, 0, 0.1)),
        np.vectorize(lambda x1, x2, x3: x1 * x2 - x3),
        lambda x, y, z, size=3: size,
        accumulate,
    ],
)
def test_a_function_becomes_its_formula(potential):
    model = cidg.Model.from_functions(potential=potential)
    expected = [potential(*point) for point in POINTS]
    np.testing.assert_allclose(fields(model).potential, expected, rtol=1e-12, atol=1e-14)
    assert model.verify([(-0.9, 0.9)] * 3), model.verify([(-0.9, 0.9)] * 3)


def test_vectors_time_and_parameters():
    def dipole(r, moment):
        return np.cross(np.array([0, 0, moment]), r) / np.linalg.norm(r) ** 3

    model = cidg.Model.from_functions(
        vector_potential=dipole,
        electric_field=lambda x, y, z, t, omega: (np.cos(omega * t), 0, y),
        parameters={"moment": 2, "omega": 3},
    )
    found, r = fields(model, time=0.4, parameters={"moment": 5}), np.linalg.norm(POINTS, axis=1)
    exact = 5 * (3 * Z * POINTS.T / r**5 - np.outer([0, 0, 1], r**-3)).T
    np.testing.assert_allclose(found.magnetic_field, exact, rtol=1e-11)
    np.testing.assert_allclose(found.electric_field.T, [np.cos(1.2) + 0 * X, 0 * X, Y], rtol=1e-15)
    assert model.parameters == ("moment", "omega")
    assert "moment" in model.outline()


def test_verify_finds_a_function_that_is_not_its_formula():
    fickle = cidg.Model.from_functions(potential=lambda x, y, z: x if isinstance(x, float) else y)
    assert not fickle.verify()
    assert "FAILED" in repr(fickle.verify())


@pytest.mark.parametrize(
    ("potential", "advice"),
    [
        (lambda x, y, z: x if x > 0 else -x, "np.where"),
        (lambda x, y, z: max(x, y), "np.maximum"),
        (lambda x, y, z: np.where(0 < x < 1, x, y), r"\(a > 0\) & "),
        (lambda x, y, z: math.sin(x), "np.sin for math.sin"),
        (lambda x, y, z: np.array([x, y], float).sum(), "plain number"),
        (lambda x, y, z: np.floor(x), "no difference quotient of floor"),
        (lambda x, y, z: x % 2, "no difference quotient of remainder"),
        (lambda x, y, z: np.interp(x, [0, 1], [2, 3]), "from_grid"),
        (lambda x, y, z: np.sqrt(np.array([x, 2.0]))[0], "each component"),
        (lambda x, y, z: [x, y], "one finite real number"),
        (lambda x, y, z: 1j * x, "one finite real number"),
        (lambda x, y, z: None, "one finite real number"),
        (lambda x, y: x, "must take x, y, z"),
        (lambda r, phi, z: r, "Cartesian"),
        (lambda x, y, z, dept: x, "did you mean 'depth'"),
    ],
)
def test_a_function_that_cannot_be_traced_says_what_to_write(potential, advice):
    with pytest.raises(cidg.ArgumentError, match=advice):
        cidg.Model.from_functions(potential=potential, parameters={"depth": 1})


def test_formulas_and_sympy():
    x, y, z, g, r = sympy.symbols("x y z g R")
    expression = g * sympy.Piecewise((sympy.exp(-r) / 3, z > x), (sympy.sqrt(2) * y, True))
    expression += sympy.besselj(1, x) * sympy.sech(y) + sympy.Float(0.1234567890123456789) * z
    exact = 4 * np.where(Z > X, np.exp(-np.hypot(X, Y)) / 3, np.sqrt(2) * Y)
    exact += special.j1(X) / np.cosh(Y) + 0.1234567890123456789 * Z
    model = cidg.Model.from_formulas(
        potential=expression, magnetic_field=sympy.Matrix([0, x, sympy.pi]), parameters={g: 4}
    )
    np.testing.assert_allclose(fields(model).potential, exact, rtol=1e-13)
    np.testing.assert_array_equal(fields(model).magnetic_field.T, [0 * X, X, np.pi + 0 * X])
    text = cidg.Model.from_formulas(potential="g * s", parameters={"g": 4}, definitions={"s": z})
    np.testing.assert_array_equal(fields(text).potential, 4 * Z)


@pytest.mark.parametrize(
    ("keys", "error", "message"),
    [
        ({"potential": "g * zz", "parameters": {"g": 1}}, ValueError, r"g \* zz.*\n +\^\^"),
        ({"magnetic_field": [0, 1]}, ValueError, "x, y and z components"),
        ({"potential": lambda x, y, z: x}, TypeError, "from_functions"),
        ({"potential": "x", "parameters": {"R": 1}}, ValueError, "already"),
        ({"potential": "x", "parameters": {"a": np.nan}}, ValueError, "not a finite"),
        ({"potential": sympy.gamma(sympy.Symbol("x"))}, ValueError, "gamma"),
        ({}, ValueError, "no field"),
    ],
)
def test_a_bad_formula_raises(keys, error, message):
    with pytest.raises(error, match=message):
        cidg.Model.from_formulas(**keys)


def cubic(x, y, z):
    return x**3 - 2 * x * y * z + y**2


def grid():
    axes = {"x": np.linspace(-1, 1, 5), "y": [1, 0.7, 0, -0.2, -1], "z": np.linspace(-1, 1, 6)}
    x, y, z = np.meshgrid(*axes.values(), indexing="ij")
    return cidg.Model.from_grid(
        **axes,
        potential=cubic(x, y, z),
        magnetic_field=(y, 0, x * x),
        electric_field=np.stack([z, z, x], axis=-1),
    )


def test_a_grid_has_a_cubic_exactly():
    found = fields(grid())
    np.testing.assert_allclose(found.potential, cubic(X, Y, Z), atol=1e-14)
    np.testing.assert_allclose(found.magnetic_field.T, [Y, 0 * X, X * X], atol=1e-14)
    np.testing.assert_allclose((found.electric_field + found.gradient).T, [Z, Z, X], atol=1e-13)
    assert np.isnan(fields(grid(), [2, 0, 0]).potential)
    r, z = np.linspace(0, 2, 5), np.linspace(-1, 1, 4)
    ring = cidg.Model.from_grid(R=r, z=z, magnetic_field=(0, np.outer(r, z), 1))
    np.testing.assert_allclose(
        fields(ring).magnetic_field.T, [-Y * Z, X * Z, 1 + 0 * X], atol=1e-14
    )
    with pytest.raises(cidg.ArgumentError, match=r"shape \(5, 4\)"):
        cidg.Model.from_grid(R=r, z=z, potential=np.zeros((4, 5)))


def test_field_files(tmp_path, equilibrium):
    tokamak = cidg.Model.from_geqdsk(equilibrium, potential="a * psi_n", parameters={"a": 8})
    found = fields(tokamak, [1.95, 0, 0])
    np.testing.assert_allclose(found.magnetic_field, [0, 3.4 / 1.95, -0.255 / 1.95], atol=1e-8)
    assert found.potential == pytest.approx(2)
    assert any("psi_unit" in note for note in tokamak.notes)

    (tmp_path / "coils").write_text("periods 1\nbegin filament\nmirror NIL\n2 0 0 3 1 Ring\nend\n")
    ring = cidg.Model.from_coils(tmp_path / "coils", currents={"Ring": 1e5})
    assert fields(ring, [0, 0, 0]).magnetic_field[2] == pytest.approx(4e-7 * np.pi * 3e5 / 4)

    (tmp_path / "map.csv").write_text("x,y,V\n0,0,0\n1,0,2\n0,1,0\n1,1,2\n")
    ramp = cidg.Model.from_map(tmp_path / "map.csv", length_unit="mm")
    assert fields(ramp, [5e-4, 5e-4, 0]).electric_field[0] == pytest.approx(-2000)
    with pytest.raises(cidg.ArgumentError, match="from_geqdsk"):
        cidg.Model.from_file(equilibrium)
    with pytest.raises(cidg.ArgumentError, match="length_unit"):
        cidg.Model.from_map(tmp_path / "map.csv", lenght_unit="mm")
    with pytest.raises(FileNotFoundError):
        cidg.Model.from_file(tmp_path / "absent.toml")


def test_models_add_and_share_a_parameter():
    slope = cidg.Model.from_formulas(potential="strength * z", parameters={"strength": 0.01})
    model = sum([cidg.Model.ready_made("drift"), grid(), slope])
    exact = 3 / np.hypot(X, Y) + cubic(X, Y, Z) + 3 * Z
    np.testing.assert_allclose(
        fields(model, parameters={"strength": 3}).potential, exact, rtol=1e-13
    )
    assert repr(model) == "<cidg.Model of drift + grid + formulas, with the parameters strength>"
    with pytest.raises(cidg.ArgumentError, match="both models have a parameter 'strength'"):
        slope + cidg.Model.from_formulas(potential="strength", parameters={"strength": 2})


def test_a_pickle_needs_no_file(tmp_path, equilibrium):
    path = tmp_path / "model.toml"
    path.write_text(f'[[source]]\ngeqdsk = "{equilibrium.name}"\n')
    model = cidg.Model.from_file(path) + cidg.Model.from_functions(potential=lambda x, y, z: z)
    stepper = cidg.Stepper(model, 1e-9, species="deuteron", method="cidg-b")
    start = stepper.launch([2, 0, 0], energy=1e4, count=3)
    path.unlink(), equilibrium.unlink()
    copy = pickle.loads(pickle.dumps(stepper))
    assert repr(copy) == repr(stepper)
    assert (
        copy.trace(start, steps=50).table.tobytes()
        == stepper.trace(start, steps=50).table.tobytes()
    )


def test_the_first_pickles_of_models_by_value_load():
    stepper, ends = pickle.loads((Path(__file__).parent / "by-value.pickle").read_bytes())
    exact = 3 / np.hypot(X, Y) + cubic(X, Y, Z)
    np.testing.assert_allclose(stepper.fields(POINTS).potential, exact, rtol=1e-13)
    assert (ends.reason.tolist(), ends.time.tolist(), len(ends.samples)) == (["ok"], [0.02], 3)
    assert stepper.advance(ends, 1).time == pytest.approx(0.03)


@pytest.mark.parametrize(
    ("potential", "parameters", "words"),
    [
        (lambda pos, B0, L: B0 * np.sum(pos) / L, {}, "give any parameters"),
        (lambda x, y, z, time=0: time * x, {}, "called t"),
        (lambda r, angle, z: r, {}, "Cartesian"),
        (lambda x, y, z, k=2: k * x, {"K": 7}, "no function takes the parameter 'K'"),
        (lambda x, y, z, c: x, {"c": [1, 2]}, "not one number"),
        (lambda x, y, z: (x > 0) + (y > 0), {}, "ambiguous"),
        (lambda x, y, z: np.nan_to_num(np.sin(x) / x), {}, "np.where"),
        (lambda r: np.zeros(3).__iadd__(r)[0], {}, "a = a \\+ b"),
    ],
)
def test_a_function_that_would_be_misread_is_refused(potential, parameters, words):
    with pytest.raises(cidg.ArgumentError, match=words):
        cidg.Model.from_functions(potential=potential, parameters=parameters)
