"""One self-contained HTML page for a trace or a study."""

from pathlib import Path
from typing import TYPE_CHECKING

import jinja2

from wrsn_sim import plots
from wrsn_sim.plots.pages.run import run_content
from wrsn_sim.plots.pages.study import study_content
from wrsn_sim.plots.style import new_figure, save, suffix_of
from wrsn_sim.study import store
from wrsn_sim.study.tables import parameter_columns
from wrsn_sim.support.version import __version__
from wrsn_sim.trace.disk import write_whole
from wrsn_sim.trace.reader import load_trace

if TYPE_CHECKING:
    from pandas import DataFrame


def write_report(path: Path, out: Path | None = None) -> Path:
    """`path` is a trace, or a study's folder. Returns where the page is."""
    if path.is_dir():
        out = out or path / store.REPORT
    else:
        out = out or path.with_name(path.name.removesuffix(".partial")).with_suffix(".html")
    suffix_of(out, ("html", "htm"))
    content = study_content(path) if path.is_dir() else run_content(load_trace(path))
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__, "."), autoescape=True, trim_blocks=True
    )
    page = templates.get_template("study.html" if path.is_dir() else "run.html")
    html = page.render(title=path.absolute().name, version=__version__, **content)
    write_whole(out, html.encode(errors="replace"))
    return out


def write_comparison(runs: "DataFrame", path: Path) -> None:
    """The study's headline figure."""
    figure, keys = new_figure(9.5, 3.9), parameter_columns(runs)
    left, right = figure.subplots(1, 2)
    (plots.plot_sweep if keys else plots.plot_energy_split)(runs, ax=left)
    plots.plot_tradeoff(runs, ax=right)
    save(figure, path)
