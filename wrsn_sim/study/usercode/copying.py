"""From an object to bytes and back, together with the user's modules that it needs."""

import contextlib
import importlib
import io
import pickle
import sys
from collections.abc import Iterator, Mapping
from types import ModuleType
from typing import Any, NamedTuple

from wrsn_sim.study.usercode.pickler import Pickler, values_of
from wrsn_sim.support.own_modules import own_modules, package_of

Settings = dict[str, dict[str, bytes]]  # for each module that is imported anew, its pickled values


class Dump(NamedTuple):
    """A pickled object, and the packages that its code may use."""

    pickled: bytes  # the `Settings`, and then what `Pickler.write` wrote
    packages: set[str]


def dump(thing: object, kind: type[Pickler] = Pickler, whole_modules: bool = True) -> Dump:
    """Pickle an object with the user's own modules, since a worker may not have their files.

    The modules go in whole, or else as far as the code refers to them. If that fails too, `load`
    will import them anew, and give them the values that a script has set on them.
    """
    own = own_modules()
    if whole_modules:
        with contextlib.suppress(Exception):
            return _dump(thing, kind, copied=own, imported={}, whole_modules=True)
    with contextlib.suppress(Exception):
        return _dump(thing, kind, copied=own, imported={}, whole_modules=False)
    importable = {name: module for name, module in own.items() if module.__spec__ is not None}
    others = {name: module for name, module in own.items() if name not in importable}
    return _dump(thing, kind, copied=others, imported=importable, whole_modules=False)


def load(pickled: bytes) -> Any:
    """The object of a `dump`. Its modules go into `sys.modules`, so set the user's aside first."""
    stream = io.BytesIO(pickled)
    _import_with(pickle.load(stream))
    unpickler = pickle.Unpickler(stream)
    thing = unpickler.load()
    while modules := unpickler.load():
        for module, values in modules.items():
            vars(module).update(values)
    return thing


@contextlib.contextmanager
def own_modules_set_aside() -> Iterator[None]:
    """Within this, the user's modules are loaded anew. Afterwards the earlier ones are back."""
    earlier = own_modules()
    for name in earlier:
        del sys.modules[name]
    try:
        yield
    finally:
        for name in own_modules():
            del sys.modules[name]
        sys.modules.update(earlier)


def _dump(
    thing: object,
    kind: type[Pickler],
    copied: Mapping[str, ModuleType],
    imported: Mapping[str, ModuleType],
    whole_modules: bool,
) -> Dump:
    pickler = kind(copied)
    pickler.write(thing, whole_modules)
    packages = pickler.packages
    settings: Settings = {}
    left = dict(imported)
    # The values of one module may lead to further modules.
    while names := sorted(name for name in left if package_of(name) in packages):
        for name in names:
            values = _dump_values(left.pop(name), kind)
            settings[name] = {key: value.pickled for key, value in values.items()}
            for value in values.values():
                packages |= value.packages
    return Dump(pickle.dumps(settings) + pickler.buffer.getvalue(), packages)


def _dump_values(module: ModuleType, kind: type[Pickler]) -> dict[str, Dump]:
    """Each value of the module that can be pickled, on its own."""
    dumps = {}
    for key, value in values_of(module).items():
        with contextlib.suppress(Exception):
            pickler = kind({})
            pickler.dump(value)
            dumps[key] = Dump(pickler.buffer.getvalue(), pickler.packages)
    return dumps


def _import_with(settings: Settings) -> None:
    """Import the modules, and set the values that differ from those that the import made.

    The others stay, since a module may know one of its values by identity.
    """
    for name, values in settings.items():
        module = importlib.import_module(name)
        fresh = _dump_values(module, Pickler)
        for key, pickled in values.items():
            if key not in fresh or fresh[key].pickled != pickled:
                setattr(module, key, pickle.loads(pickled))
