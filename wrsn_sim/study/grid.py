"""The runs of a study: scenario keys × planners × seeds, all checked before the first starts."""

import json
import math
import numbers
import re
import uuid
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

from wrsn_sim.control.registry import PAPER_PLANNERS, AnyPlanner, find_planner
from wrsn_sim.scenario.choice import code_name, for_variant, unused_options
from wrsn_sim.scenario.loading import load_from
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.scenario.source import Source, read_source
from wrsn_sim.scenario.variants import Variant, read_variant
from wrsn_sim.study import fairness
from wrsn_sim.study.fingerprint import (
    digest,
    library_versions,
    package_digest,
    planner_digest,
    scenario_digest,
    scenario_id,
)
from wrsn_sim.study.setup import Setup
from wrsn_sim.support import limits, plugins
from wrsn_sim.support.errors import InputError
from wrsn_sim.support.lists import split_items

Choice = str | AnyPlanner
Planners = Choice | Iterable[Choice] | Mapping[str, Choice] | None
Seeds = int | Iterable[int]

_NOT_VARIED = {
    "seed": "Give the number of seeds with --seeds (seeds= in Python)",
    "planner.name": "Name the planners with --planners (planners= in Python)",
    **{key: f"Vary a key inside it, as in {key}.KEY" for key in ("planner", "sensors", "trace")},
}


@dataclass(frozen=True)
class Run:
    setup: Setup  # shared by the runs that differ only in their seed
    parameters: dict[str, Any]
    planner: str  # its label
    code: str  # the same for the variants of one planner
    seed: int
    file_name: str  # it ends with a fingerprint of all that decides the result
    scenario_id: int
    doubts: list[str]  # about how the study compares it with the others


def list_runs(
    source: Source,
    vary: Mapping[str, Iterable[Any]],
    planners: Planners,
    seeds: Seeds,
    overrides: Mapping[str, Any],
) -> list[Run]:
    origin = read_source(source)
    axes = {key: _values(key, values) for key, values in vary.items()}
    seeds = _checked_seeds(seeds)
    count = (seeds if isinstance(seeds, int) else len(seeds)) * math.prod(map(len, axes.values()))
    limits.RUNS.check(count, "The study")
    fixed = {key: value for key, value in overrides.items() if key not in axes}
    grid = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    first = load_from(origin, fixed | grid[0])
    named = _named(planners, first)
    limits.RUNS.check(count * len(named), "The study")
    scenarios = [first, *(load_from(origin, fixed | parameters) for parameters in grid[1:])]
    seed_list = range(first.seed, first.seed + seeds) if isinstance(seeds, int) else seeds
    digests = list(map(_digest, scenarios))
    ids = list(map(scenario_id, scenarios))
    setups = {}
    fingerprints = {}
    doubts = {}
    for label, variant in named.items():  # one by one, since files may import different neighbours
        function = find_planner(variant.choice)[1]
        code = planner_digest(variant.choice, function)
        own = [for_variant(scenario, variant, function) for scenario in scenarios]
        setups[label] = [Setup.of(scenario, variant.choice, function) for scenario in own]
        if any(setup.copy_error is not None for setup in setups[label]):
            code = uuid.uuid4().hex  # what cannot be copied cannot be watched either
        fingerprints[label] = [
            (shared, code) for shared in (map(_digest, own) if variant.options else digests)
        ]
        own_options = {*variant.options, *plugins.bound(function)}
        doubts[label] = list(fairness.fixed_keys(label, own_options, axes))
    unused = unused_options(
        (option for scenario in scenarios for option in scenario.planner.options.items()),
        (setup.planner for own in setups.values() for setup in own),
    )
    common_doubts = [*fairness.twin_points(digests, plain(grid)), *unused]
    for label in named:
        doubts[label] += [*fairness.early_start(label, setups), *common_doubts]
    code_names = {label: code_name(variant.choice) for label, variant in named.items()}
    return [
        Run(
            setups[label][place],
            parameters,
            label,
            code_names[label],
            seed,
            _file_name(label, seed, digest(*fingerprints[label][place], str(seed))),
            ids[place],
            [*doubts[label], *setups[label][place].doubts()],
        )
        for place, parameters in enumerate(grid)
        for label in named
        for seed in seed_list
    ]


def under_stored_names(runs: list[Run], folder: Path) -> list[Run]:
    """A run that the folder holds under an earlier label keeps that file, and is not repeated."""
    names = sorted(path.name for path in folder.glob("*-seed*.h5"))
    stored = set(names)
    by_ending = {name.rpartition("-seed")[2]: name for name in names}
    return [
        run
        if run.file_name in stored
        else replace(
            run, file_name=by_ending.get(run.file_name.rpartition("-seed")[2], run.file_name)
        )
        for run in runs
    ]


def _file_name(label: str, seed: int, fingerprint: str) -> str:
    name = re.sub(r"[^A-Za-z0-9]+", "-", label.rpartition(":")[2]).strip("-")[:40]
    return f"{name or 'planner'}-seed{seed}-{fingerprint[:16]}.h5"


def _digest(scenario: Scenario) -> str:
    return digest(package_digest(), library_versions(), scenario_digest(scenario))


def plain(value: Any) -> Any:
    """A varied value as JSON can hold it."""

    def convert(other: Any) -> Any:
        if hasattr(other, "tolist"):
            return other.tolist()
        return plugins.label(other) if callable(other) else str(other)

    return json.loads(json.dumps(value, default=convert))


def _values(key: str, values: Iterable[Any]) -> Sequence[Any]:
    if key in _NOT_VARIED:
        raise InputError(f"{key} cannot be varied. {_NOT_VARIED[key]}.")
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{key}: {values!r:.40} is not a list of values to try. Give one.")
    listed = list(values)
    if not listed or len({json.dumps(plain(value)) for value in listed}) < len(listed):
        names = ", and give functions different names" * any(map(callable, listed))
        raise InputError(f"{key}: the values to try are missing or repeat. Give each once{names}.")
    return listed


def _checked_seeds(seeds: Seeds) -> int | list[int]:
    if isinstance(seeds, numbers.Integral) and int(seeds) > 0:
        return int(seeds)
    listed = list(seeds) if isinstance(seeds, Iterable) else []
    are_whole = all(isinstance(seed, numbers.Integral) and int(seed) >= 0 for seed in listed)
    if not listed or not are_whole or len(set(listed)) < len(listed):
        raise InputError(
            f"seeds: {seeds!r:.40} will not do. Give their number, 1 or more, or in Python a list "
            "of different whole numbers."
        )
    return list(map(int, listed))


def _named(planners: Planners, scenario: Scenario) -> dict[str, Variant]:
    if planners is None:
        own = scenario.planner.name
        is_new = not plugins.is_uninstalled(own) and own.lower() not in PAPER_PLANNERS
        planners = [*PAPER_PLANNERS, *[own] * is_new]
    if isinstance(planners, Mapping):
        variants = [read_variant(one)._replace(label=str(name)) for name, one in planners.items()]
    elif isinstance(planners, str):
        variants = list(map(read_variant, split_items(planners)))
    else:
        variants = list(map(read_variant, [planners] if callable(planners) else planners))
    named: dict[str, Variant] = {}
    for variant in variants:
        if named.setdefault(variant.label, variant) is not variant:
            raise InputError(
                f"Two planners are named {variant.label!r}. Give each once, or give them labels: "
                "Mine=file.py:name, or in Python a mapping such as planners={'Mine': function}."
            )
    if not named:
        raise InputError("No planner is named. Give some, as in sc,bc-opt.")
    return named
