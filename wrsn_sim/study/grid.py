"""The runs of a study: scenario keys × planners × seeds, all checked before the first starts."""

import numbers
import re
import uuid
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import chain, count, islice, product
from pathlib import Path
from typing import Any, NamedTuple

from wrsn_sim.control.registry import PAPER_PLANNERS, AnyPlanner, find_planner
from wrsn_sim.scenario.choice import code_name, for_variant, unused_options
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.scenario.variants import Tuning, Variant, read_variant
from wrsn_sim.study import fairness
from wrsn_sim.study.fingerprint import (
    digest,
    library_versions,
    package_digest,
    planner_digest,
    scenario_digest,
    scenario_id,
)
from wrsn_sim.study.points import Sources, Vary, list_points
from wrsn_sim.study.setup import Setup
from wrsn_sim.support import limits, plugins
from wrsn_sim.support.errors import InputError
from wrsn_sim.support.lists import split_items

Choice = str | AnyPlanner | Variant
Planners = Choice | Iterable[Choice] | Mapping[str, Choice] | None
Seeds = int | Iterable[int]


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
    point: int | None = None  # its place in the user's list of points, if there is one
    tuning: Tuning | None = None  # of its planner

    @property
    def warm_up(self) -> float:
        """It changes nothing in the run itself, so it is no part of the fingerprint."""
        return self.setup.scenario.warm_up


def list_runs(
    source: Sources,
    vary: Vary,
    planners: Planners,
    seeds: Seeds,
    overrides: Mapping[str, Any],
    filled_to: int = 0,
) -> list[Run]:
    """Every run of the study, in the order of its table.

    If there are fewer seeds than `filled_to`, those after the largest are added.
    """
    seeds = checked_seeds(seeds)
    seed_count = max(count_seeds(seeds), filled_to)
    points = list_points(source, vary, overrides, seed_count)
    scenarios = [point.scenario for point in points]
    variants = read_planners(planners, scenarios)
    limits.RUNS.check(seed_count * len(points) * len(variants), "The study")
    digests = list(map(_digest, scenarios))
    ids = list(map(scenario_id, scenarios))

    entries = {label: _entry(variant, scenarios, digests) for label, variant in variants.items()}
    setups = {label: entry.setups for label, entry in entries.items()}
    common_doubts = [*fairness.twin_points(digests, points), *_unused(scenarios, setups)]
    common_doubts += fairness.different_worlds(variants, setups)
    seed_lists = [_seed_list(seeds, scenario.seed, seed_count) for scenario in scenarios]
    doubts = {
        label: [
            *fairness.fixed_keys(variant, setups[label][0].planner, points[0].parameters),
            *fairness.seen_seeds(variant, chain(*seed_lists)),
            *fairness.early_start(label, setups),
            *common_doubts,
        ]
        for label, variant in variants.items()
    }

    runs = []
    for (place, point), (label, entry) in product(enumerate(points), entries.items()):
        setup = entry.setups[place]
        for seed in seed_lists[place]:
            fingerprint = digest(entry.scenario_digests[place], entry.code_digest, str(seed))
            run = Run(
                setup=setup,
                parameters=point.parameters,
                planner=label,
                code=entry.code_name,
                seed=seed,
                file_name=_file_name(label, seed, fingerprint),
                scenario_id=ids[place],
                doubts=[*doubts[label], *setup.doubts()],
                point=point.number,
                tuning=variants[label].tuning,
            )
            runs.append(run)
    return runs


class _Entry(NamedTuple):
    """One planner of a study. Its lists have an item for each set of parameters."""

    setups: list[Setup]
    scenario_digests: list[str]
    code_digest: str
    code_name: str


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
    return _Entry(setups, digests, code_digest, code_name(variant.choice))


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


def checked_seeds(seeds: Seeds) -> int | list[int]:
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


def count_seeds(seeds: int | list[int]) -> int:
    return seeds if isinstance(seeds, int) else len(seeds)


def _seed_list(seeds: int | list[int], scenarios_own: int, length: int) -> list[int]:
    given = [scenarios_own] if isinstance(seeds, int) else seeds
    return [*given, *islice(count(max(given) + 1), length - len(given))]


def read_planners(planners: Planners, scenarios: list[Scenario]) -> dict[str, Variant]:
    """The planners by their labels."""
    if planners is None:
        own = {one.planner.name.lower(): one.planner.name for one in scenarios}
        new = [name for lower, name in own.items() if lower not in PAPER_PLANNERS]
        planners = [*PAPER_PLANNERS, *(name for name in new if not plugins.is_uninstalled(name))]
    if isinstance(planners, Mapping):
        variants = [read_variant(one)._replace(label=str(name)) for name, one in planners.items()]
    elif isinstance(planners, str):
        variants = list(map(read_variant, split_items(planners)))
    elif callable(planners) or isinstance(planners, Variant):
        variants = [read_variant(planners)]
    else:
        variants = list(map(read_variant, planners))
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
