"""One sensor's battery: its level is integrated on demand, and its next crossing computed."""

import math
from typing import Any

import numpy as np

from wrsn_sim.support.jit import inlined

Cell = Any  # one record of CELL

_SETTINGS = "capacity min_capacity fade cutoff_level request_level restart_level demand efficiency"
_RATES = "drain charge solar"  # watts; the drain applies only while the sensor is on
_LEDGER = "level received harvested consumed overflow received_overflow off_time"
_TIMES = "since requested_at died_at delay target"
_FLAGS = "on revives requesting claimed served_now beams crossing"
CELL = np.dtype(
    [(name, float) for name in f"{_SETTINGS} {_RATES} {_LEDGER} {_TIMES}".split()]
    + [(name, np.int64) for name in _FLAGS.split()]
)

NONE, FALLS, RISES, FILLS, WORN = range(5)  # what the next crossing is


@inlined
def rates(cell: Cell) -> tuple[float, float, float]:
    """Watts received, harvested and consumed."""
    if not (cell.on or cell.revives):
        return 0.0, 0.0, 0.0
    return cell.charge * cell.efficiency, cell.solar * cell.efficiency, cell.drain * cell.on


@inlined
def after(cell: Cell, seconds: float) -> tuple[float, float]:
    """The level, were there no overflow, and the capacity."""
    received, harvested, consumed = rates(cell)
    capacity = max(cell.capacity - cell.fade * consumed * seconds, cell.min_capacity)
    return cell.level + (received + harvested - consumed) * seconds, capacity


@inlined
def integrate(cell: Cell, seconds: float) -> None:
    """Book `seconds` at the present rates. No crossing may lie within them."""
    received, harvested, consumed = rates(cell)
    level, cell.capacity = after(cell, seconds)
    cell.received += received * seconds
    cell.harvested += harvested * seconds
    cell.consumed += consumed * seconds
    cell.off_time += seconds * (1 - cell.on)
    cell.level = min(level, cell.capacity)
    if level > cell.capacity and received + harvested > 0:
        cell.overflow += level - cell.capacity
        cell.received_overflow += (level - cell.capacity) * received / (received + harvested)


@inlined
def settle(cell: Cell, now: float) -> None:
    if now > cell.since:
        integrate(cell, now - cell.since)
        cell.since = now


@inlined
def may_withdraw(cell: Cell) -> bool:
    # During its own stop a request is being served, not lifted by other income.
    return bool(cell.on and cell.requesting and not cell.served_now)


@inlined
def predict(cell: Cell) -> float:
    """Note the next crossing at the present rates, and return its time."""
    received, harvested, consumed = rates(cell)
    net = received + harvested - consumed
    cell.crossing, cell.delay = NONE, math.inf
    if not cell.on:
        if cell.revives:
            _consider(cell, RISES, cell.restart_level, cell.restart_level - cell.level, net)
    elif not cell.requesting and cell.level <= cell.request_level:
        _consider(cell, FALLS, cell.level, 0.0, 1.0)
    elif net < 0:
        floor = cell.cutoff_level if cell.requesting else cell.request_level
        _consider(cell, FALLS, floor, cell.level - floor, -net)
    fading = cell.fade * consumed if cell.capacity > cell.min_capacity else 0.0
    if may_withdraw(cell):
        lifted = cell.request_level + cell.demand
        _consider(cell, RISES, max(lifted, cell.level), lifted - cell.level, net)
        _consider(cell, FILLS, 0.0, cell.capacity - cell.level, net + fading)
    if fading:
        _consider(cell, WORN, 0.0, cell.capacity - cell.min_capacity, fading)
    return float(cell.since + cell.delay)


@inlined
def _consider(cell: Cell, crossing: int, target: float, gap: float, rate: float) -> None:
    delay = 0.0 if gap <= 0 else gap / rate if rate > 0 else math.inf
    if delay < cell.delay:
        cell.crossing, cell.delay, cell.target = crossing, delay, target


@inlined
def cross(cell: Cell) -> None:
    """Go to the predicted crossing.

    The delay is booked as computed, not as a difference of times, which late in a run is coarse.
    """
    integrate(cell, cell.delay)
    cell.since += cell.delay
    if cell.crossing == WORN:
        cell.capacity = cell.min_capacity
    else:
        cell.level = cell.capacity if cell.crossing == FILLS else min(cell.target, cell.capacity)
