"""The loops that numba compiles. `native` keeps their machine code, so that numba seldom loads.

A kernel calls nothing from another file, because that cache notices changes to one file only.
It takes arrays, whole numbers and tuples of those, allocates nothing, and raises nothing.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from afrr.rules.kernels import native

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Make a function run as machine code, without holding the interpreter's lock."""

    @wraps(function)
    def compiled(*arguments: Any, **named: Any) -> Any:
        names = function.__code__.co_varnames[len(arguments) : function.__code__.co_argcount]
        return native.call(function, (*arguments, *(named[name] for name in names)))

    return cast(F, compiled)


def part(function: F) -> F:
    """Mark a piece of a kernel, which is copied into each place that calls it."""
    native.PARTS[function] = True
    return function


def routine(function: F) -> F:
    """Mark a piece of a kernel that is too large to copy into each place that calls it."""
    native.PARTS[function] = False
    return function
