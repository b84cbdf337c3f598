"""ladle's own exceptions. What the operating system refuses is an OSError."""


class UsageError(ValueError):
    """The call is wrong whatever the data: a bad value, or options that cannot combine."""

    __module__ = "ladle"


class InputError(ValueError):
    """An input or its index is malformed, or changed while it was read."""

    __module__ = "ladle"
