"""The decorators `compiled` and `inlined`: numba, as this package uses it."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import is_jitted, register_jitable

from wrsn_sim.support.jit_cache import INLINED, cached_njit

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def compiled(function: Function) -> Function:
    """Compile a function that Python calls, on first use.

    It may make no array, and so need not count references. Division by zero gives inf or nan.
    """
    if numba.config.DISABLE_JIT:
        return np.errstate(all="ignore")(function)
    return cast(Function, cached_njit(function, _OPTIONS))


def direct(function: Function) -> Function:
    """A compiled function, without the search for its types, which takes longer than a short call.

    Nothing checks its arrays, so every call must give the kinds of array that the first one gave.
    A user's array must pass through `support.border` first.
    """
    dispatcher: Any = function
    entry: Any = None

    def call(*arguments: Any) -> Any:
        nonlocal entry
        if entry is None:
            hints = dispatcher.py_func.__annotations__.values()
            pairs = zip(hints, arguments, strict=False)
            types = (numba.typeof(0.0 if hint is float else given) for hint, given in pairs)
            entry = dispatcher.compile(tuple(types))
        return entry(*arguments)

    return cast(Function, call) if is_jitted(function) else function


def inlined(function: Function) -> Function:
    """Let compiled code call a function that makes no array. To Python it stays plain Python."""
    INLINED.append(function)
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def record_type(fields: list[tuple[str, type]]) -> np.dtype[Any]:
    """Its elements have the fields as attributes, also where the code is not compiled."""
    return np.dtype((np.record, fields))
