"""The order of visits: laps of one tour, in which each stop is made only as often as it must be."""

from dataclasses import replace
from itertools import product

import numpy as np

from wrsn_sim.policies.cycle.field import HOME, Field, Floats, Indices, lengths, shortest_lives
from wrsn_sim.policies.cycle.schedule import Schedule
from wrsn_sim.policies.cycle.stops import Stops

MOST_DOUBLINGS = 8
FEW_DOUBLINGS = 3
BRIEF = 0.1  # of a lap: the longest dwell of a stop that is not in every short lap
LAPS = (1.0, 0.85, 0.7)  # that are tried, in times the shortest life
WORTH = 0.002  # of the cost, that twice the laps must save; more if they are slow to plan
USUAL_SIZE, MOST_GROWTH = 600, 8  # pairs of a sensor and a visit; how many times that laps may add
MOST_TRIPS = 300  # home in one cycle; or, if that is more, so many for each visit:
MOST_TRIPS_A_VISIT = 4
LOAD = 0.97  # of the charger's battery, that a trip is meant to use


def in_laps(field: Field, stops: Stops, effort: float) -> Schedule:
    """A stop is made in every lap, or every second, fourth and so on. The times are a guess."""
    ratios = field.ratios(stops.places, stops.targets)
    lives = shortest_lives(field, ratios, stops.shares)
    reached = ratios.sign().sum(axis=0)
    best = _laps(field, stops, np.zeros(len(lives), int), lives.min())
    least = best.cost
    for most, lap in product(range(1, MOST_DOUBLINGS + 1), lives.min() * np.array(LAPS)):
        ranks = _ranks(lives / lap, most)
        growth = (2 ** (most - ranks) - 1) @ reached / max(USUAL_SIZE, 3 * len(field))
        if ranks.max() == most and growth < MOST_GROWTH:
            tried = _laps(field, stops, ranks, lap)
            cost = tried.cost * (1 + WORTH * (most + 2 * growth) / max(effort, 0.2))
            best, least = (tried, cost) if cost < least else (best, least)
    return best


def in_short_laps(field: Field, stops: Stops, lap: float) -> Schedule:
    """As `in_laps`, but no stop is so rare that its dwell would keep the charger from the rest."""
    lives = shortest_lives(field, field.ratios(stops.places, stops.targets), stops.shares)
    apart = np.minimum(lives / lap, BRIEF / stops.shares)
    return _laps(field, stops, _ranks(apart, FEW_DOUBLINGS), lap)


def _ranks(apart: Floats, most: int) -> Indices:
    """For visits that may be so many laps apart: log2, rounded down."""
    return np.asarray(np.clip(np.frexp(apart)[1] - 1, 0, most), int)


def _laps(field: Field, stops: Stops, ranks: Indices, lap: float) -> Schedule:
    """A stop of rank r is in every 2 ** r-th lap. Rare ones go by stretches of the tour."""
    weights = stops.shares / stops.shares.sum() + 1 / len(ranks)
    along = (weights.cumsum() - weights / 2) / 2
    laps = np.arange(2 ** ranks.max())
    # With its bits reversed, a lap's number picks stretches that lie within each other.
    turns = sum((laps >> bit & 1) / 2 ** (bit + 1) for bit in range(ranks.max() + 1))
    sizes = 2**ranks
    lap_of, visits = np.nonzero((np.c_[turns] * sizes).astype(int) == (along * sizes).astype(int))
    starts = np.append(0.0, (lap_of + along[visits]) / len(laps))
    return Schedule(
        field,
        np.vstack([(0, 0), stops.places[visits]]),
        np.append(HOME, stops.targets[visits]),
        np.append(0.0, (stops.shares * sizes / len(laps))[visits]),
        np.column_stack([starts, starts]),
        lap * len(laps),
    )


def twice(schedule: Schedule) -> Schedule:
    """Two cycles as one, with no trip home between them."""
    count = len(schedule)
    both = schedule.only(np.tile(np.arange(count), 2))
    times = (both.times + (np.arange(2 * count) >= count)[:, None]) / 2
    both = replace(both, dwells=both.dwells / 2, times=times, period=2 * both.period)
    return both.only(np.arange(2 * count) != count)


def in_pieces(schedule: Schedule, counts: Indices) -> Schedule:
    """Each visit as so many, from its start to its end, that do not pause."""
    visits = np.arange(len(schedule)).repeat(counts)
    whole = schedule.only(visits)
    pieces = counts[visits]
    along = (np.arange(len(visits)) - (counts.cumsum() - counts)[visits]) / np.maximum(
        pieces - 1, 1
    )
    dwells = whole.dwells / pieces
    (first, last) = whole.times.T
    starts = first + along * (last - dwells - first)
    return replace(
        whole, dwells=dwells, times=np.column_stack([starts, starts + dwells]), may_pause=False
    )


def with_refills(schedule: Schedule) -> Schedule:
    """With a trip home wherever the charger's battery would not last.

    The period is cut if it would take more trips than can be planned.
    """
    charger = schedule.field.charger
    homes = lengths(schedule.places) * schedule.field.charger.move_cost
    schedule = replace(schedule, has_refills=True)
    if schedule.joules.sum() <= charger.capacity:
        return schedule
    visits, parts = [0], [0.0]  # and the part of its dwell that each is
    battery = charger.capacity
    spares = LOAD * charger.spare_joules(lengths(schedule.places))
    trips = (charger.draw * schedule.dwells * schedule.period / spares).sum()
    excess = max(trips / max(MOST_TRIPS, MOST_TRIPS_A_VISIT * len(schedule)), 1.0)
    schedule = replace(schedule, period=schedule.period / excess)
    for visit in range(1, len(schedule)):
        joules = charger.draw * schedule.dwells[visit] * schedule.period
        left = 1.0
        leg = charger.move_cost * lengths(schedule.places[visit] - schedule.places[visits[-1]])
        spare = battery - leg - (charger.capacity - homes[visit] - spares[visit])
        while left:
            # A dwell is cut only where the trip would otherwise go home with much left.
            if spare < left * joules and spare < spares[visit] / 4:
                visits = [*visits, 0]
                parts = [*parts, 0.0]
                spare = spares[visit]
            part = left if spare >= left * joules else spare / joules
            visits.append(visit)
            parts.append(part)
            left = left - part
            spare = spare - part * joules
        battery = spare + charger.capacity - homes[visit] - spares[visit]
    cut = schedule.only(np.array(visits))
    times: Floats = np.maximum.accumulate(cut.times.ravel()).reshape(-1, 2)
    return replace(cut, dwells=cut.dwells * parts, times=times)
