"""A trace, as users see it."""

import bisect
import html
import os
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.scenario.stored import stored_scenario
from wrsn_sim.support.errors import InputError
from wrsn_sim.trace import measures
from wrsn_sim.trace.labels import readable_summary
from wrsn_sim.trace.output import partial_of
from wrsn_sim.trace.storage import Storage

if TYPE_CHECKING:
    from pandas import DataFrame


def load_trace(path: str | os.PathLike[str]) -> "Trace":
    """Open a trace: finished, still being written, or cut short. Tables are read on first use."""
    path = Path(path).expanduser()
    found = [place for place in (path, partial_of(path), path) if place.exists()]
    if path.suffix == ".partial" and not found:
        found = [place for place in [path.with_suffix("")] if place.exists()]
    if not found:
        raise InputError(f"{path} does not exist. Check its name and its folder.")
    return Trace(Storage(found[0]))


class Trace:
    """One run. `summary` holds its measures, `complete` whether it reached its end, and `error`
    why not, if that is known. docs/reference/trace.md describes the tables."""

    def __init__(self, storage: Storage) -> None:
        self._storage = storage
        self.summary, self.complete, self.error = storage.summary, storage.complete, storage.error

    @property
    def path(self) -> Path | None:
        return self._storage.source if isinstance(self._storage.source, Path) else None

    @property
    def version(self) -> str:
        """Of the wrsn-sim that wrote it."""
        return self._storage.version

    @cached_property
    def scenario(self) -> Scenario:
        with self._storage.open() as file:
            return Scenario.model_validate(stored_scenario(file))

    @cached_property
    def sensors(self) -> "DataFrame":
        return _frame(self._storage.sensors())

    @cached_property
    def targets(self) -> "DataFrame":
        with self._storage.open() as file:
            return _frame({name: file["targets"][name][()] for name in "xy"})

    @cached_property
    def rounds(self) -> "DataFrame":
        return _frame(self._storage.table("rounds"))

    @cached_property
    def stops(self) -> "DataFrame":
        stops, members = self._storage.table("stops"), self._storage.table("members")
        starts = np.searchsorted(members["stop"], np.arange(len(stops["x"]) + 1)).tolist()
        sensors = members["sensor"].tolist()
        lists = [sensors[start:end] for start, end in pairwise(starts)]
        return _frame(stops | {"members": lists})

    @cached_property
    def legs(self) -> "DataFrame":
        return _frame(self._storage.table("legs"))

    @cached_property
    def refills(self) -> "DataFrame":
        return _frame(self._storage.table("refills"))

    @cached_property
    def network(self) -> "DataFrame":
        return _frame(self._storage.table("network"))

    @cached_property
    def events(self) -> "DataFrame":
        return self.events_between()

    @cached_property
    def energy(self) -> "DataFrame":
        """Every sampled level, in joules: a row for each time, a column for each sensor."""
        return self.levels()

    def events_between(self, start: float = 0.0, end: float = np.inf) -> "DataFrame":
        """The events from `start` to `end`, in seconds. The others are not read."""
        return _frame(self._storage.table("events", self._rows("events", start, end)))

    def levels(
        self,
        start: float = 0.0,
        end: float = np.inf,
        sensors: Sequence[int] | slice | None = None,
        every: int = 1,
    ) -> "DataFrame":
        """The part of `energy` from `start` to `end`, in seconds. The rest is not read."""
        within = self._rows("energy", start, end)
        rows = slice(within.start, within.stop, every)
        everyone = np.arange(self._storage.sensor_count)
        wanted = everyone if sensors is None else np.atleast_1d(everyone[np.s_[sensors,]])
        distinct, places = np.unique(wanted, return_inverse=True)
        with self._storage.open() as file:
            times = file["energy/time_s"][rows]
            if sensors is None or not len(times):
                levels = file["energy/level_j"][rows][:, slice(None) if sensors is None else wanted]
            else:
                levels = file["energy/level_j"][rows, distinct][:, places]
        frame = _frame(levels, index=times, columns=wanted)
        return frame.rename_axis(index="time_s", columns="sensor")

    def time_to_share_off(self, share: float) -> float | None:
        """When that share of the sensors, from 0 to 1, was first off at once; None if never."""
        if not 0 < share <= 1:
            raise InputError(f"{share} is no share. Give one above 0 and at most 1, such as 0.2.")
        counts = self._storage.rows["events"], self._storage.sensor_count
        with self._storage.open() as file:
            return measures.time_to_share_off(file, *counts, share)

    def _rows(self, table: str, start: float, end: float) -> slice:
        with self._storage.open() as file:
            times, count = file[table]["time_s"], self._storage.rows[table]
            first = bisect.bisect_left(times, start, 0, count)
            return slice(first, bisect.bisect_right(times, end, first, count))

    def _title(self) -> str:
        state = "" if self.complete else f", incomplete{f': {self.error}' if self.error else ''}"
        return f"Trace {self.path.name if self.path else 'in memory'}{state}"

    def __repr__(self) -> str:
        lines = (f"  {name}: {value}" for name, value in readable_summary(self.summary))
        return "\n".join([self._title(), *lines])

    def _repr_html_(self) -> str:
        rows = [("planner", self.scenario.planner.name), *readable_summary(self.summary)]
        cells = (f"<tr><th>{html.escape(a)}</th><td>{html.escape(b)}</td></tr>" for a, b in rows)
        return f"<table><caption>{html.escape(self._title())}</caption>{''.join(cells)}</table>"


def _frame(data: Any, **axes: Any) -> "DataFrame":
    import pandas as pd  # slow to load, and a run does not need it

    return pd.DataFrame(data, copy=False, **axes)
