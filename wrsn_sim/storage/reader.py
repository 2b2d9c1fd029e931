"""Reading rows of a trace on demand. No file is held open between reads."""

import contextlib
import io
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from wrsn_sim.scenario.stored import damaged, open_trace, stored_text
from wrsn_sim.storage.checkpoint import Checkpoint, latest
from wrsn_sim.storage.format import COUNTED, LEDGER, SETUP, TABLES, dtype_of
from wrsn_sim.storage.measures import LABELS, Summary
from wrsn_sim.storage.period import Period
from wrsn_sim.storage.summary import stored_period, summarise
from wrsn_sim.support.errors import InputError


class Storage:
    """A trace as it was when it was opened, though its run may go on."""

    def __init__(self, source: Path | bytes) -> None:
        self.source = source.absolute() if isinstance(source, Path) else source
        self._checkpoint: Checkpoint | None = None
        self._identity: tuple[int, ...] = ()
        with self.open() as file:
            self.sensor_count = len(file["sensors/x"])
            outcome = json.loads(stored_text(file, "outcome") or "null")
            if not outcome:  # the file was never closed
                self._checkpoint = latest(file["checkpoint"][()], self.sensor_count)
            self.version = str(file.attrs["wrsn_sim_version"])
            self.rows = {name: _row_count(file, name) for name in TABLES}
            if outcome and not LABELS.keys() <= outcome["summary"].keys():
                period = stored_period(file, self.rows, outcome["summary"])
                outcome["summary"] = summarise(period, known=outcome["summary"])
        if self._checkpoint:
            self.rows |= self._checkpoint.rows
            with self.open() as file:  # anew, so that it has every row that the checkpoint counts
                outcome = {"summary": summarise(self._checkpoint.period(file))}
        self.summary: Summary = outcome["summary"]
        self.complete: bool = outcome.get("complete", False)
        self.error: str | None = outcome.get("error")
        self.sources: dict[str, str | None] = outcome.get("sources", {})
        self.warnings: list[str] = outcome.get("warnings", [])
        self._identity = self._identify()

    @contextlib.contextmanager
    def open(self) -> Iterator[h5py.File]:
        source = self.source
        if isinstance(source, Path):
            if source.suffix == ".partial" and not source.exists():  # its run has finished
                source = self.source = source.with_suffix("")
            if self._identity and self._identify() != self._identity:
                raise InputError(f"{source} has been replaced since it was opened. Load it again.")
        with open_trace(source if isinstance(source, Path) else io.BytesIO(source)) as file:
            try:
                yield file
            except InputError:
                raise
            except (OSError, KeyError, RuntimeError, ValueError) as error:
                raise damaged(file.filename, error) from error

    @contextlib.contextmanager
    def period(self) -> Iterator[Period]:
        """Give the measured part of the run, for as long as the file is open."""
        with self.open() as file:
            if self._checkpoint:
                yield self._checkpoint.period(file)
            else:
                yield stored_period(file, self.rows, self.summary)

    @property
    def has_all_work(self) -> bool:
        """False if the file was never closed, so that work under way at its end has no row."""
        return self._checkpoint is None

    def _identify(self) -> tuple[int, ...]:
        if not isinstance(self.source, Path) or not self.source.exists():
            return ()
        status = self.source.stat()
        if self._checkpoint:  # its run may still be writing
            return (status.st_ino,)
        return status.st_ino, status.st_mtime_ns

    def table(self, name: str, rows: slice = slice(None)) -> dict[str, NDArray[Any]]:
        return {column: _text(values) for column, values in self.columns(name, rows).items()}

    def columns(self, name: str, rows: slice = slice(None)) -> dict[str, NDArray[Any]]:
        """As `table`, but text stays bytes, which is quicker."""
        start, stop, _ = rows.indices(self.rows[name])
        with self.open() as file:
            if name not in file:
                return {column: np.empty(0, dtype_of(column)) for column in TABLES[name]}
            return {column: file[name][column][start:stop] for column in TABLES[name]}

    def sensors(self) -> dict[str, NDArray[Any]]:
        with self.open() as file:
            columns = {name: _text(file["sensors"][name][()]) for name in SETUP + LEDGER}
        if self._checkpoint:
            columns.update(zip(LEDGER, self._checkpoint.ledger, strict=True))
        return columns


def _row_count(file: h5py.File, table: str) -> int:
    """A kill can leave the columns of a table with different lengths."""
    if table in COUNTED:
        return len(file[table][TABLES[table][0]])
    return min(len(file[table][column]) for column in TABLES[table]) if table in file else 0


def _text(column: NDArray[Any]) -> NDArray[Any]:
    if column.dtype.kind != "S":
        return column
    values, places = np.unique(column, return_inverse=True)
    return np.array([value.decode() for value in values], object)[places]
