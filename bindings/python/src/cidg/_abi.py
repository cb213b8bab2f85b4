"""cidg.h in ctypes. A call through one of these function pointers releases the GIL."""

from collections.abc import Callable
from ctypes import (
    CFUNCTYPE,
    POINTER,
    Structure,
    c_char_p,
    c_double,
    c_int32,
    c_int64,
    c_size_t,
    c_ssize_t,
    c_uint32,
    c_void_p,
    create_string_buffer,
)
from typing import Any

from numpy.typing import NDArray

from ._basic_errors import ArgumentError, Error, LoadError, PanicError

VERSION = 1
CONTINUE = 1
_MESSAGE_SIZE = 1024
_PARTICLES_FAILED = 6
_EXCEPTIONS: dict[int, type[Error]] = {
    2: LoadError,
    3: ArgumentError,
    4: ArgumentError,
    5: PanicError,
}


class Column(Structure):
    _fields_ = (("data", c_void_p), ("stride", c_ssize_t))


class Vectors(Structure):
    _fields_ = (("x", Column), ("y", Column), ("z", Column))


class Particles(Structure):
    _fields_ = (
        ("count", c_size_t),
        ("position", Vectors),
        ("velocity", Vectors),
        ("position_carry", Vectors),
        ("velocity_carry", Vectors),
        ("status", Column),
        ("steps_taken", Column),
        ("first_number", c_size_t),
        ("options", c_uint32),
    )


def _fallible(*arguments: type) -> type:
    """An entry point that takes a model or a stepper first, and the message's buffer last."""
    return CFUNCTYPE(c_int32, c_void_p, *arguments, c_char_p)


class Description(Structure):
    _fields_ = (
        ("abi_version", c_uint32),
        ("name", c_char_p),
        ("create", _fallible(c_uint32, c_char_p, c_double, c_double, POINTER(c_void_p))),
        ("destroy", CFUNCTYPE(None, c_void_p)),
        ("parameter_name", CFUNCTYPE(c_char_p, c_void_p, c_size_t)),
        ("method_name", CFUNCTYPE(c_char_p, c_void_p, c_size_t)),
        ("set_parameters", _fallible(c_size_t, POINTER(c_char_p), POINTER(c_double))),
        ("get_parameter", _fallible(c_char_p, POINTER(c_double))),
        ("set_step_size", _fallible(c_double)),
        ("set_charge_to_mass", _fallible(c_double)),
        ("set_threads", _fallible(c_int32)),
        ("advance", _fallible(POINTER(Particles), c_int64)),
        ("energy", _fallible(POINTER(Particles), c_void_p)),
        (
            "fields",
            _fallible(c_size_t, POINTER(Vectors), c_void_p, POINTER(Vectors), POINTER(Vectors)),
        ),
    )


def column(array: NDArray[Any]) -> Column:
    """An array of shape (n,), which the caller keeps alive."""
    return Column(array.ctypes.data, array.strides[0])


def vectors(array: NDArray[Any]) -> Vectors:
    """A float64 array of shape (n, 3), which the caller keeps alive."""
    address, (stride, gap) = array.ctypes.data, array.strides
    return Vectors(*(Column(address + axis * gap, stride) for axis in range(3)))


def string(name: str) -> bytes:
    """A name for C, which would read only up to a NUL."""
    if not isinstance(name, str):
        raise TypeError(f"a name must be a string, not {name!r}")
    if "\0" in name:
        raise ArgumentError(f"the name {name!r} contains a NUL")
    return name.encode(errors="replace")


def call(entry_point: Callable[..., int], *arguments: object) -> str | None:
    """Calls an entry point, and raises its failure. If particles failed, returns the message."""
    buffer = create_string_buffer(_MESSAGE_SIZE)
    status = entry_point(*arguments, buffer)
    if status == 0:
        return None
    message = buffer.value.decode()
    if status == _PARTICLES_FAILED:
        return message
    raise _EXCEPTIONS.get(status, Error)(message)
