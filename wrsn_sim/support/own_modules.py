"""The user's own modules: which they are, and importing them as they now are on disk."""

import contextlib
import functools
import hashlib
import site
import sys
import sysconfig
from collections.abc import Container, Iterator, Mapping, Sequence
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

_LIBRARIES = (
    *(sysconfig.get_path(name) for name in ("stdlib", "platstdlib")),
    site.getusersitepackages(),
)
_PACKAGE = __name__.partition(".")[0]


def is_own_path(path: str) -> bool:
    return not (path.startswith(_LIBRARIES) or "site-packages" in path or "dist-packages" in path)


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
        and package_of(name) != _PACKAGE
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


def source_digest(path: str) -> str | None:
    try:
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()[:16]
    except OSError:
        return None


def are_unchanged(sources: Mapping[str, str | None]) -> bool:
    return all(digest and source_digest(path) == digest for path, digest in sources.items())


@contextlib.contextmanager
def importing_from(
    folders: Sequence[str], sources: dict[str, str | None] | None = None
) -> Iterator[set[str]]:
    """Put `folders` first on the path, and give the names of the own modules that get loaded.

    `sources` gets the digest of each of the user's files that is run, in whatever way.
    """
    if sources is not None:
        _watch_executions()
    finder = _Finder({} if sources is None else sources)
    sys.path[:0] = folders
    sys.meta_path.insert(0, finder)
    try:
        yield finder.names
    finally:
        sys.meta_path.remove(finder)
        for folder in folders:
            with contextlib.suppress(ValueError):
                sys.path.remove(folder)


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


@functools.cache
def _watch_executions() -> None:
    """Code that is loaded by its path passes no finder."""

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "exec" and (file := getattr(arguments[0], "co_filename", "")).endswith(".py"):
            is_ours = file.startswith(str(Path(__file__).parents[1]))
            if is_own_path(file) and not is_ours and Path(file).is_file():
                _note_file(str(Path(file).absolute()))

    sys.addaudithook(hook)


def _note_file(path: str) -> None:
    for finder in _finders():
        finder.sources.setdefault(path, source_digest(path))


def _finders() -> list["_Finder"]:
    return [one for one in sys.meta_path or () if isinstance(one, _Finder)]


class _Finder:
    def __init__(self, sources: dict[str, str | None]) -> None:
        self.sources, self.names = sources, set[str]()

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        others = (one for one in sys.meta_path if not isinstance(one, _Finder))
        specs = (one.find_spec(name, path, target) for one in others if hasattr(one, "find_spec"))
        spec = next(filter(None, specs), None)
        is_own = spec and spec.origin and is_own_path(spec.origin) and package_of(name) != _PACKAGE
        if spec and spec.origin and is_own:
            _note_file(spec.origin)
            for finder in _finders():
                finder.names.add(name)
            if type(spec.loader) is SourceFileLoader:
                spec.loader = _SourceLoader(name, spec.origin)
        return spec


class _SourceLoader(SourceFileLoader):
    """Python's bytecode cache misses an edit made within the same second."""

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)
