"""What would come of some actions, at the present rates."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from wrsn_sim.control.actions import Wait
from wrsn_sim.control.checks import BadPlan
from wrsn_sim.control.field import Scene
from wrsn_sim.control.orders import Order, Visit, as_orders, visit_instead
from wrsn_sim.control.problem import Stop
from wrsn_sim.control.script import Steps
from wrsn_sim.control.snapshot import Moment, Start
from wrsn_sim.model.energy import rehearsal
from wrsn_sim.model.energy.rehearsal import Script
from wrsn_sim.support.arrays import Floats


class Forecast(NamedTuple):
    """What `State.forecast` returns. It covers the time from now until the last action ends.

    Attributes:
        levels: The joules in each sensor's battery at the end.
        deaths: How often a sensor goes off.
        off_s: The seconds that sensors are off, summed over all sensors. Those that are already off
            count too.
        end_s: The time of the end, in seconds since the start of the run.
        energy_j: The joules that the charger spends, including its trips to refill.
    """

    levels: Floats
    deaths: int
    off_s: float
    end_s: float
    energy_j: float


def forecast(moment: Moment, charger: int, actions: Any) -> Forecast:
    """Raises `BadPlan`."""
    outlooks = [moment.outlook(one) for one in range(moment.source.chargers)]
    start, scene = outlooks[charger].present, moment.source.scene
    dwells = sorted(
        (
            (moment.time if number == charger else one.resumes.time, one.present.position, listed)
            for number, one in enumerate(outlooks)
            if (listed := one.recipients) is not None
        ),
        key=itemgetter(0, 1),
    )
    if type(actions) is list:
        # The checks below name any fault.
        with contextlib.suppress(TypeError, ValueError, IndexError, OverflowError):
            (steps := Steps(scene, dwells)).add_unchecked(actions)
            if found := _played(moment, start, steps.script()):
                return found
    steps, orders = Steps(scene, dwells), as_orders(actions, len(scene.places))
    scene.check_drives(orders)
    steps.add(list(_within_reach(scene, orders)))
    found = _played(moment, start, steps.script())
    assert found
    return found


def free_at(moment: Moment, charger: int) -> float:
    """When it will have done its orders, or else come to one of no known length."""
    outlook, scene, orders = moment.outlook(charger), moment.source.scene, list[Order]()
    for order in _within_reach(scene, outlook.orders):
        if type(order) is Wait and order.seconds is None:
            break
        orders.append(order)
    if not orders or math.isinf(outlook.resumes.time):
        return outlook.resumes.time
    # Planned dwells need no levels, which saves much in a large field.
    needs_levels = any(type(order) is Visit for order in orders)
    (steps := Steps(scene, [])).add(orders)
    found = _played(moment, outlook.resumes, steps.script(needs_levels))
    assert found
    return found.end_s


def _within_reach(scene: Scene, orders: Sequence[Order]) -> Iterator[Order]:
    for order in orders:
        if type(order) is Stop and not scene.can_reach(order.position, order.dwell):
            yield from (visit_instead(order, sensor) for sensor in order.members)
        else:
            yield order


def _played(moment: Moment, start: Start, script: Script) -> Forecast | None:
    """None if a stop or a drive is out of reach."""
    progress = np.array([*start.position, start.time, start.battery, 0, moment.time, 0, 0, 0, 0])
    outcome, levels = moment.source.batteries.rehearse(script, progress)
    if outcome == rehearsal.TOO_LONG:
        raise BadPlan("gave actions in which sensors go on and off without end. Give shorter ones")
    if outcome == rehearsal.OUT_OF_REACH:
        return None
    _, _, end, _, energy, _, _, _, deaths, off = progress.tolist()
    return Forecast(levels, int(deaths), max(off, 0.0), end, energy)
