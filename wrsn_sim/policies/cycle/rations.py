"""For what share of the time each sensor is to be on, if the chargers cannot keep all on.

A sensor that gets some share of its drain is on for that share of the time. So its *ration* is
just a lower drain, for which a cycle is planned as for any other.

A linear program finds the rations. Its columns are:

    dwells   the share of the time at each stop
    rations  for each sensor
    laps     one number: the laps in the shortest life
    least    one number: the least ration
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from wrsn_sim.policies.cycle.arrays import Floats, rows_of
from wrsn_sim.policies.cycle.relays import Relays
from wrsn_sim.policies.cycle.schedule import Schedule
from wrsn_sim.policies.cycle.solver import Answer, capped, minimise
from wrsn_sim.policies.cycle.stops import stops_to_try
from wrsn_sim.policies.cycle.workload import Workload

DETOURS = 0.3  # of the driving: what single sensors add. The rest goes with the number of laps.
WHOLE = 0.999  # a ration over this is 1
CRUMB = 0.02  # of the greatest ration: one under this is 0
ROUNDINGS = 10  # of rations that must be 0 or 1, each with a new solution
CLOSE = 0.003  # of the worth: rounding ends when it has lost no more, or under one sensor's
PRICING_ROUNDS = 4  # in which more stops may join
WORTH_JOINING = 0.005  # of the price of time
HEAVY = 0.3  # of a relay's drain: it could not bear so much being switched on and off
OF_THE_WORST = 1e3  # its worth, against that of the mean
IN_USE = 0.3  # of a battery: about what a cycle needs each sensor to hold, on average


class Situation(NamedTuple):
    """What the rations depend on, besides the workload."""

    for_the_worst: bool  # whether the aim is the worst sensor's time on, or else the mean
    revive: bool
    relays: Relays
    lifetimes: Floats  # seconds

    @property
    def paths(self) -> sparse.csr_array:
        """The routes that must not break. For the worst sensor, a relay counts as any other."""
        if self.for_the_worst:
            return sparse.csr_array(self.relays.paths.shape)
        return self.relays.paths

    @property
    def is_fragile(self) -> bool:
        """Whether a sensor that runs empty may cost far more than the energy that it lacked."""
        return not self.revive or bool(self.paths.nnz)


class Rations(NamedTuple):
    """A share of the time for each sensor."""

    shares: Floats
    gifts: Floats  # the share of its drain that each gets, also one that is given up
    time: float = 0.0  # roughly how many chargers they keep busy
    lasts: float = math.inf  # seconds, after which the same time may allow higher ones


class Rule(NamedTuple):
    """Some rows of the program. Each matrix multiplies the columns of its name."""

    dwells: Any = None
    rations: Any = None
    laps: Any = None
    least: Any = None


class Rationing:
    """The linear program for a workload. `tried` are cycles for all of it, which did not fit."""

    def __init__(self, workload: Workload, tried: list[Schedule], situation: Situation) -> None:
        count = len(workload)
        places = np.unique(np.vstack([one.places[~one.is_home] for one in tried]), axis=0)
        stops = stops_to_try(workload, places)
        ratios = capped(stops.ratios(workload))
        self._ratios = ratios
        self._situation = situation
        self._paths = situation.paths
        heaviest_loads = (self._paths * situation.relays.loads).max(axis=0).toarray()
        self._needs_all = (heaviest_loads > HEAVY) | (not situation.revive)
        self._window = float(np.median(workload.lives))
        self._rations = slice(len(stops.places), -2)  # their columns

        # Each sensor's rough part of the time that those cycles took.
        tours = [one.without_refills() for one in tried]  # those trips go with the dwells
        driving = sum(one.legs.sum() / one.period for one in tours) / workload.charger.speed
        detours = _parts(DETOURS * driving, workload.rough_driving())
        dwelling = sum(one.dwells.sum() for one in tried)
        dwells = _parts(dwelling, 1 / ratios.max(axis=1).toarray())

        fits_the_time = Rule(
            dwells=workload.with_refills(stops.places)[None],
            rations=detours[None],
            laps=[[(1 - DETOURS) * driving]],
        )
        at_first = detours + dwells @ _needs_at_first(workload, situation, self._window)
        fits_at_first = fits_the_time._replace(rations=at_first[None])
        rules: Any = [fits_the_time, fits_at_first, *_sensor_rules(workload, ratios, situation)]
        self._rows = sparse.block_array(rules, format="csc")
        self._is_used = np.ones(self._rows.shape[1], bool)  # other columns join as they are needed
        self._is_used[len(places) : len(stops.places)] = not workload.law.broadcast
        self._costs = np.zeros(self._rows.shape[1])
        self._costs[self._rations] = -situation.relays.worths
        self._costs[-1] = -OF_THE_WORST * count * situation.for_the_worst

    def within(self, time: float) -> Rations:
        """Return the best rations for so many chargers' time.

        Some get all or nothing: relays, their heavy senders, and sensors that cannot restart.
        """
        worths = self._situation.relays.worths
        least = np.zeros(len(worths))
        most = np.ones(len(worths))
        best = Rations(shares=np.zeros(len(worths)), gifts=np.zeros(len(worths)))
        found = self._solved(time, least, most)
        for _ in range(ROUNDINGS):
            if not found:
                break
            shares = found.shares
            is_relay = self._paths @ shares > 0
            unfit = (shares > 0) & (shares < 1) & (is_relay | self._needs_all)
            rounded = np.where(unfit | (unfit @ self._paths > 0), 0.0, shares)
            if worths @ rounded > worths @ best.shares:
                best = found._replace(shares=rounded)
            lost = worths @ (shares - best.shares)
            if not unfit.any() or lost < max(1, CLOSE * worths.sum()):
                break
            # Keep the relays that are nearest the base station. If there are none, or that takes
            # too long, give up the lower half.
            relays = unfit & is_relay
            first = relays & (relays @ self._paths == 0)
            if first.any() and (found := self._solved(time, np.maximum(least, first), most)):
                least[first] = 1.0
                continue
            unfit = first if first.any() else unfit
            most[unfit & (shares <= np.median(shares[unfit]))] = 0.0
            found = self._solved(time, least, most)
        return best

    def drains(self, rations: Rations) -> Floats:
        """Return the share of its drain that each sensor has under these rations."""
        relays = self._situation.relays
        sending = rations.shares
        if self._situation.revive:  # the stops for others may keep it on
            sending = np.clip(rations.gifts / relays.own, sending, 1.0)
        return np.asarray(relays.own * rations.shares + relays.loads @ sending)

    def _solved(self, time: float, least: Floats, most: Floats) -> Rations | None:
        bounds = np.tile([0.0, np.inf], (len(self._costs), 1))
        bounds[self._rations] = np.column_stack([least, most])
        limits = np.zeros(self._rows.shape[0])
        limits[:2] = time  # in the long run, and at first
        is_rounding = bool(least.any() or not most.all())
        found = self._with_more_stops(limits, bounds, 1 if is_rounding else PRICING_ROUNDS)
        if not found:
            return None
        shares = found.values[self._rations].copy()
        shares[shares > WHOLE] = 1.0
        if not self._situation.for_the_worst:
            shares[shares < CRUMB * shares.max()] = 0.0
        gifts = self._ratios @ found.values[: self._rations.start]
        rations = Rations(shares, gifts, time=float((self._rows @ found.values)[0]))
        is_held_down_at_first = found.prices[1] > 0
        return rations._replace(lasts=self._window) if is_held_down_at_first else rations

    def _with_more_stops(self, limits: Floats, bounds: Floats, rounds: int) -> Answer | None:
        """Solve it up to so many times. Between those, the stops that its prices favour join."""
        used = np.flatnonzero(self._is_used)
        found = minimise(self._costs[used], self._rows[:, used], limits, bounds[used])
        if not found:
            return None
        gains = -found.prices @ self._rows  # for a stop: what it earns beyond its time's price
        joins = ~self._is_used & (gains > WORTH_JOINING * found.prices[:2].sum())
        if rounds > 1 and joins.any():
            best_first = np.argsort(-gains * joins, kind="stable")
            self._is_used[best_first[: min(joins.sum(), len(used) // 2)]] = True
            return self._with_more_stops(limits, bounds, rounds - 1)
        values = np.zeros(len(self._costs))
        values[used] = found.values
        return Answer(values, found.prices)


def _parts(whole: float, weights: Floats) -> Floats:
    return np.asarray(whole * weights / (weights.sum() or 1.0))


def _sensor_rules(workload: Workload, ratios: Any, situation: Situation) -> list[Rule]:
    """Return the rows whose sums must be at most 0."""
    relays = situation.relays
    paths = situation.paths
    each = sparse.eye_array(len(workload), format="csr")
    for_all = np.ones((len(workload), 1))
    # its own drain + what it relays <= its gifts
    gets_its_ration = Rule(dwells=-ratios, rations=each * relays.own + relays.loads)
    # its ration <= that of each of its relays
    needs_its_relays = Rule(rations=each[paths.indices] - each[rows_of(paths)])
    # a lap gives it at most a full battery
    lasts_a_lap = Rule(rations=each * (workload.lives.min() / workload.lives), laps=-for_all)
    # the least ration <= its ration
    has_the_least = Rule(rations=-each, least=for_all)
    return [gets_its_ration, needs_its_relays, lasts_a_lap, has_the_least]


def _needs_at_first(workload: Workload, situation: Situation, window: float) -> Any:
    """Return what each sensor (a row) needs beyond its ration in the next `window` seconds.

    That is a share of its drain, for each ration (a column). A sensor that is given up goes on
    sending until it is empty, which its relays must bear. But those that are kept may use what
    their batteries hold, beyond the needs of a cycle.
    """
    sending = np.minimum(situation.lifetimes / window, 1.0)
    loads = situation.relays.loads * sending
    in_use = IN_USE * workload.lives * situation.is_fragile
    spare = np.minimum((situation.lifetimes - in_use) / window, 1.0)
    # A relay bears all its senders, and those that are kept are in its ration already.
    return sparse.diags_array(loads.sum(axis=1) - spare) - loads
