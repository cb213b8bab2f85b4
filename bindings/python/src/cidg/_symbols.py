"""Stand-ins for the position, which turn what a Python function does to them into formulas."""

from __future__ import annotations

import functools
import itertools
import numbers
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from ._basic_errors import ArgumentError

_SAME_NAME = "sqrt cbrt exp exp2 log2 log10 sin cos tan sinh cosh tanh erf"
# The formula of each ufunc of NumPy and SciPy.
_UFUNCS = {name: f"{name}({{0}})" for name in _SAME_NAME.split()}
_UFUNCS |= {
    f"arc{name}": f"a{name}({{0}})" for name in ["sin", "cos", "tan", "sinh", "cosh", "tanh"]
}
_UFUNCS |= {
    "add": "({0} + {1})",
    "subtract": "({0} - {1})",
    "multiply": "({0} * {1})",
    "divide": "({0} / {1})",
    "power": "({0}^{1})",
    "float_power": "({0}^{1})",
    "negative": "(-{0})",
    "positive": "{0}",
    "conjugate": "{0}",
    "square": "({0}^2)",
    "reciprocal": "recip({0})",
    "absolute": "abs({0})",
    "fabs": "abs({0})",
    "sign": "if({0} == 0, 0, signum({0}))",
    "heaviside": "if({0} == 0, {1}, if({0} > 0, 1, 0))",
    "copysign": "copysign({0}, {1})",
    "maximum": "max({0}, {1})",
    "minimum": "min({0}, {1})",
    "fmax": "max({0}, {1})",
    "fmin": "min({0}, {1})",
    "hypot": "hypot({0}, {1})",
    "arctan2": "atan2({0}, {1})",
    "log": "ln({0})",
    "log1p": "ln_1p({0})",
    "expm1": "exp_m1({0})",
    "logaddexp": "(max({0}, {1}) + ln_1p(exp(-abs({0} - {1}))))",
    "radians": "to_radians({0})",
    "deg2rad": "to_radians({0})",
    "degrees": "to_degrees({0})",
    "rad2deg": "to_degrees({0})",
    "expit": "recip(1 + exp(-{0}))",
    "j0": "bessel_j0({0})",
    "j1": "bessel_j1({0})",
    "ellipk": "elliptic_k({0})",
    "ellipe": "elliptic_e({0})",
}
_RELATIONS = {
    "less": "<",
    "less_equal": "<=",
    "greater": ">",
    "greater_equal": ">=",
    "equal": "==",
    "not_equal": "!=",
}
_LOGIC = {
    "and": "({0} and {1})",
    "or": "({0} or {1})",
    "xor": "(({0} or {1}) and not ({0} and {1}))",
    "not": "(not {0})",
}
# A longer formula gets a name, which also keeps it from nesting deeply.
_LONGEST = 120

_serials = itertools.count()


class UntraceableError(ArgumentError, TypeError):
    """A function does something to the position that no formula can."""


class Symbol(NDArrayOperatorsMixin):
    """A formula, whose `operands` fill its `pattern`."""

    def __init__(
        self, pattern: str, operands: Sequence[Symbol] = (), is_condition: bool = False
    ) -> None:
        self.pattern, self.operands, self.is_condition = pattern, operands, is_condition
        self.serial = next(_serials)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__" or ufunc.signature:
            raise UntraceableError(f"np.{ufunc.__name__} needs an array here, not one number")
        return _call(ufunc, inputs, options)

    def __array_function__(self, function: Any, _types: Any, args: Any, options: Any) -> Any:
        if function in _FUNCTIONS:
            return _FUNCTIONS[function](*args, **options)
        try:
            return function(
                *_boxed(args), **{name: _boxed(value) for name, value in options.items()}
            )
        except (TypeError, UntraceableError) as error:
            raise UntraceableError(
                f"np.{function.__name__} cannot be turned into a formula: use arithmetic, "
                "ufuncs such as np.sin, and np.where. For tabulated values, use Model.from_grid"
            ) from error

    def __getattr__(self, name: str) -> Callable[..., Symbol]:
        """A ufunc on an array of objects calls the method of its own name."""
        if name not in _UFUNCS:
            raise AttributeError(f"a coordinate is one number, and has no attribute {name!r}")
        return functools.partial(apply, name, self)

    def astype(self, dtype: Any) -> Symbol:
        if np.dtype(dtype) != np.float64 and not self.is_condition:
            raise UntraceableError(f"a formula is of doubles, and cannot become {dtype}")
        return condition(self) if np.dtype(dtype) == np.bool_ else number(self)

    def __bool__(self) -> NoReturn:
        raise UntraceableError(
            "Python's if, and, or, not, min and max cannot depend on the position, the time or a "
            "parameter: write np.where(condition, a, b), (a > 0) & (b > 0), | and ~, or np.minimum "
            "and np.maximum. NumPy uses Python's own on lists and in max and min, so loop "
            "over their components"
        )

    def __float__(self) -> NoReturn:
        raise UntraceableError(
            "this needs a plain number, but depends on the position, the time or a parameter: "
            "write np.sin for math.sin and so on, leave out float(), "
            "and build a vector as [bx, by, bz]"
        )

    __int__ = __index__ = __complex__ = __float__

    def __hash__(self) -> int:
        return self.serial

    def __repr__(self) -> str:
        return "<a formula>" if self.operands else self.pattern


class Symbols(np.ndarray[Any, Any]):
    """An array of symbols. A plain array of objects would turn each condition into a bool."""

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> Any:
        if method == "__call__" and not ufunc.signature:
            return _call(ufunc, inputs, options)
        if method == "reduce" and ufunc is np.add:
            inputs = (_each(number, inputs),)
        return _marked(getattr(ufunc, method)(*map(np.asarray, inputs), **options))

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function in _FUNCTIONS:
            return _FUNCTIONS[function](*args, **options)
        return _marked(super().__array_function__(function, (np.ndarray,), args, options))


def _marked(value: Any) -> Any:
    return value.view(Symbols) if isinstance(value, np.ndarray) and value.dtype == object else value


def _call(ufunc: Any, inputs: Sequence[Any], options: dict[str, Any]) -> Any:
    # `u += x` binds `u` anew if it is a symbol, and fills it if it is an array.
    (out,) = options.pop("out", (None,))
    if options:
        raise UntraceableError(f"this use of np.{ufunc.__name__} is not supported: write it out")
    result = _each(functools.partial(apply, ufunc.__name__), inputs)
    if not isinstance(out, np.ndarray):
        return result
    if out.dtype != object:
        raise UntraceableError(
            "an array of numbers cannot hold the position: write a = a + b, "
            "or make it with dtype=object"
        )
    out[...] = result
    return out


def _box(value: Any) -> Any:
    box = np.empty((), object)
    box[()] = value
    return box


def _boxed(value: Any) -> Any:
    """Symbols as arrays of objects, for which NumPy has code of its own."""
    if isinstance(value, list | tuple):
        return type(value)(map(_boxed, value))
    return _box(value) if isinstance(value, Symbol) else value


def _unboxed(value: Any) -> Any:
    while isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    return value


def _each(function: Callable[..., Symbol], inputs: Sequence[Any]) -> Any:
    arrays = [np.asarray(_boxed(value), object) for value in inputs]
    return _marked(np.frompyfunc(function, len(inputs), 1)(*arrays))


def number(value: Any) -> Symbol:
    """A symbol or a plain number as a formula. A condition counts as 1 or 0."""
    value = _unboxed(value)
    if isinstance(value, Symbol):
        return Symbol("if({0}, 1, 0)", [value]) if value.is_condition else value
    if not isinstance(value, numbers.Real | np.bool_) or not np.isfinite(float(value)):
        raise UntraceableError(f"a formula needs one finite real number here, not {value!r}")
    digits = repr(float(value)).removesuffix(".0")
    return Symbol(f"({digits})" if digits.startswith("-") else digits)


def condition(value: Any) -> Symbol:
    """The same as a condition. A number holds unless it is 0."""
    value = _unboxed(value)
    return (
        value if isinstance(value, Symbol) and value.is_condition else apply("not_equal", value, 0)
    )


def apply(name: str, *operands: Any) -> Symbol:
    """The ufunc of this name."""
    logic = "not" if name == "invert" else name.removeprefix("logical_").removeprefix("bitwise_")
    are_conditions = all(isinstance(it, Symbol) and it.is_condition for it in operands)
    if are_conditions and name == "add":
        # For NumPy's booleans this is `or`, and for Python's a count.
        raise UntraceableError(
            "a sum of conditions is ambiguous: write a | b, or count with np.where(a, 1, 0)"
        )
    if are_conditions and name == "multiply":
        logic = "and"
    if logic in _LOGIC:
        return Symbol(_LOGIC[logic], [condition(it) for it in operands], True)
    if name in _RELATIONS:
        return Symbol(f"({{0}} {_RELATIONS[name]} {{1}})", [number(it) for it in operands], True)
    if name not in _UFUNCS:
        raise UntraceableError(
            f"cidg has no difference quotient of {name}: use arithmetic, np.where, and the powers, "
            "logarithms, and circular and hyperbolic functions, "
            "or SciPy's erf, j0, j1, ellipk and ellipe"
        )
    return Symbol(_UFUNCS[name], [number(it) for it in operands])


def choose(holds: Any, yes: Any, no: Any) -> Symbol:
    return Symbol("if({0}, {1}, {2})", [condition(holds), number(yes), number(no)])


def _where(holds: Any, yes: Any, no: Any) -> Any:
    return _each(choose, [holds, yes, no])


def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    for holds, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        default = _where(holds, choice, default)
    return default


def _clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    for name, bound in ("maximum", a_min), ("maximum", min), ("minimum", a_max), ("minimum", max):
        a = a if bound is None else _each(functools.partial(apply, name), [a, bound])
    return a


def _sinc(x: Any) -> Any:
    """Near 0, the derivative of sin(u)/u cancels, and that of its series does not."""
    angle, series = np.pi * x, 1.0
    for n in range(10, 0, -1):
        series = 1 - series * angle**2 / (2 * n * (2 * n + 1))
    return _where(abs(angle) < 1, series, np.sin(angle) / angle)


def _refuse_repair(*_args: Any, **_options: Any) -> NoReturn:
    raise UntraceableError("a formula cannot repair a NaN: avoid it with np.where(x == 0, a, b)")


_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    np.where: _where,
    np.select: _select,
    np.clip: _clip,
    np.sinc: _sinc,
    np.nan_to_num: _refuse_repair,
}


def spell(roots: Sequence[Symbol], names: Iterator[str] | None) -> tuple[list[str], dict[str, str]]:
    """The text of each root, and the definitions that those use. Without `names` there are none."""
    found, uses, pending = {}, dict.fromkeys((root.serial for root in roots), 0), list(roots)
    while pending:
        symbol = pending.pop()
        if symbol.serial not in found:
            found[symbol.serial] = symbol
            for place, operand in enumerate(symbol.operands):
                count = symbol.pattern.count(f"{{{place}}}")
                uses[operand.serial] = uses.get(operand.serial, 0) + count
                pending.append(operand)
    texts: dict[int, str] = {}
    definitions = {}
    for serial, symbol in sorted(found.items()):
        parts = [texts[operand.serial] for operand in symbol.operands]
        texts[serial] = symbol.pattern.format(*parts) if parts else symbol.pattern
        if names is None and len(texts[serial]) > 50_000:
            raise ArgumentError("this condition is too long for a formula")
        if names is not None and parts and (uses[serial] > 1 or len(texts[serial]) > _LONGEST):
            name = next(names)
            definitions[name], texts[serial] = texts[serial], name
    return [texts[root.serial] for root in roots], definitions


def fresh_names(taken: Iterable[str]) -> Iterator[str]:
    used = set(taken)
    return (name for count in itertools.count(1) if (name := f"term{count}") not in used)
