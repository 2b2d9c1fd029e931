"""Importing the user's files as they now are on disk, and noting which were run."""

import contextlib
import functools
import hashlib
import sys
from collections.abc import Iterator, Mapping, Sequence
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from types import CodeType
from typing import Any

from wrsn_sim.support.own_modules import PACKAGE, is_own_path, package_of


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
        self.sources = sources
        self.names = set[str]()

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        others = (one for one in sys.meta_path if not isinstance(one, _Finder))
        specs = (one.find_spec(name, path, target) for one in others if hasattr(one, "find_spec"))
        spec = next(filter(None, specs), None)
        is_own = spec and spec.origin and is_own_path(spec.origin) and package_of(name) != PACKAGE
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
