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
from typing import Any, NamedTuple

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
    """One run of a study: a planner, on one seed, with one set of parameters."""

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
    """Every run of the study, in the order of its table."""
    origin = read_source(source)
    axes = {key: _values(key, values) for key, values in vary.items()}
    seeds = _checked_seeds(seeds)
    seed_count = seeds if isinstance(seeds, int) else len(seeds)
    runs_per_planner = seed_count * math.prod(map(len, axes.values()))
    limits.RUNS.check(runs_per_planner, "The study")
    fixed = {key: value for key, value in overrides.items() if key not in axes}
    grid = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    first = load_from(origin, fixed | grid[0])
    variants = _variants(planners, first)
    limits.RUNS.check(runs_per_planner * len(variants), "The study")
    scenarios = [first, *(load_from(origin, fixed | parameters) for parameters in grid[1:])]
    seed_list = range(first.seed, first.seed + seeds) if isinstance(seeds, int) else seeds
    digests = list(map(_digest, scenarios))
    ids = list(map(scenario_id, scenarios))

    entries = {label: _entry(variant, scenarios, digests) for label, variant in variants.items()}
    setups = {label: entry.setups for label, entry in entries.items()}
    common_doubts = [*fairness.twin_points(digests, plain(grid)), *_unused(scenarios, setups)]
    doubts = {
        label: [
            *fairness.fixed_keys(label, entry.own_options, axes),
            *fairness.early_start(label, setups),
            *common_doubts,
        ]
        for label, entry in entries.items()
    }

    runs = []
    for (point, parameters), (label, entry) in product(enumerate(grid), entries.items()):
        setup = entry.setups[point]
        for seed in seed_list:
            fingerprint = digest(entry.scenario_digests[point], entry.code_digest, str(seed))
            run = Run(
                setup=setup,
                parameters=parameters,
                planner=label,
                code=entry.code_name,
                seed=seed,
                file_name=_file_name(label, seed, fingerprint),
                scenario_id=ids[point],
                doubts=[*doubts[label], *setup.doubts()],
            )
            runs.append(run)
    return runs


class _Entry(NamedTuple):
    """One planner of a study. Its lists have an item for each set of parameters."""

    setups: list[Setup]
    scenario_digests: list[str]
    code_digest: str
    code_name: str
    own_options: set[str]


def _entry(variant: Variant, scenarios: list[Scenario], digests: list[str]) -> _Entry:
    """Load a planner and pack it at once, since the next file may import other neighbours."""
    _, function = find_planner(variant.choice)
    code_digest = planner_digest(variant.choice, function)
    own_scenarios = [for_variant(scenario, variant, function) for scenario in scenarios]
    setups = [Setup.of(scenario, variant.choice, function) for scenario in own_scenarios]
    if any(setup.copy_error is not None for setup in setups):
        code_digest = uuid.uuid4().hex  # what cannot be copied cannot be watched either
    if variant.options:
        digests = list(map(_digest, own_scenarios))
    own_options = {*variant.options, *plugins.bound(function)}
    return _Entry(setups, digests, code_digest, code_name(variant.choice), own_options)


def _unused(scenarios: list[Scenario], setups: dict[str, list[Setup]]) -> Iterable[str]:
    """A warning for each of the scenarios' options that no planner takes."""
    options = (option for scenario in scenarios for option in scenario.planner.options.items())
    return unused_options(options, (setup.planner for own in setups.values() for setup in own))


def under_stored_names(runs: list[Run], folder: Path) -> list[Run]:
    """A run that the folder holds under an earlier label keeps that file, and is not repeated."""
    names = sorted(path.name for path in folder.glob("*-seed*.h5"))
    stored = set(names)
    by_ending = {_after_label(name): name for name in names}
    renamed = []
    for run in runs:
        name = run.file_name
        if name not in stored:
            name = by_ending.get(_after_label(name), name)
        renamed.append(replace(run, file_name=name))
    return renamed


def _after_label(file_name: str) -> str:
    return file_name.rpartition("-seed")[2]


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
        names = ", and give functions different names" if any(map(callable, listed)) else ""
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


def _variants(planners: Planners, scenario: Scenario) -> dict[str, Variant]:
    """The planners by their labels."""
    if planners is None:
        own = scenario.planner.name
        is_new = not plugins.is_uninstalled(own) and own.lower() not in PAPER_PLANNERS
        planners = [*PAPER_PLANNERS, own] if is_new else PAPER_PLANNERS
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
