"""Users' code: from an installed entry point, from a file that they name, or as an object."""

import contextlib
import functools
import hashlib
import inspect
import pkgutil
import sys
from collections.abc import Callable, Iterator, Mapping
from importlib import invalidate_caches
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, cast

from wrsn_sim.support import own_imports, own_modules
from wrsn_sim.support.errors import InputError

Code = Callable[..., Any]

IN_PYTHON = "python:"  # before the stored name of an object, which cannot be loaded again

# What earlier files imported. It may have been edited since, or share a name with another's.
_neighbours: dict[str, ModuleType] = {}


def label(code: Code) -> str:
    return str(getattr(unbound(code), "__name__", type(unbound(code)).__name__))


def unbound(code: Code) -> Code:
    return unbound(code.func) if isinstance(code, functools.partial) else code


def bound(code: Code) -> dict[str, Any]:
    """The options that `functools.partial` has fixed."""
    if not isinstance(code, functools.partial):
        return {}
    by_place: Mapping[str, Any] = {}
    with contextlib.suppress(TypeError, ValueError):
        by_place = inspect.signature(code.func).bind_partial(*code.args).arguments
    return {**bound(code.func), **by_place, **code.keywords}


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


def own_code(key: str, group: str, given: Any) -> Code:
    """The function that a scenario's key holds, or names."""
    if (found := given if callable(given) else installed(group, str(given))) is not None:
        return found
    raise InputError(
        f"{key}: {given!r} is not installed under the entry point group {group}, and a scenario "
        "never runs a file. Install it, or give the function itself in Python."
    )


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


def folder_of(name: str) -> Path | None:
    """Of the file in `file.py:name`."""
    return Path(name.rpartition(":")[0]).expanduser().resolve().parent if names_file(name) else None


def beside(folder: Path | None) -> contextlib.AbstractContextManager[None]:
    """The code of `file.py:name` can import its neighbours, as a script can."""
    return _importing_from(folder) if folder else contextlib.nullcontext()


@contextlib.contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    with own_imports.importing_from([str(folder)]) as names:
        try:
            yield
        finally:
            _neighbours.update({name: sys.modules[name] for name in names if name in sys.modules})


def _run(path: Path, source: bytes) -> ModuleType:
    for name, module in own_modules.own_modules().items():
        if _neighbours.pop(name, None) is module:
            del sys.modules[name]
    invalidate_caches()
    # Not imported, since Python's bytecode cache misses an edit made within the same second.
    module = ModuleType(f"{path.stem}_{hashlib.sha256(source).hexdigest()[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    with _importing_from(path.parent):
        exec(compile(source, path, "exec"), vars(module))
    return module


def _is_defined_in(value: object, module: ModuleType) -> bool:
    return callable(value) and getattr(value, "__module__", None) == module.__name__
