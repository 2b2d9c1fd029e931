"""One charger's cycle, from its stops."""

from dataclasses import replace

import numpy as np

from wrsn_sim.policies.cycle.drains import MARGIN
from wrsn_sim.policies.cycle.field import LITTLE_DRIVING, Field
from wrsn_sim.policies.cycle.laps import in_laps, in_pieces, in_short_laps, twice, with_refills
from wrsn_sim.policies.cycle.moving import moved
from wrsn_sim.policies.cycle.program import timed
from wrsn_sim.policies.cycle.schedule import Schedule
from wrsn_sim.policies.cycle.stops import Stops

STEPS = 20  # of moving the visits, at an effort of 1
WORTH = 0.005  # of the cost: what a refinement must promise, and what more reserve may cost
SHORT_LAPS = (0.9, 0.6, 0.4, 0.25)  # that are tried, in times the shortest life
BUSIEST = 0.9  # of the time, in short laps: a charger with less to spare never catches up
MOST_RESERVE = 0.25
RIPPLE = 0.04  # of a battery: what a pause between two pieces of a visit may use up
MOST_NEEDS = 1_000_000  # sensors times the pieces that reach the most visited of them
MOST_ENTRIES = 8000  # visits times the sensors that they reach, in a cycle that is doubled


def design(field: Field, stops: Stops, effort: float) -> Schedule:
    guess = in_laps(field, stops, effort)
    guess = replace(guess, may_pause=effort * guess.driving_cost > LITTLE_DRIVING * guess.cost)
    scale = _cheap_scale(guess)
    roomy = replace(field, lives=scale * field.lives)
    found = _refined(replace(guess, field=roomy, period=scale * guess.period), effort)
    return _refined(guess, effort) if found.shortfall and scale < 1 else found


def design_in_short_laps(field: Field, stops: Stops) -> Schedule | None:
    """It costs more than `design`, but may fit where long dwells leave a sensor waiting."""
    for share in SHORT_LAPS if stops.shares.sum() < BUSIEST else ():
        found = timed(with_refills(in_short_laps(field, stops, share * field.lives.min())))
        if not found.shortfall and found.work.sum() < BUSIEST:
            return _without_idle(found)
    return None


def _refined(guess: Schedule, effort: float) -> Schedule:
    draft = timed(guess)
    field = guess.field
    if draft.may_pause and field.law.broadcast and not draft.shortfall:
        draft = moved(draft, round(STEPS * effort))
    draft = _without_idle(draft)
    if effort >= 1 and _trip_home(draft) > 3 * WORTH and 2 * draft.ratios.nnz < MOST_ENTRIES:
        draft = _without_idle(min(draft, timed(twice(draft)), key=Schedule.rank))
    if field.charger.capacity < np.inf:
        draft = _without_idle(timed(with_refills(draft)))
    return _paused(draft)


def _without_idle(schedule: Schedule) -> Schedule:
    is_kept = schedule.is_home | (schedule.dwells > 0)
    is_kept[schedule.ratios.argmax(axis=1)[schedule.ratios @ is_kept == 0]] = True
    return schedule.only(is_kept)


def _trip_home(schedule: Schedule) -> float:
    """The share of the cost that the detour to the depot takes."""
    if 2 * schedule.joules.sum() > schedule.field.charger.capacity:
        return 0.0
    shortcut = schedule.only(np.arange(1, len(schedule)))
    return (schedule.driving_cost - shortcut.driving_cost) / schedule.cost


def _cheap_scale(schedule: Schedule) -> float:
    """Of the period. A shorter one leaves more in the batteries, and costs only more driving."""
    busy = schedule.work.sum()
    driving = busy - schedule.dwells.sum()
    with np.errstate(divide="ignore"):
        spare = WORTH * schedule.cost, min(2 * WORTH * busy, 0.1 * (1 - busy))
        more = np.divide(spare, [schedule.driving_cost, driving])
    return max(1 / (1 + more.min()), 1 - MOST_RESERVE) if more.min() > MARGIN else 1.0


def _paused(draft: Schedule) -> Schedule:
    """Visits that the draft spreads over a long time are cut into pieces, with waits between."""
    pauses = (np.diff(draft.times).ravel() - draft.dwells) * draft.period / draft.shortest_lives
    more = np.maximum(pauses / RIPPLE - 0.1, 0.0)
    more /= max((draft.ratios.sign() @ more).max() * len(draft.field) / MOST_NEEDS, 1.0)
    return in_pieces(draft, 1 + np.ceil(more).astype(int))
