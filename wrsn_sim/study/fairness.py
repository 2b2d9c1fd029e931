"""Ways to set up a study that make its comparison other than it seems. Each gives warnings."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, product
from typing import Any

from wrsn_sim.control.registry import BUILT_IN, ChosenPlanner
from wrsn_sim.scenario.faults import dotted
from wrsn_sim.scenario.overrides import split_key
from wrsn_sim.scenario.variants import Variant, fixed_by, option_name
from wrsn_sim.study.columns import SCENARIO, point_name
from wrsn_sim.study.points import Point, Values, plain, value_at
from wrsn_sim.study.setup import Setup

ON_DEMAND = ("njnp", "edf", "fcfs", "random", "inma", "mts")
# These say how chargers are steered, and what is recorded. Every other key is part of the world.
METHOD_KEYS = (
    "planner", "trigger", "demand", "sensors.request_level", "charger.dwell", "charger.dispatch",
    "trace",
)  # fmt: skip


def early_start(label: str, setups: Mapping[str, list[Setup]]) -> Iterator[str]:
    """A user's policy may win by its freedom, and not by its choices."""
    setup = setups[label][0]
    if not setup.planner.is_policy or setup.name in BUILT_IN:
        return
    held = [other for other in setups if any(map(_waits_for_trigger, setups[other]))]
    if held:
        yield (
            f"The baseline {held[0]} leaves the depot only when the trigger fires, but {label} is "
            "free to leave at once. Unless it returns Rest() when it is idle, that alone can "
            "shorten its latency. With trigger.count=1, both leave at once."
        )


def _waits_for_trigger(setup: Setup) -> bool:
    return setup.name in ON_DEMAND and setup.scenario.trigger.count != 1


def fixed_keys(variant: Variant, planner: ChosenPlanner, varied: Iterable[str]) -> Iterator[str]:
    """A planner's own option wins over a key that the study varies."""
    for key in varied:
        if key != SCENARIO and (option := fixed_by(variant, planner, key)):
            yield (
                f"{variant.label} has its own {option}, so {key} does not change it. If it should, "
                "remove that option from the planner."
            )


def different_worlds(
    variants: Mapping[str, Variant], setups: Mapping[str, list[Setup]]
) -> Iterator[str]:
    """A planner's own keys may give it an easier problem, and not a better method."""
    own_keys = (world_keys(variants[label].options, setups[label][0].planner) for label in variants)
    first, *others = setups
    for key, label in product(dict.fromkeys(chain(*own_keys)), others):
        pairs = zip(setups[first], setups[label], strict=True)
        if any(_value(one, key) != _value(other, key) for one, other in pairs):
            yield (
                f"{first} and {label} differ in {key}, which is part of the world and not of a "
                "method. So they no longer meet the same networks on the same terms. To compare "
                "methods, give them all one value."
            )
            return


def world_keys(names: Iterable[str], planner: ChosenPlanner) -> list[str]:
    """Those of the planner's keys and options that change the problem, and not how it is solved."""
    keys = [name for name in names if option_name(name, planner) is None]
    starts = tuple(f"{key}." for key in METHOD_KEYS)
    return [key for key in keys if not f"{dotted(split_key(key))}.".startswith(starts)]


def _value(setup: Setup, key: str) -> Any:
    return plain(value_at(setup.scenario, key))


def seen_seeds(variant: Variant, seeds: Iterable[int]) -> Iterator[str]:
    """A setting that was picked for its results on some seeds looks too good on them."""
    seen = set(seeds) & set(variant.tuning.seeds if variant.tuning else ())
    if seen:
        yield (
            f"{variant.label} was tuned on {len(seen)} of these seeds, so its results here are "
            "too good. Compare on seeds that the tuning did not see."
        )


def twin_points(digests: list[str], points: list[Point]) -> Iterator[str]:
    """Two different points of a sweep may come to the same scenario."""
    seen: dict[tuple[str, float], Values] = {}
    for digest, point in zip(digests, points, strict=True):
        values = plain(point.parameters)
        first = seen.setdefault((digest, point.scenario.warm_up), values)
        if first != values:
            yield (
                f"({point_name(first)}) and ({point_name(values)}) give the same scenario. Check "
                "that the values differ, and that no column of the layout takes their place."
            )
            return
