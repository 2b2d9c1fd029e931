"""In place of a trace's writer, for a run of which only the summary is wanted."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wrsn_sim.storage.buffers import Columns
from wrsn_sim.storage.checkpoint import Checkpoint
from wrsn_sim.storage.format import TABLES, Totals, dtype_of
from wrsn_sim.storage.measures import Summary, summarise
from wrsn_sim.support.arrays import Floats


class Summariser:
    keeps_levels = False

    def __init__(self) -> None:
        self._parts: dict[str, list[Columns]] = {"events": [], "network": []}
        self.summary: Summary = {}

    def begin(self, scenario: str, setup: Mapping[str, NDArray[Any]]) -> None:
        pass

    def flush(
        self, tables: Mapping[str, Columns], first_round: int, totals: Totals, ledger: Floats
    ) -> None:
        for name in self._parts.keys() & tables.keys():
            self._parts[name].append(tables[name])
        self._totals, self._ledger = totals, ledger

    def finish(self, error: str | None = None) -> None:
        tables = {
            table: {
                name: np.concatenate([np.empty(0, dtype_of(name)), *(one[place] for one in parts)])
                for place, name in enumerate(TABLES[table])
            }
            for table, parts in self._parts.items()
        }
        rows = {table: len(columns["time_s"]) for table, columns in tables.items()}
        self.summary = summarise(tables, Checkpoint(rows, self._totals, self._ledger))
