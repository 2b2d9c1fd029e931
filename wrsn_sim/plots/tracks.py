"""Where each charger of a trace is at any time, and what it does there."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wrsn_sim.support.arrays import Floats
from wrsn_sim.trace.trace import Trace

if TYPE_CHECKING:
    from pandas import DataFrame

ACTIVITIES = ("waiting", "moving", "charging", "refilling", "not recorded")


class Track(NamedTuple):
    corners: Floats  # rows of time, x and y: the depot, and then both ends of each leg
    spans: dict[str, Floats]  # for each activity but waiting, rows of start and end

    def positions(self, times: Floats) -> Floats:
        known = self.corners
        return np.column_stack([np.interp(times, known[:, 0], known[:, axis]) for axis in (1, 2)])

    def path(self, start: float, end: float) -> Floats:
        """The points that it passes in that time."""
        first, last = np.searchsorted(self.corners[:, 0], [start, end], side="right")
        ends = self.positions(np.array([start, end]))
        return np.vstack([ends[0], self.corners[first:last, 1:], ends[1]])

    def activities(self, times: Floats) -> NDArray[np.uint8]:
        """Places in `ACTIVITIES`."""
        found = np.zeros(len(times), np.uint8)
        for name, spans in self.spans.items():
            begun, ended = (np.searchsorted(side, times, side="right") for side in spans.T)
            found[begun > ended] = ACTIVITIES.index(name)
        return found


def tracks_of(trace: Trace) -> list[Track]:
    home = np.append(0.0, trace.scenario.depot or (0, 0))
    end = trace.summary["end_time_s"]
    tables = activity_tables(trace)
    tracks = []
    ends = trace.legs[["start_s", "from_x", "from_y", "end_s", "x", "y"]].to_numpy()
    for charger in range(trace.scenario.charger.count):
        spans = {name: spans_of(own[own["charger"] == charger]) for name, own in tables.items()}
        last = max(own.max(initial=0.0) for own in spans.values())
        for own in spans.values():
            own[own[:, 1] >= end * (1 - 1e-12), 1] = math.inf  # the end of the run cut it short
        spans["not recorded"] = np.array([[max(last, _unsure_from(trace)), math.inf]])
        corners = ends[trace.legs["charger"] == charger].reshape(-1, 3)
        tracks.append(Track(np.vstack([home, corners]), spans))
    return tracks


def activity_tables(trace: Trace) -> dict[str, "DataFrame"]:
    """Each has the columns `charger`, `start_s` and `end_s`."""
    stops = trace.stops
    stops = stops.assign(start_s=stops["arrive_s"], end_s=stops["arrive_s"] + stops["dwell_s"])
    return {"moving": trace.legs, "charging": stops, "refilling": trace.refills}


def spans_of(table: "DataFrame") -> Floats:
    return np.array(table[["start_s", "end_s"]], float)


def _unsure_from(trace: Trace) -> float:
    """A trace that was never closed lacks the drives and stops that were still under way."""
    if trace.complete or trace.error:
        return math.inf
    is_open = trace.rounds["end_s"] >= trace.summary["end_time_s"]
    return float(trace.rounds["start_s"][is_open].to_numpy().min(initial=math.inf))
