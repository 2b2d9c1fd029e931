"""Users' code: from an installed entry point, from a file that they name, or as an object."""

import functools
import hashlib
import pkgutil
import sys
from collections.abc import Callable, Mapping
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, cast

from wrsn_sim.errors import InputError

Code = Callable[..., Any]

IN_PYTHON = "python:"  # before the stored name of an object, which cannot be loaded again


def label(code: Code) -> str:
    while isinstance(code, functools.partial):
        code = code.func
    return str(getattr(code, "__name__", type(code).__name__))


def names(group: str) -> list[str]:
    return sorted(entry_points(group=group).names)


def installed(group: str, name: str, built_in: Mapping[str, str] | None = None) -> Code | None:
    if built_in and name.lower() in built_in:
        return cast(Code, pkgutil.resolve_name(built_in[name.lower()]))
    for entry in entry_points(group=group, name=name):
        try:
            return cast(Code, entry.load())
        except Exception as error:
            raise InputError(
                f"{name!r} is installed as {entry.value}, but loading it raised {error!r}. "
                "Mend or reinstall its package."
            ) from error
    return None


def names_file(text: str) -> bool:
    return text.endswith(".py") or ".py:" in text


def is_uninstalled(name: str) -> bool:
    """Whether a stored name stands for a file's code or an object, which only the user may give."""
    return names_file(name) or name.startswith(IN_PYTHON)


def from_file(reference: str) -> Code:
    """The function named by `file.py:name`."""
    file, _, name = reference.rpartition(":")
    if not file.endswith(".py") or not name:
        raise InputError(f"{reference!r} names no function. Write file.py:name.")
    path = Path(file).expanduser().resolve()
    try:
        module = _run(path, path.read_bytes())
    except (Exception, SystemExit) as error:
        raise InputError(f"{file} cannot be loaded: {error!r}. Check its path and code.") from error
    found: Code | None = getattr(module, name, None)
    if not callable(found):
        own = [key for key, value in vars(module).items() if _is_defined_in(value, module)]
        raise InputError(
            f"{file} has no function {name!r}. It defines: {', '.join(own) or 'none'}."
        )
    return found


def _run(path: Path, source: bytes) -> ModuleType:
    # Not imported, since Python's bytecode cache misses an edit made within the same second.
    module = ModuleType(f"{path.stem}_{hashlib.sha256(source).hexdigest()[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    sys.path.insert(0, str(path.parent))  # as for a script, so that it can import its neighbours
    try:
        exec(compile(source, path, "exec"), vars(module))
    finally:
        sys.path.remove(str(path.parent))
    return module


def _is_defined_in(value: object, module: ModuleType) -> bool:
    return callable(value) and getattr(value, "__module__", None) == module.__name__
