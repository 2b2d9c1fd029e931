"""The times at which sensors were off, and the cause of each second. The tables alone tell."""

from typing import Any, NamedTuple

import numpy as np

from wrsn_sim.model.charger import ChargerType, least_spare, spare_when_full
from wrsn_sim.model.energy.crossings import INSTANT
from wrsn_sim.storage.period import switch_signs
from wrsn_sim.support.arrays import Floats, Indices, Mask
from wrsn_sim.trace.activities import DRIVING, DWELLING, IDLE, seconds_within, timeline, work_of
from wrsn_sim.trace.tables import Table, Tables

# Each second has the first of these that applies.
CAUSES = ("lost_s", "charging_s", "approaching_s", "idle_s", "busy_s")


class SensorSpans(NamedTuple):
    """Spans of time, each of which concerns one sensor. They may overlap."""

    sensor: Indices
    start: Floats
    end: Floats


def off_spans(tables: Tables) -> SensorSpans:
    """Return each outage, in the order in which they began. One that goes on ends with the run."""
    events = tables["events"]
    signs = switch_signs(events["kind"])
    rows = np.flatnonzero(signs)
    rows = rows[np.argsort(events["sensor"][rows], kind="stable")]
    sensors = events["sensor"][rows]
    times = events["time_s"][rows]
    restarts = np.append(sensors[1:] == sensors[:-1], False)[: len(rows)]
    ends = np.where(restarts, np.roll(times, -1), tables.end)
    deaths = np.flatnonzero(signs[rows] > 0)
    deaths = deaths[np.argsort(rows[deaths], kind="stable")]
    return SensorSpans(sensors[deaths], times[deaths], ends[deaths])


def outages(tables: Tables, since: float = 0.0) -> Table:
    """Return the table of outages. Only the time after `since` counts towards the causes."""
    off = off_spans(tables)
    counted = off._replace(start=np.clip(since, off.start, off.end))
    seconds = _seconds_by_cause(counted, tables)
    return {"sensor": off.sensor, "start_s": off.start, "end_s": off.end} | seconds


def _seconds_by_cause(off: SensorSpans, tables: Tables) -> Table:
    """Each outage is cut wherever a cause begins or ends, and each piece has one cause."""
    count = len(off.sensor)
    if not count:
        return {cause: np.empty(0) for cause in CAUSES}
    layers = [off, _lost(tables), *_charging_and_approaching(tables)]
    # Within an outage, the first layer adds up to that outage's number, counted from 1.
    weights = [np.arange(1, count + 1), *(np.ones(len(one.sensor), int) for one in layers[1:])]
    sensors = np.concatenate([np.tile(one.sensor, 2) for one in layers])
    times = np.concatenate([np.append(one.start, one.end) for one in layers])
    changes = np.concatenate([np.append(one, -one) for one in weights])
    layer_of = np.arange(len(layers)).repeat([2 * len(one.sensor) for one in layers])
    order = np.lexsort((times, sensors))
    times = times[order]
    outage, lost, charging, approaching = (
        np.cumsum(np.where(layer_of == layer, changes, 0)[order]) for layer in range(len(layers))
    )
    pieces = np.flatnonzero((outage[:-1] > 0) & (times[1:] > times[:-1]))
    starts = times[pieces]
    ends = times[pieces + 1]
    is_lost = lost[pieces] > 0
    is_charging = ~is_lost & (charging[pieces] > 0)
    is_approached = ~is_lost & ~is_charging & (approaching[pieces] > 0)
    is_waiting = ~(is_lost | is_charging | is_approached)
    lengths = ends - starts
    idle = np.clip(_idle_seconds(sensors[order][pieces], starts, ends, tables), 0.0, lengths)
    parts = [lengths * is_lost, lengths * is_charging, lengths * is_approached]
    parts += [idle * is_waiting, (lengths - idle) * is_waiting]
    return {
        cause: np.bincount(outage[pieces] - 1, part, count).astype(float)
        for cause, part in zip(CAUSES, parts, strict=True)
    }


def _lost(tables: Tables) -> SensorSpans:
    """Return the times in which each sensor could not have restarted."""
    count = tables.sensor_count
    since = tables.failure_times if tables.scenario.sensors.revive else np.zeros(count)
    return SensorSpans(np.arange(count), np.minimum(since, tables.end), np.full(count, tables.end))


def _charging_and_approaching(tables: Tables) -> tuple[SensorSpans, SensorSpans]:
    """Return, for each member of each stop, the dwell and the drive that ended at the stop."""
    arrivals = tables["stops"]["arrive_s"]
    work = work_of(tables)
    follows_drive = (work.kind[1:] == DWELLING) & (work.kind[:-1] == DRIVING)
    follows_drive &= work.charger[1:] == work.charger[:-1]
    follows_drive &= work.start[1:] <= work.end[:-1] * INSTANT
    set_off = arrivals.copy()
    set_off[work.row[1:][follows_drive]] = work.start[:-1][follows_drive]
    sensors = tables["members"]["sensor"]
    stops = tables["members"]["stop"]
    charging = SensorSpans(sensors, arrivals[stops], tables.stop_ends[stops])
    return charging, SensorSpans(sensors, set_off[stops], arrivals[stops])


def _idle_seconds(sensors: Indices, starts: Floats, ends: Floats, tables: Tables) -> Floats:
    """Return how much of each span some charger was idle that can reach the span's sensor."""
    spans = timeline(tables)
    idle = spans.only(spans.kind == IDLE)
    seconds = np.zeros(len(sensors))
    fleets, fleet_of = np.unique(chargers_in_reach(tables), axis=0, return_inverse=True)
    for number, is_in_reach in enumerate(fleets):
        own = idle.only(is_in_reach[idle.charger])
        union = _union(own.start, own.end)
        rows = fleet_of.ravel()[sensors] == number
        seconds[rows] = seconds_within(*union, ends[rows]) - seconds_within(*union, starts[rows])
    return seconds


def chargers_in_reach(tables: Tables) -> Mask:
    """Return a row for each sensor, with whether each charger's battery lasts there and back."""
    sensors = tables["sensors"]
    by_type: dict[ChargerType, Any] = {}
    for charger in set(tables.chargers):
        homes: Any = np.hypot(sensors["x"] - charger.depot[0], sensors["y"] - charger.depot[1])
        by_type[charger] = spare_when_full(charger, homes) >= least_spare(charger)
    columns = [by_type[charger] for charger in tables.chargers]
    return np.column_stack(columns or [np.zeros(tables.sensor_count, bool)])


def _union(starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """Return the same time as spans that are in order and do not overlap."""
    order = np.argsort(starts, kind="stable")
    reached = np.maximum.accumulate(ends[order])
    return np.maximum(starts[order], np.append(0.0, reached)[:-1]), reached
