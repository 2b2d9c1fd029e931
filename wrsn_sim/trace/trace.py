"""A trace, as users see it."""

import bisect
import html
import os
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.scenario.stored import stored_scenario
from wrsn_sim.storage.output import partial_of
from wrsn_sim.storage.reader import Storage
from wrsn_sim.storage.summary import readable_summary
from wrsn_sim.support.border import Pick, as_indices
from wrsn_sim.support.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame


def load_trace(path: str | os.PathLike[str]) -> "Trace":
    """Open the trace file at `path`, and return a `Trace`.

    The run may be finished, still going, or cut short. If only `run.h5.partial` exists, the path
    `run.h5` finds it too.
    """
    path = Path(path).expanduser()
    found = [place for place in (path, partial_of(path), path) if place.exists()]
    if path.suffix == ".partial" and not found:
        found = [place for place in [path.with_suffix("")] if place.exists()]
    if not found:
        raise InputError(f"{path} does not exist. Check its name and its folder.")
    return Trace(Storage(found[0]))


class Trace:
    """The record of one run, as `simulate` and `load_trace` return it.

    Its tables are pandas DataFrames, and each is read when you first use it. The end of a column's
    name gives its unit: `_s` seconds, `_m` metres, `_j` joules, `_w` watts. docs/reference/trace.md
    lists the columns and the measures.

    Attributes:
        summary: A dict of the run's measures, such as `availability` and `energy_j`.
        complete: Whether the run reached its end.
        error: The reason why it did not, if that is known. Otherwise None.
    """

    def __init__(self, storage: Storage) -> None:
        self._storage = storage
        self.summary = storage.summary
        self.complete = storage.complete
        self.error = storage.error

    @property
    def path(self) -> Path | None:
        """The `Path` of the trace's file, or None for a trace in memory."""
        return self._storage.source if isinstance(self._storage.source, Path) else None

    @property
    def version(self) -> str:
        """The version of wrsn-sim that wrote the trace."""
        return self._storage.version

    @cached_property
    def scenario(self) -> Scenario:
        """The `Scenario` of the run. It holds the content of every input file."""
        with self._storage.open() as file:
            return Scenario.model_validate(stored_scenario(file))

    @cached_property
    def sensors(self) -> "DataFrame":
        """A row for each sensor, with its position, battery, energy totals and time off."""
        return _frame(self._storage.sensors())

    @cached_property
    def targets(self) -> "DataFrame":
        """A row for each point that sensors must watch, with its `x` and `y`, in metres."""
        with self._storage.open() as file:
            return _frame({name: file["targets"][name][()] for name in "xy"})

    @cached_property
    def rounds(self) -> "DataFrame":
        """A row for each round, with its start, end, requests, length, energy and radius."""
        return _frame(self._storage.table("rounds"))

    @cached_property
    def stops(self) -> "DataFrame":
        """A row for each stop, with its round, charger, position, arrival, dwell and members."""
        stops = self._storage.table("stops")
        members = self._storage.table("members")
        starts = np.searchsorted(members["stop"], np.arange(len(stops["x"]) + 1)).tolist()
        sensors = members["sensor"].tolist()
        lists = [sensors[start:end] for start, end in pairwise(starts)]
        return _frame(stops | {"members": lists})

    @cached_property
    def legs(self) -> "DataFrame":
        """A row for each straight drive, with its round, charger, times and two ends."""
        return _frame(self._storage.table("legs"))

    @cached_property
    def refills(self) -> "DataFrame":
        """A row for each refill of a charger's battery, with the charger, start and end."""
        return _frame(self._storage.table("refills"))

    @cached_property
    def network(self) -> "DataFrame":
        """A row for each change in the number of connected sensors or of covered targets."""
        return _frame(self._storage.table("network"))

    @cached_property
    def events(self) -> "DataFrame":
        """A row for each event of a sensor. `kind` is request, served, withdrawn, off or on."""
        return self.events_between()

    @cached_property
    def energy(self) -> "DataFrame":
        """The sampled levels in joules, with a row for each time and a column for each sensor."""
        return self.levels()

    def events_between(self, start: float = 0.0, end: float = np.inf) -> "DataFrame":
        """Return the rows of `events` from `start` to `end`, in seconds. Only those are read."""
        return _frame(self._storage.table("events", self._rows("events", start, end)))

    def levels(
        self,
        start: float = 0.0,
        end: float = np.inf,
        sensors: Pick | None = None,
        every: int = 1,
    ) -> "DataFrame":
        """Return a part of the table `energy`. Only that part is read from the file.

        Args:
            start: The first time, in seconds.
            end: The last time, in seconds.
            sensors: The sensors' numbers, a slice or a mask. The default is all.
            every: The step between rows. For example, 10 keeps every tenth sample.
        """
        within = self._rows("energy", start, end)
        rows = slice(within.start, within.stop, every)
        picked = slice(None) if sensors is None else sensors
        wanted = as_indices(picked, self._storage.sensor_count, "levels: sensors", from_end=True)
        distinct, places = np.unique(wanted, return_inverse=True)
        with self._storage.open() as file:
            times = file["energy/time_s"][rows]
            if sensors is None:
                levels = file["energy/level_j"][rows]
            elif not len(times):
                levels = np.empty((0, len(wanted)))
            else:
                levels = file["energy/level_j"][rows, distinct][:, places]
        frame = _frame(levels, index=times, columns=wanted)
        return frame.rename_axis(index="time_s", columns="sensor")

    def time_to_share_off(self, share: float) -> float | None:
        """Return the first time, in seconds, at which that share of the sensors was off at once.

        `share` is above 0 and at most 1. The result is None if that never happened.
        """
        if not 0 < share <= 1:
            raise InputError(f"{share} is no share. Give one above 0 and at most 1, such as 0.2.")
        with self._storage.period() as period:
            return period.time_to_share_off(share)

    def _rows(self, table: str, start: float, end: float) -> slice:
        with self._storage.open() as file:
            times = file[table]["time_s"]
            count = self._storage.rows[table]
            first = bisect.bisect_left(times, start, 0, count)
            return slice(first, bisect.bisect_right(times, end, first, count))

    def _title(self) -> str:
        title = f"Trace {self.path.name if self.path else 'in memory'}"
        if self.complete:
            return title
        return f"{title}, incomplete: {self.error}" if self.error else f"{title}, incomplete"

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
