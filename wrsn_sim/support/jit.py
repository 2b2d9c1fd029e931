"""The `compiled` decorator: numba, with a cache that is safe to share and never stale."""

import contextlib
import functools
import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba.core.caching import FunctionCache
from numba.extending import is_jitted, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_INLINED: list[object] = []


def compiled(function: Function) -> Function:
    """Compile a function that Python calls, on first use.

    It may make no array, and so need not count references. Division by zero gives inf or nan.
    """
    dispatcher = numba.njit(function, **_OPTIONS)
    # With no writable folder numba raises; the code then compiles in each process.
    with contextlib.suppress(RuntimeError, OSError):
        dispatcher._cache = _SharedCache(function)
    return cast(Function, dispatcher)


def direct(function: Function) -> Function:
    """A compiled function, without the search for its types, which takes longer than a short call.

    Nothing checks its arrays, so every call must give the kinds of array that the first one gave.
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
    _INLINED.append(function)
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


class _SharedCache(FunctionCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> Any:
        loaded = super().load_overload(signature, context)
        if loaded is None:
            _announce()
        return loaded

    def save_overload(self, signature: Any, data: Any) -> None:
        # Two cold workers would otherwise race between reading and writing the index.
        with contextlib.suppress(OSError), FileLock(Path(self.cache_path, "numba.lock"), 60):
            super().save_overload(signature, data)

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        # numba watches only the function's own file, though it bakes in what comes from others.
        return super()._index_key(signature, codegen), _source_digest(self._py_func.__module__)


@functools.cache
def _source_digest(module_name: str) -> str:
    """A digest of a module, its constants, and each module whose compiled code it imports."""
    module = sys.modules[module_name]
    digest = hashlib.sha256(Path(str(module.__file__)).read_bytes())
    constants = {name: value for name, value in vars(module).items() if type(value) in (int, float)}
    digest.update(repr(constants).encode())
    imported = {
        value.__module__
        for value in vars(module).values()
        if is_jitted(value) or any(value is known for known in _INLINED)
    }
    for name in sorted(imported - {module_name}):
        digest.update(_source_digest(name).encode())
    return digest.hexdigest()


@functools.cache
def _announce() -> None:
    sys.stderr.write("Compiling for this machine; later runs start from a cache.\n")
