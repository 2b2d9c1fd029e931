"""The sum of the drain components, and many steps of one component in one compiled call."""

import math
from typing import NamedTuple

from wrsn_sim.model.drain import StepTable
from wrsn_sim.model.energy.crossings import (
    LOG_ROWS,
    LOGGED,
    SensorArrays,
    advance,
    has_reached,
    set_load,
)
from wrsn_sim.support.arrays import Floats, Indices
from wrsn_sim.support.jit import compiled, inlined

DRAIN, INCOME, TRAFFIC = range(3)


class LoadSums(NamedTuple):
    """The sensors' rates. The last axis of each array is that of the sensors."""

    parts: Floats  # for each component, a row of DRAIN, one of INCOME and one of TRAFFIC
    radio: Floats  # watts
    sums: Floats  # those three rows for all components together
    drain: Floats  # with the radio


@compiled
def add_up(load: LoadSums, sensors: Indices) -> None:
    for sensor in sensors:
        for kind in range(3):
            _add_up_span(load, kind, sensor, sensor + 1)


@inlined
def _add_up_span(load: LoadSums, kind: int, first: int, end: int) -> None:
    """Sum the sensors from `first` to before `end`, row by row, which lets several go at once.

    They are summed anew, since adding differences would leave rounding behind for ever.
    """
    for sensor in range(first, end):
        load.sums[kind, sensor] = 0.0
    for part in range(len(load.parts)):
        for sensor in range(first, end):
            load.sums[kind, sensor] += load.parts[part, kind, sensor]
    if kind == DRAIN:
        for sensor in range(first, end):
            load.drain[sensor] = load.sums[kind, sensor] + load.radio[sensor]


@compiled
def take_rows(
    arrays: SensorArrays,
    everyone: Indices,
    load: LoadSums,
    part: int,
    table: StepTable,
    first: int,
    end: int,
    now: float,
    counts: tuple[int, int, int],
) -> tuple[int, float]:
    """Take crossings and a component's steps by turns, for the rows from `first` to before `end`.

    `counts` stop it sooner, as in `advance`. Return the first row left, and the time reached.
    """
    waiting, requests, switches = counts
    kind = INCOME if table.is_income else DRAIN
    for row in range(first, end):
        until = max(table.times[row], now)
        now = advance(arrays, now, until, math.inf, waiting, requests, switches)
        if has_reached(arrays, waiting, requests, switches) or arrays.counts[LOGGED] >= LOG_ROWS:
            return row, now
        for sensor in range(len(everyone)):
            load.parts[part, kind, sensor] = table.values[row] * table.scale[sensor]
        _add_up_span(load, kind, 0, len(everyone))
        set_load(arrays, now, everyone, load.drain, load.sums[INCOME])
    return end, now
