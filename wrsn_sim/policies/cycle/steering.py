"""The chargers of one run: when to plan, and who follows which cycle."""

import warnings
from functools import partial

import numpy as np

import wrsn_sim as wrsn
from wrsn_sim.policies.cycle.arrays import Floats, Mask
from wrsn_sim.policies.cycle.dividing import divide
from wrsn_sim.policies.cycle.drains import Drains
from wrsn_sim.policies.cycle.errands import LOW, Action, Danger, Errands, Reach
from wrsn_sim.policies.cycle.follower import Follower
from wrsn_sim.policies.cycle.kinds import kinds_of
from wrsn_sim.policies.cycle.planning import Planning
from wrsn_sim.policies.cycle.warning import too_few
from wrsn_sim.policies.cycle.workload import usable_joules

LOOKS = 16  # at the network, within the shortest life
QUIET_LOOKS = 1000  # within the horizon, while nothing drains
CHANGE = 1.25  # of a drain or a battery, after which the plan is out of date
BACKING_OFF = 4.0  # the growth of the time between plans, while the drains keep changing
LONGEST_PAUSE = 50  # between plans that are out of date, in shortest lives
LATER_EFFORT = 0.3  # of the first plan's
FEW_LOST = 0.2  # of the sensors: so many stay in a plan while they wait to be replaced


class Steering:
    """Holds the plan of one run, and makes a new one when the drains have changed."""

    def __init__(self, state: wrsn.State, effort: float, time_cost: float, aim: str) -> None:
        self._later_effort = LATER_EFFORT * effort
        self._drains = Drains(state)
        self._planning = Planning(self._drains, time_cost, aim)
        self._warned = set[str]()
        self._pause = 0.0  # the least time from one plan to the next
        self._kinds = kinds_of(state)
        self._kind_of = {  # a charger's place in `_kinds`, by its number
            number: place for place, kind in enumerate(self._kinds) for number in kind.numbers
        }
        self._reaches = [Reach.of(state, kind) for kind in self._kinds]
        # A row for each kind: what was `chargeable` when it last looked.
        self._chargeable = np.ones((len(self._kinds), len(state.on)), bool)
        self._chargeable[self._kind_of[state.charger.number]] = state.chargeable
        self._was_lost: Mask = ~np.any(self._chargeable, axis=0)
        self._sees_replacements = False
        self._plan(state, effort)

    def as_stops(self) -> list[wrsn.Stop]:
        return [stop for follower in self._followers.values() for stop in follower.as_stops()]

    def next_action(self, state: wrsn.State) -> Action:
        drains = self._drains
        number = state.charger.number
        kind = self._kind_of[number]
        self._chargeable[kind] = state.chargeable
        if state.time >= drains.time + self._look_interval / 2 or drains.is_rerouted(state):
            drains.look(state)
            self._plan_again_if_due(state)
        errands = Errands(state, self._reaches[kind], self._left_out[kind], self._look_interval)
        if number in self._followers:
            return self._followers[number].next_action(state, errands)
        for owner in self._followers:  # it is spare, and helps out
            rescue, _ = errands.rescue(self._in_danger(state, owner), self._look_interval)
            if rescue:
                return rescue.action
        return errands.idle(self._look_interval)

    def _in_danger(self, state: wrsn.State, owner: int) -> Danger:
        """Return those of that charger's sensors which the one that is asked should rescue."""
        follower = self._followers[owner]
        if self._kind_of[owner] == self._kind_of[state.charger.number]:
            return follower.in_danger(state, state.charger)
        # Another kind has its own speed and hours.
        charger = state.chargers[owner]
        if charger.paused:
            return follower.stranded(state, charger)
        return follower.in_danger(state, charger)

    def _plan_again_if_due(self, state: wrsn.State) -> None:
        chargeable = np.asarray(self._chargeable.any(axis=0))
        self._sees_replacements |= bool((self._was_lost & chargeable).any())
        self._was_lost = ~chargeable
        usable = usable_joules(state)
        since = state.time - self._planned_at
        paces = self._paces(state)
        before = self._planned_paces
        self._set_look_interval(state, paces)
        has_changed = (paces > CHANGE * before) | ((paces == 0) & (before * self._rations > 0))
        has_fallen = CHANGE * paces @ usable < before @ usable
        is_low = state.levels - state.cutoff_levels < LOW * usable
        is_overlooked = ~self._planned_for & chargeable & is_low  # it is a replacement
        cannot_wait = is_overlooked.any() or self._are_rations_spent(state)
        if cannot_wait or ((has_changed.any() or has_fallen) and since >= self._pause):
            self._plan(state, self._later_effort)
            life = self._look_interval * LOOKS
            was_calm = since > BACKING_OFF * self._pause
            pause = self._pause / 2 if was_calm else BACKING_OFF * since
            self._pause = min(max(pause, life), LONGEST_PAUSE * life)

    def _are_rations_spent(self, state: wrsn.State) -> bool:
        """Return whether the chargers are too few, and the rations no longer suit the levels."""
        if state.revive:
            return any(state.time - self._planned_at > plan.lasts for plan in self._plans)
        # A charger that is behind must give up more sensors, before it loses them all.
        is_behind = any(follower.is_behind for follower in self._followers.values())
        return is_behind and any(plan.shortfall for plan in self._plans)

    def _expected(self, state: wrsn.State) -> Mask:
        """Return the sensors to plan for. A new plan for each failure would take too long."""
        if self._sees_replacements and self._was_lost.mean() <= FEW_LOST:
            return np.ones(len(state.on), bool)
        return ~self._was_lost

    def _paces(self, state: wrsn.State) -> Floats:
        """Return how fast each sensor drains, in batteries a second."""
        return np.asarray(self._expected(state) * self._drains.highs / usable_joules(state))

    def _set_look_interval(self, state: wrsn.State, paces: Floats) -> None:
        """Set the seconds between two looks, by the shortest life on any cycle's rations."""
        watched = paces * self._rations if self._rations.any() else paces
        fastest = float(watched.max(initial=0.0))
        life = 1 / fastest if fastest else state.horizon * LOOKS / QUIET_LOOKS
        self._look_interval = min(life, state.horizon) / LOOKS

    def _plan(self, state: wrsn.State, effort: float) -> None:
        self._planned_for = self._expected(state)
        is_near = np.array([reach.watts > 0 for reach in self._reaches])  # a row for each kind
        is_served = is_near.any(axis=0) & self._planned_for & (self._drains.highs > 0)
        paces = self._paces(state)
        planning = self._planning
        workload_of = partial(planning.workload, state, rates=self._drains.highs * is_served)
        shares = divide(self._kinds, self._reaches, paces * is_served, workload_of)
        self._plans = planning.plans(state, shares, self._planned_for, effort)
        self._followers: dict[int, Follower] = {}  # by the charger's number
        self._rations = np.zeros(len(is_served))
        for plan in self._plans:
            for number, schedule in zip(plan.kind.numbers, plan.schedules, strict=False):
                self._followers[number] = Follower(schedule, plan.kind, state, self._drains)
                self._rations[schedule.workload.sensors] = schedule.workload.rations
        is_left_out = self._rations < 1
        for plan in self._plans:
            is_left_out[plan.unwanted] = False
        self._left_out = [np.flatnonzero(row & is_left_out) for row in is_near]
        self._planned_at = state.time
        self._planned_paces = paces
        self._set_look_interval(state, paces)
        if too_far := (~is_near.any(axis=0) & (paces > 0)).sum():
            self._warn_once(
                "far",
                f"`cycle` cannot reach {too_far} of the sensors: the charger's battery does not "
                "last there and back. Raise charger.capacity, or move the depot.",
            )
        if any(plan.shortfall for plan in self._plans):
            sensors = np.flatnonzero(is_served)
            message = too_few(state.time, self._plans, sensors, self._rations[sensors])
            self._warn_once("short", message)

    def _warn_once(self, kind: str, message: str) -> None:
        if kind not in self._warned:
            self._warned.add(kind)
            warnings.warn(message, wrsn.WrsnWarning, stacklevel=2)
