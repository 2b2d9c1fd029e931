"""`bench`."""

import math
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from wrsn_sim.cli import options, studies
from wrsn_sim.cli.output import say, show_json, show_table, working
from wrsn_sim.support.errors import kind_of
from wrsn_sim.support.lists import split_all
from wrsn_sim.support.terminal import inert

if TYPE_CHECKING:
    from wrsn_sim.study.bench.results import Contest, Contestant

Methods = Annotated[
    list[str],
    Argument(
        metavar="METHOD...",
        help='Names, or file.py:name, each with a label and options if you like: "Ours=mine.py:'
        'urgent(weight=50)".',
    ),
]
Tracks = Annotated[
    list[str] | None,
    Option(
        "--tracks", "--track", metavar="A,B", help="Of round, perpetual and overload. Default: all."
    ),
]
Tuning = Annotated[
    bool, Option("--tuning", help="Run the instances to tune on, and not the scored ones.")
]
TimeLimit = Annotated[
    float | None, Option(metavar="SECONDS", help="For one run, in place of the suite's limit.")
]


def bench(
    methods: Methods,
    tracks: Tracks = None,
    tuning: Tuning = False,
    time_limit: TimeLimit = None,
    out: studies.Folder = None,
    jobs: options.Jobs = None,
    json: options.Json = False,
) -> None:
    """Rank a method among the built-in ones, on a frozen suite of instances."""
    with working():
        from wrsn_sim.plots.profiles import profiles_figure
        from wrsn_sim.plots.style import save
        from wrsn_sim.storage.output import given_or_free
        from wrsn_sim.study.bench import Benchmark
        from wrsn_sim.study.bench import folder as files
        from wrsn_sim.study.bench.suite import instances_of

        instances = instances_of(split_all(tracks) if tracks else None, tuning)
        benchmark = Benchmark(split_all(methods), instances, time_limit, jobs)
        with given_or_free(out, "bench") as folder:
            results = benchmark.run(folder, progress=True)
        save(profiles_figure(results.as_table()), folder / files.FIGURE)
    places = (
        f"Runs:    {folder / files.TABLE}\nTraces:  {folder / files.TRACES}\n"
        f"Table:   {folder / files.LATEX}\nProfile: {folder / files.FIGURE}"
    )
    if json:
        show_json({"runs": list(map(_finite, results.rows())), "folder": str(folder)})
        say(places)
        return
    for contest in results.contests:
        _show(contest)
    print("\n".join(results.notes()))
    print(f"\n{inert(places)}")


def _finite(row: dict[str, Any]) -> dict[str, Any]:
    """JSON has no infinity."""
    return {key: None if value == math.inf else value for key, value in row.items()}


def _show(contest: "Contest") -> None:
    from wrsn_sim.study.bench.results import COLUMNS

    track = contest.track
    print(f"{track.name}: {track.measure}, on {len(contest.instances)} instances")
    show_table(["method", *COLUMNS], contest.lines())
    for contestant in contest.contestants:
        _show_reasons(contestant)
    print()


def _show_reasons(contestant: "Contestant") -> None:
    """One line for each kind of reason why its runs are invalid."""
    by_kind: dict[str, list[str]] = {}
    for attempt, result, _ in contestant.entries:
        if result.reason:
            line = f"{attempt.planner} is invalid on {attempt.instance.name}: {result.reason}"
            by_kind.setdefault(kind_of(result.reason), []).append(line)
    for first, *others in by_kind.values():
        print(inert(first) + (f" ({len(others)} more like it.)" if others else ""))
