"""Checks of the environment's options."""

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
