"""The summary of a run, from the engine's totals and the events."""

import math
from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from wrsn_sim.model.energy.crossings import INSTANT
from wrsn_sim.storage.checkpoint import Checkpoint
from wrsn_sim.storage.format import LEDGER, TABLES
from wrsn_sim.support.arrays import weighted_sum

Summary = dict[str, Any]

BLOCK = 1 << 16  # events read at a time
LIFETIMES = (
    "first_death_s",
    "tenth_off_s",
    "half_off_s",
    "first_disconnect_s",
    "first_uncovered_s",
)


def summarise(file: h5py.File, state: Checkpoint) -> Summary:
    totals, sensors, events = state.totals, state.ledger.shape[1], state.rows["events"]
    energy = totals.move_energy_j + totals.charge_energy_j
    overflow = totals.received_overflow_j
    summary = {
        "sensors": sensors,
        "end_time_s": totals.end_time_s,
        "warm_up_s": totals.warm_up_s,
        "rounds": int(totals.rounds),
        "stops": int(totals.stops),
        "distance_m": totals.distance_m,
        "move_energy_j": totals.move_energy_j,
        "charge_energy_j": totals.charge_energy_j,
        "energy_j": energy,
        "delivered_j": totals.delivered_j,
        "stored_change_j": totals.stored_change_j,
        "energy_per_delivered": energy / totals.delivered_j if totals.delivered_j > 0 else None,
        "overflow_share": _overflow_share(totals.delivered_j, overflow),
        "deaths": int(totals.deaths),
        "availability": 1 - totals.off_share,
        **_service(file, state.rows, sensors, totals.warm_up_s, totals.end_time_s),
        "coverage": totals.covered_share,
        "utilisation": totals.busy_share,
        **_latency(file, state),
        "first_death_s": totals.first_death_s,
        "tenth_off_s": time_to_share_off(file, events, sensors, 0.1),
        "half_off_s": time_to_share_off(file, events, sensors, 0.5),
        "first_disconnect_s": totals.first_disconnect_s,
        "first_uncovered_s": totals.first_uncovered_s,
    }
    return _with_nulls(summary)


def completed(file: h5py.File, rows: dict[str, int], stored: Summary) -> Summary:
    """An older trace's summary, with the measures that it lacks worked out from its tables."""
    start, end, delivered = stored["warm_up_s"], stored["end_time_s"], stored["delivered_j"] or 0.0
    overflow = math.nan if start else max(file["sensors/received_j"][()].sum() - delivered, 0.0)
    added = _service(file, rows, stored["sensors"], start, end)
    added["overflow_share"] = _overflow_share(delivered, float(overflow))
    added["stored_change_j"] = _stored_change(file, start)
    return _with_nulls(stored | {name: added[name] for name in added if name not in stored})


def _stored_change(file: h5py.File, start: float) -> float:
    """It is known only if the levels were sampled at `start`."""
    rows = np.flatnonzero(np.isclose(file["energy/time_s"][()], start, rtol=INSTANT - 1, atol=0))
    if not len(rows):
        return math.nan
    return float(file["sensors/final_j"][()].sum() - file["energy/level_j"][rows[0]].sum())


def _with_nulls(summary: Summary) -> Summary:
    if 0 < summary["warm_up_s"] >= summary["end_time_s"]:  # nothing was measured, which is not zero
        kept = ("sensors", "end_time_s", "warm_up_s", *LIFETIMES)
        summary |= {name: None for name in summary if name not in kept}
    return {name: None if value != value else value for name, value in summary.items()}


def _overflow_share(delivered: float, overflow: float) -> float:
    return overflow / (delivered + overflow) if delivered + overflow > 0 else math.nan


def _service(
    file: h5py.File, rows: dict[str, int], sensors: int, start: float, end: float
) -> Summary:
    """What the mean availability hides."""
    span, off_time, off = end - start if end > start else math.nan, np.zeros(sensors), 0
    for times, who, kinds in _blocks(file, rows["events"], "time_s", "sensor", "kind"):
        signs = (kinds == b"off").astype(np.int64) - (kinds == b"on")
        off_time += np.bincount(who, signs * (end - np.maximum(times, start)), sensors)
        off += int(signs.sum())
    times, connected = (file["network"][name][: rows["network"]] for name in TABLES["network"][:2])
    durations = np.diff(np.maximum(times, start), append=max(end, start))
    connected_time = weighted_sum(connected, durations)
    return {
        "least_availability": float(np.clip(1 - off_time.max() / span, 0, 1)),
        "connectivity": float(np.clip(connected_time / sensors / span, 0, 1))
        if len(times)
        else None,
        "survival": 1 - off / sensors,
    }


def time_to_share_off(file: h5py.File, events: int, sensors: int, share: float) -> float | None:
    """The first time at which that share of the sensors is off at once."""
    needed, off = max(math.ceil(share * sensors - 1e-9), 1), 0
    for times, kinds in _blocks(file, events, "time_s", "kind"):
        counts = off + np.cumsum((kinds == b"off").astype(np.int64) - (kinds == b"on"))
        settled = np.append(times[1:] > times[:-1], True)  # the last event of each instant
        for row in np.flatnonzero((counts >= needed) & settled)[:1]:
            return float(times[row])
        off = int(counts[-1])
    return None


def _latency(file: h5py.File, state: Checkpoint) -> Summary:
    """Every request counts that stands at some time after the warm-up, with its whole wait.

    One that still stands counts with its wait so far, or neglect would look fast.
    """
    start, end = state.totals.warm_up_s, state.totals.end_time_s
    standing = state.ledger[LEDGER.index("requested_s")]
    waits, answered, dropped = [end - standing[~np.isnan(standing)]], 0, 0
    for times, kinds, wait in _blocks(file, state.rows["events"], "time_s", "kind", "wait_s"):
        is_counted = times >= start / INSTANT
        dropped += int(np.sum(is_counted & (kinds == b"withdrawn") & np.isnan(wait)))
        waits.append(wait[is_counted & ~np.isnan(wait)])
        answered += len(waits[-1])
    every = np.concatenate(waits)
    return {
        "requests": len(every) + dropped,
        "unanswered": len(every) - answered + dropped,
        "latency_mean_s": float(every.mean()) if len(every) else None,
        "latency_p95_s": float(np.quantile(every, 0.95)) if len(every) else None,
    }


def _blocks(file: h5py.File, rows: int, *columns: str) -> Iterator[list[NDArray[Any]]]:
    for start in range(0, rows, BLOCK):
        yield [file["events"][column][start : min(start + BLOCK, rows)] for column in columns]
