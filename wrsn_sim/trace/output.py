"""Claiming a place to write, so that no result, earlier or under way, is harmed."""

import contextlib
import os
import sys
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from wrsn_sim.support.errors import OutputError

RUNS = Path("runs")


class Busy(OutputError):
    """Another process holds the lock."""


def partial_of(path: Path) -> Path:
    return path.with_name(path.name + ".partial")


@contextlib.contextmanager
def writing(path: object) -> Iterator[None]:
    """Turn the system's errors into ones that say what to do."""
    try:
        yield
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else str(error)
        raise OutputError(
            f"{path} cannot be written: {reason}. Check the disk's free space and the folder's "
            "permissions, or choose another place."
        ) from error


@contextlib.contextmanager
def locked(lock_path: Path, busy: str) -> Iterator[None]:
    """The system frees the lock when its process dies, so a killed run blocks nothing."""
    lock = FileLock(lock_path, timeout=0)
    with writing(lock_path.parent):
        lock_path.parent.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except Timeout:
            raise Busy(busy) from None
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            lock_path.unlink()
        lock.release()


@contextlib.contextmanager
def claimed(path: Path, force: bool) -> Iterator[None]:
    """The sole right to write the trace at `path`."""
    if os.path.isdir(path) or not path.name:  # noqa: PTH112 - is_dir raises for too long a name
        raise OutputError(f"{path} is a folder. Name a file in it, such as {path / 'run.h5'}.")
    busy = f"Another run is writing {path}. Wait for it, or choose another --out."
    with locked(path.with_name(f".{path.name}.lock"), busy):
        for earlier in (path, partial_of(path)):
            with writing(earlier):
                refuse_existing(earlier, force)
                _refuse_open(earlier)
        yield


def refuse_existing(path: Path, force: bool) -> None:
    if path.exists() and not path.is_file():
        raise OutputError(f"{path} is not a plain file. Choose another --out.")
    if path.exists() and not force:
        raise OutputError(
            f"{path} already exists. Choose another --out, or replace it with --force "
            "(force=True in Python)."
        )


def _refuse_open(path: Path) -> None:
    """HDF5 locks a file for as long as a reader has it open."""
    if sys.platform != "win32" and path.exists():
        import fcntl

        with path.open("rb") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise OutputError(
                    f"{path} is held open by another program, such as a notebook. Close it "
                    "there, or choose another --out."
                ) from None
            except OSError:  # a file system without locks
                return


@contextlib.contextmanager
def free_name(stem: str, suffix: str = "") -> Iterator[Path]:
    """A new path under runs/, which runs that start together do not share."""
    for number in count(1):
        path = RUNS / f"{stem}-{number}{suffix}"
        with contextlib.ExitStack() as held:
            try:
                held.enter_context(locked(RUNS / f".{path.name}.name", f"{path} is taken."))
            except Busy:
                continue
            if not (path.exists() or partial_of(path).exists()):
                yield path
                return


def write_whole(path: Path, content: bytes) -> None:
    """Replace a file in one step, so that a fault leaves the old one."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        refuse_existing(path, force=True)
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
