"""Refuses to set an attribute that nothing would read."""


class Sealed:
    """A base class for which `stepper.depth = 5` is an error. A user's own subclass is free.

    `__slots__` would do this neither for exceptions and enums, nor for pickles that hold a dict.
    """

    __slots__ = ()

    def __setattr__(self, name: str, value: object) -> None:
        kind = type(self)
        # A property, or a field such as an exception's `args`, decides for itself.
        is_known = name.startswith("_") or hasattr(getattr(kind, name, None), "__set__")
        if not is_known and kind.__module__.startswith(f"{__package__}."):
            raise AttributeError(f"cidg.{kind.__name__} has no attribute {name!r} that can be set")
        super().__setattr__(name, value)
