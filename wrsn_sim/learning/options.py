"""Checks of the environment's options."""

import inspect
from typing import Any

from wrsn_sim.scenario.schema.values import ListOf, Quantity, Reader
from wrsn_sim.support.errors import InputError

_READERS: dict[str, Reader] = {
    "shares": ListOf(Quantity("ratio", positive=True, most=1), form="a list, as [0.5, 1]"),
    "max_dwell": Quantity("time", positive=True),
    "max_wait": Quantity("time", positive=True),
    "energy_price": Quantity("ratio"),
}


def read_option(name: str, given: Any) -> Any:
    try:
        return None if given is None else _READERS[name].read(given)
    except ValueError as error:
        raise InputError(f"ChargingEnv: {name}: {error}.") from None


def read_reward(given: Any) -> Any:
    """Return `given` if it is None, or a function that takes three arguments."""
    try:
        if given is not None:
            inspect.signature(given).bind("before", "after", "info")
    except TypeError:
        raise InputError(
            f"ChargingEnv: the reward {given!r:.60} will not do. Give a function of (before, "
            "after, info)."
        ) from None
    return given
