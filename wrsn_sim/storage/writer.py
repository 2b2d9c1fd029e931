"""Streaming a run to HDF5, in such an order that a kill at any moment leaves a readable file."""

import contextlib
import io
import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from wrsn_sim.scenario.stored import ADDED_FAILURES, FORMAT_VERSION
from wrsn_sim.storage.buffers import Columns
from wrsn_sim.storage.checkpoint import Checkpoint, slot_size
from wrsn_sim.storage.disk import HeldOpen, check_room, move, writing
from wrsn_sim.storage.format import LEDGER, TABLES, Totals, dtype_of, unit_of
from wrsn_sim.storage.output import partial_of
from wrsn_sim.storage.summary import summarise
from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.errors import one_of_each_kind
from wrsn_sim.support.version import __version__

CHUNK_ROWS = 1024
CHUNK_LEVELS = 8192
OUTCOME_BYTES = 16_384
SOURCES_BYTES = 4500  # of those
WARNINGS_BYTES = 7500
HEADROOM = 1 << 19  # bytes for HDF5's own records, and for chunks that are begun
# With no chunk cache a write fails when it is made, not later, when the file closes.
SETTINGS = {"libver": "v110", "rdcc_nbytes": 0}
# A kill can cut a write between two pages, and a reader would retry a torn header without end.
# This keeps each of HDF5's small records within one page. A buffer in memory cannot be paged.
ON_DISK = {"fs_strategy": "page", "fs_page_size": 4096, "locking": False}


@dataclass
class Remarks:
    """What a study notes while a run goes on. The trace keeps it, so that the study can resume."""

    sources: dict[str, str | None] = field(default_factory=dict)  # a digest of each user's file
    warnings: list[str] = field(default_factory=list)

    def for_outcome(self) -> dict[str, Any]:
        """As much of it as fits in the trace's `outcome`."""
        kept: dict[str, Any] = {}
        if self.sources:
            fits = len(json.dumps(self.sources)) < SOURCES_BYTES
            kept["sources"] = self.sources if fits else {"too many to list": None}
        room = WARNINGS_BYTES
        for message in one_of_each_kind(self.warnings):
            room -= len(json.dumps(message)) + 2
            if room >= 0:
                kept.setdefault("warnings", []).append(message)
        return kept


class Writer:
    """Writes to `path`.partial, or with no path to `memory`."""

    keeps_levels = True

    def __init__(self, path: Path | None, remarks: Remarks | None = None) -> None:
        self.path = path
        self.memory = io.BytesIO()
        self._remarks = remarks or Remarks()
        self.rows = dict.fromkeys(TABLES, 0)
        self._serial = 0
        self._datasets: dict[str, list[h5py.Dataset]] = {}
        self._file: h5py.File | None = None
        self._state: Checkpoint | None = None
        self.has_partial = False
        # No partial file is seen until it can be read.
        self._at = path.parent / f".{path.name}.new" if path else None  # where the file is now

    def begin(self, scenario: str, setup: Mapping[str, NDArray[Any]]) -> None:
        """`setup` has the datasets that are known at the start, by their paths."""
        sensors = len(setup["sensors/x"])
        size = 4 * len(scenario) + sum(column.nbytes for column in setup.values()) + 200 * sensors
        with self._guarded(size):
            settings = SETTINGS | (ON_DISK if self.path else {})
            file = self._file = h5py.File(self._at or self.memory, "w", **settings)
            file.attrs.update(format_version=FORMAT_VERSION, wrsn_sim_version=__version__)
            _add(file, "scenario", data=np.bytes_(scenario.encode()))
            _add(file, "outcome", data=np.zeros((), f"S{OUTCOME_BYTES}"))
            _add(
                file, ADDED_FAILURES, shape=(0,), maxshape=(None,), dtype="u1", chunks=(CHUNK_ROWS,)
            )
            _add(file, "checkpoint", data=np.zeros((2, slot_size(sensors))))
            for name, column in setup.items():
                _add(file, name, data=column)
            for name in LEDGER:
                _add(file, f"sensors/{name}", data=np.full(sensors, np.nan))
            for table, columns in TABLES.items():
                self._datasets[table] = [_growing(file, table, name, sensors) for name in columns]
            _label_levels(file, sensors)

    def flush(
        self, tables: Mapping[str, Columns], first_round: int, totals: Totals, ledger: Floats
    ) -> None:
        """Add rows to the tables. Those of `rounds` replace the ones from `first_round` on."""
        assert self._file
        with self._guarded(sum(column.nbytes for table in tables.values() for column in table)):
            for table, columns in tables.items():
                start = first_round if table == "rounds" else self.rows[table]
                self.rows[table] = start + len(columns[0])
                for dataset, column in zip(self._datasets[table], columns, strict=True):
                    _write_rows(dataset, start, column)
            self._file.flush()
            self._state = Checkpoint(dict(self.rows), totals, ledger)
            self._serial = self._serial + 1
            self._file["checkpoint"][self._serial % 2] = self._state.packed(self._serial)
            self._file.flush()
            if self.path and self._serial == 1:
                self._publish(partial_of(self.path))

    def add_failure(self, time: float, sensors: list[int]) -> None:
        assert self._file
        line = (json.dumps({"time": time, "sensors": sensors}) + "\n").encode()
        with self._guarded(len(line)):
            lines = self._file[ADDED_FAILURES]
            _write_rows(lines, len(lines), np.frombuffer(line, np.uint8))
            self._file.flush()

    def finish(self, error: str | None = None) -> None:
        """Close the trace at its last flush. Only one with no error gets its final name."""
        file = self._file
        state = self._state
        assert file and state
        with self._guarded(0):
            for name, column in zip(LEDGER, state.ledger, strict=True):
                file["sensors"][name][:] = column
            outcome: dict[str, Any] = {"complete": not error, "error": error and error[:500]}
            outcome |= self._remarks.for_outcome()
            text = json.dumps(
                outcome | {"summary": summarise(state.period(file))}, ensure_ascii=False
            )
            file.flush()
            file["outcome"][()] = np.bytes_(text.encode(errors="replace"))
            file.flush()
            file["checkpoint"][:] = 0  # so that the contents do not depend on when flushes fell
            file.close()
            if self.path and self._at and not error:
                with self._at.open("r+b") as written:
                    os.fsync(written.fileno())
                self._name_finished(self._at, self.path)

    def release(self) -> None:
        """After a fault, leave the file as a kill would."""
        with contextlib.suppress(OSError, RuntimeError):
            if self._file:
                self._file.close()
        if self._at and not self.has_partial:
            with contextlib.suppress(OSError):
                self._at.unlink()

    def _publish(self, partial: Path) -> None:
        """Windows renames no open file. From here on, no dataset or attribute may be added."""
        assert self._file and self._at
        self._file.close()
        move(self._at, partial, in_use=partial)
        self._at = partial
        self.has_partial = True
        file = self._file = _open_for_streaming(partial)
        self._datasets = {
            table: [file[f"{table}/{name}"] for name in columns]
            for table, columns in TABLES.items()
        }

    def _name_finished(self, partial: Path, path: Path) -> None:
        try:
            move(partial, path, in_use=path)
        except HeldOpen as error:
            raise HeldOpen(
                f"The run is complete, but {partial} could not be renamed to {path.name}: one of "
                "them is open in another program. Close it there, and rename the file yourself."
            ) from error
        self._at = None
        self.has_partial = False

    @contextlib.contextmanager
    def _guarded(self, size: int) -> Iterator[None]:
        with writing(self.path or "The trace"):
            if self._at and size:
                check_room(self._at, size + HEADROOM)  # HDF5 recovers badly from a full disk
            try:
                yield
            except RuntimeError as error:  # how h5py reports some faults of the disk
                raise OSError(str(error)) from error


def _open_for_streaming(path: Path) -> h5py.File:
    """In single-writer mode from the first moment: in any other, a kill would leave it shut."""
    access = h5py.h5p.create(h5py.h5p.FILE_ACCESS)
    access.set_libver_bounds(h5py.h5f.LIBVER_V110, h5py.h5f.LIBVER_LATEST)
    access.set_cache(0, 1, 0, 0.75)  # no chunk cache, as in SETTINGS
    name = os.fsencode(path)
    mode = h5py.h5f.ACC_RDWR | h5py.h5f.ACC_SWMR_WRITE
    try:
        return h5py.File(h5py.h5f.open(name, mode, access))
    except OSError:  # the disk has no locks, or a reader was quick
        access.set_file_locking(False, False)
        return h5py.File(h5py.h5f.open(name, mode, access))


def _add(file: h5py.File, path: str, **options: Any) -> h5py.Dataset:
    dataset = file.create_dataset(path, **options)
    dataset.attrs["units"] = unit_of(path.rpartition("/")[2])
    return dataset


def _growing(file: h5py.File, table: str, name: str, sensors: int) -> h5py.Dataset:
    width = (sensors,) if name == "level_j" else ()
    across = min(sensors, 256)
    chunks = (min(CHUNK_LEVELS // across, CHUNK_ROWS), across) if width else (CHUNK_ROWS,)
    shape = {"shape": (0, *width), "maxshape": (None, *width), "chunks": chunks}
    return _add(file, f"{table}/{name}", dtype=dtype_of(name), **shape)


def _label_levels(file: h5py.File, sensors: int) -> None:
    """Dimension scales, which xarray shows as labelled axes."""
    _add(file, "energy/sensor", data=np.arange(sensors))
    for axis, name in enumerate(("time_s", "sensor")):
        file["energy"][name].make_scale(name)
        file["energy/level_j"].dims[axis].attach_scale(file["energy"][name])


def _write_rows(dataset: h5py.Dataset, start: int, rows: NDArray[Any]) -> None:
    """As `dataset[start:] = rows`, without the Python that h5py puts around it."""
    dataset.id.set_extent((start + len(rows), *rows.shape[1:]))
    space = dataset.id.get_space()
    space.select_hyperslab((start, 0)[: rows.ndim], rows.shape)
    dataset.id.write(h5py.h5s.create_simple(rows.shape), space, np.ascontiguousarray(rows))
