"""ladle's exceptions."""

import builtins


class Error(Exception):
    """The base of what the engine raises.

    An error from the operating system is also the usual OSError, such as FileNotFoundError.
    """

    __module__ = "ladle"


class UsageError(Error, ValueError):
    """The call is wrong whatever the data: a bad value, or options that cannot combine."""

    __module__ = "ladle"


class InputError(Error, ValueError):
    """An input or its index is malformed, or changed while it was read."""

    __module__ = "ladle"


# For RuntimeError and each kind of OSError, a subclass with the same name that is also an Error.
_TWINS: dict[str, type[Error]] = {
    builtin.__name__: type(builtin.__name__, (Error, builtin), {"__module__": __name__})
    for builtin in vars(builtins).values()
    if builtin is RuntimeError or (isinstance(builtin, type) and issubclass(builtin, OSError))
}


def __getattr__(name: str) -> type[Error]:
    """Lets pickle find the classes in _TWINS by name. As globals they would hide the built-ins."""
    if name not in _TWINS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _TWINS[name]


def os_error(number: int, message: str, *filename: str) -> Error:
    """Returns an Error that is also the OSError subclass that Python uses for this errno."""
    return _TWINS[type(OSError(number, message)).__name__](number, message, *filename)
