"""The exceptions that carry only a message."""


class Error(Exception):
    """The base of this package's exceptions."""


class LoadError(Error, OSError):
    """A library cannot be loaded, lacks the model, or is older than this package."""


class ArgumentError(Error, ValueError):
    """A name is unknown, a value is out of range, or an array has the wrong shape."""


class PanicError(Error, RuntimeError):
    """The model's Rust code panicked."""
