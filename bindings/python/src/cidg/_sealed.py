"""Refuses to set an attribute that is meant as a setting, and that nothing would read."""

import difflib

_SYMBOLS = {"dt": "step_size", "h": "step_size", "x": "position"}


class Sealed:
    """A base class for which `stepper.step_sise = 5` is an error. A label of one's own is not.

    `__slots__` would do this neither for exceptions and enums, nor for pickles that hold a dict.
    """

    __slots__ = ()

    def _settled(self) -> list[str]:
        """The names of what was fixed when this was made, besides its attributes."""
        return []

    def __setattr__(self, name: str, value: object) -> None:
        kind = type(self)
        # A property, or a field such as an exception's `args`, decides for itself.
        is_free = name.startswith("_") or hasattr(getattr(kind, name, None), "__set__")
        if not is_free and kind.__module__.startswith(f"{__package__}."):
            known = [it for it in dir(kind) if not it.startswith("_")] + self._settled()
            longer = [it for it in known if it.startswith(_SYMBOLS.get(name, name))]
            for close in difflib.get_close_matches(name, known, 1, cutoff=0.75) + longer:
                raise AttributeError(
                    f"cidg.{kind.__name__} has no attribute {name!r} that can be set, "
                    f"and that would not change its {close!r}"
                )
        super().__setattr__(name, value)
