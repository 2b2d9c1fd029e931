"""What a run's page says about the limits of its player."""

from collections.abc import Iterator

import numpy as np

from wrsn_sim.plots.pages.frames import Frames
from wrsn_sim.plots.sensor_states import is_switch
from wrsn_sim.plots.tracks import activity_tables, spans_of
from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.units import readable
from wrsn_sim.trace.trace import Trace


def notes_on(trace: Trace, frames: Frames, has_trails: bool) -> Iterator[str]:
    times = frames.times
    if len(times) == 1:
        yield "The run ended at time 0, so the player has one frame."
    else:
        yield (
            f"The player has {len(times):,} frames, at most {readable(np.diff(times).max(), 's')} "
            "apart. Each shows the true state at its time, with levels rounded to 1%. "
            "A sensor's history joins its levels in these frames with straight lines."
        )
    until = frames.replayed_until
    if until < times[-1]:
        since = f" after {readable(until, 's')}" if until > 0 else ""
        yield (
            f"The frames{since} are only the samples that the trace stores. "
            "The levels between the samples were not worked out."
        )
    if unseen := ", ".join(_unseen(trace, times)):
        yield (
            f"Some events are so short that they fall between two frames: {unseen}. "
            "So a history can miss a request, or the highest or lowest level."
        )
    if not has_trails:
        yield f"The {len(trace.legs):,} drives do not fit in the page, so chargers have no trails."
    if len(trace.network):
        yield "Routes are not drawn. The trace stores only how many sensors have one."


def _unseen(trace: Trace, times: Floats) -> Iterator[str]:
    """Yield a phrase such as "3 of 48 stops" for each kind that can fall between frames."""
    spans = {
        "rounds": spans_of(trace.rounds),
        "stops": spans_of(activity_tables(trace)["charging"]),
        "requests": _request_spans(trace),
    }
    for name, own in spans.items():
        starts, ends = own.T
        lasts = starts < ends * (1 - 1e-9)  # what takes no time is in no frame of any player
        between = np.searchsorted(times, starts) == np.searchsorted(times, ends)
        if count := np.count_nonzero(lasts & between):
            yield f"{count:,} of {len(own):,} {name}"


def _request_spans(trace: Trace) -> Floats:
    events = trace.events[~is_switch(trace.events)]
    ends = events.groupby("sensor")["time_s"].shift(-1, fill_value=np.inf)
    return np.column_stack([events["time_s"], ends])[events["kind"] == "request"]
