"""A cycle for each charger that is needed, and whom to give up if all of them are too few."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from wrsn_sim.policies.cycle.design import design, design_in_short_laps
from wrsn_sim.policies.cycle.field import (
    EVERYONE,
    Field,
    Floats,
    Indices,
    Mask,
    lengths,
    shortest_lives,
)
from wrsn_sim.policies.cycle.schedule import Schedule
from wrsn_sim.policies.cycle.solver import capped, least_shares, minimise
from wrsn_sim.policies.cycle.stops import Stops, choose_stops

COMFORTABLE = 0.5  # of its time: a charger that would be busier gets help, if there is any
FULL = 0.97  # of its time, that a charger which falls short plans to use
TRIES = 8

Part = tuple[Field, Stops]


class Cycles(NamedTuple):
    schedules: list[Schedule]
    wanted: float  # the chargers that it would take to keep everyone on; 0 if these do


def share_out(field: Field, chargers: int, worths: Floats, effort: float) -> Cycles:
    """`worths` say, by a sensor's number, how much it matters that it stays on."""
    if not len(field):
        return Cycles([], 0.0)
    parts, schedules = _attempt(field, chargers, effort)
    if _shortfall(schedules):
        # What costs least may take too long. Then time must count for more, or be all that counts.
        metre, second = field.prices
        low = second
        high = 30 * (metre * field.charger.speed + second)
        parts, schedules = _attempt(replace(field, time_cost=high), chargers, effort / 3)
        while not _shortfall(schedules) and high > 4 * low:
            middle = math.sqrt(low * high)
            tried = _attempt(replace(field, time_cost=middle), chargers, effort / 3)[1]
            low, high, schedules = (
                (middle, high, schedules) if _shortfall(tried) else (low, middle, tried)
            )
    if not (shortfall := _shortfall(schedules)):
        return Cycles(schedules, 0.0)
    kept = (_cut_down(*part, one, worths) for part, one in zip(parts, schedules, strict=True))
    return Cycles([one for one in kept if one], chargers * (1 + shortfall))


def _shortfall(schedules: list[Schedule]) -> float:
    return max(one.shortfall for one in schedules)


def _attempt(field: Field, chargers: int, effort: float) -> tuple[list[Part], list[Schedule]]:
    stops = choose_stops(field, effort)
    work = _work(field, stops)
    count = min(math.ceil(work.sum() / COMFORTABLE), chargers)
    while True:
        parts = [(field, stops)] if count == 1 else _parts(field, stops, _stretches(work, count))
        schedules = [_fitting(*part, effort) for part in parts]
        if count == chargers or not _shortfall(schedules):
            break
        count = min(2 * count, chargers)
    if _shortfall(schedules) and count > 1 and stops.shares.sum() < count:
        others = _parts(field, stops, _dealt(field, stops, work, count))
        tried = [_fitting(*part, effort) for part in others]
        if not _shortfall(tried):
            return others, tried
    return parts, schedules


def _fitting(field: Field, stops: Stops, effort: float) -> Schedule:
    """The cheapest cycle that is found; or, if only they fit the time, one of short laps."""
    cheap = design(field, stops, effort)
    return (design_in_short_laps(field, stops) or cheap) if cheap.shortfall else cheap


def _work(field: Field, stops: Stops) -> Floats:
    """Roughly, the share of a charger's time that each stop takes."""
    charger = field.charger
    legs = lengths(np.diff(stops.places, axis=0, prepend=0))
    shares = stops.shares
    if charger.capacity < np.inf:
        homes = lengths(stops.places)
        trip = 2 * homes / charger.speed + charger.refill_seconds(charger.capacity)
        shares = shares * (1 + trip * charger.draw / charger.spare_joules(homes))
    return np.asarray(shares + legs / charger.speed / np.median(field.lives))


def _stretches(work: Floats, count: int) -> Indices:
    """Each stop's charger, if the tour is cut into stretches of equal work."""
    return np.asarray((work.cumsum() - work / 2) / work.sum() * count, int)


def _dealt(field: Field, stops: Stops, work: Floats, count: int) -> Indices:
    """Each stop's charger, if the hardest stops go first, each to the one with the least work."""
    lives = shortest_lives(field, field.ratios(stops.places, stops.targets), stops.shares)
    work = work + 2 * lengths(stops.places) / field.charger.speed / lives
    loads = np.zeros(count)
    chargers = np.zeros(len(work), int)
    for stop in np.argsort(-work, kind="stable"):
        chargers[stop] = loads.argmin()
        loads[chargers[stop]] += work[stop]
    return chargers


def _parts(field: Field, stops: Stops, chargers: Indices) -> list[Part]:
    """`chargers` are those of the stops. A sensor goes with the stop that gives it most."""
    owners = chargers[(field.ratios(stops.places, stops.targets) * stops.shares).argmax(axis=1)]
    return [_only(field, stops.only(chargers == one), owners == one) for one in np.unique(owners)]


def _only(field: Field, stops: Stops, is_kept: Mask) -> Part:
    """Some sensors, with the stops and the shares that they need."""
    ratios = field.ratios(stops.places, stops.targets)[np.flatnonzero(is_kept)]
    shares = least_shares(ratios).values
    targets: Indices = (
        stops.targets if field.law.broadcast else (is_kept.cumsum() - 1)[stops.targets]
    )
    return field.only(is_kept), Stops(stops.places, targets, shares).only(shares > 0)


def _cut_down(field: Field, stops: Stops, tried: Schedule, worths: Floats) -> Schedule | None:
    """The cycle of the sensors that are worth most for the time that they take."""
    if field.law.broadcast and tried.shortfall:  # a stop at a sensor serves it alone the quickest
        places = np.vstack([stops.places, field.within_reach(field.positions)])
        stops = Stops(places, np.full(len(places), EVERYONE), np.zeros(len(places))).in_order()
    budget = np.inf
    is_kept = np.ones(len(field), bool)
    for attempt in range(TRIES):
        if not tried.shortfall:
            return tried
        fitting = tried.dwells.sum() * FULL / (1 + min(tried.shortfall, 1e3))
        budget = min(fitting, budget * FULL ** (1 + attempt**2))
        is_kept = _worth_most(
            field.ratios(stops.places, stops.targets), worths[field.sensors], budget
        )
        if not is_kept.any():
            return None
        tried = design(*_only(field, stops, is_kept), 0.0)
    return None if tried.shortfall else tried


def _worth_most(ratios: Any, worths: Floats, budget: float) -> Mask:
    """Of the sets that dwells of so much of the time can keep on."""
    sensors, stops = ratios.shape
    gifts = budget * capped(ratios)
    blocks: Any = [[-gifts, sparse.eye_array(sensors)], [np.ones((1, stops)), None]]
    rows: Any = sparse.block_array(blocks)
    costs = np.append(np.zeros(stops), -worths)
    found = minimise(costs, rows, np.append(np.zeros(sensors), 1), (0, 1))
    return np.asarray(found.values[stops:] > 0.999) if found else np.zeros(sensors, bool)
