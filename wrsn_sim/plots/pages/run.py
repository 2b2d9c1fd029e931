"""What the page of one run shows."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from wrsn_sim import plots
from wrsn_sim.control.registry import BUILT_IN
from wrsn_sim.plots.moments import off_steps, settled, silent_steps
from wrsn_sim.plots.pages.parts import Picture, picture, scenario_text
from wrsn_sim.plots.pages.player import player_of
from wrsn_sim.storage.summary import readable_summary
from wrsn_sim.study.results import TextTable
from wrsn_sim.support.arrays import Floats
from wrsn_sim.trace.trace import Trace


def run_content(trace: Trace) -> dict[str, Any]:
    planner = trace.scenario.planner
    options = ", ".join(f"{key}={value!s:.20}" for key, value in planner.options.items())
    name = (
        f"{planner.name}({options})" if options and planner.name not in BUILT_IN else planner.name
    )
    rows = [["planner", name], *map(list, readable_summary(trace.summary))]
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
    if len(trace.levels(sensors=[0])) > 1:
        caption = "Battery levels, at the times of the stored samples"
        yield picture(caption, partial(plots.plot_levels, trace))
    if _varies(trace, *off_steps(trace)) or _varies(trace, *silent_steps(trace)):
        yield picture("Sensors off", partial(plots.plot_off, trace))
    if len(trace.targets) and _varies(trace, *trace.network[["time_s", "covered"]].to_numpy().T):
        yield picture("Target coverage", partial(plots.plot_coverage, trace))
    if len(trace.legs) or len(trace.stops):
        caption = "The share of its time that each charger works"
        yield picture(caption, partial(plots.plot_timeline, trace))
    if trace.summary["energy_j"]:
        yield picture("The chargers' energy", partial(plots.plot_energy_split, trace), 2.2)


def _varies(trace: Trace, times: Floats, values: Floats) -> bool:
    """A flat line would say no more than the summary does."""
    times, values = settled(times, values)
    return len(set(values[times < trace.summary["end_time_s"]])) > 1
