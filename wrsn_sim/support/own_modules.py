"""The user's own modules: which they are, and importing them as they now are on disk."""

import contextlib
import hashlib
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping, Sequence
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
    """Those loaded from outside the libraries. A package with compiled parts is a library."""
    files = {
        name: file
        for name, module in list(sys.modules.items())
        if isinstance(module, ModuleType)
        and isinstance(file := vars(module).get("__file__"), str)
        and is_own_path(file)
        and name == module.__name__ != "__main__"
    }
    compiled = [name for name in files if files[name].endswith(tuple(EXTENSION_SUFFIXES))]
    libraries = {_PACKAGE, *map(package_of, compiled)}
    return {
        name: sys.modules[name]
        for name, file in files.items()
        if file.endswith(".py") and package_of(name) not in libraries
    }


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

    `sources` gets the digest of each one's file.
    """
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


class _Finder:
    def __init__(self, sources: dict[str, str | None]) -> None:
        self.sources, self.names = sources, set[str]()

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        others = (one for one in sys.meta_path if not isinstance(one, _Finder))
        specs = (one.find_spec(name, path, target) for one in others if hasattr(one, "find_spec"))
        spec = next(filter(None, specs), None)
        is_own = spec and spec.origin and is_own_path(spec.origin) and package_of(name) != _PACKAGE
        if spec and spec.origin and is_own:
            for finder in sys.meta_path:
                if isinstance(finder, _Finder):
                    finder.sources[spec.origin] = source_digest(spec.origin)
                    finder.names.add(name)
            if type(spec.loader) is SourceFileLoader:
                spec.loader = _SourceLoader(name, spec.origin)
        return spec


class _SourceLoader(SourceFileLoader):
    """Python's bytecode cache misses an edit made within the same second."""

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)
