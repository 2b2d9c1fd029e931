"""What the page of one run shows."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from wrsn_sim import plots
from wrsn_sim.plots.pages.parts import Picture, picture, scenario_text
from wrsn_sim.plots.pages.player import player_of
from wrsn_sim.study.results import TextTable
from wrsn_sim.trace.labels import readable_summary
from wrsn_sim.trace.reader import Trace


def run_content(trace: Trace) -> dict[str, Any]:
    rows = [["planner", trace.scenario.planner.name], *map(list, readable_summary(trace.summary))]
    problem = f"This run is incomplete. {trace.error or 'It was killed, or is still under way.'}"
    return {
        "kind": "Run",
        "problems": [] if trace.complete else [problem],
        "tables": [TextTable("summary", [], rows)],
        "player": player_of(trace),
        "pictures": list(_pictures(trace)),
        "scenario": scenario_text(trace),
    }


def _pictures(trace: Trace) -> Iterator[Picture]:
    yield picture("The field at the start", partial(plots.plot_field, trace), 5.2)
    if len(trace.rounds):
        largest = int(trace.rounds["requests"].argmax())
        yield picture(
            "The round with most requests", partial(plots.plot_round, trace, largest), 5.2
        )
    yield picture(
        "Battery levels, at the times of the stored samples", partial(plots.plot_levels, trace)
    )
    yield picture("Sensors off", partial(plots.plot_off, trace))
    if len(trace.targets):
        yield picture("Target coverage", partial(plots.plot_coverage, trace))
    if len(trace.rounds):
        yield picture("How each charger spends its time", partial(plots.plot_timeline, trace))
        yield picture("The chargers' energy", partial(plots.plot_energy_split, trace), 2.2)
