"""A charger that follows its cycle by the sensors' real levels, and not by the clock.

It waits for as long as every sensor holds what the cycle needs of it, and dwells only until that
is so again. On the cycle, that never costs more than the plan. Off it, waits shrink to nothing.

The sun may yet make a visit needless. So a sensor that has sun need only hold enough to last, in
the dark, until the charger can hurry there.

A sensor with a partial ration is meant to run empty. It gets each planned dwell that it has room
for, and no more.
"""

import math
from typing import Any, NamedTuple

import numpy as np

import wrsn_sim as wrsn
from wrsn_sim.policies.cycle.arrays import Floats, rows_of
from wrsn_sim.policies.cycle.drains import MOST_MARGIN, Drains
from wrsn_sim.policies.cycle.errands import Action, Danger, Errands, charging
from wrsn_sim.policies.cycle.hours import working_share
from wrsn_sim.policies.cycle.kinds import Kind
from wrsn_sim.policies.cycle.needs import NeedsByVisit
from wrsn_sim.policies.cycle.schedule import Schedule

FIRST_VISITS = 64  # that are tried as the way onto the cycle
SHORT_WAIT = 0.3  # of the time between looks: after a full wait, no shorter one is made
MAIN = 0.5  # of a sensor's best ratio; a visit with that much may be made longer for it
RESTART = 0.1  # of a battery, for a sensor that is off
TRUSTED = 0.75  # of the reserve, that may be used up before a sensor counts as in danger
NEARLY_FULL = 0.75  # of a battery: with less, a sensor with a partial ration allows no wait
BUSY = 0.75  # of the time: a busier charger could not make up for a long drive to a rescue
ROUNDING = 1e-9


class Reading(NamedTuple):
    """The sensors of one cycle at one time."""

    charges: Floats  # joules above the reserve
    full_charges: Floats  # the same, with a full battery
    reserves: Floats  # joules
    drains: Floats  # watts: the planned ones, or higher ones that were seen since
    in_the_dark: Floats  # watts, if no sun comes


class Follower:
    """Takes one charger round its schedule. Arrays have a row for each sensor of that schedule."""

    def __init__(self, schedule: Schedule, kind: Kind, state: wrsn.State, drains: Drains) -> None:
        ratios = schedule.ratios
        workload = schedule.workload
        dwells = schedule.dwells
        period = schedule.period
        work = schedule.work
        self._schedule = schedule
        self._drains = drains
        self._sensors = workload.sensors
        self._kind = kind
        self._is_partial = workload.rations < 1
        self._working_share = working_share(kind.charger)
        self._sensors_shares = kind.working_shares[self._sensors]  # more, for those in shifts

        # What each visit is, and gives.
        self._places = [(x, y) for x, y in (schedule.places + kind.charger.depot).tolist()]
        self._planned_dwells = dwells * period
        self._planned_waits = np.maximum(np.diff(schedule.times[:, 0], append=1.0) - work, 0.0)
        self._ratios_by_visit = ratios.tocsc()
        self._best_ratios = np.zeros(len(workload))
        np.maximum.at(self._best_ratios, rows_of(ratios), ratios.data)

        # What the sensors need: as planned, and if the charger hurries round with no waits.
        hurried_times = (work.cumsum() - work)[:, None] + np.outer(dwells, (0, 1))
        self._needs = NeedsByVisit(ratios, dwells, schedule.times, 1.0, period)
        self._hurried_needs = NeedsByVisit(ratios, dwells, hurried_times, work.sum(), period)
        self._hurried_period = work.sum() * period
        self._needs_after_gifts = self._needs.after_gifts()
        usable = drains.usable(state, kind)[self._sensors]
        self._planned_use = workload.lives * workload.drains / usable
        # Pauses between pieces make a need a little greater than the plan's.
        self._lives = workload.lives * np.maximum(schedule.depths, 1.0)

        # Seconds that it may spend off the plan. It earns them with the planned waits, or a busy
        # charger might never get back.
        self._credit = period
        self._dwell_left = 0.0  # seconds, of a visit that was cut short for a look
        self._has_waited = False  # for this visit
        self._has_worked = False  # since it was last at home
        self._visit = self._best_first_visit(self._read(state))

    def next_action(self, state: wrsn.State, errands: Errands) -> Action:
        reading = self._read(state)
        free_seconds = errands.look_interval
        if not state.chargeable[self._sensors].any():
            return errands.idle(free_seconds)
        if self._credit > 0:
            drive = self._drive_seconds(state.charger)
            danger = self._in_danger(state, reading, drive)
            if self._hurried_period > BUSY * self._schedule.period:
                danger = errands.nearby(danger)
            rescue, free_seconds = errands.rescue(danger, drive)
            if rescue:
                self._credit -= rescue.seconds
                return rescue.action
        for _ in range(len(self._schedule) + 1):
            if self._schedule.is_home[self._visit]:
                action = self._go_home()
            else:
                action = self._wait_or_dwell(state, reading, errands, free_seconds)
            if action:
                return action
            self._pass_visit()
        return errands.idle(free_seconds)

    @property
    def is_behind(self) -> bool:
        """Whether it has spent much more time than planned, and has not made up for it."""
        return self._credit < self._schedule.period / 2

    def as_stops(self) -> list[wrsn.Stop]:
        """Return one cycle. Each sensor is a member of the visit that gives it most."""
        schedule = self._schedule
        best_visits = (schedule.ratios * schedule.dwells).argmax(axis=1)
        stops = []
        for visit in np.flatnonzero(schedule.dwells):
            members = self._sensors[best_visits == visit].tolist()
            stops.append(wrsn.Stop(self._places[visit], self._planned_dwells[visit], members))
        return stops

    def in_danger(self, state: wrsn.State, charger: Any) -> Danger:
        """Return the sensors that this cycle would reach too late, if that charger made it."""
        return self._in_danger(state, self._read(state), self._drive_seconds(charger))

    def stranded(self, state: wrsn.State, charger: Any) -> Danger:
        """Return the sensors that would go off before that charger, which is paused, can come."""
        sensors = self._sensors
        until_back = charger.free_at - state.time + self._drive_seconds(charger)
        seconds = until_back + self._hurried_needs.at_start_of(self._visit).until_gift
        is_short = state.lifetimes[sensors] < seconds
        rooms = (state.capacities - state.levels)[sensors]
        joules = np.minimum(seconds * self._drains.highs[sensors], rooms)
        return Danger(sensors[is_short], joules[is_short])

    def _go_home(self) -> Action | None:
        """Return a refill, or None if the charger has charged nobody since the last one."""
        if not self._has_worked or self._schedule.skips_refills:
            return None
        self._has_worked = False
        self._pass_visit()
        return wrsn.Refill()

    def _wait_or_dwell(
        self, state: wrsn.State, reading: Reading, errands: Errands, free_seconds: float
    ) -> Action | None:
        """Return the next action for this visit, or None if no sensor needs it.

        After `free_seconds`, the charger must look at the network again.
        """
        place = self._places[self._visit]
        planned = self._planned_dwells[self._visit]
        drive = self._drive_seconds(state.charger)
        wait = self._wait_seconds(state, reading, errands.look_interval, drive)
        arrival = wait * self._working_share + drive
        seconds, members = self._dwell(state, reading, arrival)
        if self._dwell_left:
            seconds = min(seconds, self._dwell_left)
        elif arrival <= drive:  # it sets off now
            self._credit -= max(seconds - planned, 0.0)
        if seconds <= ROUNDING * planned:
            return None
        if wait:
            self._has_waited = wait <= free_seconds
            return errands.idle(min(wait, free_seconds), place, arrival)
        part = min(seconds, max(free_seconds, drive))
        action = charging(state, place, part, members)
        if self._schedule.skips_refills and state.must_refill_before(action):
            return wrsn.Refill()  # so that it claims no sensor meanwhile
        self._has_worked = True
        self._dwell_left = seconds - part
        if not self._dwell_left:
            self._pass_visit()
        return action

    def _wait_seconds(
        self, state: wrsn.State, reading: Reading, look_interval: float, drive: float
    ) -> float:
        """Return how long the charger can wait, by the clock, before it must set off."""
        if self._dwell_left:
            return 0.0
        needed = self._needed(reading, self._needs, self._visit)
        needed[self._is_partial] = NEARLY_FULL * reading.full_charges[self._is_partial]
        slack = (reading.charges - needed) / reading.drains
        has_sun = (reading.in_the_dark > reading.drains) & ~self._is_partial
        if has_sun.any():
            spare = reading.charges - self._needed(reading, self._hurried_needs, self._visit)
            slack[has_sun] = spare[has_sun] / reading.in_the_dark[has_sun]
        slack[~state.on[self._sensors]] = 0.0  # whatever it holds, waiting will not restart it
        least: float = slack.min(where=state.chargeable[self._sensors], initial=math.inf)
        wait = (least - drive) / self._working_share
        shortest = (SHORT_WAIT if self._has_waited else ROUNDING) * look_interval
        return wait if wait > shortest else 0.0

    def _dwell(
        self, state: wrsn.State, reading: Reading, arrival: float
    ) -> tuple[float, list[int]]:
        """Return this visit's seconds of dwell and its members, if it begins in so many seconds."""
        workload = self._schedule.workload
        by_visit = self._ratios_by_visit
        gifts = slice(by_visit.indptr[self._visit], by_visit.indptr[self._visit + 1])
        rows = by_visit.indices[gifts]
        ratios = by_visit.data[gifts]
        sensors = self._sensors[rows]
        full_charges = reading.full_charges[rows]
        drains = reading.drains[rows]

        # The joules that each should leave with. That is more if it drains faster than planned.
        wanted = self._needs_after_gifts[gifts] / self._lives[rows] * full_charges
        growth = np.maximum(workload.lives[rows] * drains / full_charges, 1)
        is_partial = self._is_partial[rows]
        wanted = np.where(is_partial, full_charges, np.minimum(wanted * growth, full_charges))
        on_arrival = reading.charges[rows] - drains * min(arrival, state.horizon)
        lacks = wanted - on_arrival
        lacks = np.where(state.on[sensors], lacks, np.maximum(lacks, RESTART * full_charges))

        # A dwell exceeds the plan only for a sensor that gains well from it.
        watts = ratios * workload.drains[rows]
        is_main = ratios >= MAIN * self._best_ratios[rows]
        planned = self._planned_dwells[self._visit]
        extended = planned + max(self._credit, 0.0)
        gains_well = is_main & (watts > 2 * drains) & ~is_partial
        allowed = np.where(gains_well, extended, planned)
        needed = lacks / np.maximum(watts - drains, ROUNDING * watts)
        seconds = np.minimum(needed, allowed).max(where=state.chargeable[sensors], initial=0.0)
        return float(seconds), sensors[is_main].tolist()

    def _pass_visit(self) -> None:
        period = self._schedule.period
        self._credit = min(self._credit + self._planned_waits[self._visit] * period, period)
        self._visit = (self._visit + 1) % len(self._schedule)
        self._dwell_left = 0.0
        self._has_waited = False

    def _drive_seconds(self, charger: Any) -> float:
        return float(math.dist(charger.position, self._places[self._visit]) / charger.speed)

    def _read(self, state: wrsn.State) -> Reading:
        sensors = self._sensors
        usable = self._drains.usable(state, self._kind)[sensors]
        full_charges = usable * np.minimum(self._planned_use, 1 - self._drains.margin)
        highs = self._drains.highs[sensors] / self._sensors_shares
        drains = np.maximum(highs, self._schedule.workload.drains)
        in_the_dark = self._drains.in_the_dark[sensors] / self._sensors_shares
        # The longer the charger takes to hurry round, the more sun may fail to come meanwhile.
        for_dull_days = (in_the_dark - highs) * self._hurried_period
        full_charges -= np.minimum(for_dull_days, MOST_MARGIN * full_charges)
        charges = (state.levels - state.capacities)[sensors] + full_charges
        return Reading(charges, full_charges, usable - full_charges, drains, in_the_dark)

    def _needed(self, reading: Reading, needs: NeedsByVisit, visit: int) -> Floats:
        """Return the joules above its reserve that each sensor must hold as that visit starts."""
        return needs.at_start_of(visit).must_last / self._lives * reading.full_charges

    def _in_danger(self, state: wrsn.State, reading: Reading, drive: float) -> Danger:
        """Return the sensors that the cycle would reach too late, even with no waits.

        The next visit is `drive` seconds away.
        """
        net_drains = (state.drain_rates - state.income_rates)[self._sensors] / self._sensors_shares
        bursts = np.maximum(net_drains - reading.drains, 0.0)  # watts beyond what is expected
        available = reading.charges + TRUSTED * reading.reserves
        as_planned = self._needed(reading, self._needs, self._visit)
        if not bursts.any() and (available - drive * reading.drains >= as_planned).all():
            return Danger(self._sensors[:0], np.zeros(0))
        must_last, until_gift = self._hurried_needs.at_start_of(self._visit)
        needed = (must_last + drive) * reading.drains + (until_gift + drive) * bursts
        if self._dwell_left:  # the part of the visit that is done is not to come again
            done = max(self._planned_dwells[self._visit] - self._dwell_left, 0.0)
            needed = np.where(until_gift > 0, needed - done * (reading.drains + bursts), 0.0)
        is_short = (available < needed) & ~self._is_partial
        wanted = np.clip(needed, as_planned, reading.full_charges)
        return Danger(self._sensors[is_short], (wanted - reading.charges)[is_short])

    def _best_first_visit(self, reading: Reading) -> int:
        """Return the visit at which the sensors lack least. The emptiest sensors count most."""
        weights = 1 / (0.05 + (reading.charges + reading.reserves) / reading.full_charges)

        def lack(visit: int) -> float:
            needed = self._needed(reading, self._needs, visit)
            joules = np.maximum(needed - reading.charges, 0.0)
            return float((joules / reading.full_charges) @ weights)

        count = len(self._schedule)
        return min(range(0, count, math.ceil(count / FIRST_VISITS)), key=lack)
