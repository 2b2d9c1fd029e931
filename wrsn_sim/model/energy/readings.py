"""Questions to the sensors' records, in compiled code. None of them changes anything."""

import math

from wrsn_sim.model.charger import LACKING, PLANNED
from wrsn_sim.model.energy.crossings import Records
from wrsn_sim.model.energy.record import (
    Record,
    demand_of,
    fading_rate,
    rates,
    reading,
    standing_income,
)
from wrsn_sim.model.instant import INSTANT
from wrsn_sim.support.arrays import Floats, Indices
from wrsn_sim.support.jit import compiled, direct, inlined

# The columns of a survey. A sensor is free if it takes charge, and no charger has claimed it.
SURVEY = LEVEL, CAPACITY, DRAIN, LIFETIME, WAITED, IS_ON, IS_WAITING, IS_FREE = range(8)


@direct
@compiled
def read_levels(records: Records, now: float, levels: Floats) -> None:
    for sensor in range(len(records)):
        levels[sensor] = reading(records[sensor], now)[0]


@direct
@compiled
def read_capacities(records: Records, now: float, capacities: Floats) -> None:
    for sensor in range(len(records)):
        capacities[sensor] = reading(records[sensor], now)[1]


@direct
@compiled
def read_needs(
    records: Records, now: float, sensors: Indices, levels: Floats, demands: Floats
) -> None:
    for place in range(len(sensors)):
        record = records[sensors[place]]
        level, capacity, _ = reading(record, now)
        levels[place] = level
        demands[place] = demand_of(record, level, capacity)


@direct
@compiled
def read_lifetimes(records: Records, now: float, seconds: Floats) -> None:
    for sensor in range(len(records)):
        seconds[sensor] = _lifetime(records[sensor], reading(records[sensor], now)[0])


@direct
@compiled
def read_survey(records: Records, now: float, rows: Floats) -> None:
    for sensor in range(len(records)):
        record = records[sensor]
        row = rows[sensor]
        level, capacity, _ = reading(record, now)
        row[LEVEL] = level
        row[CAPACITY] = capacity
        row[DRAIN] = record.drain
        row[LIFETIME] = _lifetime(record, level)
        row[IS_ON] = record.on
        row[WAITED] = now - record.requested_at if record.requesting else 0.0
        row[IS_WAITING] = record.requesting and not record.claims
        row[IS_FREE] = (record.on or record.revives) and not record.claims


@direct
@compiled
def trend(records: Records, now: float, sensor: int) -> tuple[float, float, float]:
    """Return a sensor's level, the watts with which that rises, and the latest time of a corner."""
    record = records[sensor]
    level, capacity, _ = reading(record, now)
    received, harvested, consumed = rates(record)
    net = received + harvested - consumed
    fading = fading_rate(record, consumed)
    crossing = record.since + record.delay
    if net + fading <= 0:
        return level, net, crossing
    full_at = now + (capacity - level) / (net + fading)
    if full_at <= now * INSTANT or level * INSTANT >= capacity:
        return level, -fading, crossing
    return level, net, min(crossing, full_at)


@inlined
def _lifetime(record: Record, level: float) -> float:
    if not record.on:
        return 0.0
    net = record.drain - standing_income(record)
    left = max(level - record.cutoff_level, 0.0)
    return float(left / net) if net > 0 else math.inf


@compiled
def off_seconds(records: Records, now: float) -> float:
    total = 0.0
    for record in records:
        total += record.off_time + max(now - record.since, 0.0) * (1 - record.on)
    return total


@direct
@compiled
def find_waiting(records: Records, or_due: bool, found: Indices) -> int:
    count = 0
    for sensor in range(len(records)):
        record = records[sensor]
        is_due = or_due and record.due_by_period and (record.on or record.revives)
        if (record.requesting or is_due) and not record.claims:
            found[count] = sensor
            count += 1
    return count


@direct
@compiled
def oldest_request(records: Records) -> float:
    oldest = math.inf
    for sensor in range(len(records)):
        if records[sensor].requesting and not records[sensor].claims:
            oldest = min(oldest, records[sensor].requested_at)
    return oldest


@direct
@compiled
def dwell_at(
    records: Records, now: float, sensor: int, watts: float, joules: float, rule: int
) -> float:
    return dwell_for(records[sensor], now, watts, joules, rule)


@compiled
def longest_lack(
    records: Records, now: float, sensors: Indices, watts: Floats, joules: Floats
) -> float:
    longest = 0.0
    for place in range(len(sensors)):
        record = records[sensors[place]]
        longest = max(longest, dwell_for(record, now, watts[place], joules[place], LACKING))
    return longest


@inlined
def dwell_for(record: Record, now: float, watts: float, joules: float, rule: int) -> float:
    """Return the seconds that put `joules` in the battery, with `watts` at the antenna.

    NaN joules stand for the demand, and infinite ones for `full`.
    """
    stored = watts * record.efficiency
    if not (stored > 0 and (record.on or record.revives)):
        return 0.0
    level, capacity, income = reading(record, now)
    wanted = record.demand if math.isnan(joules) else joules
    if rule == LACKING:
        wanted = min(wanted - (income - record.income_at_claim), capacity - level)
    if wanted < math.inf:
        return float(max(wanted, 0.0) / stored)
    gross = stored + standing_income(record)
    if rule == PLANNED or gross <= record.drain:  # what cannot be filled gets what it lacks
        return float((capacity - level) / stored)
    restarted = level if record.on else max(level, record.restart_level)
    net = gross - record.drain
    until_on = (restarted - level) / gross
    room = capacity - record.ageing * until_on - restarted
    filling = room / (net + fading_rate(record, record.drain))
    return float(until_on + max(filling, (record.min_capacity - restarted) / net))
