"""The chargers of one run: when to plan, and who follows which cycle."""

import math
import warnings

import numpy as np

import wrsn_sim as wrsn
from wrsn_sim.policies.cycle.drains import Drains
from wrsn_sim.policies.cycle.errands import Action, Errands, Reach
from wrsn_sim.policies.cycle.field import Field, Floats, Mask
from wrsn_sim.policies.cycle.follower import Follower
from wrsn_sim.policies.cycle.sharing import share_out

LOOKS = 16  # at the network, within the shortest life
QUIET_LOOKS = 1000  # within the horizon, while nothing drains
CHANGE = 1.25  # of a drain or a battery, after which the plan is out of date
BACKING_OFF = 4.0  # the growth of the time between plans, while the drains keep changing
LONGEST_PAUSE = 50  # between plans that are out of date, in shortest lives
LATER_EFFORT = 0.3  # of the first plan's


class Steering:
    def __init__(self, state: wrsn.State, effort: float, time_cost: float) -> None:
        self._time_cost = time_cost
        self._later_effort = LATER_EFFORT * effort
        self._drains = Drains(state)
        self._warned = set[str]()
        self._pause = 0.0  # the least time from one plan to the next
        self._plan(state, effort)

    def as_stops(self) -> list[wrsn.Stop]:
        return [stop for follower in self._followers for stop in follower.as_stops()]

    def next_action(self, state: wrsn.State) -> Action:
        drains = self._drains
        number = state.charger.number
        if state.time >= drains.time + self._patience / 2 or drains.is_rerouted(state):
            drains.look(state)
            self._plan_again_if_due(state)
        errands = Errands(state, self._reach, self._strays, self._patience)
        if number < len(self._followers):
            return self._followers[number].next_action(state, errands)
        for follower in self._followers:  # it is spare, and helps out
            if rescue := errands.rescue(*follower.in_danger(state), self._patience)[0]:
                return rescue.action
        return errands.idle(self._patience)

    def _plan_again_if_due(self, state: wrsn.State) -> None:
        usable = state.capacities - state.cutoff_levels
        since = state.time - self._planned_at
        paces = self._paces(state)
        before = self._planned_paces
        self._set_patience(state, paces)
        has_changed = (paces > CHANGE * before) | ((paces == 0) & (before > 0))
        has_fallen = CHANGE * paces @ usable < before @ usable
        if (has_changed.any() or has_fallen) and since >= self._pause:
            self._plan(state, self._later_effort)
            life = self._patience * LOOKS
            was_calm = since > BACKING_OFF * self._pause
            pause = self._pause / 2 if was_calm else BACKING_OFF * since
            self._pause = min(max(pause, life), LONGEST_PAUSE * life)

    def _paces(self, state: wrsn.State) -> Floats:
        """Batteries a second."""
        usable = state.capacities - state.cutoff_levels
        return np.asarray(state.chargeable * self._drains.highs / usable)

    def _set_patience(self, state: wrsn.State, paces: Floats) -> None:
        """The seconds between two looks."""
        fastest = float(paces.max(where=self._is_held | ~self._is_held.any(), initial=0.0))
        life = 1 / fastest if fastest else state.horizon * LOOKS / QUIET_LOOKS
        self._patience = min(life, state.horizon) / LOOKS

    def _plan(self, state: wrsn.State, effort: float) -> None:
        drains = self._drains
        chargers = len(state.chargers)
        usable = (state.capacities - state.cutoff_levels) * (1 - drains.margin)
        self._reach = Reach.of(state, Field.of(state, drains.highs, usable, self._time_cost))
        is_near = self._reach.watts > 0
        for rates in (drains.highs, drains.means):
            field = Field.of(state, rates * is_near, usable, self._time_cost)
            schedules, wanted = share_out(field, chargers, _worths(state), effort)
            if not wanted or drains.highs.sum() < 1.01 * drains.means.sum():
                break
        is_safe = self._outlast_the_run(state)[field.sensors]
        if wanted and state.on.all() and is_safe.any():  # all may yet stay on to the end
            rest = share_out(field.only(~is_safe), chargers, _worths(state), effort)
            schedules = schedules if rest.wanted else rest.schedules
        self._followers = [Follower(one, state, drains) for one in schedules]
        self._is_held = np.zeros(len(usable), bool)
        for one in schedules:
            self._is_held[one.field.sensors] = True
        self._strays = np.flatnonzero(is_near & ~self._is_held)
        self._planned_at, self._planned_paces = state.time, (paces := self._paces(state))
        self._set_patience(state, paces)
        if too_far := (~is_near & (paces > 0)).sum():
            self._warn_once(
                "far",
                f"`cycle` cannot reach {too_far} of the sensors: the charger's battery does not "
                "last there and back. Raise charger.capacity, or move the depot.",
            )
        if wanted:
            self._warn_once("short", _shortfall(state, wanted, self._is_held.sum(), len(field)))

    def _outlast_the_run(self, state: wrsn.State) -> Mask:
        """The sensors that would stay on until the horizon with no charge."""
        needs = self._drains.highs * (state.horizon - state.time)
        spare = (state.levels - state.cutoff_levels) * (1 - self._drains.margin)
        return np.asarray(needs < spare)

    def _warn_once(self, kind: str, message: str) -> None:
        if kind not in self._warned:
            self._warned.add(kind)
            warnings.warn(message, wrsn.WrsnWarning, stacklevel=2)


def _shortfall(state: wrsn.State, wanted: float, kept: int, sensors: int) -> str:
    chargers = len(state.chargers)
    amount = (
        f" It needs the time of {wanted:.3g} chargers and has {chargers}, so it falls "
        f"{1 - chargers / wanted:.1%} short."
    )
    return (
        "`cycle` found no schedule that keeps every sensor on, at the drains seen by time "
        f"{state.time:.6g} s.{amount * math.isfinite(wanted)} It keeps {kept} of {sensors} sensors "
        "on, and gives the others what time is left. Raise charger.count, charger.power or "
        "charger.speed; `wrsn-sim floor` gives the least that could do."
    )


def _worths(state: wrsn.State) -> Floats:
    """A sensor counts for itself, and for each one whose traffic it relays."""
    count = len(state.positions)
    worths = np.ones(count)
    if (hops := state.next_hop) is not None:
        relays = hops
        while len(relays := relays[(relays >= 0) & (relays < count)]):
            worths += np.bincount(relays, minlength=count)
            relays = hops[relays]
    return worths
