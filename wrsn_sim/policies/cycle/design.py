"""One charger's cycle, from its stops."""

from dataclasses import replace

import numpy as np

from wrsn_sim.policies.cycle.drains import MARGIN
from wrsn_sim.policies.cycle.laps import in_laps, in_pieces, in_short_laps, twice, with_refills
from wrsn_sim.policies.cycle.moving import moved
from wrsn_sim.policies.cycle.program import timed
from wrsn_sim.policies.cycle.schedule import Schedule
from wrsn_sim.policies.cycle.stops import Stops
from wrsn_sim.policies.cycle.workload import LITTLE_DRIVING, Workload

STEPS = 20  # of moving the visits, at an effort of 1
WORTH = 0.005  # of the cost: what a refinement must promise, and what more reserve may cost
SHORT_LAPS = (0.9, 0.6, 0.4, 0.25)  # that are tried, in times the shortest life
BUSIEST = 0.9  # of the time, in short laps: a charger with less to spare never catches up
MOST_RESERVE = 0.25  # of a battery, that a shorter period may leave unused
RIPPLE = 0.04  # of a battery: what a pause between two pieces of a visit may use up
MOST_NEEDS = 1_000_000  # sensors times the pieces that reach the most visited of them
MOST_ENTRIES = 8000  # visits times the sensors that they reach, in a cycle that is doubled


def design(workload: Workload, stops: Stops, effort: float) -> Schedule:
    """Return the cheapest cycle that is found, with more reserve where that costs little."""
    guess = in_laps(workload, stops, effort)
    driving_matters = effort * guess.driving_cost > LITTLE_DRIVING * guess.cost
    guess = replace(guess, may_pause=driving_matters)
    scale = 1.0 if workload.has_partial_rations else _cheap_scale(guess)
    cautious = replace(workload, lives=scale * workload.lives)
    found = _refined(replace(guess, workload=cautious, period=scale * guess.period), effort)
    if found.shortfall and scale < 1:
        return _refined(guess, effort)
    return found


def design_in_short_laps(workload: Workload, stops: Stops) -> Schedule | None:
    """Return a cycle that costs more, but may fit where long dwells leave a sensor waiting."""
    if stops.shares.sum() >= BUSIEST:
        return None
    for share in SHORT_LAPS:
        guess = in_short_laps(workload, stops, share * workload.lives.min())
        found = timed(with_refills(guess))
        if not found.shortfall and found.work.sum() < BUSIEST:
            return _without_idle(found)
    return None


def _refined(guess: Schedule, effort: float) -> Schedule:
    """Time the visits, move them, go home half as often if that pays, and add the refills."""
    draft = timed(guess)
    workload = guess.workload
    if draft.may_pause and workload.law.broadcast and not draft.shortfall:
        draft = moved(draft, round(STEPS * effort))
    draft = _without_idle(draft)
    if effort >= 1 and _trip_home(draft) > 3 * WORTH and 2 * draft.ratios.nnz < MOST_ENTRIES:
        doubled = timed(twice(draft))
        draft = _without_idle(min(draft, doubled, key=Schedule.rank))
    if workload.charger.capacity < np.inf:
        draft = _without_idle(timed(with_refills(draft)))
    return _paused(draft)


def _without_idle(schedule: Schedule) -> Schedule:
    """Drop the visits with no dwell, but leave every sensor at least one."""
    is_kept = schedule.is_home | (schedule.dwells > 0)
    is_unreached = schedule.ratios @ is_kept == 0
    best_visits = schedule.ratios.argmax(axis=1)
    is_kept[best_visits[is_unreached]] = True
    return schedule.only(is_kept)


def _trip_home(schedule: Schedule) -> float:
    """Return the share of the cost that the detour to the depot takes, if it can be skipped."""
    if 2 * schedule.joules.sum() > schedule.workload.charger.capacity:
        return 0.0
    shortcut = schedule.only(np.arange(1, len(schedule)))
    return (schedule.driving_cost - shortcut.driving_cost) / schedule.cost


def _cheap_scale(schedule: Schedule) -> float:
    """Return a factor that shortens the period at little cost.

    A shorter period leaves more in the batteries, and costs only more driving.
    """
    busy = schedule.work.sum()
    driving = busy - schedule.dwells.sum()
    spare_cost = WORTH * schedule.cost
    spare_time = min(2 * WORTH * busy, 0.1 * (1 - busy))
    with np.errstate(divide="ignore"):
        more_driving = np.divide([spare_cost, spare_time], [schedule.driving_cost, driving]).min()
    if more_driving > MARGIN:
        return float(max(1 / (1 + more_driving), 1 - MOST_RESERVE))
    return 1.0


def _paused(draft: Schedule) -> Schedule:
    """Cut each visit that the draft spreads over a long time into pieces, with waits between."""
    spans = np.diff(draft.times).ravel()
    pauses = (spans - draft.dwells) * draft.period / draft.shortest_lives  # in batteries
    cuts = np.maximum(pauses / RIPPLE - 0.1, 0.0)
    most_for_a_sensor = (draft.ratios.sign() @ cuts).max()
    cuts /= max(most_for_a_sensor * len(draft.workload) / MOST_NEEDS, 1.0)
    return in_pieces(draft, 1 + np.ceil(cuts).astype(int))
