"""A study's folder: a trace for each run, study.json, summaries.csv and table.tex."""

import contextlib
import json
import os
from collections import Counter
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from wrsn_sim.storage.disk import HeldOpen, move, write_whole, writing
from wrsn_sim.storage.measures import LABELS
from wrsn_sim.storage.output import locked
from wrsn_sim.storage.reader import Storage
from wrsn_sim.study.columns import SCENARIO_ID
from wrsn_sim.study.fingerprint import scenario_id
from wrsn_sim.study.own_measures import FAULTS
from wrsn_sim.study.spreadsheet import write_csv
from wrsn_sim.support.errors import InputError, OutputError, kind_of, warn
from wrsn_sim.support.version import __version__
from wrsn_sim.trace.trace import Trace

if TYPE_CHECKING:
    from pandas import DataFrame

# A summary and the user's measures, with planner, seed, parameters, trace and error.
Record = dict[str, Any]

FORMAT_VERSION = 1
MANIFEST = "study.json"
TABLE = "summaries.csv"
REPORT = "report.html"
FIGURE = "comparison.png"
LATEX = "table.tex"
NOT_RUN = "Not run yet."
# In a record: the warnings about how the study is set up, and those that the run itself gave.
DOUBTS = "study_warnings"
WARNINGS = "run_warnings"
_NOT_MEASURED = "the study was stopped. Run it again with the same folder, to compute it."
_OURS = (
    "% wrsn-sim writes this file again with the study. To keep your changes, remove this line.\n"
)


class Study(NamedTuple):
    records: list[Record]
    planners: dict[str, str]  # the code under each label
    measures: dict[str, dict[str, Any]]  # the user's own, each with its `unit` and `best`

    def as_table(self) -> "DataFrame":
        import pandas as pd

        table = pd.DataFrame(self.rows())
        for name in (*LABELS, *self.measures):
            table[name] = pd.to_numeric(table[name])
        table.attrs = {"planners": self.planners, "measures": self.measures}
        table.attrs["warnings"] = self._warnings()
        return table

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"planner": record["planner"], "seed": record["seed"]}
            | {
                key: value if isinstance(value, str | int | float) else json.dumps(value)
                for key, value in record["parameters"].items()
            }
            | {name: record.get(name) for name in (*LABELS, *self.measures)}
            | {name: record.get(name) for name in ("trace", "error", SCENARIO_ID)}
            for record in self.records
        ]

    def _warnings(self) -> list[dict[str, Any]]:
        """Each kind once: its `text` for a table's note, and the `planners` that it concerns."""
        doubted: dict[str, list[str]] = {}
        warned: dict[str, list[str]] = {}
        examples: dict[str, str] = {}
        for record in self.records:
            for message in record.get(DOUBTS, ()):
                doubted.setdefault(message, []).append(record["planner"])
            for message in record.get(WARNINGS, ()):
                example = examples.setdefault(kind_of(message), message)
                warned.setdefault(example, []).append(record["planner"])
        run_counts = Counter(record["planner"] for record in self.records)
        for message, planners in warned.items():
            names = list(dict.fromkeys(planners))
            share = f"{len(planners)} of {sum(run_counts[name] for name in names)}"
            doubted[f"{share} runs of {', '.join(names)} warned, for example: {message}"] = names
        return [
            {"text": text, "planners": list(dict.fromkeys(planners))}
            for text, planners in doubted.items()
        ]

    def measure_faults(self) -> Iterator[str]:
        for name in self.measures:
            faults = [one[FAULTS][name] for one in self.records if name in one.get(FAULTS, ())]
            if faults:
                runs = f"{len(faults)} of {len(self.records)} runs"
                yield f"The measure {name!r} has no value in {runs}: {faults[0]}"


def load_study(folder: str | os.PathLike[str]) -> "DataFrame":
    """The table that `compare` or `sweep` returned, from the study's folder."""
    study = read_study(Path(folder).expanduser())
    for fault in study.measure_faults():
        warn(fault)
    return study.as_table()


def read_study(folder: Path) -> Study:
    manifest = _manifest(folder)
    records: list[Record] = manifest["runs"]
    for record in records:
        record["trace"] = str(folder / Path(record["trace"]).name)
        if record["error"] and (stored := finished(Path(record["trace"]))):
            record.update(results_of(stored), error=None)  # it ended after the manifest
            record[FAULTS] = dict.fromkeys(manifest.get("measures", ()), _NOT_MEASURED)
        elif not record["error"] and not LABELS.keys() <= record.keys():  # of an older release
            stored = finished(Path(record["trace"]))
            record |= (stored.summary if stored else {}) | record
    _add_scenario_ids(records)
    return Study(records, manifest.get("planners", {}), manifest.get("measures", {}))


def _add_scenario_ids(records: list[Record]) -> None:
    """Older releases stored none. One trace gives it for all runs with the same parameters."""
    ids: dict[str, int] = {}
    for record in records:
        if SCENARIO_ID in record:
            continue
        point = json.dumps(record["parameters"])
        if point not in ids and (stored := finished(Path(record["trace"]))):
            ids[point] = scenario_id(Trace(stored).scenario)
        record[SCENARIO_ID] = ids.get(point)


def results_of(trace: Storage) -> Record:
    """What a run adds to its record."""
    return trace.summary | {WARNINGS: trace.warnings}


def finished(path: Path) -> Storage | None:
    with contextlib.suppress(InputError):
        if path.exists() and (storage := Storage(path)).complete:
            return storage
    return None


@contextlib.contextmanager
def holding(folder: Path, study: Study, stale: list[Path]) -> Iterator[None]:
    """The sole use of the folder. However the study ends, it is written as it stands."""
    busy = f"Another study is running in {folder}. Wait for it, or choose another --out."
    with locked(folder / ".study.lock", busy):
        with writing(folder):
            _set_aside(folder, study, stale)
        if _is_ours(folder / LATEX) and any(record["error"] for record in study.records):
            with contextlib.suppress(OSError):  # if the study stops, no earlier table must remain
                (folder / LATEX).unlink()
        _write(folder, study)
        try:
            yield
        except BaseException:
            with contextlib.suppress(OutputError):
                _write(folder, study)
            raise
        if not _write(folder, study):
            warn(
                f"{folder / TABLE} is out of date: it is open in another program, such as Excel. "
                f"The study itself is saved. Close the file, and run again with --out {folder}: "
                "no finished run is repeated."
            )
        _write_latex(folder, study)


def _set_aside(folder: Path, study: Study, stale: list[Path]) -> None:
    """The tables of a different study are moved, never overwritten. Its traces stay, but for the
    `stale` ones, whose names are needed."""
    present = [
        folder / name for name in (MANIFEST, TABLE, REPORT, FIGURE) if (folder / name).exists()
    ]
    if present and present[0].name != MANIFEST:
        raise OutputError(
            f"{present[0]} exists, and is no study's. Move it, or choose another --out."
        )
    names = {Path(record["trace"]).name for record in study.records}
    earlier = _manifest(folder) if present else {"runs": []}
    is_continued = {Path(record["trace"]).name for record in earlier["runs"]} <= names
    if stale or not is_continued or not earlier.get("measures", {}).keys() <= study.measures.keys():
        present += [folder / LATEX] * bool(present and _is_ours(folder / LATEX))
        places = (folder / "superseded" / str(number) for number in count(1))
        place = next(place for place in places if not place.exists())
        place.mkdir(parents=True)
        # First the table, which is the likeliest to be open, and last the manifest.
        for path in [*present[1:], *stale, *present[:1]]:
            move(path, place / path.name, in_use=path)


def _write(folder: Path, study: Study) -> bool:
    """Whether the table could be written too. It is only a copy, so the study goes on without."""
    runs = [record | {"trace": Path(record["trace"]).name} for record in study.records]
    manifest = {"format_version": FORMAT_VERSION, "wrsn_sim_version": __version__, "runs": runs}
    manifest |= {"planners": study.planners, "measures": study.measures}
    write_whole(folder / MANIFEST, json.dumps(manifest).encode())
    try:
        write_csv(folder / TABLE, study._replace(records=runs).rows())
    except HeldOpen:
        return False
    return True


def _write_latex(folder: Path, study: Study) -> None:
    from wrsn_sim.study.table import table  # it loads SciPy's statistics

    path = folder / LATEX
    if all(record["error"] for record in study.records):
        return
    if path.exists() and not _is_ours(path):
        warn(f"{path} is your own, so it is left as it is. To get the study's table, remove it.")
        return
    try:
        write_whole(path, (_OURS + table(study.as_table()).to_latex()).encode(errors="replace"))
    except HeldOpen as error:
        warn(f"{error} Until then it is out of date. The study itself is saved.")


def _is_ours(latex: Path) -> bool:
    return latex.is_file() and latex.read_bytes().startswith(_OURS.strip().encode())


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
        if not is_newer and not _is_described(manifest):
            raise KeyError("measures")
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


def _is_described(manifest: dict[str, Any]) -> bool:
    planners = manifest.get("planners", {})
    measures = manifest.get("measures", {})
    return (
        isinstance(planners, dict)
        and isinstance(measures, dict)
        and all(isinstance(code, str) for code in planners.values())
        and all(isinstance(one["unit"], str) for one in measures.values())
    )
