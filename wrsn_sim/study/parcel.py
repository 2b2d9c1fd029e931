"""Users' code, packed so that each run starts from a fresh copy, on this machine or another."""

import contextlib
import dis
import functools
import io
import pickle
import random
import re
import sys
import uuid
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from wrsn_sim.support.own_modules import own_modules, package_of

# By this random token cloudpickle knows a class again, and would overwrite the original's methods.
CLASS_TOKEN = re.compile(rb"\x8c [0-9a-f]{12}4[0-9a-f]{19}")
_CACHED = type(functools.cache(len))


def pack(thing: object) -> bytes:
    """With the user's own modules inside it if they fit: a worker may not have their files."""
    own, known = own_modules(), cloudpickle.list_registry_pickle_by_value()
    added = [module for name, module in own.items() if name not in known]
    try:
        for module in added:
            cloudpickle.register_pickle_by_value(module)
        with contextlib.suppress(Exception):
            return _pickled(thing, own)
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)
    return _pickled(thing, {})


def unpack(parcel: bytes) -> Any:
    """Modules that the code imports as it runs are put in place, so set the user's aside first."""
    tokens: dict[bytes, bytes] = {}
    fresh = CLASS_TOKEN.sub(
        lambda old: tokens.setdefault(old[0], b"\x8c " + uuid.uuid4().hex.encode()), parcel
    )
    unpickler = pickle.Unpickler(io.BytesIO(fresh))
    thing = unpickler.load()
    while modules := unpickler.load():
        sys.modules.update(modules)
    return thing


def _pickled(thing: object, own: dict[str, ModuleType]) -> bytes:
    buffer, left = io.BytesIO(), dict(own)
    pickler = _Pickler(buffer, {"__main__", *own})
    pickler.dump(thing)
    while True:
        wanted = sorted(name for name in left if package_of(name) in pickler.imported)
        pickler.dump({name: left.pop(name) for name in wanted})
        if not wanted:
            return buffer.getvalue()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO, by_value: set[str]) -> None:
        super().__init__(file)
        self._by_value, self.imported = by_value, set[str]()

    def reducer_override(self, thing: Any) -> Any:
        for place, generator in enumerate(_global_generators()):
            if thing is generator:  # as after `from random import choice`; each run seeds it
                return _global_generator, (place,)
        if isinstance(thing, _CACHED) and self._goes_by_value(thing):
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        if isinstance(thing, FunctionType) and self._goes_by_value(thing):
            self.imported.update(_imports(thing.__code__, package_of(thing.__module__ or "")))
        return super().reducer_override(thing)

    def _goes_by_value(self, function: Any) -> bool:
        module, name = function.__module__, getattr(function, "__qualname__", "")
        return module in self._by_value or module not in sys.modules or "<locals>" in name


def _imports(code: CodeType, package: str) -> Iterator[str]:
    """The packages that a function imports as it runs."""
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for place, step in enumerate(steps):
        if step.opname == "IMPORT_NAME":
            level = steps[place - 2].argval
            yield package if level else package_of(step.argval)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _imports(constant, package)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


@functools.cache
def _global_generators() -> tuple[object, ...]:
    methods: Any = random.random, np.random.random
    return tuple(method.__self__ for method in methods)


def _global_generator(place: int) -> object:
    return _global_generators()[place]
