"""What a run's page says about the limits of its player."""

from collections.abc import Iterator
from typing import Any

from wrsn_sim.plots.pages.player_packing import Clock
from wrsn_sim.support.units import readable
from wrsn_sim.trace.exact import ExactReplay
from wrsn_sim.trace.trace import Trace


def notes_on(
    trace: Trace, data: dict[str, Any], exact: ExactReplay | None, clock: Clock
) -> Iterator[str]:
    """`data` is the player's. Each of its tables says until when it is complete."""
    end = data["end"]
    tick = readable(1 / clock.ticks_per_second, "s")
    yield f"Times are rounded to {tick}, and levels to 0.1%."
    until = data["corners"]["until"]
    if until >= end:
        yield "Levels are exact at every time: the page has each corner of each sensor's curve."
    else:
        since = f"After {readable(until, 's')}, the page" if until > 0 else "The page"
        yield (
            f"{since} has only {data['samples']['count']:,} samples of the levels, because "
            f"{_reason(exact)}. The field then shows the latest sample, and a "
            "history shows the samples as dots. For exact levels, call trace.history."
        )
    if data["routes"] and (until := data["routes"]["until"]) < end:
        since = f" after {readable(until, 's')}" if until > 0 else ""
        yield f"Routes are not drawn{since}, because {_reason(exact)}."
    events = trace.events
    rows = {
        "work": ("stops, and the drives between them", trace.stops["arrive_s"]),
        "requests": ("requests", events["time_s"][events["kind"] == "request"]),
        "outages": ("outages", events["time_s"][events["kind"] == "off"]),
        "counts": ("changes in the numbers with a route or covered", trace.network["time_s"]),
    }
    for table, (words, times) in rows.items():
        if data[table] and (until := data[table]["until"]) < end:
            left_out = (clock.ticks(times) > clock.ticks(until)).sum()
            yield (
                f"The page has no room for {left_out:,} of {len(times):,} {words}: those after "
                f"{readable(until, 's')}."
            )


def _reason(exact: ExactReplay | None) -> str:
    """Return why something that comes from a replay ends before the run does."""
    if exact is None:
        return "the run is too large to play again"
    if exact.exact_until < 0 and not exact.mismatch:
        return "the run used your own code, which a trace does not store"
    if exact.mismatch:
        return "a replay does not match the trace"
    if exact.doubt:
        return "the trace was never closed"
    return "there is no room for more"
