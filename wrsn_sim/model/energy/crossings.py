"""Every sensor's battery and request, in compiled code: the hot loop of the engine."""

from typing import Any, NamedTuple

import numpy as np

from wrsn_sim.algorithms.tournament import new_tournament, replay_all, set_key
from wrsn_sim.model.energy.record import (
    FALLS,
    RECORD,
    Record,
    SensorSettings,
    cross,
    demand_of,
    may_withdraw,
    predict,
    reading,
    settle,
)
from wrsn_sim.model.instant import INSTANT
from wrsn_sim.support.arrays import Floats, Indices
from wrsn_sim.support.jit import compiled, direct, inlined, record_type

Records = Any  # a structured array

REQUEST, SERVED, WITHDRAWN, OFF, ON, RENEWED = range(6)
LOG = record_type([("time_s", float), ("sensor", np.int64), ("kind", np.int64), ("wait_s", float)])
LOG_ROWS = 32_768
LOGGED, WAITING, REQUESTS, SWITCHES, DEATHS = range(5)  # places in the counts
NEVER = 1 << 62  # a count that is not reached
NEARLY_ALL = 1 - 1e-6  # of a demand: late in a long run, a dwell's end is rounded


class SensorArrays(NamedTuple):
    """All that compiled code knows of the sensors."""

    records: Records
    due: Floats  # the time of each sensor's next crossing
    winners: Indices
    log: Records  # its owner must empty it once it holds LOG_ROWS events
    counts: Indices


def new_arrays(settings: SensorSettings) -> SensorArrays:
    """Sensors that start at or below a level cross it at time 0."""
    count = len(settings.capacity)
    records = np.zeros(count, RECORD)
    for name in set(settings._fields).intersection(RECORD.names or ()):
        records[name] = getattr(settings, name)
    records["level"] = settings.initial
    records["charge"] = settings.beacon
    records["ageing"] = settings.calendar_fade * settings.capacity
    records["on"] = 1
    log = np.empty(LOG_ROWS + 3 * count, LOG)
    arrays = SensorArrays(records, *new_tournament(count), log, np.zeros(5, np.int64))
    _start(arrays)
    return arrays


@compiled
def _start(arrays: SensorArrays) -> None:
    for sensor in range(len(arrays.records)):
        _react(arrays, sensor, 0.0)
        _schedule(arrays, sensor)


@compiled
def advance(
    arrays: SensorArrays,
    now: float,
    until: float,
    halt: float,
    waiting: int,
    requests: int,
    switches: int,
) -> float:
    """Take crossings in order up to `until` or `halt`, and return the time reached.

    That is earlier if the log fills, or at the instant when a count reaches one of the numbers.
    A crossing within rounding of `until` is drawn to it; `halt` moves none.
    """
    counts = arrays.counts
    while True:
        if has_reached(arrays, waiting, requests, switches):
            until = now
        sensor = arrays.winners[1]
        if arrays.due[sensor] > (halt if halt < until else until * INSTANT):
            return min(until, halt)
        if counts[LOGGED] >= LOG_ROWS:
            return now
        now = min(max(arrays.due[sensor], now), until)
        cross(arrays.records[sensor])
        _react(arrays, sensor, now)
        _schedule(arrays, sensor)


@inlined
def has_reached(arrays: SensorArrays, waiting: int, requests: int, switches: int) -> bool:
    """Return whether any of the three counts has come to its number."""
    counts = arrays.counts
    return bool(
        counts[WAITING] >= waiting or counts[REQUESTS] >= requests or counts[SWITCHES] >= switches
    )


@compiled
def set_load(
    arrays: SensorArrays, now: float, sensors: Indices, drain: Floats, solar: Floats
) -> None:
    """The rates are given for every sensor, and read for `sensors`."""
    reaches_most = _are_most(arrays, sensors)
    for sensor in sensors:
        record = arrays.records[sensor]
        if record.drain != drain[sensor] or record.solar != solar[sensor]:
            settle(record, now)
            record.drain = drain[sensor]
            record.solar = solar[sensor]
            _schedule_among(arrays, sensor, reaches_most)
    if reaches_most:
        replay_all(arrays.due, arrays.winners)


@compiled
def switch_beam(
    arrays: SensorArrays,
    now: float,
    sensors: Indices,
    gains: Floats,
    power: float,
    members: Indices,
) -> float:
    """Begin a stop, or with `power` negated end it. Returns the watts that `sensors` gain."""
    sign = 1 if power > 0 else -1
    total = 0.0
    reaches_most = _are_most(arrays, sensors)
    for place in range(len(sensors)):
        record = arrays.records[sensors[place]]
        settle(record, now)
        total += power * gains[place]
        record.beams += sign
        charge = record.charge + power * gains[place] if record.beams else 0.0
        record.charge = max(charge, record.beacon)
        _schedule_among(arrays, sensors[place], reaches_most)
    if reaches_most:
        replay_all(arrays.due, arrays.winners)
    for sensor in members:
        record = arrays.records[sensor]
        settle(record, now)
        record.held += sign
        if sign < 0:
            _serve(arrays, sensor, now)
        _schedule(arrays, sensor)
    return total


@compiled
def claim(arrays: SensorArrays, now: float, sensors: Indices, change: int) -> None:
    """A claimed request has a charger on its way, and so does not wait."""
    for sensor in sensors:
        record = arrays.records[sensor]
        _claim(arrays, record, change)
        if change > 0:
            record.income_at_claim = reading(record, now)[2]
            _expect_demand(record, now)


@compiled
def fail(arrays: SensorArrays, now: float, sensors: Indices) -> None:
    for sensor in sensors:
        record = arrays.records[sensor]
        settle(record, now)
        record.revives = 0
        if record.on:
            _switch_off(arrays, sensor, now)
        if record.requesting:
            _end_request(arrays, sensor, now, WITHDRAWN, np.nan)
        _schedule(arrays, sensor)


@compiled
def replace(arrays: SensorArrays, now: float, sensor: int, capacity: float, revives: bool) -> None:
    """A new, full sensor takes its place. The claims of chargers stay."""
    record = arrays.records[sensor]
    settle(record, now)
    record.replaced += capacity - record.level
    record.level = record.capacity = capacity
    record.revives = revives
    record.due_by_period = 0
    if not record.on:
        _switch_on(arrays, sensor, now)
    _schedule(arrays, sensor)


@direct
@compiled
def overwrite(copy: SensorArrays, real: SensorArrays) -> None:
    """Make `copy` the same as `real`, but with an empty log."""
    for sensor in range(len(real.records)):
        copy.records[sensor] = real.records[sensor]
    for place in range(len(real.due)):
        copy.due[place] = real.due[place]
    for place in range(len(real.winners)):
        copy.winners[place] = real.winners[place]
    for place in range(len(real.counts)):
        copy.counts[place] = real.counts[place]
    copy.counts[LOGGED] = 0


@compiled
def settle_all(records: Records, now: float) -> None:
    for sensor in range(len(records)):
        settle(records[sensor], now)


@inlined
def _serve(arrays: SensorArrays, sensor: int, now: float) -> None:
    """A stop that lists the sensor has ended."""
    record = arrays.records[sensor]
    still_asks = record.level <= record.request_level if record.on else record.revives
    _, capacity, income = reading(record, now)
    is_short = income < record.income_when_met and record.level < capacity
    record.due_by_period = 0
    _claim(arrays, record, -1)
    if record.requesting and still_asks and is_short:
        # To policies and the trigger it is a new request. To the measures it is the same one.
        record.requested_at = now
        arrays.counts[REQUESTS] += 1
        _log(arrays, sensor, now, RENEWED, np.nan)
    else:
        if record.requesting:
            _end_request(arrays, sensor, now, SERVED, now - record.waiting_since)
        if still_asks:
            _request(arrays, sensor, now)
    _expect_demand(record, now)


@inlined
def _expect_demand(record: Record, now: float) -> None:
    """What comes from now on counts towards the next charge."""
    level, capacity, income = reading(record, now)
    record.income_when_met = income + NEARLY_ALL * demand_of(record, level, capacity)


@inlined
def _react(arrays: SensorArrays, sensor: int, now: float) -> None:
    """Request, switch off, restart or withdraw, as the level that it has come to says."""
    record = arrays.records[sensor]
    if record.on and not record.requesting and record.level <= record.request_level:
        _request(arrays, sensor, now)
    if record.on and record.level <= record.cutoff_level and (record.crossing == FALLS or now == 0):
        _switch_off(arrays, sensor, now)
        if not record.revives:
            _end_request(arrays, sensor, now, WITHDRAWN, np.nan)
    elif not record.on and record.revives and record.level >= record.restart_level:
        _switch_on(arrays, sensor, now)
    enough = min(record.request_level + record.demand, record.capacity)
    if may_withdraw(record) and record.level >= enough:
        _end_request(arrays, sensor, now, WITHDRAWN, now - record.waiting_since)


@inlined
def _switch_on(arrays: SensorArrays, sensor: int, now: float) -> None:
    arrays.records[sensor].on = 1
    arrays.counts[SWITCHES] += 1
    _log(arrays, sensor, now, ON, np.nan)


@inlined
def _switch_off(arrays: SensorArrays, sensor: int, now: float) -> None:
    arrays.records[sensor].on = 0
    arrays.records[sensor].died_at = now
    arrays.counts[SWITCHES] += 1
    arrays.counts[DEATHS] += 1
    _log(arrays, sensor, now, OFF, np.nan)


@inlined
def _claim(arrays: SensorArrays, record: Record, change: int) -> None:
    was_waiting = record.requesting and not record.claims
    record.claims = max(record.claims + change, 0)
    arrays.counts[WAITING] += int(record.requesting and not record.claims) - int(was_waiting)


@inlined
def _request(arrays: SensorArrays, sensor: int, now: float) -> None:
    record = arrays.records[sensor]
    record.requesting = 1
    record.requested_at = record.waiting_since = now
    arrays.counts[REQUESTS] += 1
    arrays.counts[WAITING] += not record.claims
    _log(arrays, sensor, now, REQUEST, np.nan)


@inlined
def _end_request(arrays: SensorArrays, sensor: int, now: float, kind: int, wait: float) -> None:
    arrays.records[sensor].requesting = 0
    arrays.counts[WAITING] -= not arrays.records[sensor].claims
    _log(arrays, sensor, now, kind, wait)


@inlined
def _log(arrays: SensorArrays, sensor: int, now: float, kind: int, wait: float) -> None:
    row = arrays.log[arrays.counts[LOGGED]]
    row.time_s = now
    row.sensor = sensor
    row.kind = kind
    row.wait_s = wait
    arrays.counts[LOGGED] += 1


@inlined
def _schedule(arrays: SensorArrays, sensor: int) -> None:
    set_key(arrays.due, arrays.winners, sensor, predict(arrays.records[sensor]))


@inlined
def _are_most(arrays: SensorArrays, sensors: Indices) -> bool:
    return 4 * len(sensors) > len(arrays.records)


@inlined
def _schedule_among(arrays: SensorArrays, sensor: int, most: bool) -> None:
    """If it is one of most sensors, the caller replays the whole tournament once they are done."""
    if most:
        arrays.due[sensor] = predict(arrays.records[sensor])
    else:
        _schedule(arrays, sensor)
