"""One charger's actions, played on a copy of the sensors at their present rates.

It takes crossings with the engine's own code, and follows the rules of `engine/charger.py`.
"""

import math
from typing import NamedTuple

from wrsn_sim.model.beams import Beams
from wrsn_sim.model.charger import Vehicle, can_pay, can_reach, must_refill, refill_seconds, spare
from wrsn_sim.model.energy.crossings import (
    DEATHS,
    LOG_ROWS,
    LOGGED,
    NEVER,
    REQUESTS,
    SensorArrays,
    advance,
    claim,
    switch_beam,
)
from wrsn_sim.model.energy.readings import FILLING, LACKING, PLANNED, dwell_for, off_seconds
from wrsn_sim.model.energy.record import reading
from wrsn_sim.support.arrays import Floats, Indices
from wrsn_sim.support.jit import compiled, inlined

# The columns of a step. AMOUNT is joules for the two kinds of charge, and otherwise seconds.
X, Y, KIND, AMOUNT, LAST_MEMBER = range(5)
# UNDER_WAY is a stop that has begun, and ends at the time AMOUNT. Those come first, in that order.
UNDER_WAY, STOP, CHARGE, PLANNED_CHARGE, DRIVE, REFILL, WAIT = range(7)
# The places in `progress`, of which X and Y are the charger's.
CLOCK, BATTERY, SPENT, SENSORS_AT, ENDED, FULL_LOGS, NEW_DEATHS, OFF_TIME = range(2, 10)
DONE, OUT_OF_REACH, TOO_LONG = range(3)
MOST_FULL_LOGS = 1000


class Script(NamedTuple):
    steps: Floats
    members: Indices
    joules: Floats  # for each of those if its dwell is timed on arrival; NaN for the demand
    beams: Beams  # one for each step
    vehicle: Vehicle
    power: float
    nearest_power: float  # watts at distance 0
    dwells_on_arrival: bool
    horizon: float


@compiled
def rehearse(
    real: SensorArrays, copy: SensorArrays, script: Script, progress: Floats, levels: Floats
) -> int:
    now, steps = progress[SENSORS_AT], script.steps
    _copy(real, copy)
    progress[OFF_TIME] = -off_seconds(copy.records, now)
    claim(copy, now, script.members, 1)
    for step in range(len(steps)):
        kind = steps[step, KIND]
        if kind == REFILL:
            _refill(script.vehicle, progress)
        elif kind == WAIT and math.isnan(steps[step, AMOUNT]):
            _catch_up(copy, script, progress, NEVER)
            progress[CLOCK] = max(script.horizon, progress[CLOCK])
            _catch_up(copy, script, progress, copy.counts[REQUESTS] + 1)
        elif kind == WAIT:
            progress[CLOCK] += steps[step, AMOUNT]
        elif kind != UNDER_WAY and not _visit(copy, script, progress, step):
            return OUT_OF_REACH
    _catch_up(copy, script, progress, NEVER)
    progress[OFF_TIME] += off_seconds(copy.records, progress[CLOCK])
    progress[NEW_DEATHS] = copy.counts[DEATHS] - real.counts[DEATHS]
    for sensor in range(len(levels)):
        levels[sensor] = reading(copy.records[sensor], progress[CLOCK])[0]
    return TOO_LONG if progress[FULL_LOGS] > MOST_FULL_LOGS else DONE


@inlined
def _visit(arrays: SensorArrays, script: Script, progress: Floats, step: int) -> bool:
    """False for a stop or drive that is out of reach. A charge that is, is left out."""
    vehicle, kind = script.vehicle, script.steps[step, KIND]
    x, y, amount = script.steps[step, X], script.steps[step, Y], script.steps[step, AMOUNT]
    first = int(script.steps[step - 1, LAST_MEMBER]) if step else 0
    members = script.members[first : int(script.steps[step, LAST_MEMBER])]
    home = math.hypot(x - vehicle.depot[0], y - vehicle.depot[1])
    there, seconds = math.hypot(x - progress[X], y - progress[Y]), amount
    if kind in (CHARGE, PLANNED_CHARGE):
        _catch_up(arrays, script, progress, NEVER)
        when = progress[CLOCK] + (there / vehicle.speed if kind == CHARGE else 0.0)
        rule = FILLING if kind == CHARGE else PLANNED
        seconds = dwell_for(arrays.records[members[0]], when, script.nearest_power, amount, rule)
    if not can_reach(vehicle, home, seconds):
        return kind in (CHARGE, PLANNED_CHARGE)
    if must_refill(vehicle, progress[BATTERY], there, home, seconds):
        _refill(vehicle, progress)
    _drive(vehicle, progress, x, y)
    if kind == DRIVE:
        return True
    _catch_up(arrays, script, progress, NEVER)
    if kind == CHARGE:
        record = arrays.records[members[0]]
        seconds = dwell_for(record, progress[CLOCK], script.nearest_power, amount, FILLING)
    elif script.dwells_on_arrival and len(members):
        seconds = _for_lack(arrays, script, progress[CLOCK], step, members, script.joules[first:])
    if not can_reach(vehicle, home, seconds):
        return True
    while not can_pay(vehicle, progress[BATTERY], home, seconds):
        part = spare(vehicle, progress[BATTERY], home) / vehicle.draw
        _dwell(arrays, script, progress, step, part, members[:0])
        seconds -= part
        _refill(vehicle, progress)
        _drive(vehicle, progress, x, y)
    _dwell(arrays, script, progress, step, seconds, members)
    return True


@inlined
def _for_lack(
    arrays: SensorArrays, script: Script, now: float, step: int, members: Indices, joules: Floats
) -> float:
    beams, longest = script.beams, 0.0
    for place in range(beams.starts[step], beams.starts[step + 1]):
        for row in range(len(members)):
            if members[row] == beams.sensors[place]:
                record, watts = arrays.records[members[row]], script.power * beams.gains[place]
                longest = max(longest, dwell_for(record, now, watts, joules[row], LACKING))
    return longest


@compiled
def _dwell(
    arrays: SensorArrays,
    script: Script,
    progress: Floats,
    step: int,
    seconds: float,
    members: Indices,
) -> None:
    for sign in (1.0, -1.0):
        _catch_up(arrays, script, progress, NEVER)
        _switch(arrays, script, progress[CLOCK], step, sign, members)
        progress[CLOCK] += seconds * (sign > 0)
    progress[BATTERY] -= seconds * script.vehicle.draw
    progress[SPENT] += seconds * script.vehicle.draw


@inlined
def _switch(
    arrays: SensorArrays, script: Script, now: float, step: int, sign: float, members: Indices
) -> None:
    beams = script.beams
    first, last = beams.starts[step], beams.starts[step + 1]
    power = sign * script.power
    switch_beam(arrays, now, beams.sensors[first:last], beams.gains[first:last], power, members)


@compiled
def _catch_up(arrays: SensorArrays, script: Script, progress: Floats, requests: int) -> None:
    """Bring the sensors to the charger's clock, or both to when that many requests were made."""
    while progress[FULL_LOGS] <= MOST_FULL_LOGS:
        step = int(progress[ENDED])
        is_under_way = step < len(script.steps) and script.steps[step, KIND] == UNDER_WAY
        ends = is_under_way and script.steps[step, AMOUNT] <= progress[CLOCK]
        until = script.steps[step, AMOUNT] if ends else progress[CLOCK]
        arrays.counts[LOGGED] = 0
        now = advance(arrays, progress[SENSORS_AT], until, math.inf, NEVER, requests, NEVER)
        progress[SENSORS_AT] = now
        if arrays.counts[LOGGED] >= LOG_ROWS:
            progress[FULL_LOGS] += 1
        elif ends and now == until:
            _switch(arrays, script, now, step, -1.0, script.members[:0])
            progress[ENDED] += 1
        else:
            progress[CLOCK] = now
            return
    arrays.counts[LOGGED] = 0


@inlined
def _drive(vehicle: Vehicle, progress: Floats, x: float, y: float) -> None:
    metres = math.hypot(x - progress[X], y - progress[Y])
    progress[X], progress[Y] = x, y
    progress[CLOCK] += metres / vehicle.speed
    progress[BATTERY] -= metres * vehicle.move_cost
    progress[SPENT] += metres * vehicle.move_cost


@inlined
def _refill(vehicle: Vehicle, progress: Floats) -> None:
    _drive(vehicle, progress, vehicle.depot[0], vehicle.depot[1])
    if progress[BATTERY] < vehicle.capacity:
        progress[CLOCK] += refill_seconds(vehicle, progress[BATTERY])
        progress[BATTERY] = vehicle.capacity


@inlined
def _copy(real: SensorArrays, copy: SensorArrays) -> None:
    for sensor in range(len(real.records)):
        copy.records[sensor] = real.records[sensor]
    for place in range(len(real.due)):
        copy.due[place] = real.due[place]
    for place in range(len(real.winners)):
        copy.winners[place] = real.winners[place]
    for place in range(len(real.counts)):
        copy.counts[place] = real.counts[place]
