"""Actions as the engine takes them: checked, and in plain numbers."""

import math
from collections.abc import Iterable, Iterator, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from wrsn_sim.control.actions import Charge, Drive, Refill, Rest, Wait
from wrsn_sim.control.checks import BadPlan, checked_stop, unusable
from wrsn_sim.control.problem import Plan, Stop, planned_joules
from wrsn_sim.support.arrays import Point
from wrsn_sim.support.border import as_index, as_point
from wrsn_sim.support.errors import InputError

LONGEST = 100_000  # actions from a generator, beyond ten for each sensor
_MEND = "Return Charge, Stop, Drive, Refill, Wait or Rest, or a list of them"


class Visit(NamedTuple):
    """A `Charge`."""

    sensor: int
    joules: float  # NaN for the demand, and infinite for `full`
    interruptible: bool
    planned: bool


class Move(NamedTuple):
    """A `Drive`."""

    position: Point
    interruptible: bool


Order = Visit | Stop | Move | Refill | Wait | Rest


def members_of(order: Order) -> Sequence[int]:
    return (order.sensor,) if type(order) is Visit else order.members if type(order) is Stop else ()


def visit_instead(far: Stop, sensor: int) -> Visit:
    """What a member gets if its stop is out of reach."""
    return Visit(sensor, planned_joules(far.members, sensor), interruptible=False, planned=True)


def as_orders(actions: Any, sensors: int) -> list[Order]:
    """Raises `BadPlan`."""
    if type(actions) is Charge:
        return [_visit(actions, sensors)]
    is_list = isinstance(actions, Iterable) and not isinstance(actions, Stop | str | np.ndarray)
    orders: list[Order] = []
    for action in actions if is_list else (actions,):
        if isinstance(action, list):
            orders += as_orders(action, sensors)
        else:
            orders.append(_order(action, len(orders), sensors))
        if len(orders) > LONGEST + 10 * sensors and isinstance(actions, Iterator):
            raise BadPlan(
                "gave actions without end. Return only the next ones: a policy is asked again when "
                "they are done, and can keep its place in an object"
            )
    return orders


def _order(action: Any, place: int, sensors: int) -> Order:
    if isinstance(action, Charge):
        return _visit(action, sensors)
    if isinstance(action, Refill | Rest):
        return action
    if isinstance(action, Stop):
        return checked_stop(action, place, sensors, "members (numbered as in the trace)")
    if isinstance(action, Wait):
        if action.seconds is None:
            return Wait(None, bool(action.interruptible))
        if not (isinstance(action.seconds, Real) and float(action.seconds) >= 0):
            raise BadPlan(f"gave {action!r:.80}. Give seconds that are 0 or more, or None")
        return Wait(float(action.seconds), bool(action.interruptible))
    if isinstance(action, Drive):
        return Move(_position(action), bool(action.interruptible))
    if isinstance(action, Plan):
        raise BadPlan("gave a Plan, which a round planner returns. Return state.plan(planner)")
    if isinstance(action, type):
        raise BadPlan(f"gave the class {action.__name__}. Call it, as in {action.__name__}()")
    raise BadPlan(f"gave {action!r:.60}, which is no action. {_MEND}")


def _visit(action: Charge, sensors: int) -> Visit:
    try:
        sensor = as_index(action.sensor, sensors, "sensor")
    except InputError as error:
        raise unusable("a Charge", error) from None
    joules = action.joules
    if joules is None:
        amount = math.nan
    elif isinstance(joules, str) and joules == "full":
        amount = math.inf
    elif isinstance(joules, Real) and 0 <= float(joules) < math.inf:
        amount = float(joules)
    else:
        raise BadPlan(f"gave {action!r:.80}. Give joules that are finite and 0 or more, or 'full'")
    return Visit(sensor, amount, bool(action.interruptible), bool(action.planned))


def _position(action: Any) -> Point:
    try:
        return as_point(action.position, "coordinates")
    except InputError as error:
        raise unusable("a Drive", error) from None
