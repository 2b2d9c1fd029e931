"""A plan in the making: bundles in the order of the tour, and where the charger stands for each."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from wrsn_sim.planning.disk import enclose
from wrsn_sim.planning.problem import Plan, Problem, Stop
from wrsn_sim.support.arrays import Floats, Indices
from wrsn_sim.support.jit import compiled


@dataclass(frozen=True)
class Route:
    """Bundle k has the members rows[starts[k]:starts[k + 1]], and its anchor at path[k + 1].

    The path begins and ends with the depot.
    """

    rows: Indices
    starts: Indices
    path: Floats

    @classmethod
    def through_centres(cls, problem: Problem, bundle_of: Indices) -> "Route":
        """Anchors at the centres of the smallest disks; bundles are numbered from 0, in order."""
        rows = np.argsort(bundle_of, kind="stable")
        starts = np.searchsorted(bundle_of[rows], np.arange(bundle_of.max(initial=-1) + 2))
        path = np.full((len(starts) + 1, 2), problem.depot)
        _place_at_centres(problem.positions, rows.copy(), starts, path)
        return cls(rows, starts, path)

    @property
    def anchors(self) -> Floats:
        return self.path[1:-1]

    def plan(self, problem: Problem, radius: float | None) -> Plan:
        """Each stop lasts until the member that needs longest has its demand."""
        offsets = problem.positions[self.rows] - self.anchors.repeat(np.diff(self.starts), axis=0)
        seconds = problem.demands[self.rows] / (problem.power * problem.law(np.hypot(*offsets.T)))
        dwells = np.maximum.reduceat(seconds, self.starts[:-1]).tolist()
        rows = tuple(self.rows.tolist())
        bundles = (rows[start:end] for start, end in pairwise(self.starts.tolist()))
        return Plan(tuple(map(Stop, map(tuple, self.anchors.tolist()), dwells, bundles)), radius)


@compiled
def _place_at_centres(points: Floats, rows: Indices, starts: Indices, path: Floats) -> None:
    for bundle in range(len(starts) - 1):
        x, y, _ = enclose(points, rows[starts[bundle] : starts[bundle + 1]])
        path[bundle + 1, 0], path[bundle + 1, 1] = x, y
