"""`least` and `most`."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Context, Exit, Option

from wrsn_sim.cli import options, studies
from wrsn_sim.cli.output import say, show_json, show_table, working
from wrsn_sim.study import SHARE
from wrsn_sim.support.errors import InputError, each_kind_once, warn
from wrsn_sim.support.lists import split_all, split_items
from wrsn_sim.support.terminal import inert

if TYPE_CHECKING:
    from wrsn_sim.study.search.answer import Answer

LEAST = "Find the least value of a key with which most networks meet a requirement."
MOST = "Find the largest value of a key with which most networks meet a requirement."

Key = Annotated[str, Argument(metavar="KEY", help="A key that holds a number, as charger.count.")]
Between = Annotated[
    str, Option(metavar="LOW,HIGH", help='The lowest and highest value, as 1,8 or "1 J,3 J".')
]
Require = Annotated[
    list[str],
    Option(
        metavar="CONDITION",
        help='What a run must meet, as "availability >= 99%" or file.py:name. Repeatable.',
    ),
]
Share = Annotated[
    str, Option("--share", metavar="SHARE", help="The share of random networks that must meet it.")
]


def search(
    context: Context,
    scenario: options.Scenario,
    key: Key,
    between: Between,
    require: Require,
    share: Share = f"{SHARE:.0%}",
    planner: options.Planner = None,
    out: studies.Folder = None,
    measures: studies.Measures = None,
    warm_up: studies.WarmUp = None,
    seed: options.Seed = None,
    jobs: options.Jobs = None,
    settings: options.Settings = None,
    layout: options.Layout = None,
    columns: options.Columns = None,
    station: options.Station = None,
    encoding: options.Encoding = None,
    json: options.Json = False,
) -> None:
    """Both commands. The name by which it is called says which."""
    with working(), each_kind_once():
        from wrsn_sim.plots.search import search_figure
        from wrsn_sim.plots.style import save
        from wrsn_sim.storage.output import given_or_free
        from wrsn_sim.study import store
        from wrsn_sim.study.saving import SEARCH_FIGURE
        from wrsn_sim.study.search import answer_question
        from wrsn_sim.study.search.question import read_question

        changes = options.overrides(
            settings, layout, columns, station, encoding, warm_up=warm_up, seed=seed
        )
        own = split_all(measures)
        seeks_least = context.info_name == "least"
        question = read_question(
            seeks_least, scenario, key, _ends(between), require, share, planner, changes, own
        )
        with given_or_free(out, options.stem(scenario)) as folder:
            answer = answer_question(question, folder, jobs, progress=True)
        save(search_figure(answer), folder / SEARCH_FIGURE)
    files = f"Runs:   {folder / store.TABLE}\nFigure: {folder / SEARCH_FIGURE}"
    if json:
        show_json(_as_json(answer) | {"folder": str(folder)})
        for note in answer.notes:
            warn(note)
        say(files)
    else:
        _show(answer)
        print(inert(files))
    if answer.value is None:
        raise Exit(1)


def _ends(between: str) -> list[Any]:
    """Each end is read as the value of --set is, so that 8 is a number."""
    from wrsn_sim.scenario.overrides import read_assignment

    ends = split_items(between)
    if len(ends) != 2:
        raise InputError(f'--between {between}: give two values, as in 1,8 or "1 J,3 J".')
    return [read_assignment(f"value={end}", "--between")[1] for end in ends]


def _show(answer: "Answer") -> None:
    rows = [[tally.text, f"{tally.passes} of {tally.runs}"] for tally in answer.tallies]
    show_table([answer.key, "runs that passed"], rows)
    for paragraph in (answer.sentence, *answer.notes):
        print(f"\n{inert(paragraph)}")
    print()


def _as_json(answer: "Answer") -> dict[str, Any]:
    runs = answer.runs.astype(object).where(answer.runs.notna(), None)
    return {
        "value": answer.value,
        "reason": answer.reason,
        "sentence": answer.sentence,
        "notes": answer.notes,
        "runs": runs.to_dict("records"),
    }
