"""The moments that a run's player can show, with the true levels at each."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wrsn_sim.plots.pacing import SlowMotion, paced_times
from wrsn_sim.plots.places import charger_count
from wrsn_sim.plots.tracks import activity_tables, spans_of
from wrsn_sim.support.arrays import Floats
from wrsn_sim.trace.levels import levels_at
from wrsn_sim.trace.trace import Trace, replay_of

FEWEST_FRAMES = 1000
MOST_FRAMES = 30_000
FRAMES_PER_TASK = 7  # for each drive and each stop
MOST_VALUES = 8_000_000  # frames × sensors, which bounds the memory here and in the browser
VALUES_PER_CHARGER = 10
MOVING_SHARE = 0.45  # of the frames
CHARGING_SHARE = 0.2
MOST_REPLAYED_STOPS = 500_000
MOST_REPLAYED_PAIRS = 200_000_000  # stops × sensors; more would take minutes


class Frames(NamedTuple):
    """The times that the player shows, and the sensors' levels at each."""

    times: Floats
    percents: NDArray[np.uint8]  # of the first capacity: a row for each time
    replayed_until: float  # later frames are the trace's own samples

    def thinned(self, count: int, round_starts: Floats) -> "Frames":
        """Return about `count` frames, with the first, the last and, if few, the rounds' starts."""
        kept = _even_indices(len(self.times), count)
        if len(round_starts) <= count // 4:
            starts = np.searchsorted(self.times, round_starts).clip(max=len(self.times) - 1)
            kept = np.union1d(_even_indices(len(self.times), count - len(starts)), starts)
        return self._replace(times=self.times[kept], percents=self.percents[kept])


def frames_of(trace: Trace) -> Frames:
    width = len(trace.sensors) + VALUES_PER_CHARGER * charger_count(trace)
    most = min(max(MOST_VALUES // width, 2), MOST_FRAMES)
    times, levels = _replayed_levels(trace, _wanted_times(trace, most))
    until = float(times[-1]) if len(times) else -math.inf
    if until < trace.summary["end_time_s"]:
        sampled_times, sampled = _stored_levels(trace, most)
        later = sampled_times > until
        times = np.append(times, sampled_times[later])
        levels = np.vstack([levels, sampled[later]])
    levels *= 100 / trace.sensors["capacity_j"].to_numpy()
    return Frames(times, levels.round().clip(0, 100).astype(np.uint8), until)


def _wanted_times(trace: Trace, most: int) -> Floats:
    """Return each time at which something happens, if there is room, and others in between."""
    if not (end := trace.summary["end_time_s"]):
        return np.zeros(1)
    moving, charging, refilling = map(spans_of, activity_tables(trace).values())
    chosen = np.array([0.0, end])
    round_starts = trace.rounds["start_s"].to_numpy()
    task_edges = np.vstack([moving, charging, refilling]).ravel()
    for more in (round_starts, task_edges, trace.events["time_s"].to_numpy()):
        chosen = _joined_if_room(chosen, more, most // 2)
    wanted = max(FRAMES_PER_TASK * (len(moving) + len(charging)), FEWEST_FRAMES)
    count = max(min(wanted, most - len(chosen)), 2)
    slow = SlowMotion(moving, MOVING_SHARE), SlowMotion(charging, CHARGING_SHARE)
    times = np.union1d(chosen, paced_times(0.0, end, count, slow)).clip(max=end)
    return np.union1d(0.0, _distinct_instants(times))


def _joined_if_room(times: Floats, more: Floats, most: int) -> Floats:
    both = _distinct_instants(np.union1d(times, more))
    return both if len(both) <= most else times


def _distinct_instants(times: Floats) -> Floats:
    """Of times that differ only by rounding, keep the last, when all of it has happened."""
    return np.asarray(times[np.append(np.diff(times) > 1e-11 * times[1:], True)])


def _replayed_levels(trace: Trace, times: Floats) -> tuple[Floats, Floats]:
    """Return those `times` up to which a replay agrees with the stored levels, and its levels."""
    nothing = np.empty(0), np.empty((0, len(trace.sensors)))
    if len(trace.stops) > min(MOST_REPLAYED_STOPS, MOST_REPLAYED_PAIRS / len(trace.sensors)):
        return nothing
    levels = levels_at(replay_of(trace), times)
    return (times[: len(levels)], levels) if len(levels) else nothing


def _stored_levels(trace: Trace, most: int) -> tuple[Floats, Floats]:
    """Return the times and levels of up to about `most` samples, and of the run's end."""
    end = trace.summary["end_time_s"]
    count = len(trace.levels(sensors=[0]))
    samples = trace.levels(every=max(math.ceil(count / most), 1))
    samples = samples[samples.index < end]
    return np.append(samples.index, end), np.vstack([samples, trace.sensors["final_j"]])


def _even_indices(length: int, count: int) -> NDArray[np.int64]:
    return np.unique(np.linspace(0, length - 1, max(count, 2)).round().astype(np.int64))
