"""Claiming a place to write, so that no result, earlier or under way, is harmed."""

import contextlib
import functools
import os
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from wrsn_sim.storage.disk import refuse_existing, writing
from wrsn_sim.support import locks
from wrsn_sim.support.errors import OutputError, warn

RUNS = Path("runs")
NO_LOCKS = (
    "This disk has no file locks, so nothing stops two runs or studies from writing to the same "
    f"--out. Give each its own. To hide this warning, set {locks.SWITCH}=FALSE."
)


def partial_of(path: Path) -> Path:
    return path.with_name(path.name + ".partial")


@contextlib.contextmanager
def locked(lock_path: Path, busy: str) -> Iterator[None]:
    """Hold a lock. `busy` is the error's message if another process has it."""
    lock = contextlib.ExitStack()
    with writing(lock_path.parent):
        lock_path.parent.mkdir(parents=True, exist_ok=True)
        _warn_once_if_no_locks(lock_path.parent.absolute())
        try:
            lock.enter_context(locks.held(lock_path, timeout=0))
        except TimeoutError:
            raise OutputError(busy) from None
    try:
        yield
    finally:
        lock.close()
        _remove(lock_path)


@contextlib.contextmanager
def claimed(path: Path, force: bool) -> Iterator[None]:
    """Hold the sole right to write the trace at `path`."""
    if os.path.isdir(path) or not path.name:  # noqa: PTH112 - is_dir raises for too long a name
        raise OutputError(f"{path} is a folder. Name a file in it, such as {path / 'run.h5'}.")
    busy = f"Another run is writing {path}. Wait for it, or choose another --out."
    with locked(path.with_name(f".{path.name}.lock"), busy):
        for earlier in (path, partial_of(path)):
            with writing(earlier):
                refuse_existing(earlier, force)
            if locks.is_open_elsewhere(earlier):
                raise OutputError(
                    f"{earlier} is held open by another program, such as a notebook. Close it "
                    "there, or choose another --out."
                )
        yield


def given_or_free(out: Path | None, stem: str) -> contextlib.AbstractContextManager[Path]:
    """The folder that the user gave, or else a `free_name`."""
    return contextlib.nullcontext(out.expanduser()) if out else free_name(stem)


@contextlib.contextmanager
def free_name(stem: str, suffix: str = "") -> Iterator[Path]:
    """A new path under runs/, which runs that start together do not share. It needs no lock."""
    with writing(RUNS):
        RUNS.mkdir(exist_ok=True)
    for number in count(1):
        path = RUNS / f"{stem}-{number}{suffix}"
        mark = RUNS / f".{path.name}.name"
        with writing(RUNS):
            try:
                mark.touch(exist_ok=False)
            except FileExistsError:
                continue
        try:
            if not (path.exists() or partial_of(path).exists()):
                yield path
                return
        finally:
            _remove(mark)


@functools.cache
def _warn_once_if_no_locks(folder: Path) -> None:
    if not (locks.are_switched_off() or locks.work_in(folder)):
        warn(NO_LOCKS)


def _remove(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()
