"""Copying and watching users' code, so that runs start afresh and an edit is never missed.

    parcel = pack(planner, folder)           # once, in the main process
    with unpack(parcel, sources) as copy:    # for each run, on any machine
        ...

A stored run may be used again if `code_bytes` gives what it gave then, and the run's `sources`
`are_unchanged`. Whatever these functions change in the interpreter, they put back.
"""

import contextlib
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from wrsn_sim.study.usercode.copying import dump, load, own_modules_set_aside
from wrsn_sim.study.usercode.identity import code_bytes
from wrsn_sim.study.usercode.watching import Sources, are_unchanged, watching
from wrsn_sim.support.own_modules import is_own_path

__all__ = ["Parcel", "are_unchanged", "code_bytes", "pack", "unpack"]


class Parcel(NamedTuple):
    """An object with the user's code in it, from which any process can make a fresh copy."""

    pickled: bytes
    folders: list[str]  # where that code finds what it imports as it runs


def pack(thing: object, folder: Path | None) -> Parcel:
    """Pack an object whose code may import from `folder`. Raises if no copy can be made."""
    folders = [str(Path(entry).resolve()) for entry in sys.path]
    if folder:
        folders.insert(0, str(folder))
    parcel = Parcel(dump(thing).pickled, list(filter(is_own_path, folders)))
    with unpack(parcel, {}):  # some things can be pickled, but not loaded
        return parcel


@contextlib.contextmanager
def unpack(parcel: Parcel, sources: Sources) -> Iterator[Any]:
    """Give a fresh copy of the packed object, and of the user's modules, for use within this.

    `sources` gets the digest of each of the user's files that is loaded meanwhile.
    """
    with own_modules_set_aside(), watching(parcel.folders, sources):
        yield load(parcel.pickled)
