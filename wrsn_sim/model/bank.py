"""Every sensor's battery and request, in compiled code: the hot loop of the engine."""

from typing import Any, NamedTuple

import numpy as np

from wrsn_sim.model.battery import FALLS, after, cross, may_withdraw, predict, settle
from wrsn_sim.model.tournament import new_tournament, replay_all, set_key
from wrsn_sim.support.arrays import Floats, Indices
from wrsn_sim.support.jit import compiled, inlined

Records = Any  # a structured array

REQUEST, SERVED, WITHDRAWN, OFF, ON = range(5)
LOG = np.dtype([("time_s", float), ("sensor", np.int64), ("kind", np.int64), ("wait_s", float)])
LOG_ROWS = 32_768
LOGGED, WAITING, REQUESTS, SWITCHES, DEATHS = range(5)  # places in the tally
INSTANT = 1 + 1e-12  # crossings this close in time differ only by rounding


class Bank(NamedTuple):
    cells: Records
    due: Floats  # the time of each sensor's next crossing
    winners: Indices
    log: Records  # its owner must empty it once it holds LOG_ROWS events
    tally: Indices


def new_bank(cells: Records) -> Bank:
    """Sensors that start at or below a level cross it at time 0."""
    cells["on"] = 1
    log = np.empty(LOG_ROWS + 3 * len(cells), LOG)
    bank = Bank(cells, *new_tournament(len(cells)), log, np.zeros(5, np.int64))
    _start(bank)
    return bank


@compiled
def _start(bank: Bank) -> None:
    for sensor in range(len(bank.cells)):
        _react(bank, sensor, 0.0)
        _schedule(bank, sensor)


@compiled
def advance(
    bank: Bank, now: float, until: float, waiting: int, requests: int, switches: int
) -> float:
    """Take crossings in order up to `until`, and return the time reached.

    That is earlier if the log fills, or at the instant when the tally reaches one of the numbers.
    """
    tally = bank.tally
    while True:
        if tally[WAITING] >= waiting or tally[REQUESTS] >= requests or tally[SWITCHES] >= switches:
            until = now
        sensor = bank.winners[1]
        if bank.due[sensor] > until * INSTANT:
            return until
        if tally[LOGGED] >= LOG_ROWS:
            return now
        now = min(max(bank.due[sensor], now), until)
        cross(bank.cells[sensor])
        _react(bank, sensor, now)
        _schedule(bank, sensor)


@compiled
def set_load(bank: Bank, now: float, sensors: Indices, drain: Floats, solar: Floats) -> None:
    """The rates are given for every sensor, and read for `sensors`."""
    for sensor in sensors:
        cell = bank.cells[sensor]
        if cell.drain != drain[sensor] or cell.solar != solar[sensor]:
            settle(cell, now)
            cell.drain, cell.solar = drain[sensor], solar[sensor]
            _schedule(bank, sensor)


@compiled
def switch_beam(
    bank: Bank, now: float, sensors: Indices, gains: Floats, power: float, members: Indices
) -> float:
    """Begin a stop, or with `power` negated end it. Returns the watts that `sensors` gain."""
    sign, total = 1 if power > 0 else -1, 0.0
    reaches_most = 4 * len(sensors) > len(bank.cells)
    for place in range(len(sensors)):
        cell = bank.cells[sensors[place]]
        settle(cell, now)
        total += power * gains[place]
        cell.beams += sign
        cell.charge = max(cell.charge + power * gains[place], 0.0) if cell.beams else 0.0
        bank.due[sensors[place]] = due = predict(cell)
        if not reaches_most:
            set_key(bank.due, bank.winners, sensors[place], due)
    if reaches_most:
        replay_all(bank.due, bank.winners)
    for sensor in members:
        cell = bank.cells[sensor]
        settle(cell, now)
        cell.served_now += sign
        if sign < 0:
            if cell.requesting:
                _end_request(bank, sensor, now, SERVED, now - cell.requested_at)
            cell.claimed = 0
            if cell.level <= cell.request_level if cell.on else cell.revives:
                _request(bank, sensor, now)
        _schedule(bank, sensor)
    return total


@compiled
def claim(bank: Bank, sensors: Indices, claimed: int) -> None:
    """A claimed request has a charger on its way, and so does not wait."""
    for sensor in sensors:
        cell = bank.cells[sensor]
        bank.tally[WAITING] -= cell.requesting * (claimed - cell.claimed)
        cell.claimed = claimed


@compiled
def read(cells: Records, now: float, sensors: Indices, out: Floats) -> None:
    """Fill the rows of `out`: level, capacity and income so far. Looking changes nothing."""
    for place in range(len(sensors)):
        cell = cells[sensors[place]]
        seconds = max(now - cell.since, 0.0)
        level, out[1, place] = after(cell, seconds)
        out[0, place] = max(min(level, out[1, place]), min(cell.level, cell.cutoff_level))
        gained = level - cell.level + cell.drain * cell.on * seconds
        out[2, place] = cell.received + cell.harvested + gained


@compiled
def settle_all(cells: Records, now: float) -> None:
    for sensor in range(len(cells)):
        settle(cells[sensor], now)


@inlined
def _react(bank: Bank, sensor: int, now: float) -> None:
    """What a sensor does at the level it has come to."""
    cell = bank.cells[sensor]
    if cell.on and not cell.requesting and cell.level <= cell.request_level:
        _request(bank, sensor, now)
    if cell.on and cell.level <= cell.cutoff_level and (cell.crossing == FALLS or now == 0):
        cell.on, cell.died_at = 0, now
        bank.tally[SWITCHES] += 1
        bank.tally[DEATHS] += 1
        _log(bank, sensor, now, OFF, np.nan)
        if not cell.revives:
            _end_request(bank, sensor, now, WITHDRAWN, np.nan)
    elif not cell.on and cell.level >= cell.restart_level:
        cell.on = 1
        bank.tally[SWITCHES] += 1
        _log(bank, sensor, now, ON, np.nan)
    if may_withdraw(cell) and cell.level >= min(cell.request_level + cell.demand, cell.capacity):
        _end_request(bank, sensor, now, WITHDRAWN, now - cell.requested_at)


@inlined
def _request(bank: Bank, sensor: int, now: float) -> None:
    cell = bank.cells[sensor]
    cell.requesting, cell.requested_at = 1, now
    bank.tally[REQUESTS] += 1
    bank.tally[WAITING] += 1 - cell.claimed
    _log(bank, sensor, now, REQUEST, np.nan)


@inlined
def _end_request(bank: Bank, sensor: int, now: float, kind: int, wait: float) -> None:
    bank.cells[sensor].requesting = 0
    bank.tally[WAITING] -= 1 - bank.cells[sensor].claimed
    _log(bank, sensor, now, kind, wait)


@inlined
def _log(bank: Bank, sensor: int, now: float, kind: int, wait: float) -> None:
    row = bank.log[bank.tally[LOGGED]]
    row.time_s, row.sensor, row.kind, row.wait_s = now, sensor, kind, wait
    bank.tally[LOGGED] += 1


@inlined
def _schedule(bank: Bank, sensor: int) -> None:
    set_key(bank.due, bank.winners, sensor, predict(bank.cells[sensor]))
