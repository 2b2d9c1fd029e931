"""Where each charger of a trace is at any time."""

from typing import NamedTuple

import numpy as np

from wrsn_sim.plots.places import charger_count, depots_of
from wrsn_sim.support.arrays import Floats
from wrsn_sim.trace.trace import Trace


class Track(NamedTuple):
    """The way of one charger."""

    corners: Floats  # rows of time, x and y: the depot, and then both ends of each leg

    def positions(self, times: Floats) -> Floats:
        known_times, x, y = self.corners.T
        return np.column_stack([np.interp(times, known_times, x), np.interp(times, known_times, y)])

    def path(self, start: float, end: float) -> Floats:
        """Return the points that the charger passes between these times."""
        first, last = np.searchsorted(self.corners[:, 0], [start, end], side="right")
        ends = self.positions(np.array([start, end]))
        return np.vstack([ends[0], self.corners[first:last, 1:], ends[1]])


def tracks_of(trace: Trace) -> list[Track]:
    depots = depots_of(trace)
    legs = trace.legs[["start_s", "from_x", "from_y", "end_s", "x", "y"]].to_numpy()
    tracks = []
    for charger in range(charger_count(trace)):
        home = np.append(0.0, depots[charger])
        corners = legs[trace.legs["charger"] == charger].reshape(-1, 3)
        tracks.append(Track(np.vstack([home, corners])))
    return tracks
