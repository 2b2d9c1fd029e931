"""The checks that every plan passes before a charger drives it."""

import math
from numbers import Real
from operator import index
from typing import Any

import numpy as np

from wrsn_sim.planning.problem import Members, Plan, Stop
from wrsn_sim.support.arrays import Indices
from wrsn_sim.support.errors import InputError

AS_POLICY = "or mark it with @wrsn.policy if it takes a state"


class BadPlan(Exception):
    """Completes the sentence "The planner ..."."""


def checked(plan: object, sensors: int) -> Plan:
    """The plan with plain floats and ints throughout."""
    if not isinstance(plan, Plan):
        given = "None" if plan is None else f"a {type(plan).__name__}"
        raise BadPlan(
            f"returned {given}. Return Plan([Stop(position, dwell, members), ...]), {AS_POLICY}"
        )
    if not (plan.radius is None or isinstance(plan.radius, Real)):
        raise BadPlan(f"gave the radius {plan.radius!r}. Give a number of metres, or None")
    try:
        stops = list(plan.stops)
    except TypeError:
        raise BadPlan(f"gave {plan.stops!r} as the stops. Give a list of Stop") from None
    rows = "rows of the problem"
    return Plan(
        [checked_stop(stop, at, sensors, rows) for at, stop in enumerate(stops)], plan.radius
    )


def checked_stop(stop: Any, place: int, sensors: int, numbering: str) -> Stop:
    try:
        (x, y), dwell, listed = stop
        x, y, dwell, members = float(x), float(y), float(dwell), tuple(map(index, listed))
    except (TypeError, ValueError):
        raise BadPlan(
            f"gave {stop!r:.200} as stop {place}. Give Stop((x, y), seconds, [whole numbers])"
        ) from None
    if not math.isfinite(math.hypot(x, y)):
        raise BadPlan(f"put stop {place} at ({x}, {y}). Give a finite position, not NaN")
    if not 0 <= dwell < math.inf:
        raise BadPlan(
            f"gave stop {place} a dwell of {dwell} s. A dwell is finite, not negative and not "
            "NaN; check that the members are in range"
        )
    for member in members:
        if not 0 <= member < sensors:
            raise BadPlan(
                f"listed the unknown sensor {member} at stop {place}. Members are {numbering}, "
                f"from 0 to {sensors - 1}"
            )
    once = tuple(dict.fromkeys(members))
    return Stop((x, y), dwell, Members(once, listed.demands) if type(listed) is Members else once)


def sensor_numbers(given: Any, count: int, caller: str) -> Indices:
    """From a number, several, or a mask. Repeats are dropped."""
    try:
        values = np.atleast_1d(sorted(given) if isinstance(given, set | frozenset) else given)
    except (TypeError, ValueError):
        values = np.array([math.nan])
    if values.dtype == bool and values.shape == (count,):
        return np.flatnonzero(values)
    is_whole = values.ndim == 1 and values.dtype.kind in "iu"
    if values.size and not (is_whole and values.min() >= 0 and values.max() < count):
        raise InputError(
            f"{caller}: {given!r:.60} names no sensors. Give their numbers, from 0 to {count - 1}, "
            "or a mask with a value for each."
        )
    return np.array(list(dict.fromkeys(values.tolist())), np.int64)
