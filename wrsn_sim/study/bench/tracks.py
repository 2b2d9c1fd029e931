"""How each track scores a run. docs/reference/benchmark.md gives the rules and their reasons."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.units import readable
from wrsn_sim.trace.trace import Trace, tables_of
from wrsn_sim.trace.windows import measures_by_window

CHECKPOINTS = 26  # the last samples of a run, which has 101: they span a quarter of it
MOST_DRAINED = 0.2  # of all the batteries' capacity, at the end of a `perpetual` run


class Invalid(Exception):
    """The run does not count. The message says why."""


class Track(NamedTuple):
    """A kind of problem. `score` takes a trace that has passed `check`, and may raise `Invalid`."""

    name: str
    measure: str
    unit: str
    score: Callable[[Trace], float]
    is_more_better: bool = False

    def ratio(self, score: float | None, best: float) -> float:
        """Return how many times worse than `best` a score is. With none, that is infinite."""
        if not score:
            return math.inf
        return best / score if self.is_more_better else score / best


def round_energy(trace: Trace) -> float:
    """The sensors start empty and drain nothing. Each goes on once it has its demand."""
    short = round((1 - _value(trace, "survival")) * len(trace.sensors))
    if short:
        raise Invalid(f"The demand is not met for {short} of {len(trace.sensors)} sensors.")
    return _value(trace, "energy_j") + _way_home(trace)


def perpetual_power(trace: Trace) -> float:
    if (death := trace.summary["first_death_s"]) is not None:
        raise Invalid(f"A sensor is off after {readable(death, 's')}.")
    drained = -_value(trace, "stored_change_j") / trace.sensors.capacity_j.sum()
    if drained > MOST_DRAINED:
        raise Invalid(
            f"The batteries end lower than they began, by {drained:.1%} of their capacity. "
            f"At most {MOST_DRAINED:.0%} is allowed."
        )
    checkpoints = _Checkpoints(trace)
    joules = checkpoints.windows["energy_j"].cumsum()
    joules[-1] += _way_home(trace)
    return float((joules / checkpoints.times / checkpoints.paid_shares).max())


def overload_service(trace: Trace) -> float:
    checkpoints = _Checkpoints(trace)
    shares = checkpoints.windows["connectivity" if trace.scenario.network else "availability"]
    seconds = (shares * np.diff(checkpoints.times, prepend=0.0)).cumsum()
    return float((seconds / checkpoints.times * checkpoints.paid_shares).min())


class _Checkpoints:
    """The times at which a long run is scored. The worst counts, so no moment is the last.

    Attributes:
        windows: The measures from each checkpoint, or from the start, to the next one.
        paid_shares: Of the energy that the sensors have needed until each checkpoint, the share
            that came from the chargers. The batteries have lent the rest.
    """

    def __init__(self, trace: Trace) -> None:
        samples = trace.energy.tail(CHECKPOINTS)
        self.times: Floats = samples.index.to_numpy()
        self.windows = measures_by_window(tables_of(trace), None, np.append(0.0, self.times))
        lent = np.maximum(trace.sensors.initial_j.sum() - samples.to_numpy().sum(axis=1), 0.0)
        delivered = _value(trace, "delivered_j") * self.times / self.times[-1]
        needed = delivered + lent
        self.paid_shares = np.divide(delivered, needed, np.ones(len(lent)), where=lent > 0)


def _way_home(trace: Trace) -> float:
    """Return the joules that the chargers still need to drive to their depots."""
    ends = trace.legs.sort_values("end_s", kind="stable").groupby("charger").last()
    chargers = trace.chargers.loc[ends.index]
    metres = np.hypot(ends.x - chargers.depot_x, ends.y - chargers.depot_y)
    return float((metres * chargers.move_cost).sum())


def _value(trace: Trace, measure: str) -> float:
    return float(trace.summary[measure] or 0.0)


TRACKS = {
    track.name: track
    for track in (
        Track("round", "the energy of one round", "J", round_energy),
        Track("perpetual", "the chargers' mean power", "W", perpetual_power),
        Track("overload", "connectivity or availability", "%", overload_service, True),
    )
}
