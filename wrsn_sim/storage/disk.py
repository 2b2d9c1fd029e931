"""Writing and moving files, with errors that name their cause on every system."""

import contextlib
import errno
import os
import shutil
import time
from collections.abc import Iterator
from pathlib import Path

from wrsn_sim.support import locks
from wrsn_sim.support.errors import OutputError

PATIENCE_SECONDS = 3.0
_USUAL_REMEDY = "Check the disk's free space and the folder's permissions, or choose another place."


class HeldOpen(OutputError):
    """Another program has the file open."""


@contextlib.contextmanager
def writing(path: object) -> Iterator[None]:
    """Turn the system's errors into ones that say what to do."""
    try:
        yield
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else str(error)
        raise OutputError(
            f"{path} cannot be written: {reason}. {locks.remedy(error) or _USUAL_REMEDY}"
        ) from error


def move(source: Path, target: Path, in_use: Path) -> None:
    """Rename, and replace `target`. `in_use` is the one that another program may have open.

    Windows refuses while either is open. Virus scanners and readers let go soon, so it waits.
    """
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            source.replace(target)
            return
        except PermissionError as error:
            if time.monotonic() > deadline:
                raise HeldOpen(
                    f"{in_use} is open in another program, such as Excel or a viewer, or it is "
                    "write-protected. Close it there, and try again."
                ) from error
        time.sleep(0.02)


def write_whole(path: Path, content: bytes) -> None:
    """Replace a file in one step, so that a fault leaves the old one."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        refuse_existing(path, force=True)
        try:
            draft.write_bytes(content)
            move(draft, path, in_use=path)
        finally:
            draft.unlink(missing_ok=True)


def refuse_existing(path: Path, force: bool) -> None:
    if path.exists() and not path.is_file():
        raise OutputError(f"{path} is not a plain file. Choose another --out.")
    if path.exists() and not force:
        raise OutputError(
            f"{path} already exists. Choose another --out, or replace it with --force "
            "(force=True in Python)."
        )


def check_room(path: Path, size: int) -> None:
    """Raise OSError unless the file can grow by `size` bytes."""
    if not _could_allocate(path, size):
        disk = shutil.disk_usage(path.parent)
        if disk.total and disk.free < size:  # some network disks report no size
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def _could_allocate(path: Path, size: int) -> bool:
    """The better test where there is one, since it also finds quotas and limits on file size."""
    if not hasattr(os, "posix_fallocate"):
        return False
    probe = path.with_name(f".{path.name}.room")
    end = path.stat().st_size if path.exists() else 0
    try:
        with probe.open("wb") as file:
            os.posix_fallocate(file.fileno(), end, size)
    except OSError as error:
        if error.errno in (errno.EOPNOTSUPP, errno.EINVAL, errno.ENOSYS):
            return False
        raise
    finally:
        probe.unlink(missing_ok=True)
    return True
