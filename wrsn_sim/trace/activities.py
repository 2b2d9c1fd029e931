"""What each charger was doing, at every time of a run."""

from typing import NamedTuple

import numpy as np

from wrsn_sim.model.energy.crossings import INSTANT
from wrsn_sim.support.arrays import Floats, Indices, Mask
from wrsn_sim.trace.tables import Table, Tables

KINDS = ("driving", "dwelling", "refilling", "idle", "unknown")
DRIVING, DWELLING, REFILLING, IDLE, UNKNOWN = range(len(KINDS))


class Spans(NamedTuple):
    """Spans of the chargers' time, by charger and then in the order in which they happened."""

    charger: Indices
    start: Floats
    end: Floats
    kind: Indices
    row: Indices  # in the table `legs`, `stops` or `refills`, as the kind says

    def only(self, rows: Indices | Mask) -> "Spans":
        return Spans(
            self.charger[rows], self.start[rows], self.end[rows], self.kind[rows], self.row[rows]
        )


def work_of(tables: Tables) -> Spans:
    """Return every stored drive, dwell and refill, also those that took no time."""
    legs = tables["legs"]
    stops = tables["stops"]
    refills = tables["refills"]
    counts = [len(table["charger"]) for table in (legs, stops, refills)]
    work = Spans(
        charger=np.concatenate([legs["charger"], stops["charger"], refills["charger"]]),
        start=np.concatenate([legs["start_s"], stops["arrive_s"], refills["start_s"]]),
        end=np.concatenate([legs["end_s"], tables.stop_ends, refills["end_s"]]),
        kind=np.repeat([DRIVING, DWELLING, REFILLING], counts),
        row=np.concatenate([np.arange(count) for count in counts]),
    )
    return work.only(np.lexsort((work.end, work.start, work.charger)))


def timeline(tables: Tables) -> Spans:
    """Return spans that fill each charger's time from 0 to the end, with no gap and no overlap."""
    work = work_of(tables)
    last_kind = IDLE if tables.storage.has_all_work else UNKNOWN
    parts = [work.only(np.empty(0, int))]
    for charger in range(len(tables.chargers)):
        own = work.only(work.charger == charger)
        # Each piece of work has an idle span before it, and the last has one after it too.
        edges = np.concatenate([[0.0], np.column_stack([own.start, own.end]).ravel(), [tables.end]])
        edges = np.minimum.accumulate(edges[::-1])[::-1]
        kinds = np.full(len(edges) - 1, IDLE)
        kinds[1::2] = own.kind
        kinds[-1] = last_kind
        rows = np.full(len(kinds), -1)
        rows[1::2] = own.row
        # An idle span that is only a rounding error goes to the span before it.
        is_real = edges[1:] > edges[:-1] * np.where(rows < 0, INSTANT, 1.0)
        starts = edges[:-1][is_real]
        ends = np.append(starts[1:], tables.end)[: len(starts)]
        numbers = np.full(len(starts), charger)
        parts.append(Spans(numbers, starts, ends, kinds[is_real], rows[is_real]))
    spans = Spans(*map(np.concatenate, zip(*parts, strict=True)))
    return _with_idle_joined(spans)


def _with_idle_joined(spans: Spans) -> Spans:
    """Work that took no time leaves two idle spans in a row."""
    continues = np.zeros(len(spans.kind), bool)
    is_idle = spans.kind == IDLE
    continues[1:] = is_idle[1:] & is_idle[:-1] & (spans.charger[1:] == spans.charger[:-1])
    is_last_piece = ~np.roll(continues, -1)
    return spans.only(~continues)._replace(end=spans.end[is_last_piece])


def activities(tables: Tables) -> Table:
    spans = timeline(tables)
    return {
        "charger": spans.charger,
        "start_s": spans.start,
        "end_s": spans.end,
        "kind": np.array(KINDS, object)[spans.kind],
    }


def seconds_within(starts: Floats, ends: Floats, until: Floats) -> Floats:
    """Return how much of some spans, which are in order and do not overlap, precedes each time."""
    if not len(starts):
        return np.zeros(np.shape(until))
    begun = np.searchsorted(starts, until)
    whole = np.append(0.0, np.cumsum(ends - starts))[begun]
    to_come = np.maximum(np.append(0.0, ends)[begun] - until, 0.0)
    return np.asarray(whole - to_come)
