"""Where each charger of a trace is at any time, and what it does there."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wrsn_sim.plots.places import charger_count, depots_of
from wrsn_sim.support.arrays import Floats, Indices
from wrsn_sim.trace.trace import Trace

if TYPE_CHECKING:
    from pandas import DataFrame

ACTIVITIES = ("waiting", "moving", "charging", "refilling", "not recorded")


class Track(NamedTuple):
    """The way and the work of one charger."""

    corners: Floats  # rows of time, x and y: the depot, and then both ends of each leg
    spans: dict[str, Floats]  # for each activity but waiting, rows of start and end

    @property
    def turns(self) -> Floats:
        """Rows of x and y: the depot, and then the end of each leg."""
        return self.corners[::2, 1:]

    def positions(self, times: Floats) -> Floats:
        known_times, x, y = self.corners.T
        return np.column_stack([np.interp(times, known_times, x), np.interp(times, known_times, y)])

    def path(self, start: float, end: float) -> Floats:
        """Return the points that the charger passes between these times."""
        first, last = np.searchsorted(self.corners[:, 0], [start, end], side="right")
        ends = self.positions(np.array([start, end]))
        return np.vstack([ends[0], self.corners[first:last, 1:], ends[1]])

    def legs_ended(self, times: Floats) -> Indices:
        """Return how many legs the charger has finished at each time."""
        arrivals = self.corners[2::2, 0]
        return np.searchsorted(arrivals, times, side="right")

    def activities(self, times: Floats) -> NDArray[np.uint8]:
        """Return what the charger does at each time, as an index into `ACTIVITIES`."""
        found = np.zeros(len(times), np.uint8)
        for name, spans in self.spans.items():
            begun = np.searchsorted(spans[:, 0], times, side="right")
            ended = np.searchsorted(spans[:, 1], times, side="right")
            found[begun > ended] = ACTIVITIES.index(name)
        return found


def tracks_of(trace: Trace) -> list[Track]:
    depots = depots_of(trace)
    tables = activity_tables(trace)
    legs = trace.legs[["start_s", "from_x", "from_y", "end_s", "x", "y"]].to_numpy()
    tracks = []
    for charger in range(charger_count(trace)):
        home = np.append(0.0, depots[charger])
        corners = legs[trace.legs["charger"] == charger].reshape(-1, 3)
        tracks.append(Track(np.vstack([home, corners]), _activity_spans(trace, tables, charger)))
    return tracks


def activity_tables(trace: Trace) -> dict[str, "DataFrame"]:
    """Return a table for each kind of work, with the columns `charger`, `start_s` and `end_s`."""
    stops = trace.stops
    stops = stops.assign(start_s=stops["arrive_s"], end_s=stops["arrive_s"] + stops["dwell_s"])
    return {"moving": trace.legs, "charging": stops, "refilling": trace.refills}


def spans_of(table: "DataFrame") -> Floats:
    return np.array(table[["start_s", "end_s"]], float)


def _activity_spans(
    trace: Trace, tables: dict[str, "DataFrame"], charger: int
) -> dict[str, Floats]:
    spans = {name: spans_of(table[table["charger"] == charger]) for name, table in tables.items()}
    last_work = max(own.max(initial=0.0) for own in spans.values())
    for own in spans.values():
        is_cut_short = own[:, 1] >= trace.summary["end_time_s"] * (1 - 1e-12)
        own[is_cut_short, 1] = math.inf  # so that the last frame still shows it
    spans["not recorded"] = np.array([[max(last_work, _recorded_until(trace)), math.inf]])
    return spans


def _recorded_until(trace: Trace) -> float:
    """Return the time up to which no drive or stop is missing.

    A trace that was never closed lacks those that were still under way.
    """
    if trace.complete or trace.error:
        return math.inf
    is_open = trace.rounds["end_s"] >= trace.summary["end_time_s"]
    return float(trace.rounds["start_s"][is_open].to_numpy().min(initial=math.inf))
