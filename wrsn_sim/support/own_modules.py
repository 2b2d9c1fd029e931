"""The user's own modules: which they are, and setting them aside."""

import contextlib
import functools
import os
import site
import sys
import sysconfig
from collections.abc import Container, Iterator
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from types import ModuleType

_LIBRARIES = tuple(
    os.path.normcase(folder)
    for folder in (*map(sysconfig.get_path, ("stdlib", "platstdlib")), site.getusersitepackages())
)
PACKAGE = __name__.partition(".")[0]


def is_own_path(path: str) -> bool:
    path = os.path.normcase(path)
    return not (_is_usual_library(path) or (path + os.sep).startswith(_installed(tuple(sys.path))))


def _is_usual_library(path: str) -> bool:
    return path.startswith(_LIBRARIES) or "site-packages" in path or "dist-packages" in path


@functools.lru_cache(8)
def _installed(folders: tuple[str, ...]) -> tuple[str, ...]:
    """What pip has put in other folders, as `--target` does on clusters, by its own records."""
    places = set[str]()
    for folder in (Path(one).absolute() for one in folders):
        if not _is_usual_library(os.path.normcase(folder)):
            with contextlib.suppress(OSError):
                for record in folder.glob("*.dist-info/RECORD"):
                    lines = record.read_text("utf-8", "replace").splitlines()
                    names = {line.partition(",")[0].partition("/")[0] for line in lines}
                    places |= {os.path.normcase(folder / name) + os.sep for name in names if name}
    return tuple(places)


def own_modules() -> dict[str, ModuleType]:
    """Those that can be loaded anew. A package with compiled parts cannot."""
    places = _places()
    compiled = [name for name in places if places[name].endswith(tuple(EXTENSION_SUFFIXES))]
    fixed = set(map(package_of, compiled))
    return {name: sys.modules[name] for name in places if package_of(name) not in fixed}


def files_of(packages: Container[str]) -> list[Path]:
    """Of the loaded modules of these packages, if they are the user's own."""
    return [Path(place) for name, place in _places().items() if package_of(name) in packages]


def _places() -> dict[str, str]:
    """The file, or else the folder, of each module that was loaded from outside the libraries."""
    return {
        name: place
        for name, module in list(sys.modules.items())
        if isinstance(module, ModuleType)
        and (place := _place_of(module))
        and is_own_path(place)
        and name == module.__name__ != "__main__"
        and package_of(name) != PACKAGE
    }


def _place_of(module: ModuleType) -> str | None:
    if isinstance(file := vars(module).get("__file__"), str):
        return file if file.endswith((".py", *EXTENSION_SUFFIXES)) else None
    try:
        folders = list(vars(module).get("__path__", ()))
    except (KeyError, TypeError):  # its parent is gone, or it is no real package
        return None
    return folders[0] if folders and all(map(is_own_path, folders)) else None


def package_of(module: str) -> str:
    return module.partition(".")[0]


@contextlib.contextmanager
def set_aside() -> Iterator[None]:
    """Within this, own modules are loaded anew. Afterwards the earlier ones are back."""
    earlier = own_modules()
    for name in earlier:
        del sys.modules[name]
    try:
        yield
    finally:
        for name in own_modules():
            del sys.modules[name]
        sys.modules.update(earlier)
