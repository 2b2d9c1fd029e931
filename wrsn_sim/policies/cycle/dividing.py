"""Which kind of charger keeps which sensors on.

Each sensor goes to the kind that serves it most cheaply. A kind that is then too busy hands some
to the others. Rough estimates choose the sensors, and quick plans say how busy each kind is.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wrsn_sim.policies.cycle.arrays import Floats, Indices, Mask, lengths
from wrsn_sim.policies.cycle.errands import Reach
from wrsn_sim.policies.cycle.hours import (
    FOR_A_HANDOVER,
    FOR_PAUSES,
    night,
    unattended,
    working_share,
)
from wrsn_sim.policies.cycle.kinds import Kind
from wrsn_sim.policies.cycle.sharing import load_of
from wrsn_sim.policies.cycle.workload import Workload, refill_trip_seconds

TOO_BUSY = 0.75  # of its time: a kind that is busier hands sensors over
RELIEVED = 0.65  # of its time: it does so until it is about this busy
EVENER = 0.999  # of its load: a kind that takes a job from it must stay under this
TRIES = 6  # of divisions, each with a quick plan for every kind


class Share(NamedTuple):
    """A kind of charger, and which sensors it is to keep on."""

    kind: Kind
    is_own: Mask


class Jobs(NamedTuple):
    """What is divided. A sensor is one job, or one in each shift if it cannot last a night."""

    sensors: Indices
    is_allowed: Mask  # a row for each job, and a column for each kind


class Candidate(NamedTuple):
    """One kind of charger, as if it had every job. Its workload has a row for each."""

    chargers: int
    workload: Workload


def divide(
    kinds: list[Kind], reaches: list[Reach], paces: Floats, workload_of: Callable[[Kind], Workload]
) -> list[Share]:
    """Divide the sensors whose `paces`, in batteries a second, are above 0.

    `workload_of` gives the workload of all these for one kind.
    """
    if len(kinds) == 1 or not paces.any():
        return [Share(kind, paces > 0) for kind in kinds]
    common_night = unattended([kind.charger for kind in kinds])
    jobs = _jobs(kinds, reaches, paces, common_night)
    in_shifts = np.bincount(jobs.sensors, minlength=len(paces)) > 1
    kinds = [kind.sharing(in_shifts, common_night) for kind in kinds]
    rows = np.flatnonzero(paces).searchsorted(jobs.sensors)
    candidates = [Candidate(len(kind.numbers), workload_of(kind).only(rows)) for kind in kinds]
    owners = _owners(candidates, jobs)
    return [
        Share(kind, np.isin(np.arange(len(paces)), jobs.sensors[owners == column]))
        for column, kind in enumerate(kinds)
    ]


def _jobs(kinds: list[Kind], reaches: list[Reach], paces: Floats, common_night: float) -> Jobs:
    """Return the jobs. `common_night` is the seconds of a day that no shift covers."""
    # A sensor is not `chargeable` for a kind that must stop short of it, if another need not.
    gaps = np.column_stack([reach.gaps for reach in reaches])
    may_serve = (gaps == gaps.min(axis=1, keepdims=True)) & (paces[:, None] > 0)

    # The shares of each battery that must be kept for the night.
    alone = np.where(may_serve, np.outer(paces, [night(kind.charger) for kind in kinds]), np.inf)
    in_shifts = np.minimum(FOR_A_HANDOVER + paces * common_night, FOR_PAUSES)
    needs_shifts = (alone.min(axis=1) > in_shifts)[:, None]

    # Each table says which kinds may do one more job for each sensor.
    tables = [(alone <= FOR_PAUSES) & ~needs_shifts]
    for hours in dict.fromkeys(kind.charger.hours for kind in kinds):
        is_in_shift = np.array([kind.charger.hours == hours for kind in kinds])
        tables.append(may_serve & needs_shifts & is_in_shift)
    is_allowed = np.stack(tables, axis=1)
    is_job = is_allowed.any(axis=2)
    return Jobs(np.nonzero(is_job)[0], is_allowed[is_job])


def _owners(candidates: list[Candidate], jobs: Jobs) -> Indices:
    """Return the kind that does each job."""
    estimates = list(map(_estimates, candidates, jobs.is_allowed.T))
    costs, times = np.stack(estimates, axis=2)
    owners = np.where(jobs.is_allowed, costs, np.inf).argmin(axis=1)
    # By the time that they lack and then by the greatest load.
    tried: dict[tuple[float, float], Indices] = {}
    for _ in range(TRIES):
        loads = np.zeros(len(candidates))
        for kind in np.unique(owners):
            chargers, workload = candidates[kind]
            is_own = owners == kind
            loads[kind] = load_of(workload.only(is_own), chargers)
            times[:, kind] *= loads[kind] / times[is_own, kind].sum()  # corrects the estimates
        tried[np.maximum(loads - 1, 0.0).sum(), loads.max()] = owners
        if loads.max() <= TOO_BUSY:
            break
        before = owners
        owners = _relieved(candidates, jobs, times, before)
        if (owners == before).all():
            break
    return tried[min(tried)]


def _estimates(candidate: Candidate, is_allowed: Mask) -> tuple[Floats, Floats]:
    """Return roughly what each job costs in watts, and its share of these chargers' time."""
    chargers, workload = candidate
    charger = workload.charger
    count = len(workload)
    places = workload.within_reach(workload.positions)
    homes = lengths(places)
    gaps = is_allowed * lengths(places - workload.positions)  # a law may have no value out of range
    dwells = 1 / workload.ratios_at(np.arange(count), gaps)
    driving = workload.rough_driving()
    times = dwells + driving / charger.speed
    if charger.capacity < np.inf:
        trips = dwells * workload.draws(places) / charger.spare_joules(homes)  # in a second
        driving += trips * 2 * homes
        times += trips * refill_trip_seconds(charger, homes)
    costs = workload.prices.second * dwells + workload.prices.metre * driving
    return costs * working_share(charger), times / chargers


def _relieved(candidates: list[Candidate], jobs: Jobs, times: Floats, owners: Indices) -> Indices:
    """Return the owners after the busiest kinds have handed jobs to less busy ones, one by one.

    A kind takes the job that is quickest for it, compared with its owner. That counts the drive
    from its depot or from a job that it has taken before, so that it takes neighbours.
    """
    owners = owners.copy()
    workloads = [one.workload for one in candidates]
    positions = workloads[0].positions
    metres = np.column_stack([lengths(one.positions) for one in workloads])
    per_metre = 1 / np.column_stack([one.charger.speed * one.lives for one in workloads])
    per_metre /= [one.chargers for one in candidates]
    while True:
        own_times = times[np.arange(len(owners)), owners]
        loads = np.bincount(owners, own_times, len(candidates))
        owners_loads = loads[owners, None]
        helps = jobs.is_allowed & (loads + times < EVENER * owners_loads)
        helps &= owners_loads > RELIEVED
        if not helps.any():
            return owners
        helps &= owners_loads == owners_loads[helps.any(axis=1)].max()
        burdens = (times + metres * per_metre) / own_times[:, None]
        job, kind = np.unravel_index(np.where(helps, burdens, np.inf).argmin(), helps.shape)
        owners[job] = kind
        metres[:, kind] = np.minimum(metres[:, kind], lengths(positions - positions[job]))
