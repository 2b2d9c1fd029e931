"""Telling whether some code is the same as in an earlier study."""

import sys
import uuid
from pathlib import Path
from typing import Any, TypeVar

from numba.extending import is_jitted

from wrsn_sim.study.usercode.copying import dump
from wrsn_sim.study.usercode.pickler import Pickler
from wrsn_sim.support.own_modules import is_own_path, own_places, package_of


def code_bytes(thing: object) -> list[bytes]:
    """Bytes that are the same in every process, until the code or anything it refers to changes.

    What cannot be pickled gets random bytes, so that its runs are never used again.
    """
    try:
        pickled, packages = dump(thing, _SteadyPickler, whole_modules=False)
    except Exception:
        return [uuid.uuid4().bytes]
    files = [Path(place) for name, place in own_places().items() if package_of(name) in packages]
    files += _installed_files(thing)
    return [pickled, *(path.read_bytes() for path in sorted(files) if path.is_file())]


def _installed_files(thing: object) -> list[Path]:
    """The files of the installed package that defines it, if any. Such code is pickled by name."""
    package = package_of(str(getattr(thing, "__module__", "")))
    file = getattr(sys.modules.get(package), "__file__", None)
    if not file or package == "__main__" or is_own_path(file):
        return []
    path = Path(file)
    return list(path.parent.rglob("*.py")) if path.stem == "__init__" else [path]


class _SteadyPickler(Pickler):
    """It leaves out what differs from process to process. Nothing loads its bytes."""

    def persistent_id(self, thing: Any) -> Any:
        is_set_of_text = type(thing) in (set, frozenset) and all(type(one) is str for one in thing)
        return repr(sorted(thing)) if is_set_of_text else None

    def reduce_specially(self, thing: Any) -> Any:
        torch = sys.modules.get("torch")
        if torch and isinstance(thing, torch.Tensor):
            return tuple, ([thing.numpy(force=True)],)  # its own pickle holds an address
        if isinstance(thing, TypeVar):
            return str, (repr(thing),)
        if is_jitted(thing):
            return tuple, ([thing.py_func],)
        return None
