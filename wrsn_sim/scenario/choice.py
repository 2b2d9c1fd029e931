"""The planner of a run: the user's choice, or else the scenario's."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from pydantic import ValidationError

from wrsn_sim.control.registry import (
    BUILT_IN,
    AnyPlanner,
    ChosenPlanner,
    find_planner,
    named_planner,
    offered,
    planner_name,
)
from wrsn_sim.control.single_round import PolicyAndPlanner
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.scenario.schema.sections import Planner
from wrsn_sim.scenario.variants import (
    Variant,
    read_variant,
    recorded,
    with_bound_options,
    with_given_options,
)
from wrsn_sim.support import plugins
from wrsn_sim.support.errors import InputError, did_you_mean, warn


def choose_planner(
    scenario: Scenario, choice: str | AnyPlanner | Variant | None
) -> tuple[Scenario, ChosenPlanner]:
    """The scenario as its trace will record it, and the planner with its options."""
    if choice is None:
        name = scenario.planner.name
        function = named_planner(scenario.planner.name)
    else:
        variant = read_variant(choice)
        name = stored_name(variant.choice)
        _, function = find_planner(variant.choice)
        scenario = for_variant(scenario, variant, function)
    recording, planner = with_planner(scenario, name, function)
    check_scenario(recording, planner)
    for message in unused_options(scenario.planner.options.items(), [planner]):
        warn(message)
    return recording, replace(planner, folder=plugins.folder_of(name))


def check_scenario(scenario: Scenario, planner: ChosenPlanner) -> None:
    """Let the planner refuse the scenario, if it has a `check_scenario` of its own."""
    code = planner.function
    while not getattr(code, "check_scenario", None) and isinstance(code, partial):
        code = code.func
    if not (check := getattr(code, "check_scenario", None)):
        return
    try:
        check(scenario)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise planner.blamed(error, "in check_scenario") from error


def for_variant(scenario: Scenario, variant: Variant, function: AnyPlanner) -> Scenario:
    """The scenario with the variant's options and keys, if it has any."""
    if not variant.options:
        return scenario
    _, planner = with_planner(scenario, stored_name(variant.choice), function)
    return with_given_options(scenario, variant, planner)


def unused_options(
    options: Iterable[tuple[str, Any]], planners: Iterable[ChosenPlanner]
) -> Iterator[str]:
    """A warning for each option that none of the planners takes."""
    users = [planner for planner in planners if not planner.is_built_in]
    known = sorted({name for planner in users for name in planner.parameters})
    # A trace records bound options, and must run again without a warning.
    bound = []
    for planner in users:
        bound += [(key, recorded(value)) for key, value in plugins.bound(planner.function).items()]
    unbound = [key for key, value in options if (key, recorded(value)) not in bound]
    for key in dict.fromkeys(unbound):
        if key in known:
            continue
        if key in Planner.model_fields:
            hint = f" For a built-in planner, set planner.{key}."
        else:
            hint = did_you_mean(key, known)
        yield (
            f"planner.options.{key} has no effect: no planner here takes it.{hint} Mend its "
            "name, or remove it."
        )


def read_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """Options for a built-in planner, checked and in SI units."""
    known = given.keys() & Planner.model_fields.keys()
    try:
        read = Planner.model_validate({key: given[key] for key in known})
    except ValidationError as error:
        fault = error.errors()[0]
        problem = fault["msg"].removeprefix("Value error, ")
        raise InputError(f"state.plan: {fault['loc'][0]}: {problem}.") from None
    return {key: getattr(read, key) if key in known else given[key] for key in given}


def stored_name(choice: str | AnyPlanner) -> str:
    """The name for a trace. A function is marked, so that a user's `sc` cannot pass for ours."""
    return plugins.IN_PYTHON + plugins.label(choice) if callable(choice) else choice


def with_planner(
    scenario: Scenario, name: str, function: AnyPlanner
) -> tuple[Scenario, ChosenPlanner]:
    """The scenario with the planner's name in it, and the planner with the scenario's options."""
    settings = scenario.planner
    is_ours = name.lower() in BUILT_IN
    name = name.lower() if is_ours else name
    options = offered(settings.for_planners())
    del options["dwell"]
    if not is_ours:
        options |= settings.options
    shown = name.removeprefix(plugins.IN_PYTHON)
    chosen = ChosenPlanner.of(shown, function, options, settings.dwell == "shared")
    chosen = replace(chosen, is_built_in=is_ours)
    named = with_bound_options(settings, chosen).model_copy(update={"name": name})
    return scenario.model_copy(update={"planner": named}), chosen


def code_name(choice: str | AnyPlanner) -> str:
    """The name of the planner's code, which is the same under any label and with any options."""
    if isinstance(choice, str):
        return planner_name(choice)
    code = plugins.unbound(choice)
    code = code.policy if isinstance(code, PolicyAndPlanner) else code
    place = f"{getattr(code, '__module__', '')}:{plugins.label(code)}"
    return next((name for name, home in BUILT_IN.items() if home == place), stored_name(choice))
