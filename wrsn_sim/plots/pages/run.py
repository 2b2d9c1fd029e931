"""What the page of one run shows."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from wrsn_sim import plots
from wrsn_sim.control.registry import BUILT_IN
from wrsn_sim.plots.pages.parts import Picture, picture
from wrsn_sim.plots.pages.player import player_of
from wrsn_sim.plots.sensor_states import network_steps, off_steps, unconnected_steps
from wrsn_sim.plots.steps import Steps
from wrsn_sim.scenario.readable import scenario_yaml
from wrsn_sim.storage.summary import readable_summary
from wrsn_sim.study.results import TextTable
from wrsn_sim.trace.trace import Trace

MAP_HEIGHT = 5.2  # inches


def run_content(trace: Trace) -> dict[str, Any]:
    rows = [["planner", _planner_name(trace)], *map(list, readable_summary(trace.summary))]
    problem = f"This run is incomplete. {trace.error or 'It was killed, or is still under way.'}"
    return {
        "kind": "Run",
        "problems": [] if trace.complete else [problem],
        "tables": [TextTable("summary", [], rows)],
        "player": player_of(trace),
        "pictures": list(_pictures(trace)),
        "scenario": scenario_yaml(trace.scenario),
    }


def _planner_name(trace: Trace) -> str:
    """A user's own planner is named with its options."""
    planner = trace.scenario.planner
    if planner.name in BUILT_IN or not planner.options:
        return planner.name
    options = ", ".join(f"{key}={value!s:.20}" for key, value in planner.options.items())
    return f"{planner.name}({options})"


def _pictures(trace: Trace) -> Iterator[Picture]:
    yield picture("The field at the start", partial(plots.plot_field, trace), MAP_HEIGHT)
    if len(trace.rounds):
        largest = int(trace.rounds["requests"].argmax())
        yield picture(
            "The round with most requests", partial(plots.plot_round, trace, largest), MAP_HEIGHT
        )
    if len(trace.levels(sensors=[0])) > 1:
        caption = "Battery levels, at the times of the stored samples"
        yield picture(caption, partial(plots.plot_levels, trace))
    if _varies(trace, off_steps(trace)) or _varies(trace, unconnected_steps(trace)):
        yield picture("Sensors off", partial(plots.plot_off, trace))
    if len(trace.targets) and _varies(trace, network_steps(trace, "covered")):
        yield picture("Target coverage", partial(plots.plot_coverage, trace))
    if len(trace.legs) or len(trace.stops):
        caption = "The share of its time that each charger works"
        yield picture(caption, partial(plots.plot_timeline, trace))
    if trace.summary["energy_j"]:
        yield picture("The chargers' energy", partial(plots.plot_energy_split, trace), height=2.2)


def _varies(trace: Trace, steps: Steps) -> bool:
    """Return whether the value changes: a flat line would say no more than the summary does."""
    times, values = steps.lasting()
    return len(set(values[times < trace.summary["end_time_s"]])) > 1
