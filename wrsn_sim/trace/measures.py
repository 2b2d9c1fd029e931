"""The summary of a run, from the engine's totals and the events."""

import math
from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from wrsn_sim.trace.checkpoint import Checkpoint
from wrsn_sim.trace.format import LEDGER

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
        "energy_per_delivered": energy / totals.delivered_j if totals.delivered_j > 0 else None,
        "deaths": int(totals.deaths),
        "availability": 1 - totals.off_share,
        "coverage": totals.covered_share,
        "utilisation": totals.busy_share,
        **_latency(file, state),
        "first_death_s": totals.first_death_s,
        "tenth_off_s": time_to_share_off(file, events, sensors, 0.1),
        "half_off_s": time_to_share_off(file, events, sensors, 0.5),
        "first_disconnect_s": totals.first_disconnect_s,
        "first_uncovered_s": totals.first_uncovered_s,
    }
    if 0 < totals.warm_up_s >= totals.end_time_s:  # nothing was measured, which is not zero
        kept = ("sensors", "end_time_s", "warm_up_s", *LIFETIMES)
        summary |= {name: None for name in summary if name not in kept}
    return {name: None if value != value else value for name, value in summary.items()}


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
    """A request that still stands counts with its wait so far, or neglect would look fast."""
    start, end = state.totals.warm_up_s, state.totals.end_time_s
    standing = state.ledger[LEDGER.index("requested_s")]
    waits, made, answered = [end - standing[standing >= start]], 0, 0
    for times, kinds, wait in _blocks(file, state.rows["events"], "time_s", "kind", "wait_s"):
        made += int(np.sum((kinds == b"request") & (times >= start)))
        waits.append(wait[times - wait >= start - 1e-12 * times])
        answered += len(waits[-1])
    every = np.concatenate(waits)
    return {
        "requests": made,
        "unanswered": made - answered,
        "latency_mean_s": float(every.mean()) if len(every) else None,
        "latency_p95_s": float(np.quantile(every, 0.95)) if len(every) else None,
    }


def _blocks(file: h5py.File, rows: int, *columns: str) -> Iterator[list[NDArray[Any]]]:
    for start in range(0, rows, BLOCK):
        yield [file["events"][column][start : min(start + BLOCK, rows)] for column in columns]
