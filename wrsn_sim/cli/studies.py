"""`compare`, `sweep` and `reproduce`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from wrsn_sim.cli import options
from wrsn_sim.cli.output import say, show_json, show_table, working
from wrsn_sim.study import MAX_SEEDS, SEEDS
from wrsn_sim.support.errors import InputError, warn
from wrsn_sim.support.lists import split_all
from wrsn_sim.support.terminal import inert

if TYPE_CHECKING:
    from wrsn_sim.study.records import Study

Scenarios = Annotated[
    list[str],
    Argument(metavar="SCENARIO...", help="One or more YAML files, traces or names, as paper."),
]
Planners = Annotated[
    str | None,
    Option(
        metavar="A,B",
        help="Names, or file.py:name, each with a label, options and keys if you like: "
        '"Ours=mine.py:kmeans,Far=bc-opt(radius=80)". '
        "Default: the paper's four and the scenario's.",
    ),
]
Measures = Annotated[
    list[str] | None,
    Option(
        "--measures",
        "--measure",
        metavar="A,B",
        help="Your own functions of a trace, as file.py:name or Name=file.py:name. Repeatable.",
    ),
]
Seeds = Annotated[int, Option(metavar="N", help="How many, counted from the scenario's seed.")]
Folder = Annotated[
    Path | None,
    Option(
        metavar="DIR", help="The study's folder; name it again to resume. Default: under runs/."
    ),
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
WarmUp = Annotated[str | None, Option(metavar="TIME", help="Leave this much out of the measures.")]
Precision = Annotated[
    list[str] | None,
    Option(
        metavar="MEASURE=WIDTH",
        help="Add seeds until each interval is within ± that, as availability=0.1%. Repeatable.",
    ),
]
MaxSeeds = Annotated[int, Option(metavar="N", help="The most seeds that --precision may use.")]

FAILURES_SHOWN = 5


def compare(
    scenario: Scenarios,
    planners: Planners = None,
    seeds: Seeds = SEEDS,
    out: Folder = None,
    measures: Measures = None,
    warm_up: WarmUp = None,
    jobs: options.Jobs = None,
    scheduler: Scheduler = None,
    settings: options.Settings = None,
    layout: options.Layout = None,
    columns: options.Columns = None,
    station: options.Station = None,
    encoding: options.Encoding = None,
    json: options.Json = False,
    precision: Precision = None,
    max_seeds: MaxSeeds = MAX_SEEDS,
) -> None:
    """Run several planners on the same seeds."""
    inputs = settings, layout, columns, station, encoding
    study = planners, seeds, out, measures, warm_up, jobs, scheduler
    sweep(scenario, [], *study, *inputs, json, precision, max_seeds)


def sweep(
    scenario: Scenarios,
    vary: Annotated[
        list[str], Option(metavar="KEY=A,B,C", help="A key and the values to try. Repeatable.")
    ],
    planners: Planners = None,
    seeds: Seeds = SEEDS,
    out: Folder = None,
    measures: Measures = None,
    warm_up: WarmUp = None,
    jobs: options.Jobs = None,
    scheduler: Scheduler = None,
    settings: options.Settings = None,
    layout: options.Layout = None,
    columns: options.Columns = None,
    station: options.Station = None,
    encoding: options.Encoding = None,
    json: options.Json = False,
    precision: Precision = None,
    max_seeds: MaxSeeds = MAX_SEEDS,
) -> None:
    """Compare planners over a grid of values."""
    with working():
        from wrsn_sim.plots.pages import report
        from wrsn_sim.storage.output import given_or_free
        from wrsn_sim.study.own_measures import find_measures
        from wrsn_sim.study.sweep import Design

        changes = options.overrides(settings, layout, columns, station, encoding, warm_up=warm_up)
        own = find_measures(split_all(measures))
        sources = scenario if len(scenario) > 1 else scenario[0]
        widths = _half_widths(precision or [])
        grid = axes(vary, "--vary")
        design = Design(sources, grid, planners, seeds, changes, own, widths, max_seeds)
        with given_or_free(out, options.stem(scenario[0])) as folder:
            study = design.run(folder, jobs, scheduler, progress=True)
        report(folder)
    show_study(study, folder, {} if json else None)


def show_study(study: "Study", folder: Path, json: dict[str, Any] | None) -> None:
    """Print its tables, or else its runs added to that JSON. Exit with 1 if anything failed."""
    from wrsn_sim.study import store
    from wrsn_sim.study.course import COURSE
    from wrsn_sim.study.doubts import doubts
    from wrsn_sim.study.results import SHOWN, result_tables

    records = study.records
    table = study.as_table()
    page = folder / store.REPORT
    files = [f"Runs:   {folder / store.TABLE}", f"Report: {page}"]
    if not all(record["error"] for record in records):
        files += [f"Figure: {folder / store.FIGURE}", f"Table:  {folder / store.LATEX}"]
    if json is not None:
        runs = [{key: record[key] for key in record if key != COURSE} for record in records]
        show_json(json | {"runs": runs, "folder": str(folder), "report": str(page)})
        for doubt in doubts(table, SHOWN):
            warn(doubt)
        say("\n".join(files))
    else:
        for title, header, rows, note in result_tables(table):
            print(inert(title))
            show_table(header, rows)
            print(f"{note}\n" if note else "")
        for doubt in doubts(table, SHOWN):
            print(f"{inert(doubt)}\n")
        print(inert("\n".join(files)))
    _exit_if_failed(study)


def reproduce(
    out: Annotated[Path, Option(metavar="DIR", help="For the figures and their numbers.")],
    runs: Annotated[int, Option(metavar="N", help="Seeds for each point.")] = 100,
    jobs: options.Jobs = None,
    json: options.Json = False,
) -> None:
    """Redo the Bundle Charging paper's figures, and check its claims."""
    with working():
        from wrsn_sim.plots import paper
        from wrsn_sim.study.paper.claims import claims_table

        claims = paper.reproduce(out, runs, jobs)
    if json:
        show_json({"claims": claims, "runs": runs})
    else:
        header, rows = claims_table(claims)
        show_table(header, rows, left=len(header))
    say(f"Figures and numbers: {out}")


def _exit_if_failed(study: "Study") -> None:
    """Say which runs and measures failed, if any did, and then exit with 1."""
    failed = [record for record in study.records if record["error"]]
    if failed:
        say(f"Error: {len(failed)} of {len(study.records)} runs failed.")
    for record in failed[:FAILURES_SHOWN]:
        say(f"  {record['planner']}, seed {record['seed']}: {record['error']}")
    faults = list(study.measure_faults())
    for fault in faults:
        say(f"Error: {fault}")
    if failed or faults:
        raise Exit(1)


def _half_widths(precision: list[str]) -> dict[str, str]:
    """The half-width for each measure, from the texts of --precision."""
    widths = {}
    for text in split_all(precision):
        measure, equals, width = text.rpartition("=")
        if not equals or measure.strip() in widths:
            raise InputError(
                f"--precision {text}: give each measure once, with its half-width, as in "
                "availability=0.1%."
            )
        widths[measure.strip()] = width
    return widths


def axes(texts: list[str], flag: str) -> dict[str, Any]:
    """The values for each key, from the texts of a flag such as --vary."""
    from wrsn_sim.scenario.overrides import read_assignment

    found = {}
    for text in texts:
        key, equals, values = text.partition("=")
        if key.strip() in found:
            raise InputError(f"{flag} {key} is given twice. List all its values in one.")
        as_list = f"{key}=[{values}]" if equals else key
        _, found[key.strip()] = read_assignment(as_list, flag)
    return found
