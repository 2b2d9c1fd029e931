"""One planner of a tuning, with the keys that can reach it."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any

from wrsn_sim.control.registry import find_planner
from wrsn_sim.scenario.choice import check_scenario, for_variant, stored_name, with_planner
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.scenario.variants import Variant, fixed_by, option_name, usable_options
from wrsn_sim.study.points import value_at
from wrsn_sim.study.search.values import values_between
from wrsn_sim.study.tuning.space import Choices, Dimension, Range
from wrsn_sim.support.errors import InputError

Setting = dict[str, Any]  # by the keys of the space, as the user wrote them


class Entrant:
    """A planner that is to be tuned. Making one checks the ends of each range, and each choice.

    Attributes:
        options: The names of the options that can reach it.
        dimensions: The keys to search for it.
    """

    def __init__(
        self, scenario: Scenario, variant: Variant, space: Mapping[str, Sequence[Any]]
    ) -> None:
        self.label = variant.label
        self._scenario = scenario
        self._variant = variant._replace(tuning=None)
        _, self._function = find_planner(variant.choice)
        self._name = stored_name(variant.choice)
        own_scenario = for_variant(scenario, variant, self._function)
        recording, self.planner = with_planner(own_scenario, self._name, self._function)
        check_scenario(recording, self.planner)
        self.options = usable_options(scenario, self.planner)
        self._own = {key: self.held(key, {}) for key in filter(self._is_open, space)}
        self.dimensions = {key: self._dimension(key, space[key]) for key in self._own}
        if len(set(map(self._in_brackets, self._own))) < len(self._own):
            raise InputError(f"space: two of {', '.join(self._own)} are one key. Remove one.")

    @property
    def own_setting(self) -> Setting:
        """The values that the searched keys have without any tuning."""
        return {key: self._own[key] for key in self.dimensions}

    def with_setting(self, setting: Setting) -> Variant:
        options = dict(self._variant.options)
        for key, value in setting.items():
            # A key that is not set may lie in a section that the scenario does not have.
            if value is not None or self._own[key] is not None:
                options[self._in_brackets(key)] = value
        return self._variant._replace(options=options)

    def held(self, key: str, setting: Setting) -> Any:
        """The value that the key has in a run with that setting: in SI units, if it has any."""
        scenario = for_variant(self._scenario, self.with_setting(setting), self._function)
        option = option_name(key, self.planner)
        if option is None:
            return value_at(scenario, key)
        _, planner = with_planner(scenario, self._name, self._function)
        if option in planner.options:
            return planner.options[option]
        if option in planner.parameters:
            parameter = inspect.signature(planner.function).parameters.get(option)
            if parameter and parameter.default is not parameter.empty:
                return parameter.default
        return value_at(scenario, f"planner.{option}")

    def may_ignore(self, key: str) -> bool:
        """A policy meets the trigger only if it rests, and others' options only in `state.plan`."""
        if not self.planner.is_policy:
            return False
        option = option_name(key, self.planner)
        if option is None:
            return key.partition(".")[0] == "trigger"
        return option not in self.planner.parameters and not self.planner.takes_any_option

    def _is_open(self, key: str) -> bool:
        """Whether the key can reach the planner, and the user has not fixed it."""
        option = option_name(key, self.planner)
        can_reach = option is None or option in self.options or self.planner.takes_any_option
        return can_reach and not fixed_by(self._variant, self.planner, key)

    def _in_brackets(self, key: str) -> str:
        """An option goes by its short name, unless that would mean something else."""
        option = option_name(key, self.planner)
        return option if option and option_name(option, self.planner) == option else key

    def _dimension(self, key: str, given: Sequence[Any]) -> Dimension:
        held = [self.held(key, {key: value}) for value in given]
        if not isinstance(given, tuple):
            return Choices(list(given))
        if isinstance(self._own[key], float):  # then (0, 1) means more than two whole numbers
            held = [float(end) if isinstance(end, int) else end for end in held]
        option = option_name(key, self.planner)
        values = values_between(f"planner.{option}" if option else key, list(given), held, key)
        if len(values.numbers) < 2:
            raise InputError(
                f"{key}: the range from {given[0]} to {given[1]} is empty. Widen it, or give its "
                "one value as a choice."
            )
        ends = values.numbers[0], values.numbers[-1]
        return Range(values, [self.held(key, {key: values.setting(end)}) for end in ends])
