"""Users' code, packed so that each run starts from a fresh copy, on this machine or another."""

import contextlib
import importlib
import io
import pickle
from collections.abc import Iterator, Mapping
from types import ModuleType
from typing import Any

from wrsn_sim.study.pickler import Pickler, values_of
from wrsn_sim.support.own_modules import own_modules, package_of

Settings = dict[str, dict[str, bytes]]  # the pickled values of some modules


def pack(thing: object) -> bytes:
    return packed(thing, Pickler, whole_homes=True)[0]


def packed(thing: object, kind: type[Pickler], whole_homes: bool) -> tuple[bytes, set[str]]:
    """The parcel, and the packages that its code may use.

    The user's own modules go inside it, since a worker may not have their files: whole, or else as
    far as the code refers to them. If they cannot be pickled, they are imported anew, and given
    the values that a script has set on them.
    """
    own = own_modules()
    for is_whole in (True, False) if whole_homes else (False,):
        with contextlib.suppress(Exception):
            (pickler := kind(own)).write(thing, is_whole)
            return pickle.dumps({}) + pickler.buffer.getvalue(), pickler.homes | pickler.imported
    from_files = {name: one for name, one in own.items() if one.__spec__ is None}
    (pickler := kind(from_files)).write(thing, False)
    used = pickler.homes | pickler.imported
    importable = {name: one for name, one in own.items() if name not in from_files}
    return pickle.dumps(dict(_settings(importable, used, kind))) + pickler.buffer.getvalue(), used


def unpack(parcel: bytes) -> Any:
    """Its modules are put in place, so set the user's aside first."""
    _restore(pickle.load(stream := io.BytesIO(parcel)))
    unpickler = pickle.Unpickler(stream)
    thing = unpickler.load()
    while modules := unpickler.load():
        for module, values in modules.items():
            vars(module).update(values)
    return thing


def _settings(
    modules: Mapping[str, ModuleType], used: set[str], kind: type[Pickler]
) -> Iterator[tuple[str, dict[str, bytes]]]:
    left = dict(modules)
    while names := sorted(name for name in left if package_of(name) in used):
        for name in names:
            yield name, dict(_pickled_values(left.pop(name), used, kind))


def _pickled_values(
    module: ModuleType, used: set[str], kind: type[Pickler]
) -> Iterator[tuple[str, bytes]]:
    """Those that can be pickled. `used` gains the packages that they use."""
    for key, value in values_of(module).items():
        with contextlib.suppress(Exception):
            (pickler := kind({})).dump(value)
            used |= pickler.homes | pickler.imported
            yield key, pickler.buffer.getvalue()


def _restore(settings: Settings) -> None:
    """A value that is as the import made it stays, since the module may know it by identity."""
    for name, values in settings.items():
        module = importlib.import_module(name)
        for key, _ in values.items() - set(_pickled_values(module, set(), Pickler)):
            setattr(module, key, pickle.loads(values[key]))
