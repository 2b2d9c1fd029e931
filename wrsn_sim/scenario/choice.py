"""The planner of a run: the user's choice, or else the scenario's."""

from wrsn_sim import plugins
from wrsn_sim.planning.registry import (
    BUILT_IN,
    AnyPlanner,
    ChosenPlanner,
    find_planner,
    get_planner,
)
from wrsn_sim.scenario.schema import Scenario


def choose_planner(
    scenario: Scenario, choice: str | AnyPlanner | None
) -> tuple[Scenario, ChosenPlanner]:
    """Also the scenario with the planner's name in it, as the trace stores it."""
    settings = scenario.planner
    if choice is None:
        name, function = settings.name, get_planner(settings.name)
    else:
        name, function = find_planner(choice)
    # A function called `sc` must not pass for ours when its trace is run again.
    stored = plugins.IN_PYTHON + name if callable(choice) else name
    options = {key: value for key, value in settings if key not in ("name", "dwell", "options")}
    options |= {} if stored in BUILT_IN else settings.options
    chosen = ChosenPlanner.of(name, function, options, settings.dwell == "shared")
    named = settings.model_copy(update={"name": stored})
    return scenario.model_copy(update={"planner": named}), chosen
