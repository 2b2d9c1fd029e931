"""The folder that keeps a benchmark's traces and tables."""

import contextlib
import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from wrsn_sim.storage.disk import write_whole
from wrsn_sim.storage.output import locked
from wrsn_sim.study import store
from wrsn_sim.study.bench.attempts import Attempt, Result, Stored
from wrsn_sim.study.usercode import are_unchanged
from wrsn_sim.support.errors import OutputError

TRACES = "traces"
SECONDS = "bench.json"  # of each trace's run, which the trace itself does not hold
TABLE = "bench.csv"
LATEX = "bench.tex"
FIGURE = "bench.pdf"


class Folder:
    """It has the runs that are finished, so that they are not repeated. `opened` makes one."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._seconds = _read_seconds(path)
        self._save_seconds()

    def trace_path(self, attempt: Attempt) -> Path:
        return self.path / TRACES / attempt.file_name

    def resumed(self, attempt: Attempt) -> Attempt:
        """Return the attempt with its stored run, if there is one. That is still judged anew."""
        path = self.trace_path(attempt)
        seconds = self._seconds.get(attempt.file_name)
        trace = store.finished(path)
        if seconds is None or trace is None or not are_unchanged(trace.sources):
            return attempt
        return replace(attempt, work=Stored(path, seconds))

    def keep(self, attempt: Attempt, result: Result) -> str | None:
        """Store the result's trace, and return its path if it has one."""
        if result.trace:
            write_whole(self.trace_path(attempt), result.trace)
            self._seconds[attempt.file_name] = result.seconds
            self._save_seconds()
        has_trace = result.trace or isinstance(attempt.work, Stored)
        return str(self.trace_path(attempt)) if has_trace else None

    def _save_seconds(self) -> None:
        write_whole(self.path / SECONDS, json.dumps({"seconds": self._seconds}).encode())


@contextlib.contextmanager
def opened(path: Path) -> Iterator[Folder]:
    """Have the sole use of the folder."""
    busy = f"Another benchmark is running in {path}. Wait for it, or choose another --out."
    with locked(path / ".bench.lock", busy):
        try:
            yield Folder(path)
        except KeyboardInterrupt as error:
            resume = f"The traces so far are in {path}: run again with --out {path} to go on."
            raise type(error)(f"{str(error) or 'Interrupted.'} {resume}") from None


def _read_seconds(folder: Path) -> dict[str, float]:
    """Refuses a folder in which the user's own files would be replaced."""
    with contextlib.suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        stored = json.loads((folder / SECONDS).read_bytes())["seconds"]
        return {name: float(seconds) for name, seconds in stored.items()}
    for name in (SECONDS, TABLE, LATEX, FIGURE):
        with contextlib.suppress(OSError):  # writing will say what is wrong with the folder
            if (folder / name).exists():
                raise OutputError(
                    f"{folder / name} exists, and is no benchmark's. Move it, or choose another "
                    "--out."
                )
    return {}
