"""What the read-only views of a run are made of."""

from collections.abc import Callable
from typing import Any, Generic, NoReturn, TypeVar

import numpy as np

from wrsn_sim.control.snapshot import Snapshot

Value = TypeVar("Value")


class lazy(Generic[Value]):
    """A property that is worked out once. An array that it gives cannot be changed."""

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute = compute
        self._name = compute.__name__
        self.__doc__ = compute.__doc__

    def __get__(self, owner: Any, kind: Any = None) -> Value:
        if owner is None:
            return self  # type: ignore[return-value]
        value = owner.__dict__[self._name] = self._compute(owner)
        if isinstance(value, np.ndarray):
            value.setflags(write=False)
        return value


class ReadOnly:
    """A view of a snapshot, whose attributes cannot be set."""

    _snapshot: Snapshot

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"A state is read-only, so {name} cannot be set. Return an action.")
