"""On-demand baselines. In a run they choose one sensor at a time, from all that wait by then."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wrsn_sim.model.rounding import for_ties
from wrsn_sim.planning.problem import Plan, Problem, Stop
from wrsn_sim.support.arrays import Floats


@dataclass(frozen=True)
class OnDemand:
    """`choose` is given the candidates' distances and times of death."""

    choose: Callable[[Floats, Floats], int]
    redirects: bool  # whether a new request has a moving charger choose again

    def __call__(self, problem: Problem) -> Plan:
        """The round that comes of it if no new request is made."""
        deaths = seconds_left(problem.levels - problem.cutoff_levels, problem.drain_rates)
        waiting, here, stops = list(range(len(problem))), problem.depot, list[Stop]()
        while waiting:
            distances = for_ties(np.hypot(*(problem.positions[waiting] - here).T))
            row = waiting.pop(self.choose(distances, deaths[waiting]))
            stops.append(problem.stop(problem.positions[row], [row]))
            here = stops[-1].position
        return Plan(tuple(stops))


def seconds_left(joules: Floats, watts: Floats) -> Floats:
    endless = np.where(joules > 0, np.inf, 0.0)
    return np.asarray(np.divide(joules, watts, out=endless, where=watts > 0))


def _nearest(distances: Floats, deaths: Floats) -> int:
    return int(distances.argmin())


def _earliest_death(distances: Floats, deaths: Floats) -> int:
    return int(np.lexsort((distances, deaths))[0])


NJNP = OnDemand(_nearest, redirects=True)
EDF = OnDemand(_earliest_death, redirects=False)
