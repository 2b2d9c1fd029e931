"""A pickler that copies the user's own modules, and notes which of them some code reaches."""

import contextlib
import dis
import functools
import io
import marshal
import pickle
import random
import re
import sys
from collections.abc import Iterator, Mapping
from importlib.machinery import ModuleSpec
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from wrsn_sim.support.own_modules import package_of

_CACHED = type(functools.cache(len))
_BY_NAME = {"globals", "modules", "eval"}  # with these, a function may reach all of its module
_NOT_COPIED = {
    "__builtins__",
    "__cached__",
    "__loader__",
    "__path__",
    "__spec__",
    "__warningregistry__",
}


class EmptyModule(NamedTuple):
    """What makes an empty copy of a module."""

    name: str
    file: str | None
    path: list[str] | None


class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """It pickles the modules of `copied` by value. Loading puts new ones into `sys.modules`."""

    def __init__(self, copied: Mapping[str, ModuleType]) -> None:
        super().__init__(buffer := io.BytesIO())
        self.buffer = buffer
        self.copied = copied
        self.defining = set[str]()  # packages that define the functions and classes met
        self.imported = set[str]()  # packages that are used as modules

    @property
    def packages(self) -> set[str]:
        """All that the code pickled so far may use."""
        return self.defining | self.imported

    def write(self, thing: object, whole_modules: bool) -> None:
        """Pickle the thing, then the values of the modules that it needs, then an empty mapping.

        It needs those that it uses as modules. With `whole_modules`, it also needs those that
        define its functions and classes.
        """
        left = dict(self.copied)
        with _by_value(self.copied):
            self.dump(thing)
            while True:
                needed = self.packages if whole_modules else self.imported
                names = sorted(name for name in left if package_of(name) in needed)
                self.dump({left[name]: values_of(left.pop(name)) for name in names})
                if not names:
                    return

    def reducer_override(self, thing: Any) -> Any:
        for place, generator in enumerate(_global_generators()):
            if thing is generator:  # as after `from random import choice`; each run seeds it
                return _global_generator, (place,)
        if isinstance(thing, _Namespace):
            return _namespace, (_emptied(thing.module),)
        if isinstance(thing, ModuleType):
            self.imported.add(package_of(thing.__name__))
            if self.copied.get(thing.__name__) is thing:
                return _module, (_emptied(thing),)
        if isinstance(thing, FunctionType | type | _CACHED):
            self.defining.add(package_of(str(thing.__module__)))
        if isinstance(thing, _CACHED) and self._goes_by_value(thing):
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        if isinstance(thing, FunctionType) and self._goes_by_value(thing):
            self._note(thing)
        if isinstance(thing, functools.cached_property):  # it holds a lock
            return _cached_property, (thing.func, thing.attrname)
        if isinstance(thing, io.TextIOWrapper) and "+" in getattr(thing, "mode", ""):
            raise pickle.PicklingError(f"what a copy writes to {thing.name!r} would be lost")
        reduced = self.reduce_specially(thing) or super().reducer_override(thing)
        if isinstance(thing, type) and isinstance(reduced, tuple):
            make_class, arguments, *state = reduced
            return make_class, tuple(map(_without_token, arguments)), *state
        return reduced

    def reduce_specially(self, thing: Any) -> Any:
        """Code keeps its file's name, which cloudpickle may drop, for tracebacks."""
        if isinstance(thing, CodeType):
            return marshal.loads, (marshal.dumps(thing),)
        return None

    def _goes_by_value(self, function: Any) -> bool:
        module = function.__module__
        name = getattr(function, "__qualname__", "")
        is_importable = module in sys.modules and module != "__main__" and "<locals>" not in name
        return module in self.copied or not is_importable

    def _note(self, function: FunctionType) -> None:
        """Note the packages that the function uses, and keep its copy in its module's copy."""
        name = str(function.__globals__.get("__name__"))
        self.defining.add(package_of(name))
        self.imported.update(_imports(function.__code__, package_of(name)))
        module = self.copied.get(name)
        if module and vars(module) is function.__globals__:
            self.globals_ref.setdefault(id(vars(module)), _Namespace(module))


def values_of(module: ModuleType) -> dict[str, Any]:
    return {key: value for key, value in vars(module).items() if key not in _NOT_COPIED}


class _Namespace:
    """Stands for a module's `__dict__`, which its functions must have as their globals."""

    def __init__(self, module: ModuleType) -> None:
        self.module = module


@contextlib.contextmanager
def _by_value(modules: Mapping[str, ModuleType]) -> Iterator[None]:
    known = cloudpickle.list_registry_pickle_by_value()
    with contextlib.ExitStack() as stack:
        for name in modules.keys() - known:
            cloudpickle.register_pickle_by_value(modules[name])
            stack.callback(cloudpickle.unregister_pickle_by_value, modules[name])
        yield


def _without_token(argument: Any) -> Any:
    """By this token cloudpickle knows a class again, and would overwrite the original's methods."""
    is_token = isinstance(argument, str) and re.fullmatch("[0-9a-f]{32}", argument)
    return None if is_token else argument


def _imports(code: CodeType, package: str) -> Iterator[str]:
    """The packages that a function may import as it runs. Any text in it may name one."""
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for place, step in enumerate(steps):
        if step.opname == "IMPORT_NAME":
            is_relative = steps[place - 2].argval > 0  # that step loads the number of dots
            yield package if is_relative else package_of(step.argval)
    if _BY_NAME.intersection(code.co_names):
        yield package
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _imports(constant, package)
        elif isinstance(constant, str):
            yield package_of(constant)


def _emptied(module: ModuleType) -> EmptyModule:
    path = vars(module).get("__path__")
    folders = None if path is None else list(path)
    return EmptyModule(module.__name__, vars(module).get("__file__"), folders)


def _module(empty: EmptyModule) -> ModuleType:
    if empty.name not in sys.modules:
        module = ModuleType(empty.name)
        sys.modules[empty.name] = module
        module.__file__ = empty.file
        module.__spec__ = ModuleSpec(empty.name, None, origin=empty.file)
        if empty.path is not None:
            module.__path__ = module.__spec__.submodule_search_locations = empty.path
        module.__package__ = module.__spec__.parent
    return sys.modules[empty.name]


def _namespace(empty: EmptyModule) -> dict[str, Any]:
    return vars(_module(empty))


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _cached_property(function: Any, name: str | None) -> Any:
    copy = functools.cached_property(function)
    copy.attrname = name
    return copy


@functools.cache
def _global_generators() -> tuple[object, ...]:
    methods: Any = random.random, np.random.random
    return tuple(method.__self__ for method in methods)


def _global_generator(place: int) -> object:
    return _global_generators()[place]
