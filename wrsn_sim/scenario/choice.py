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
    if choice is None:
        return with_planner(scenario, scenario.planner.name, get_planner(scenario.planner.name))
    return with_planner(scenario, stored_name(choice), find_planner(choice)[1])


def stored_name(choice: str | AnyPlanner) -> str:
    """A function called `sc` must not pass for ours when its trace is run again."""
    return plugins.IN_PYTHON + plugins.label(choice) if callable(choice) else choice


def with_planner(
    scenario: Scenario, name: str, function: AnyPlanner
) -> tuple[Scenario, ChosenPlanner]:
    """The scenario with the planner's name in it, and the planner with the scenario's options."""
    settings, is_ours = scenario.planner, name.lower() in BUILT_IN
    name = name.lower() if is_ours else name
    options = {key: value for key, value in settings if key not in ("name", "dwell", "options")}
    options |= {} if is_ours else settings.options
    shown = name.removeprefix(plugins.IN_PYTHON)
    chosen = ChosenPlanner.of(shown, function, options, settings.dwell == "shared")
    named = settings.model_copy(update={"name": name})
    return scenario.model_copy(update={"planner": named}), chosen
