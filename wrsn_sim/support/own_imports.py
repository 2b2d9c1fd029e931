"""Importing the user's modules from given folders, as they now are on disk."""

import contextlib
import sys
from collections.abc import Callable, Iterator, Sequence
from importlib.machinery import ModuleSpec, SourceFileLoader
from types import CodeType
from typing import Any

from wrsn_sim.support.own_modules import PACKAGE, is_own_path, package_of


@contextlib.contextmanager
def importing_from(
    folders: Sequence[str], note_file: Callable[[str], None] | None = None
) -> Iterator[set[str]]:
    """Put `folders` first on the path, and give the names of the own modules that get loaded.

    `note_file` is called with the file of each, before it runs.
    """
    finder = _Finder(note_file)
    sys.path[:0] = folders
    sys.meta_path.insert(0, finder)
    try:
        yield finder.names
    finally:
        sys.meta_path.remove(finder)
        for folder in folders:
            with contextlib.suppress(ValueError):
                sys.path.remove(folder)


class UncachedLoader(SourceFileLoader):
    """Compiles each time, since Python's bytecode cache misses an edit within the same second."""

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)


class _Finder:
    """Lets the usual finders find each module, and notes those that are the user's."""

    def __init__(self, note_file: Callable[[str], None] | None) -> None:
        self.note_file = note_file
        self.names = set[str]()

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        spec = _usual_spec(name, path, target)
        if spec is None or package_of(name) == PACKAGE or not _is_own(spec):
            return spec
        for finder in sys.meta_path:  # where several are nested, Python asks only the first
            if isinstance(finder, _Finder):
                finder.names.add(name)
                if spec.origin and finder.note_file:
                    finder.note_file(spec.origin)
        if spec.origin and type(spec.loader) is SourceFileLoader:
            spec.loader = UncachedLoader(name, spec.origin)
        return spec


def _usual_spec(name: str, path: Any, target: Any) -> ModuleSpec | None:
    for finder in sys.meta_path:
        if hasattr(finder, "find_spec") and not isinstance(finder, _Finder):
            spec = finder.find_spec(name, path, target)
            if spec is not None:
                return spec
    return None


def _is_own(spec: ModuleSpec) -> bool:
    if spec.origin:
        return is_own_path(spec.origin)
    return any(map(is_own_path, spec.submodule_search_locations or ()))  # it has no __init__.py
