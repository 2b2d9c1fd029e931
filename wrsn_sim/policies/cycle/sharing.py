"""A cycle for each charger that is needed."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from wrsn_sim.policies.cycle.arrays import Floats, Indices, Mask, lengths
from wrsn_sim.policies.cycle.design import design, design_in_short_laps
from wrsn_sim.policies.cycle.schedule import Schedule
from wrsn_sim.policies.cycle.solver import least_shares
from wrsn_sim.policies.cycle.stops import Stops, choose_stops
from wrsn_sim.policies.cycle.workload import Workload

COMFORTABLE = 0.5  # of its time: a charger that would be busier gets help, if there is any
MOST_SHORTFALL = 1e3  # stands for the infinite one of a solver that has failed

Designer = Callable[[Workload, Stops, float], Schedule]


class Part(NamedTuple):
    """The sensors of one charger, and the stops that serve them."""

    workload: Workload
    stops: Stops


class Cycles(NamedTuple):
    """A schedule for each charger that is used, and the workload of all."""

    workload: Workload
    schedules: list[Schedule]

    @property
    def shortfall(self) -> float:
        """The most time that a schedule takes beyond what there is, as a share of that."""
        return _shortfall(self.schedules)

    @property
    def loads(self) -> list[float]:
        """The share of its charger's time that each schedule takes."""
        if self.shortfall:
            return [1 + min(self.shortfall, MOST_SHORTFALL)]
        return [one.work.sum() - one.time_gained for one in self.schedules]


def share_out(workload: Workload, chargers: int, effort: float, likely_too_few: bool) -> Cycles:
    """Return cycles that keep everyone on. If none fit the time, return the quickest.

    `likely_too_few` only saves work, by trying the quickest first.
    """
    if not len(workload):
        return Cycles(workload, [])
    quickest = cache(lambda: attempt(_in_haste(workload), chargers, effort / 3))
    if likely_too_few and quickest().shortfall:
        return quickest()
    cheapest = attempt(workload, chargers, effort)
    if not cheapest.shortfall:
        return cheapest
    best = quickest()
    if best.shortfall:
        return best
    # What costs least takes too long. So bisect for a price of time at which it fits.
    low = workload.prices.second
    while (high := best.workload.time_cost) > 4 * low:
        middle = math.sqrt(low * high)
        tried = attempt(replace(workload, time_cost=middle), chargers, effort / 3)
        if tried.shortfall:
            low = middle
        else:
            best = tried
    return best


def load_of(workload: Workload, chargers: int) -> float:
    """Return the share of the chargers' time that is needed. Above 1, no plan was found to fit."""
    cycles = attempt(_in_haste(workload), chargers, effort=0.0)
    return max(cycles.loads) if cycles.shortfall else float(sum(cycles.loads) / chargers)


def _in_haste(workload: Workload) -> Workload:
    """Return it with a `time_cost` so high that a plan takes about the least time."""
    prices = workload.prices
    return replace(workload, time_cost=30 * (prices.metre * workload.charger.speed + prices.second))


def _shortfall(schedules: list[Schedule]) -> float:
    return max([0.0, *(one.shortfall - one.time_gained for one in schedules)])


def _fitting(workload: Workload, stops: Stops, effort: float) -> Schedule:
    """Return the cheapest cycle that is found; or, if only they fit the time, one of short laps."""
    cheap = design(workload, stops, effort)
    if not cheap.shortfall:
        return cheap
    return design_in_short_laps(workload, stops) or cheap


def attempt(
    workload: Workload, chargers: int, effort: float, designer: Designer = _fitting
) -> Cycles:
    """Divide the stops among as few chargers as will do, and design the cycle of each."""
    stops = choose_stops(workload, effort)
    work = _work(workload, stops)
    count = min(math.ceil(work.sum() / COMFORTABLE), chargers)
    while True:
        if count == 1:
            parts = [Part(workload, stops)]
        else:
            parts = _parts(workload, stops, _stretches(work, count))
        schedules = [designer(*part, effort) for part in parts]
        if count == chargers or not _shortfall(schedules):
            break
        count = min(2 * count, chargers)
    if _shortfall(schedules) and count > 1 and stops.shares.sum() < count:
        others = _parts(workload, stops, _dealt(workload, stops, work, count))
        tried = [designer(*part, effort) for part in others]
        if not _shortfall(tried):
            return Cycles(workload, tried)
    return Cycles(workload, schedules)


def _work(workload: Workload, stops: Stops) -> Floats:
    """Return roughly the share of a charger's time that each stop takes."""
    legs = lengths(np.diff(stops.places, axis=0, prepend=0))
    driving = legs / workload.charger.speed / np.median(workload.lives)
    return np.asarray(stops.shares * workload.with_refills(stops.places) + driving)


def _stretches(work: Floats, count: int) -> Indices:
    """Return each stop's charger, if the tour is cut into stretches of equal work."""
    return np.asarray((work.cumsum() - work / 2) / work.sum() * count, int)


def _dealt(workload: Workload, stops: Stops, work: Floats, count: int) -> Indices:
    """Return each stop's charger, if the hardest stops go first, each to the least busy one."""
    lives = stops.shortest_lives(workload)
    work = work + 2 * lengths(stops.places) / workload.charger.speed / lives
    loads = np.zeros(count)
    chargers = np.zeros(len(work), int)
    for stop in np.argsort(-work, kind="stable"):
        chargers[stop] = loads.argmin()
        loads[chargers[stop]] += work[stop]
    return chargers


def _parts(workload: Workload, stops: Stops, chargers: Indices) -> list[Part]:
    """Divide by the charger of each stop. A sensor goes with the stop that gives it most."""
    best_stops = (stops.ratios(workload) * stops.shares).argmax(axis=1)
    owners = chargers[best_stops]
    return [
        _only(workload, stops.only(chargers == one), owners == one) for one in np.unique(owners)
    ]


def _only(workload: Workload, stops: Stops, is_kept: Mask) -> Part:
    """Return some sensors, with the stops and the shares that they need."""
    ratios = stops.ratios(workload)[np.flatnonzero(is_kept)]
    shares = least_shares(ratios).values
    targets = stops.targets
    if not workload.law.broadcast:
        new_rows = is_kept.cumsum() - 1
        targets = new_rows[targets]
    return Part(workload.only(is_kept), Stops(stops.places, targets, shares).only(shares > 0))
