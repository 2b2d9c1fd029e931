"""A scenario's keys in words, and its values in readable units."""

import contextlib
import json
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, get_args

from wrsn_sim.files.yaml_text import Key, write_yaml
from wrsn_sim.scenario.faults import sections_at
from wrsn_sim.scenario.overrides import split_key
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.scenario.schema.values import ListOf, PerSensor, Place, Quantity
from wrsn_sim.support import units

LONGEST_LIST = 12
_WORDS = {
    "horizon": "simulated time",
    "warm_up": "warm-up",
    "deployment.count": "sensors",
    "deployment.size": "field size",
    "deployment.kind": "layout",
    "deployment.path": "layout file",
    "sensors.capacity": "sensor capacity",
    "sensors.initial": "initial level",
    "sensors.efficiency": "charging efficiency",
    "sensors.fade": "capacity fade",
    "sensors.life.mean": "mean time to failure",
    "sensors.replace_after": "time to replace a sensor",
    "charger.breakdowns.every": "mean time between breakdowns",
    "charger.breakdowns.repair": "time to repair a charger",
    "network.targets.count": "targets",
    "trigger.count": "requests that start a round",
    "trigger.max_wait": "longest wait for a round",
    "trigger.period": "time between rounds",
    "charger.count": "chargers",
    "charger.move_cost": "cost of moving",
    "charger.dwell": "dwell rule",
    "planner.radius": "bundle radius",
    "planner.bundles": "bundle generator",
    "planner.max_shift": "longest shift of an anchor",
    "planner.max_round_time": "longest round",
}
_SILENT = ("sensors", "network", "planner", "options")  # the rest of the key says enough


class Axis(NamedTuple):
    """The values that a study gives to one key."""

    words: str
    unit: str
    numbers: list[float] | None  # in that unit, if they are all numbers of one kind
    names: list[str]  # without that unit

    @property
    def title(self) -> str:
        return f"{self.words} ({self.unit})" if self.unit else self.words


def axis_of(key: str, values: Sequence[Any]) -> Axis:
    """How tables and plots name a key, and the values that a study gives to it."""
    parts = split_key(key)
    kind = _kind_at(parts)
    words = _words(parts)
    with contextlib.suppress(ValueError):
        numbers, unit = _in_one_unit(list(map(str, values)), kind)
        if len(set(numbers)) == len(numbers):
            shown = unit.replace("^2", "²").replace("^4", "⁴")
            short = list(map(rounded_if_drawn, numbers))
            named = short if len(set(short)) == len(short) else numbers
            return Axis(words, shown, numbers, [f"{number:,.10g}" for number in named])
    if all(_is_list_of_numbers(value) for value in values):
        return Axis(words, units.SI_UNITS.get(kind or "", ""), None, list(map(str, values)))
    return Axis(words, "", None, [_with_si_unit(value, kind) for value in values])


def rounded_if_drawn(number: float) -> float:
    """A number with more digits than anyone types, as from a random design, keeps five."""
    is_typed = float(f"{number:.10g}") == float(f"{number:.14g}")
    return number if is_typed else float(f"{number:.5g}")


def with_unit(key: str, value: Any) -> Any:
    """A quantity in SI units as text that reads back exactly. Any other value as it is."""
    kind = _kind_at(split_key(key))
    return _exact_text(value, kind) if kind and isinstance(value, float) else value


def scenario_yaml(scenario: Scenario) -> str:
    """The scenario as YAML. It reads back exactly, but for long lists and Python code."""

    def shown(key: Key, value: Any) -> Any:
        if isinstance(value, dict):
            is_group = key[:-1] == ("chargers",)  # whose null overrules the section `charger`
            given = {name: inner for name, inner in value.items() if is_group or inner is not None}
            return {name: shown((*key, name), inner) for name, inner in given.items()}
        if isinstance(value, list):
            if len(value) > LONGEST_LIST:
                return f"({len(value):,} items, left out here)"
            return [shown((*key, place), inner) for place, inner in enumerate(value)]
        return _exact_text(value, _kind_at(key)) if isinstance(value, float) else value

    return write_yaml(shown((), json.loads(scenario.to_json())))


def _words(key: Key) -> str:
    if words := _WORDS.get(".".join(map(str, key))):
        return words
    said = [part for part in key[:-1] if part not in _SILENT]
    if key[0] == "drain":  # the first component needs no number
        said = [part for part in said if part != 0]
    return " ".join(map(str, [*said, key[-1]])).replace("_", " ")


def _in_one_unit(texts: list[str], kind: str | None) -> tuple[list[float], str]:
    """The numbers and their unit: the user's, if all have the same. ValueError if none fits."""
    numbers, written = zip(*map(units.split, texts), strict=True)
    si_unit = units.SI_UNITS.get(kind or "", "")
    if len(set(written)) == 1:
        return list(numbers), written[0] or si_unit
    if kind is None:
        raise ValueError(texts)
    values = [units.parse(text, kind) for text in texts]
    size, unit = units.readable_unit(max(map(abs, values)), si_unit)
    return [value / size for value in values], unit


def _is_list_of_numbers(value: Any) -> bool:
    return str(value).startswith("[") and not str(value).strip("[]0123456789.,-+e ")


def _with_si_unit(value: Any, kind: str | None) -> str:
    with contextlib.suppress(ValueError):
        number, unit = units.split(str(value))
        return str(value if unit else _exact_text(number, kind))
    return _without_quotes(str(value))


def _without_quotes(text: str) -> str:
    """A study holds a list or a section as JSON. Show it as a scenario file would have it."""
    if not text.startswith(("[", "{")):
        return text
    return re.sub(r"(?<=\d)\.0(?=[,\]}])", "", text).replace('"', "")


def _exact_text(value: float, kind: str | None) -> float | str:
    """The value with the handiest unit in which it reads back exactly."""
    if kind not in units.SI_UNITS or not value:
        return int(value) if value.is_integer() and abs(value) < 1e15 else value
    si_unit = units.SI_UNITS[kind]
    multiples = units.multiples(si_unit)
    fitting = [(size, unit) for size, unit in multiples if abs(value) >= size]
    for size, unit in fitting or multiples[-1:]:
        text = f"{value / size:.5g} {unit}"
        if units.parse(text, kind) == value and "e+" not in text:
            return text
    return f"{str(value).removesuffix('.0')} {si_unit}"


def _kind_at(key: Key) -> str | None:
    """The kind of quantity, such as "length", that the key holds or is a part of."""
    for end, name in enumerate(key):
        if end < len(key) - 1 and sections_at(key[: end + 1]):
            continue  # the key goes on into that section
        for section in sections_at(key[:end]):
            if field := section.model_fields.get(str(name)):
                kind = next(_kinds_in([*field.metadata, field.annotation]), None)
                if kind:
                    return kind
    return None


def _kinds_in(readers: Sequence[Any]) -> Iterator[str]:
    for reader in readers:
        if isinstance(reader, Quantity):
            yield reader.kind
        elif isinstance(reader, Place):
            yield "length"
        elif isinstance(reader, ListOf | PerSensor):
            yield from _kinds_in([reader.item])
        else:
            yield from _kinds_in(get_args(reader))
