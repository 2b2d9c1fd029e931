"""The moments that a run's player can show, with the true levels at each."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wrsn_sim.plots.moments import paced_times
from wrsn_sim.plots.tracks import activity_tables, spans_of
from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.errors import InputError
from wrsn_sim.trace.replay import replay_levels
from wrsn_sim.trace.trace import Trace

FEWEST_FRAMES = 1000
MOST_FRAMES = 30_000
FRAMES_PER_TASK = 7  # for each drive and each stop
MOST_VALUES = 8_000_000  # frames × sensors, which bounds the memory here and in the browser
VALUES_PER_CHARGER = 10
MOVING_SHARE, CHARGING_SHARE = 0.45, 0.2  # of the frames
MOST_REPLAYED_STOPS = 500_000
MOST_REPLAYED_PAIRS = 200_000_000  # stops × sensors; more would take minutes
CHECKS = 50  # stored samples that the replay is held against
TOLERANCE = 1e-3  # of a capacity


class Frames(NamedTuple):
    times: Floats
    percents: NDArray[np.uint8]  # of the first capacity: a row for each time
    replayed_until: float  # later frames are the trace's own samples

    def thinned(self, count: int, round_starts: Floats) -> "Frames":
        """About `count` of them. The first and last stay, and rounds' starts if they are few."""
        kept = _spread(len(self.times), count)
        if len(round_starts) <= count // 4:
            starts = np.searchsorted(self.times, round_starts).clip(max=len(self.times) - 1)
            kept = np.union1d(_spread(len(self.times), count - len(starts)), starts)
        return self._replace(times=self.times[kept], percents=self.percents[kept])


def frames_of(trace: Trace) -> Frames:
    width = len(trace.sensors) + VALUES_PER_CHARGER * trace.scenario.charger.count
    most = min(max(MOST_VALUES // width, 2), MOST_FRAMES)
    times, levels = _replayed(trace, _wanted_times(trace, most))
    until = float(times[-1]) if len(times) else -math.inf
    if until < trace.summary["end_time_s"]:
        sampled_times, sampled = _stored(trace, most)
        later = sampled_times > until
        times = np.append(times, sampled_times[later])
        levels = np.vstack([levels, sampled[later]])
    levels *= 100 / trace.sensors["capacity_j"].to_numpy()
    return Frames(times, levels.round().clip(0, 100).astype(np.uint8), until)


def _wanted_times(trace: Trace, most: int) -> Floats:
    """Every moment at which something happens, if there is room, and others between them."""
    if not (end := trace.summary["end_time_s"]):
        return np.zeros(1)
    moving, charging, refilling = map(spans_of, activity_tables(trace).values())
    chosen = np.array([0.0, end])
    for more in (trace.rounds["start_s"], np.vstack([moving, charging, refilling])):
        chosen = _joined(chosen, np.ravel(more), most // 2)
    chosen = _joined(chosen, trace.events["time_s"].to_numpy(), most // 2)
    count = max(FRAMES_PER_TASK * (len(moving) + len(charging)), FEWEST_FRAMES)
    slow = (moving, MOVING_SHARE), (charging, CHARGING_SHARE)
    between = paced_times(0.0, end, max(min(count, most - len(chosen)), 2), slow)
    return np.union1d(0.0, _instants(np.union1d(chosen, between).clip(max=end)))


def _joined(times: Floats, more: Floats, most: int) -> Floats:
    both = _instants(np.union1d(times, more))
    return both if len(both) <= most else times


def _instants(times: Floats) -> Floats:
    """Of times that differ only by rounding, the last: by then all of that instant has happened."""
    return np.asarray(times[np.append(np.diff(times) > 1e-11 * times[1:], True)])


def _replayed(trace: Trace, times: Floats) -> tuple[Floats, Floats]:
    """Those of `times` up to which a replay agrees with the stored levels, and its levels."""
    nothing = np.empty(0), np.empty((0, len(trace.sensors)))
    if len(trace.stops) > min(MOST_REPLAYED_STOPS, MOST_REPLAYED_PAIRS / len(trace.sensors)):
        return nothing
    check_times, expected = _stored(trace, CHECKS)
    asked = np.union1d(times, check_times)
    try:
        levels = replay_levels(trace, asked)
    except InputError:  # a user's drain, law or routing is not stored in the trace
        return nothing
    errors = np.abs(levels[np.searchsorted(asked, check_times)] - expected)
    agrees = (errors <= TOLERANCE * trace.sensors["capacity_j"].to_numpy()).all(axis=1)
    trusted = check_times[np.logical_and.accumulate(agrees)]
    times = times[times <= trusted.max(initial=-math.inf)]
    return times, levels[np.searchsorted(asked, times)]


def _stored(trace: Trace, most: int) -> tuple[Floats, Floats]:
    """About `most` of the trace's samples at most, and its last levels."""
    end = trace.summary["end_time_s"]
    count = len(trace.levels(sensors=[0]))
    samples = trace.levels(every=max(math.ceil(count / most), 1))
    samples = samples[samples.index < end]
    return np.append(samples.index, end), np.vstack([samples, trace.sensors["final_j"]])


def _spread(length: int, count: int) -> NDArray[np.int64]:
    return np.unique(np.linspace(0, length - 1, max(count, 2)).round().astype(np.int64))
