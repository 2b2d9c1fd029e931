"""`tune`: find each planner's best settings, and then compare them on fresh seeds."""

from typing import Annotated, Any

from typer import Exit, Option

from wrsn_sim.cli import options, studies
from wrsn_sim.cli.output import working
from wrsn_sim.study import SEEDS, TRIALS
from wrsn_sim.support.errors import InputError, each_kind_once, warn
from wrsn_sim.support.lists import split_all
from wrsn_sim.support.terminal import inert

FRESH_SEEDS = 10

Ranges = Annotated[
    list[str] | None,
    Option(
        "--range",
        metavar="KEY=LOW,HIGH",
        help="A key or an option to search, as trigger.max_wait=1h,2d. Repeatable.",
    ),
]
Choices = Annotated[
    list[str] | None,
    Option("--choice", metavar="KEY=A,B,C", help="A key and the values to pick from. Repeatable."),
]
GoalName = Annotated[
    str, Option(metavar="MEASURE", help="The measure to make best, or your own as file.py:name.")
]
Best = Annotated[
    str | None, Option(metavar="low|high", help="Its better end. Default: the measure's own.")
]
Require = Annotated[
    list[str] | None,
    Option(
        metavar="CONDITION",
        help='What a setting must meet, as "availability >= 99%" or file.py:name. Repeatable.',
    ),
]


def tune(
    scenario: options.Scenario,
    planners: studies.Planners = None,
    ranges: Ranges = None,
    choices: Choices = None,
    goal: GoalName = "energy_j",
    best: Best = None,
    require: Require = None,
    trials: Annotated[int, Option(metavar="N", help="Settings to try for each planner.")] = TRIALS,
    seeds: Annotated[int, Option(metavar="N", help="How many to tune on.")] = SEEDS,
    fresh_seeds: Annotated[int, Option(metavar="N", help="How many to compare on.")] = FRESH_SEEDS,
    out: studies.Folder = None,
    measures: studies.Measures = None,
    warm_up: studies.WarmUp = None,
    jobs: options.Jobs = None,
    settings: options.Settings = None,
    layout: options.Layout = None,
    columns: options.Columns = None,
    station: options.Station = None,
    encoding: options.Encoding = None,
    json: options.Json = False,
) -> None:
    """Tune several planners alike, and compare them on fresh seeds."""
    with working():
        from wrsn_sim.plots.pages import report
        from wrsn_sim.scenario.variants import recorded
        from wrsn_sim.storage.output import given_or_free
        from wrsn_sim.study.grid import list_runs
        from wrsn_sim.study.sweep import run_study
        from wrsn_sim.study.tuning import answer_question
        from wrsn_sim.study.tuning.goal import read_goal
        from wrsn_sim.study.tuning.question import read_question
        from wrsn_sim.support import limits

        changes = options.overrides(settings, layout, columns, station, encoding, warm_up=warm_up)
        own = split_all(measures)
        aim = read_goal(goal, best, require or None, own)  # type: ignore[arg-type]
        space = _space(ranges or [], choices or [])
        with each_kind_once():
            question = read_question(scenario, planners, space, aim, trials, seeds, changes)
        if fresh_seeds < 1:
            raise InputError(f"--fresh-seeds {fresh_seeds} will not do. Give 1 or more.")
        limits.RUNS.check(fresh_seeds * len(question.entrants), "The comparison")
        with given_or_free(out, options.stem(scenario)) as folder:
            tuned = answer_question(question, folder, jobs, progress=True)
            runs = list_runs(question.scenario, {}, tuned.planners, fresh_seeds, {})
            study = run_study(runs, aim.requirement.measures, folder, jobs, None, progress=True)
        report(folder)
    if json:
        for note in tuned.notes:
            warn(note)
    else:
        print(inert("\n".join([*tuned.lines, "", *(f"{note}\n" for note in tuned.notes)])))
    found = {
        "planners": {label: repr(planner) for label, planner in tuned.planners.items()},
        "settings": recorded(tuned.settings),
        "notes": tuned.notes,
    }
    studies.show_study(study, folder, found if json else None)
    if not tuned.trials.groupby("planner")["passed"].any().all():
        raise Exit(1)


def _space(ranges: list[str], choices: list[str]) -> dict[str, Any]:
    ends = {key: tuple(values) for key, values in studies.axes(ranges, "--range").items()}
    listed = studies.axes(choices, "--choice")
    for key in ends.keys() & listed.keys():
        raise InputError(f"{key} has both --range and --choice. Give one.")
    return ends | listed
