"""Opening a trace file, which is also a way to give a scenario."""

import json
from pathlib import Path
from typing import Any, BinaryIO

import h5py

from wrsn_sim.support import locks
from wrsn_sim.support.errors import InputError

FORMAT_VERSION = 1
ADDED_FAILURES = "added_failures"
_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def is_trace(path: Path) -> bool:
    return bool({".h5", ".hdf5"} & set(path.suffixes[-2:])) or _start(path) == _SIGNATURE


def open_trace(source: Path | BinaryIO) -> h5py.File:
    """Open a trace for reading, even while it is being written or after its writer was killed."""
    if not isinstance(source, Path):
        return h5py.File(source, "r")
    start = _start(source)
    if not _SIGNATURE.startswith(start):
        raise InputError(f"{source} is not an HDF5 file. Give a trace that wrsn-sim wrote.")
    try:
        file = _open(source)
    except OSError as error:
        if isinstance(error, BlockingIOError) or "already open" in str(error):
            raise InputError(f"{source} is open for writing elsewhere. Close it there.") from error
        if remedy := locks.remedy(error):
            raise InputError(f"{source} cannot be read. {remedy}") from error
        raise damaged(source, error) from error
    try:
        _check_format(file, source)
    except BaseException:
        file.close()
        raise
    return file


def damaged(source: object, error: Exception) -> InputError:
    return InputError(
        f"{source} is truncated or damaged ({error}). Copy it again, or run its scenario again."
    )


def stored_scenario(file: h5py.File) -> dict[str, Any]:
    """The data of a trace's scenario, with the failures that were added while it ran."""
    scenario: dict[str, Any] = json.loads(stored_text(file, "scenario"))
    if ADDED_FAILURES in file:
        *lines, _ = stored_text(file, ADDED_FAILURES).split("\n")  # a kill may have cut the last
        scenario["failures"] += map(json.loads, lines)
    return scenario


def stored_text(file: h5py.File, name: str) -> str:
    try:
        return str(bytes(file[name][()]).rstrip(b"\0").decode())
    except (OSError, KeyError, RuntimeError, ValueError) as error:
        raise damaged(file.filename, error) from error


def _open(path: Path, **options: bool | None) -> h5py.File:
    """Open with no lock: some disks have none, and on Windows one would make the writer fail."""
    try:
        return h5py.File(path, "r", **{"locking": False} | options)
    except OSError as error:
        if "locking" in str(error) and "locking" not in options:
            return _open(path, **options, locking=None)  # this process has it open, with a lock
        # Only when needed: a SWMR reader does not notice that a file is truncated.
        if ("already open" in str(error) or "SWMR" in str(error)) and "swmr" not in options:
            return _open(path, **options, swmr=True)
        raise


def _check_format(file: h5py.File, path: Path) -> None:
    try:
        version = file.attrs.get("format_version")
        writer = file.attrs.get("wrsn_sim_version")
    except (OSError, KeyError, RuntimeError) as error:
        raise damaged(path, error) from error
    if version is None or writer is None or not str(version).isdecimal():
        raise InputError(f"{path} is HDF5, but not a wrsn-sim trace. Give one that wrsn-sim wrote.")
    if int(version) > FORMAT_VERSION:
        raise InputError(
            f"{path} is a trace of the newer format {version}, from wrsn-sim {writer}. This "
            f"release reads formats up to {FORMAT_VERSION}: upgrade wrsn-sim."
        )


def _start(path: Path) -> bytes:
    """The first bytes of the file, as many as HDF5's signature has."""
    try:
        with path.open("rb") as file:
            return file.read(len(_SIGNATURE))
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
