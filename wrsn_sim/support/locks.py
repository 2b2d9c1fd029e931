"""File locks, which the shared disks of many clusters do not have."""

import contextlib
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from filelock import FileLock

SWITCH = "HDF5_USE_FILE_LOCKING"


def are_switched_off() -> bool:
    return os.environ.get(SWITCH) in ("FALSE", "0")


def remedy(error: OSError) -> str | None:
    """What to tell the user if HDF5 failed because the environment made it insist on a lock."""
    if "unable to lock" not in str(error) or isinstance(error, BlockingIOError):
        return None
    return f"This disk has no file locks, but {SWITCH} asks for them. Set that variable to FALSE."


def work_in(folder: Path) -> bool:
    """Whether locks work there. It tries a new file, so no failure can mean "taken"."""
    if are_switched_off():
        return False
    with tempfile.TemporaryFile(dir=folder) as file:
        try:
            _lock(file)
        except OSError:
            return False
    return True


@contextlib.contextmanager
def held(path: Path, timeout: float) -> Iterator[None]:
    """Raises TimeoutError if it stays taken. Where locks do not work, nothing is held.

    The system frees the lock when its process dies, so a killed run blocks nothing.
    """
    lock = FileLock(path, timeout) if work_in(path.parent) else contextlib.nullcontext()
    with lock:
        yield


def is_open_elsewhere(path: Path) -> bool:
    """Whether another HDF5 reader has the file open, or on Windows any other program."""
    try:
        if sys.platform == "win32":
            path.rename(path)
        elif not are_switched_off():
            # NFS gives an exclusive lock only to a descriptor that may write.
            with path.open("r+b" if os.access(path, os.W_OK) else "rb") as file:
                _lock(file)
    except OSError as error:
        return isinstance(error, PermissionError if sys.platform == "win32" else BlockingIOError)
    return False


def _lock(file: IO[bytes]) -> None:
    """Lock the file until it is closed, or raise OSError."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
