"""What would come of some actions, at the present rates."""

import math
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from wrsn_sim.model.beams import Beams
from wrsn_sim.model.energy import rehearsal
from wrsn_sim.model.energy.rehearsal import (
    CHARGE,
    DRIVE,
    PLANNED_CHARGE,
    REFILL,
    STOP,
    UNDER_WAY,
    WAIT,
    Script,
)
from wrsn_sim.model.vehicle import can_reach
from wrsn_sim.planning.actions import Charge, Wait
from wrsn_sim.planning.checks import BadPlan
from wrsn_sim.planning.live.moment import Moment, Start
from wrsn_sim.planning.orders import Move, Order, Visit, as_orders, out_of_reach
from wrsn_sim.planning.problem import Stop
from wrsn_sim.planning.scene import Scene
from wrsn_sim.support.arrays import Floats, Indices, Point
from wrsn_sim.support.jit import compiled

NAN = math.nan
Dwells = list[tuple[float, Point, Sequence[int]]]  # under way: their ends, places and members


class Forecast(NamedTuple):
    """The sensors' `levels` at the time `end_s`, when the last action ends; the `deaths` and the
    seconds off, `off_s`, of all sensors until then; and the `energy_j` that the charger spends."""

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
    # Searches call this very often, so plain stops and charges are checked only in compiled code.
    if type(actions) is list and (found := _of_plain(moment, start, actions, dwells)):
        return found
    orders = list(_within_reach(scene, as_orders(actions, len(scene.places))))
    found = _played(moment, start, dwells, *_encoded(scene, orders, dwells))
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
    found = _played(moment, outlook.resumes, [], *_encoded(scene, orders, []), needs_levels)
    assert found
    return found.end_s


def _within_reach(scene: Scene, orders: Sequence[Order]) -> Iterator[Order]:
    for order in orders:
        if type(order) is Move and not can_reach(scene.vehicle, scene.metres_home(order[0]), 0.0):
            raise out_of_reach(order)
        if type(order) is Stop and not can_reach(
            scene.vehicle, scene.metres_home(order[0]), order[1]
        ):
            yield from (Visit(sensor, NAN, False, True) for sensor in order.members)
        else:
            yield order


def _of_plain(moment: Moment, start: Start, actions: list[Any], dwells: Dwells) -> Forecast | None:
    """None if the actions are anything else, or are not sound."""
    values: list[Any] = _ending(dwells)
    members: list[Any] = []
    places = moment.source.scene.places
    try:
        for action in actions:
            if type(action) is Charge and action.joules is None and not action.planned:
                members.append(action.sensor)
                x, y = places[action.sensor]
                values += x, y, CHARGE, NAN, len(members)
            elif type(action) is Stop:
                (x, y), dwell, listed = action
                members.extend(listed)
                values += x, y, STOP, dwell, len(members)
            else:
                steps, own = _encoded(moment.source.scene, as_orders(action, len(places)), [])
                steps[:, -1] += len(members)
                members.extend(own.tolist())
                values += steps.ravel().tolist()
        steps, sensors = np.fromiter(values, float).reshape(-1, 5), np.array(members or [0])
    except (TypeError, ValueError, IndexError):
        return None
    sensors = sensors[: len(members)]
    is_plain = sensors.dtype == np.int64 and sensors.ndim == 1
    if is_plain and _is_sound(steps, sensors, np.full(len(places), -1)):
        return _played(moment, start, dwells, steps, sensors)
    return None


@compiled
def _is_sound(steps: Floats, members: Indices, last_listed_at: Indices) -> bool:
    first = 0
    for step in range(len(steps)):
        x, y, kind, seconds, last = steps[step]
        if kind == STOP and not (math.isfinite(x + y) and 0 <= seconds < math.inf):
            return False
        for member in members[first : int(last)]:
            if not 0 <= member < len(last_listed_at) or last_listed_at[member] == step:
                return False
            last_listed_at[member] = step
        first = int(last)
    return True


def _ending(dwells: Dwells) -> list[float]:
    return [value for end, place, _ in dwells for value in (*place, UNDER_WAY, end, 0)]


def _encoded(scene: Scene, orders: Sequence[Order], dwells: Dwells) -> tuple[Floats, Indices]:
    values, members = _ending(dwells), list[int]()
    for order in orders:
        if isinstance(order, Visit):
            members.append(order.sensor)
            kind = PLANNED_CHARGE if order.planned else CHARGE
            values += *scene.places[order.sensor], kind, order.joules
        elif isinstance(order, Stop):
            members += order.members
            values += *order.position, STOP, order.dwell
        elif isinstance(order, Move):
            values += *order.position, DRIVE, 0.0
        elif isinstance(order, Wait):
            seconds = NAN if order.seconds is None else min(order.seconds, scene.horizon)
            values += NAN, NAN, WAIT, seconds
        else:
            values += NAN, NAN, REFILL, 0.0
        values.append(len(members))
    return np.array(values, float).reshape(-1, 5), np.array(members, np.int64)


def _played(
    moment: Moment,
    start: Start,
    dwells: Dwells,
    steps: Floats,
    members: Indices,
    with_beams: bool = True,
) -> Forecast | None:
    """None if a stop or a drive is out of reach."""
    scene = moment.source.scene
    antenna = scene.antenna
    if not with_beams:
        beams = Beams(np.zeros(len(steps) + 1, np.int64), members[:0], np.empty(0))
    elif antenna.broadcast:
        beams = antenna.beams(steps)
    else:
        counts = np.diff(steps[:, -1], prepend=0).astype(np.int64)
        counts[: len(dwells)] = [len(listed) for _, _, listed in dwells]
        served = np.array([one for _, _, listed in dwells for one in listed], np.int64)
        beams = antenna.beams_to(steps, counts, np.append(served, members))
    powers = antenna.power, antenna.nearest_power.item()
    on_arrival = scene.dwells_on_arrival and with_beams
    script = Script(steps, members, beams, scene.vehicle, *powers, on_arrival, scene.horizon)
    progress = np.array([*start.position, start.time, start.battery, 0, moment.time, 0, 0, 0, 0])
    outcome, levels = moment.source.batteries.rehearse(script, progress)
    if outcome == rehearsal.TOO_LONG:
        raise BadPlan("gave actions in which sensors go on and off without end. Give shorter ones")
    if outcome == rehearsal.OUT_OF_REACH:
        return None
    _, _, end, _, energy, _, _, _, deaths, off = progress.tolist()
    return Forecast(levels, int(deaths), max(off, 0.0), end, energy)
