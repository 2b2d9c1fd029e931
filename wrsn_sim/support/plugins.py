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
from weakref import WeakSet

from wrsn_sim.support.errors import InputError
from wrsn_sim.support.own_imports import importing_from
from wrsn_sim.support.own_modules import own_modules

Code = Callable[..., Any]

IN_PYTHON = "python:"  # before the stored name of an object, which cannot be loaded again

_files = WeakSet[ModuleType]()  # the modules that `from_file` has made
_neighbours = WeakSet[ModuleType]()  # the user's modules that those have imported


def label(code: Code) -> str:
    """The name of a function, or of an object's class."""
    return str(getattr(unbound(code), "__name__", type(unbound(code)).__name__))


def unbound(code: Code) -> Code:
    """The function inside any `functools.partial`."""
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
    """The built-in code of that name, or else that of an entry point in `group`, or None."""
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
    found = given if callable(given) else installed(group, str(given))
    if found is not None:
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
    """The folder of the file in `file.py:name`, or None for any other name."""
    if not names_file(name):
        return None
    return Path(name.rpartition(":")[0]).expanduser().resolve().parent


def beside(folder: Path | None) -> contextlib.AbstractContextManager[None]:
    """Within this, the code of `file.py:name` can import its neighbours, as a script can."""
    return _importing_neighbours(folder) if folder else contextlib.nullcontext()


@contextlib.contextmanager
def unloading_files() -> Iterator[None]:
    """The files that are loaded within this, and their neighbours, leave `sys.modules` after it."""
    earlier = _loaded_files() | _loaded_neighbours()
    try:
        yield
    finally:
        for name in _loaded_files() | _loaded_neighbours():
            del sys.modules[name]
        sys.modules.update(earlier)


def _loaded_files() -> dict[str, ModuleType]:
    return {file.__name__: file for file in _files if sys.modules.get(file.__name__) is file}


def _loaded_neighbours() -> dict[str, ModuleType]:
    if not _neighbours:  # which saves a look at every module
        return {}
    return {name: module for name, module in own_modules().items() if module in _neighbours}


@contextlib.contextmanager
def _importing_neighbours(folder: Path) -> Iterator[None]:
    with importing_from([str(folder)]) as names:
        try:
            yield
        finally:
            modules = (sys.modules.get(name) for name in names)
            _neighbours.update(module for module in modules if isinstance(module, ModuleType))


def _run(path: Path, source: bytes) -> ModuleType:
    # What earlier files imported may have been edited since, or share a name with this one's.
    for name in _loaded_neighbours():
        del sys.modules[name]
    invalidate_caches()
    # Not imported, since Python's bytecode cache misses an edit made within the same second.
    module = ModuleType(f"{path.stem}_{hashlib.sha256(source).hexdigest()[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    _files.add(module)
    with _importing_neighbours(path.parent):
        exec(compile(source, path, "exec"), vars(module))
    return module


def _is_defined_in(value: object, module: ModuleType) -> bool:
    return callable(value) and getattr(value, "__module__", None) == module.__name__
