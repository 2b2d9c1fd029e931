"""In place of a trace's writer, for a run of which only the summary is wanted."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wrsn_sim.storage.buffers import Columns
from wrsn_sim.storage.checkpoint import Checkpoint
from wrsn_sim.storage.format import TABLES, Totals, dtype_of
from wrsn_sim.storage.measures import Summary
from wrsn_sim.storage.summary import summarise
from wrsn_sim.support.arrays import Floats


class Summariser:
    """It keeps the tables in memory, without the sampled levels."""

    keeps_levels = False

    def __init__(self) -> None:
        self._parts: dict[str, list[Columns]] = {table: [] for table in TABLES if table != "energy"}
        self.summary: Summary = {}

    def begin(self, scenario: str, setup: Mapping[str, NDArray[Any]]) -> None:
        pass

    def flush(
        self, tables: Mapping[str, Columns], first_round: int, totals: Totals, ledger: Floats
    ) -> None:
        if "rounds" in tables:  # its rows replace those from `first_round` on
            earlier = self._joined("rounds")
            self._parts["rounds"] = [[column[:first_round] for column in earlier.values()]]
        for name in self._parts.keys() & tables.keys():
            self._parts[name].append(tables[name])
        self._totals = totals
        self._ledger = ledger

    def finish(self, error: str | None = None) -> None:
        tables = {table: self._joined(table) for table in self._parts}
        rows = {table: len(columns[TABLES[table][0]]) for table, columns in tables.items()}
        self.summary = summarise(Checkpoint(rows, self._totals, self._ledger).period(tables))

    def _joined(self, table: str) -> dict[str, NDArray[Any]]:
        columns = {}
        for place, name in enumerate(TABLES[table]):
            parts = [part[place] for part in self._parts[table]]
            columns[name] = np.concatenate(parts or [np.empty(0)]).astype(
                dtype_of(name), copy=False
            )
        return columns
