"""One self-contained HTML page for a trace or a study."""

import base64
import json
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import jinja2

from wrsn_sim import plots
from wrsn_sim.plots.style import new_figure, rendered, save, suffix_of
from wrsn_sim.study import store
from wrsn_sim.study.results import TextTable, result_tables
from wrsn_sim.study.survival import why_no_estimate
from wrsn_sim.study.tables import parameter_columns
from wrsn_sim.support.errors import InputError
from wrsn_sim.support.version import __version__
from wrsn_sim.trace.disk import write_whole
from wrsn_sim.trace.labels import LABELS, readable_summary
from wrsn_sim.trace.measures import LIFETIMES
from wrsn_sim.trace.reader import Trace, load_trace

if TYPE_CHECKING:
    from pandas import DataFrame

LONGEST_LIST = 12  # of those shown whole in the scenario
MOST_CURVES = 12
MOST_FAILURES = 50


class Picture(NamedTuple):
    caption: str
    png: str


def write_report(path: Path, out: Path | None = None) -> Path:
    """`path` is a trace, or a study's folder. Returns where the page is."""
    if path.is_dir():
        out = out or path / store.REPORT
    else:
        out = out or path.with_name(path.name.removesuffix(".partial")).with_suffix(".html")
    suffix_of(out, ("html", "htm"))
    content = _study(path) if path.is_dir() else _trace(load_trace(path))
    template = Path(__file__).with_name("report.html").read_text("utf-8")
    page = jinja2.Template(template, autoescape=True, trim_blocks=True)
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


def _trace(trace: Trace) -> dict[str, Any]:
    rows = [["planner", trace.scenario.planner.name], *map(list, readable_summary(trace.summary))]
    problem = f"This run is incomplete. {trace.error or 'It was killed, or is still under way.'}"
    return {
        "kind": "Run",
        "problems": [] if trace.complete else [problem],
        "tables": [TextTable("summary", [], rows)],
        "pictures": list(_trace_pictures(trace)),
        "scenario": _scenario_text(trace),
    }


def _trace_pictures(trace: Trace) -> Iterator[Picture]:
    yield _picture("The field at the start", partial(plots.plot_field, trace), 5.2)
    if len(trace.rounds):
        largest = int(trace.rounds["requests"].argmax())
        yield _picture(
            "The round with most requests", partial(plots.plot_round, trace, largest), 5.2
        )
    yield _picture("Battery levels", partial(plots.plot_levels, trace))
    yield _picture("Sensors alive", partial(plots.plot_alive, trace))
    if len(trace.targets):
        yield _picture("Target coverage", partial(plots.plot_coverage, trace))
    if len(trace.rounds):
        yield _picture("How each charger spends its time", partial(plots.plot_timeline, trace))
        yield _picture("The chargers' energy", partial(plots.plot_energy_split, trace), 2.2)


def _study(folder: Path) -> dict[str, Any]:
    runs = store.load_study(folder)
    failed, done = runs[runs["error"].notna()], runs[runs["error"].isna()]
    problems = [f"{len(failed)} of {len(runs)} runs have no result, and are left out."]
    for planner, seed, error in failed[["planner", "seed", "error"]][:MOST_FAILURES].to_numpy():
        problems.append(f"{planner}, seed {seed}: {error}")
    try:
        scenario = _scenario_text(load_trace(done["trace"].iloc[0]))
    except (InputError, IndexError):  # the tables need no trace
        scenario = ""
    return {
        "kind": "Study",
        "problems": problems if len(failed) else [],
        "tables": list(result_tables(runs)),
        "pictures": list(_study_pictures(done)) if len(done) else [],
        "scenario": scenario,
    }


def _study_pictures(runs: "DataFrame") -> Iterator[Picture]:
    yield _picture("Energy against availability", partial(plots.plot_tradeoff, runs))
    keys = parameter_columns(runs)
    if len(runs.groupby(["planner", *keys])) <= MOST_CURVES:
        yield _picture("The chargers' energy", partial(plots.plot_energy_split, runs))
        if not why_no_estimate(runs, "first_death_s"):
            yield _picture("Time to the first death", partial(plots.plot_survival, runs))
    for key in keys:
        for measure in (
            "energy_j",
            "availability",
            "latency_mean_s",
            "unanswered",
            "first_death_s",
        ):
            is_cut = measure in LIFETIMES and why_no_estimate(runs, measure)
            if runs[measure].notna().any() and not is_cut:
                caption = f"{LABELS[measure].words.capitalize()} by {key}"
                yield _picture(caption, partial(plots.plot_sweep, runs, measure, key))


def _picture(caption: str, draw: Callable[..., object], height: float = 3.9) -> Picture:
    figure = new_figure(5.4, height)
    draw(ax=figure.subplots())
    return Picture(caption, base64.b64encode(rendered(figure)).decode())


def _scenario_text(trace: Trace) -> str:
    def short(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: short(inner) for key, inner in value.items() if inner is not None}
        if isinstance(value, list):
            return (
                f"({len(value):,} items)" if len(value) > LONGEST_LIST else list(map(short, value))
            )
        return value

    sections = short(json.loads(trace.scenario.to_json())).items()
    return "\n".join(f"{key}: {json.dumps(value, ensure_ascii=False)}" for key, value in sections)
