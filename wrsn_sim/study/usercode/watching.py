"""Noting which of the user's files a run loads, and whether they have changed since.

An import passes a finder. Code that is loaded by its path, as with `runpy.run_path`, passes none,
but it must be compiled. So `compile` is wrapped while the run lasts. An audit hook would see such
code too, but Python cannot remove one again.
"""

import __future__

import builtins
import contextlib
import hashlib
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType
from typing import Any

from wrsn_sim.support.own_imports import UncachedLoader, importing_from
from wrsn_sim.support.own_modules import is_own_path

Sources = dict[str, str | None]  # the digest of each file, or None if it cannot be read

_OUR_FOLDER = str(Path(__file__).parents[2]) + os.sep


def are_unchanged(sources: Sources) -> bool:
    """Whether each file that a run loaded still has the content that it had then."""
    return all(digest and _digest(path) == digest for path, digest in sources.items())


@contextlib.contextmanager
def watching(folders: Sequence[str], sources: Sources) -> Iterator[None]:
    """Put `folders` first on the path, and note in `sources` each own file that is loaded."""

    def note(path: str) -> None:
        sources.setdefault(path, _digest(path))

    with importing_from(folders, note), _noting_compiled_files(note), _without_bytecode_cache():
        yield


@contextlib.contextmanager
def _noting_compiled_files(note: Callable[[str], None]) -> Iterator[None]:
    usual = builtins.compile

    def compile(
        source: Any,
        filename: Any,
        mode: str,
        flags: int = 0,
        dont_inherit: bool = False,
        *rest: Any,
        **more: Any,
    ) -> Any:
        file = os.fsdecode(filename)
        if _is_own_source(file):
            note(str(Path(file).absolute()))
        if not dont_inherit:  # it must inherit from the caller, and not from this function
            flags |= sys._getframe(1).f_code.co_flags & __future__.annotations.compiler_flag
        return usual(source, filename, mode, flags, True, *rest, **more)

    with _replaced(builtins, "compile", compile):
        yield


@contextlib.contextmanager
def _without_bytecode_cache() -> Iterator[None]:
    """Have `importlib` compile the user's files each time, or a cached one would go unnoticed."""
    usual = SourceFileLoader.get_code

    def get_code(loader: Any, fullname: str) -> CodeType | None:
        if _is_own_source(os.fsdecode(loader.path)):
            return UncachedLoader.get_code(loader, fullname)
        return usual(loader, fullname)

    with _replaced(SourceFileLoader, "get_code", get_code):
        yield


@contextlib.contextmanager
def _replaced(owner: object, name: str, value: object) -> Iterator[None]:
    earlier = vars(owner).get(name)  # None if it is inherited
    setattr(owner, name, value)
    try:
        yield
    finally:
        if earlier is None:
            delattr(owner, name)
        else:
            setattr(owner, name, earlier)


def _is_own_source(file: str) -> bool:
    if not file.endswith(".py") or file.startswith(_OUR_FOLDER):
        return False
    return is_own_path(file) and Path(file).is_file()


def _digest(path: str) -> str | None:
    try:
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()[:16]
    except OSError:
        return None
