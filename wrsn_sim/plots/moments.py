"""What a trace says of given moments. `times` rise, and an event at one of them has happened."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wrsn_sim.support.arrays import Floats
from wrsn_sim.trace.trace import Trace

if TYPE_CHECKING:
    from pandas import DataFrame


class Marks(NamedTuple):
    """Each has a row for each time, and a column for each sensor."""

    off: NDArray[np.bool_]
    was_off: NDArray[np.bool_]  # it is on, but went off since the time before
    requesting: NDArray[np.bool_]


def marks_at(trace: Trace, times: Floats) -> Marks:
    events = trace.events_between(0, times[-1])
    shape = (len(times), len(trace.sensors))
    is_switch = events["kind"].isin(["off", "on"])
    off = _stands(events[is_switch], "off", times, shape)
    deaths = events[(events["kind"] == "off") & (events["time_s"] >= times[0])]
    went_off = np.zeros(shape, bool)
    went_off[np.searchsorted(times, deaths["time_s"]), deaths["sensor"].to_numpy()] = True
    return Marks(off, went_off & ~off, _stands(events[~is_switch], "request", times, shape))


def paced_times(
    start: float, end: float, count: int, slow: Sequence[tuple[Floats, float]]
) -> Floats:
    """Times that lie closer within spans. `slow` has rows of spans, with their share of `count`."""
    clipped = [(spans.clip(start, end), share) for spans, share in slow]
    edges = np.unique(np.concatenate([[start, end], *(spans.ravel() for spans, _ in clipped)]))
    weights = (1 - sum(share for _, share in slow)) * np.diff(edges) / (end - start)
    for spans, share in clipped:
        begun, ended = (np.searchsorted(np.sort(side), edges[:-1], "right") for side in spans.T)
        within = np.diff(edges) * (begun > ended)
        weights += share * within / (within.sum() or 1)
    clock = np.append(0.0, np.cumsum(weights))
    return np.asarray(np.interp(np.linspace(0, clock[-1], count), clock, edges))


def off_steps(trace: Trace) -> tuple[Floats, Floats]:
    """Times from 0, and how many sensors are off from each."""
    switches = trace.events[trace.events["kind"].isin(["off", "on"])]
    changes = np.append(0.0, np.where(switches["kind"] == "off", 1, -1))
    return np.append(0.0, switches["time_s"]), np.cumsum(changes)


def silent_steps(trace: Trace) -> tuple[Floats, Floats]:
    """The same for sensors that are off or have no route."""
    if not len(network := trace.network):
        return off_steps(trace)
    return network["time_s"].to_numpy(), len(trace.sensors) - network["connected"].to_numpy()


def step_values(times: Floats, values: Floats, moments: Floats) -> Floats:
    return values[np.searchsorted(times, moments, side="right") - 1]


def settled(times: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Steps without the values that held for no time."""
    is_last = np.append(times[1:] > times[:-1], True)
    return times[is_last], values[is_last]


def step_ranges(times: Floats, values: Floats, edges: Floats) -> tuple[Floats, Floats]:
    """The least and the most that steps reach from each edge to the next."""
    firsts = np.searchsorted(times, edges, side="right") - 1  # in force at each edge
    least, most = (
        pick(pick.reduceat(values, firsts[:-1]), values[firsts[1:]])
        for pick in (np.minimum, np.maximum)
    )
    return least, most


def _stands(
    events: "DataFrame", opening: str, times: Floats, shape: tuple[int, int]
) -> NDArray[np.bool_]:
    """Whether each sensor's latest event is of the kind `opening`."""
    after = (events["kind"] == opening).astype(np.int8)
    before = after.groupby(events["sensor"]).shift(fill_value=0)
    changes = np.zeros(shape, np.int8)
    where = np.searchsorted(times, events["time_s"]), events["sensor"].to_numpy()
    np.add.at(changes, where, (after - before).to_numpy(np.int8))
    return np.asarray(changes.cumsum(axis=0, dtype=np.int8) > 0)
