"""The user's own modules: those that are not Python's, a library's or ours."""

import contextlib
import functools
import os
import site
import sys
import sysconfig
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from types import ModuleType

_LIBRARIES = tuple(
    os.path.normcase(folder)
    for folder in (*map(sysconfig.get_path, ("stdlib", "platstdlib")), site.getusersitepackages())
)
PACKAGE = __name__.partition(".")[0]


def is_own_path(path: str) -> bool:
    """Whether a file or a folder lies outside Python's library and all installed packages."""
    path = os.path.normcase(path)
    if _is_usual_library(path):
        return False
    return not (path + os.sep).startswith(_installed(tuple(sys.path)))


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
    """The user's loaded modules that can be loaded anew. A package with compiled parts cannot."""
    places = own_places()
    compiled = [name for name in places if places[name].endswith(tuple(EXTENSION_SUFFIXES))]
    fixed = set(map(package_of, compiled))
    return {name: sys.modules[name] for name in places if package_of(name) not in fixed}


def own_places() -> dict[str, str]:
    """The file, or else the folder, of each of the user's loaded modules."""
    places = {}
    for name, module in list(sys.modules.items()):
        place = _place_of(module) if isinstance(module, ModuleType) else None
        if not place or not is_own_path(place):
            continue
        is_alias = name != module.__name__
        if not is_alias and name != "__main__" and package_of(name) != PACKAGE:
            places[name] = place
    return places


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
