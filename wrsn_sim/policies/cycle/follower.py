"""A charger that follows its cycle by the sensors' real levels, and not by the clock.

It waits for as long as every sensor holds what the cycle needs of it, and dwells only until that
is so again. On the cycle, that never costs more than the plan. Off it, waits shrink to nothing.
"""

import math
from typing import NamedTuple

import numpy as np

import wrsn_sim as wrsn
from wrsn_sim.policies.cycle.drains import Drains
from wrsn_sim.policies.cycle.errands import Action, Errands, charging
from wrsn_sim.policies.cycle.field import Floats, Indices, rows_of
from wrsn_sim.policies.cycle.schedule import Needs, Schedule, needs_of

ENTRIES = 64  # visits that are tried as the way onto the cycle
SHORT_WAIT = 0.3  # of the time between looks: after a full wait, no shorter one is made
MAIN = 0.5  # of the most that any visit gives a sensor; such a visit may be made longer for it
RESTART = 0.1  # of a battery, for a sensor that is off
TRUSTED = 0.75  # of the reserve, that may be used up before a sensor counts as in danger
ROUNDING = 1e-9


class Reading(NamedTuple):
    """In joules above the reserve, and watts, for the sensors of one cycle."""

    charges: Floats
    rooms: Floats  # the most that there can be
    reserves: Floats
    drains: Floats


class Follower:
    def __init__(self, schedule: Schedule, state: wrsn.State, drains: Drains) -> None:
        self.schedule = schedule
        self._drains = drains
        ratios = schedule.ratios
        field = schedule.field
        work = schedule.work
        self._sensors = field.sensors
        self._counts = np.diff(ratios.indptr)
        self._places = [(x, y) for x, y in (schedule.places + state.depot).tolist()]
        self._needs = needs_of(ratios, schedule.dwells, schedule.times)
        self._hurried = (work.cumsum() - work)[:, None] + np.outer(schedule.dwells, (0, 1))
        self._hurried_needs = needs_of(ratios, schedule.dwells, self._hurried, work.sum())
        self._busy = float(work.sum())
        self._waits = np.maximum(np.diff(schedule.times[:, 0], append=1.0) - work, 0.0)
        self._starts = ratios.indptr[:-1]
        self._row_keys = np.arange(len(field)) * len(schedule)
        self._keys = self._row_keys[rows_of(ratios)] + ratios.indices  # of each entry, rising
        self._columns = (np.arange(ratios.nnz) - self._starts[rows_of(ratios)])[
            ratios.indices.argsort(kind="stable")
        ]  # of each entry in its row, by visit
        self._beams = ratios.tocsc()
        self._best = np.zeros(len(field))
        np.maximum.at(self._best, rows_of(ratios), ratios.data)
        usable = (state.capacities - state.cutoff_levels)[self._sensors]
        self._planned_share = field.lives * field.drains / usable
        # Pauses between pieces make a need a little greater than the plan's.
        self._lives = field.lives * np.maximum(schedule.depths, 1.0)
        self._shares: tuple[int, Floats] = (
            -1,
            self._lives,
        )  # of the rooms, as last needed at a visit
        # Time off the cycle is paid for with its waits, or a busy charger might never get back.
        self._credit = schedule.period
        self._dwell_left = 0.0
        self._has_waited = False
        self._has_worked = False
        reading = self._read(state)
        tried = range(0, len(schedule), -(-len(schedule) // ENTRIES))
        self._visit = min(tried, key=lambda visit: self._lateness(state, reading, visit))

    def next_action(self, state: wrsn.State, errands: Errands) -> Action:
        reading = self._read(state)
        longest = errands.patience
        if not state.chargeable[self._sensors].any():
            return errands.idle(longest)
        if self._credit > 0:
            rescue, longest = errands.rescue(*self._in_danger(state, reading), self._drive(state))
            if rescue:
                self._credit -= rescue.seconds
                return rescue.action
        for _ in range(len(self.schedule) + 1):
            if action := self._for_visit(state, reading, errands, longest):
                return action
            self._pass_visit()
        return errands.idle(longest)

    def as_stops(self) -> list[wrsn.Stop]:
        """One cycle. Each sensor is a member of the visit that gives it most."""
        schedule = self.schedule
        own = (schedule.ratios * schedule.dwells).argmax(axis=1)
        return [
            wrsn.Stop(place, dwell * schedule.period, self._sensors[own == visit].tolist())
            for visit, (place, dwell) in enumerate(zip(self._places, schedule.dwells, strict=True))
            if dwell
        ]

    def in_danger(self, state: wrsn.State) -> tuple[Indices, Floats]:
        return self._in_danger(state, self._read(state))

    def _for_visit(
        self, state: wrsn.State, reading: Reading, errands: Errands, longest: float
    ) -> Action | None:
        """None if the visit is done, or is not needed."""
        drive = self._drive(state)
        wait = 0.0
        if not self._dwell_left:
            slack = (reading.charges - self._needed(reading, self._visit)) / reading.drains
            least = (SHORT_WAIT if self._has_waited else ROUNDING) * errands.patience
            wait = slack.min(where=state.chargeable[self._sensors], initial=math.inf) - drive
            wait = wait if wait > least else 0.0
        if self.schedule.is_home[self._visit]:
            if not self._has_worked:
                return None
            self._has_worked = False
            self._pass_visit()
            return wrsn.Refill()
        seconds, members = self._dwell(state, reading, wait + drive)
        if seconds <= ROUNDING * self.schedule.dwells[self._visit] * self.schedule.period:
            return None
        if wait:
            self._has_waited = wait <= longest
            return errands.idle(min(wait, longest), self._places[self._visit], wait + drive)
        place = self._places[self._visit]
        part = min(seconds, max(longest, drive))
        self._has_worked = True
        self._dwell_left = seconds - part
        if not self._dwell_left:
            self._pass_visit()
        return charging(state, place, part, members)

    def _dwell(self, state: wrsn.State, reading: Reading, until: float) -> tuple[float, list[int]]:
        """How long the visit must dwell if it begins after so many seconds, and for whom."""
        schedule = self.schedule
        beams = self._beams
        entries = slice(*beams.indptr[self._visit : self._visit + 2])
        rows = beams.indices[entries]
        ratios = beams.data[entries]
        sensors = self._sensors[rows]
        planned = schedule.dwells[self._visit] * schedule.period
        charges, rooms, _, drains = (column[rows] for column in reading)
        after = 2 * self._columns[entries] + 1
        wanted = self._needs.amounts[rows, after] * schedule.period / self._lives[rows] * rooms
        wanted = np.minimum(
            wanted * np.maximum(schedule.field.lives[rows] * drains / rooms, 1), rooms
        )
        lacks = wanted - (charges - drains * min(until, state.horizon))
        lacks = np.where(state.on[sensors], lacks, np.maximum(lacks, RESTART * rooms))
        watts = ratios * schedule.field.drains[rows]
        is_main = ratios >= MAIN * self._best[rows]
        seconds = lacks / np.maximum(watts - drains, ROUNDING * watts)
        longest = np.where(
            is_main & (watts > 2 * drains), planned + max(self._credit, 0.0), planned
        )
        seconds = np.minimum(seconds, longest).max(where=state.chargeable[sensors], initial=0.0)
        if self._dwell_left:
            seconds = min(seconds, self._dwell_left)
        elif until <= self._drive(state):
            self._credit -= max(seconds - planned, 0.0)
        return float(seconds), sensors[is_main].tolist()

    def _pass_visit(self) -> None:
        period = self.schedule.period
        self._credit = min(self._credit + self._waits[self._visit] * period, period)
        self._visit = (self._visit + 1) % len(self.schedule)
        self._dwell_left = 0.0
        self._has_waited = False

    def _drive(self, state: wrsn.State) -> float:
        return math.dist(state.charger.position, self._places[self._visit]) / state.charger.speed

    def _read(self, state: wrsn.State) -> Reading:
        sensors = self._sensors
        usable = (state.capacities - state.cutoff_levels)[sensors]
        rooms = usable * np.minimum(self._planned_share, 1 - self._drains.margin)
        charges = (state.levels - state.capacities)[sensors] + rooms
        drains = np.maximum(self._drains.highs[sensors], self.schedule.field.drains)
        return Reading(charges, rooms, usable - rooms, drains)

    def _needed(self, reading: Reading, visit: int) -> Floats:
        """Joules, at the start of that visit."""
        if self._shares[0] != visit:
            amounts, _ = self._ahead(self._needs, self.schedule.times, 1.0, visit)
            self._shares = visit, amounts / self._lives
        return self._shares[1] * reading.rooms

    def _ahead(
        self, needs: Needs, times: Floats, period: float, visit: int
    ) -> tuple[Floats, Floats]:
        """Seconds that each sensor must last from that visit, and those until its next gift."""
        passed = np.searchsorted(self._keys, self._row_keys + visit) - self._starts
        is_next_cycle = passed >= self._counts
        at = np.arange(len(passed)), np.where(is_next_cycle, 0, 2 * passed)
        until = times.ravel()[needs.events[at]] + period * is_next_cycle - times[visit, 0]
        return (needs.amounts[at] + until) * self.schedule.period, until * self.schedule.period

    def _in_danger(self, state: wrsn.State, reading: Reading) -> tuple[Indices, Floats]:
        """Those that the cycle reaches too late even with no waits, and the joules they lack."""
        net = (state.drain_rates - state.income_rates)[self._sensors]
        surplus = np.maximum(net - reading.drains, 0.0)
        drive = self._drive(state)
        spare = reading.charges + TRUSTED * reading.reserves - drive * reading.drains
        if not surplus.any() and (spare >= self._needed(reading, self._visit)).all():
            return self._sensors[:0], spare[:0]
        amounts, until = self._ahead(self._hurried_needs, self._hurried, self._busy, self._visit)
        needed = (amounts + drive) * reading.drains + (until + drive) * surplus
        if self._dwell_left:  # the part of the visit that is done is not to come again
            planned = self.schedule.dwells[self._visit] * self.schedule.period
            done = max(planned - self._dwell_left, 0.0)
            needed = np.where(until > 0, needed - done * (reading.drains + surplus), 0.0)
        is_short = reading.charges + TRUSTED * reading.reserves < needed
        wanted = np.clip(needed, self._needed(reading, self._visit), reading.rooms)
        return self._sensors[is_short], (wanted - reading.charges)[is_short]

    def _lateness(self, state: wrsn.State, reading: Reading, visit: int) -> float:
        """How far the sensors are from the cycle at that visit. The emptiest count most."""
        lacks = np.maximum(self._needed(reading, visit) - reading.charges, 0.0) / reading.rooms
        weights = 1 / (0.05 + (reading.charges + reading.reserves) / reading.rooms)
        return float(lacks @ weights)
