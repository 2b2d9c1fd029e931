"""A study's folder: a trace for each run, study.json, and summaries.csv."""

import contextlib
import csv
import io
import json
import os
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wrsn_sim.support.errors import InputError, OutputError, warn
from wrsn_sim.support.version import __version__
from wrsn_sim.trace.disk import HeldOpen, move, write_whole, writing
from wrsn_sim.trace.labels import LABELS
from wrsn_sim.trace.output import locked
from wrsn_sim.trace.storage import Storage

if TYPE_CHECKING:
    from pandas import DataFrame

Record = dict[str, Any]  # a summary, with planner, seed, parameters, trace and error

FORMAT_VERSION = 1
MANIFEST, TABLE, REPORT, FIGURE = "study.json", "summaries.csv", "report.html", "comparison.png"
NOT_RUN = "Not run yet."


def load_study(folder: str | os.PathLike[str]) -> "DataFrame":
    """The table that `compare` or `sweep` returned, from the study's folder."""
    return as_table(read_records(Path(folder).expanduser()))


def read_records(folder: Path) -> list[Record]:
    records: list[Record] = _manifest(folder)["runs"]
    for record in records:
        record["trace"] = str(folder / Path(record["trace"]).name)
        if record["error"] and (stored := finished(Path(record["trace"]))):
            record.update(stored.summary, error=None)  # it ended after the manifest was written
        elif not record["error"] and not LABELS.keys() <= record.keys():  # of an older release
            stored = finished(Path(record["trace"]))
            record |= (stored.summary if stored else {}) | record
    return records


def finished(path: Path) -> Storage | None:
    with contextlib.suppress(InputError):
        if path.exists() and (storage := Storage(path)).complete:
            return storage
    return None


def as_table(records: list[Record]) -> "DataFrame":
    import pandas as pd

    table = pd.DataFrame([_flat(record) for record in records])
    return table.assign(**{name: pd.to_numeric(table[name]) for name in LABELS})


@contextlib.contextmanager
def holding(folder: Path, records: list[Record], stale: list[Path]) -> Iterator[None]:
    """The sole use of the folder. However the study ends, `records` is written as it stands."""
    busy = f"Another study is running in {folder}. Wait for it, or choose another --out."
    with locked(folder / ".study.lock", busy):
        with writing(folder):
            _set_aside(folder, records, stale)
        _write(folder, records)
        try:
            yield
        except BaseException:
            with contextlib.suppress(OutputError):
                _write(folder, records)
            raise
        if not _write(folder, records):
            warn(
                f"{folder / TABLE} is out of date: it is open in another program, such as Excel. "
                f"The study itself is saved. Close the file, and run again with --out {folder}: "
                "no finished run is repeated."
            )


def _set_aside(folder: Path, records: list[Record], stale: list[Path]) -> None:
    """The tables of a different study are moved, never overwritten. Its traces stay, but for the
    `stale` ones, whose names are needed."""
    present = [
        folder / name for name in (MANIFEST, TABLE, REPORT, FIGURE) if (folder / name).exists()
    ]
    if present and present[0].name != MANIFEST:
        raise OutputError(
            f"{present[0]} exists, and is no study's. Move it, or choose another --out."
        )
    names = {Path(record["trace"]).name for record in records}
    earlier = _manifest(folder)["runs"] if present else []
    if stale or not {Path(record["trace"]).name for record in earlier} <= names:
        places = (folder / "superseded" / str(number) for number in count(1))
        place = next(place for place in places if not place.exists())
        place.mkdir(parents=True)
        # First the table, which is the likeliest to be open, and last the manifest.
        for path in [*present[1:], *stale, *present[:1]]:
            move(path, place / path.name, in_use=path)


def _write(folder: Path, records: list[Record]) -> bool:
    """Whether the table could be written too. It is only a copy, so the study goes on without."""
    runs = [record | {"trace": Path(record["trace"]).name} for record in records]
    manifest = {"format_version": FORMAT_VERSION, "wrsn_sim_version": __version__, "runs": runs}
    write_whole(folder / MANIFEST, json.dumps(manifest).encode())
    try:
        write_csv(folder / TABLE, [_flat(record) for record in runs])
    except HeldOpen:
        return False
    return True


def write_csv(path: Path, rows: list[dict[str, Any]]) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_inert, rows[0]))
    writer.writerows(map(_inert, row.values()) for row in rows)
    # Excel reads UTF-8 only after a byte order mark. Plain ASCII is spared it.
    encoding = "ascii" if text.getvalue().isascii() else "utf-8-sig"
    write_whole(path, text.getvalue().encode(encoding, errors="replace"))


def _inert(cell: Any) -> Any:
    """A spreadsheet would run text that begins like a formula."""
    is_formula = isinstance(cell, str) and cell.lstrip()[:1] in tuple("=+-@")
    return f"'{cell}" if is_formula else cell


def _flat(record: Record) -> dict[str, Any]:
    parameters = {
        key: value if isinstance(value, str | int | float) else json.dumps(value)
        for key, value in record["parameters"].items()
    }
    rest = {name: record.get(name) for name in (*LABELS, "trace", "error")}
    return {"planner": record["planner"], "seed": record["seed"], **parameters, **rest}


def _manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    try:
        manifest: dict[str, Any] = json.loads(path.read_bytes())
        is_newer = manifest["format_version"] > FORMAT_VERSION
        needed = {"planner", "seed", "parameters", "trace", "error"}
        if not is_newer and not (
            manifest["runs"] and all(needed <= set(run) for run in manifest["runs"])
        ):
            raise KeyError("runs")
    except OSError as error:
        raise InputError(
            f"{folder} is not a study: {MANIFEST}: {error.strerror}. Give the folder that compare "
            "or sweep wrote."
        ) from None
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{path} is damaged, or is not a study's. Move it away, with {TABLE}, {REPORT} and "
            f"{FIGURE}, and run the study again: finished runs are kept."
        ) from None
    if is_newer:
        raise InputError(f"{path} is of a newer format than this release reads. Upgrade wrsn-sim.")
    return manifest
