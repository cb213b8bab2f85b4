"""The exceptions that carry only a message, and the warning."""


class Error(Exception):
    """The base of this package's exceptions."""


class LoadError(Error, OSError):
    """A library cannot be loaded, lacks the model, or is too old for what is asked of it."""


class ArgumentError(Error, ValueError):
    """A name is unknown, a value is out of range, a shape is wrong, or a model has a mistake."""


class PanicError(Error, RuntimeError):
    """The model's Rust code panicked."""


class Caution(UserWarning):
    """A result may be wrong, as where the step is too long to follow the gyration."""
