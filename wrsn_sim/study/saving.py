"""Writing a study to its folder, without loss of what was there."""

import contextlib
import json
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from wrsn_sim.storage.disk import HeldOpen, move, write_whole, writing
from wrsn_sim.storage.output import locked
from wrsn_sim.study.records import Record, Study
from wrsn_sim.study.spreadsheet import write_csv
from wrsn_sim.study.store import (
    FIGURE,
    FORMAT_VERSION,
    LATEX,
    MANIFEST,
    REPORT,
    TABLE,
    read_manifest,
)
from wrsn_sim.support.errors import OutputError, warn
from wrsn_sim.support.version import __version__

SetAside = Callable[[list[Path]], None]

SEARCH_FIGURE = "search.png"
_OURS = (
    "% wrsn-sim writes this file again with the study. To keep your changes, remove this line.\n"
)


@contextlib.contextmanager
def holding(folder: Path, study: Study, stale: list[Path]) -> Iterator[None]:
    """Have the sole use of the folder. However the study ends, it is written as it stands."""
    with _sole_use(folder):
        save(folder, study, stale)
        try:
            yield
        except BaseException:
            with contextlib.suppress(OutputError):
                _write(folder, study)
            raise
        _write_finished(folder, study)


def save(folder: Path, study: Study, stale: list[Path]) -> None:
    """Write the study before more of its runs begin. The caller must be `holding` the folder."""
    _set_aside(folder, study, stale, _free_place(folder))
    if _is_ours(folder / LATEX) and any(record["error"] for record in study.records):
        with contextlib.suppress(OSError):  # if the study stops, no earlier table must remain
            (folder / LATEX).unlink()
    _write(folder, study)


@contextlib.contextmanager
def holding_to_the_end(folder: Path, study: Study) -> Iterator[SetAside]:
    """Like `holding`, for a study that picks its runs one by one, as a search does.

    Its tables are written only at the end: until then, it is not known whether they continue the
    earlier ones. The traces alone let it resume. This gives a function to set stale ones aside.
    """
    with holding_for_traces(folder, study) as set_aside:
        yield set_aside
        set_aside([])
        _write_finished(folder, study)


@contextlib.contextmanager
def holding_for_traces(folder: Path, study: Study) -> Iterator[SetAside]:
    """Have the sole use of the folder, and write no table. This gives a way to set files aside."""
    with _sole_use(folder):
        yield partial(_set_aside, folder, study, place=_free_place(folder))


@contextlib.contextmanager
def _sole_use(folder: Path) -> Iterator[None]:
    """Lock the folder, and refuse it if a study could not write there without loss."""
    busy = f"Another study is running in {folder}. Wait for it, or choose another --out."
    with locked(folder / ".study.lock", busy):
        with writing(folder):
            if (folder / MANIFEST).exists():
                read_manifest(folder)  # only to check it
            elif results := _results_in(folder):
                raise OutputError(
                    f"{results[0]} exists, and is no study's. Move it, or choose another --out."
                )
        yield


def _free_place(folder: Path) -> Path:
    places = (folder / "superseded" / str(number) for number in count(1))
    with writing(folder):
        return next(place for place in places if not place.exists())


def _results_in(folder: Path) -> list[Path]:
    paths = (folder / name for name in (TABLE, REPORT, FIGURE, SEARCH_FIGURE))
    return [path for path in paths if path.exists()]


def _set_aside(folder: Path, study: Study, stale: list[Path], place: Path) -> None:
    """Move the tables of a different study to `place`, so that they are not overwritten.

    Its traces stay, but for the `stale` ones, whose names are needed.
    """
    with writing(folder):
        manifest = folder / MANIFEST
        has_study = manifest.exists()
        is_different = has_study and not _continues(study, read_manifest(folder))
        if not stale and not is_different:
            return
        results = _results_in(folder)
        if has_study and _is_ours(folder / LATEX):
            results.append(folder / LATEX)
        # First the table, which is the likeliest to be open, and last the manifest.
        moved = [*results, *stale]
        if has_study:
            moved.append(manifest)
        place.mkdir(parents=True, exist_ok=True)
        for path in moved:
            move(path, place / path.name, in_use=path)


def _continues(study: Study, earlier: dict[str, Any]) -> bool:
    """Whether the study has every run and every measure of an earlier manifest."""
    has_runs = set(map(_identity, earlier["runs"])) <= set(map(_identity, study.records))
    return has_runs and earlier.get("measures", {}).keys() <= study.measures.keys()


def _identity(record: Record) -> tuple[str, float]:
    return Path(record["trace"]).name, record.get("warm_up_s") or 0.0


def _write_finished(folder: Path, study: Study) -> None:
    if not _write(folder, study):
        warn(
            f"{folder / TABLE} is out of date: it is open in another program, such as Excel. "
            f"The study itself is saved. Close the file, and run again with --out {folder}: "
            "no finished run is repeated."
        )
    _write_latex(folder, study)


def _write(folder: Path, study: Study) -> bool:
    """Write the manifest, and return whether the table could be written too.

    The table is only a copy, so the study goes on without it.
    """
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
