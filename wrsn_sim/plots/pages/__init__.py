"""One self-contained HTML page for a trace or a study."""

import os
from pathlib import Path
from typing import Any

import jinja2

from wrsn_sim.plots.pages.run import run_content
from wrsn_sim.plots.pages.study import headline_figure, study_content
from wrsn_sim.plots.style import save, suffix_of
from wrsn_sim.storage.disk import write_whole
from wrsn_sim.study import store
from wrsn_sim.support.errors import InputError
from wrsn_sim.support.progress import progress_bar
from wrsn_sim.support.version import __version__
from wrsn_sim.trace.trace import Trace, load_trace


def report(
    source: str | os.PathLike[str] | Trace, out: str | os.PathLike[str] | None = None
) -> Path:
    """Write one HTML page about a study or a run, as the command line does, and return its path.

    `source` is a study's folder, a trace file, or a `Trace`. By default a run's page goes beside
    its trace. A study's goes into its folder as report.html, with the figure comparison.png.
    """
    if not isinstance(source, str | os.PathLike | Trace):
        raise InputError(
            f"report takes a study's folder or a trace, and not a {type(source).__name__}. Run the "
            "study with out=FOLDER, and give that folder."
        )
    page = None if out is None else Path(out).expanduser()
    if isinstance(source, Trace):
        return _run_page(source, source.path, page)
    path = Path(source).expanduser()
    if not path.is_dir():
        return _run_page(load_trace(path), path, page)
    study = store.read_study(path)
    place = page or path / store.REPORT
    written = _write(place, "study.html", path, study_content(study, place.parent))
    if page is None and not all(record["error"] for record in study.records):
        save(headline_figure(study.as_table()), path / store.FIGURE)
    return written


def report_runs(folder: Path) -> None:
    """Write the page of each finished run of a study, beside its trace."""
    records = store.read_study(folder.expanduser()).records
    traces = dict.fromkeys(record["trace"] for record in records if not record["error"])
    with progress_bar(len(traces), "pages", True) as bar:
        for trace in traces:
            report(trace)
            bar.update()


def _run_page(trace: Trace, path: Path | None, out: Path | None) -> Path:
    if out is None and path is not None:
        out = path.with_name(path.name.removesuffix(".partial")).with_suffix(".html")
    if out is None:
        raise InputError("This trace is in no file. Say where its page goes: out='run.html'.")
    return _write(out, "run.html", path or out.with_suffix(""), run_content(trace))


def _write(out: Path, template: str, source: Path, content: dict[str, Any]) -> Path:
    suffix_of(out, ("html", "htm"))
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__, "."), autoescape=True, trim_blocks=True
    )
    page = templates.get_template(template)
    html = page.render(title=source.absolute().name, version=__version__, **content)
    write_whole(out, html.encode(errors="replace"))
    return out
