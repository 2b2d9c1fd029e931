"""Sections VI and VII as single rounds.

docs/background/paper.md says what we chose where they are silent.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from wrsn_sim.algorithms.bundles import Generator, make_bundles
from wrsn_sim.control.problem import Plan, Problem
from wrsn_sim.control.registry import PAPER_PLANNERS, named_planner
from wrsn_sim.scenario.draws import stream
from wrsn_sim.study.workers import WorkerLost, count_workers, run_locally
from wrsn_sim.support import limits
from wrsn_sim.support.errors import InputError
from wrsn_sim.support.progress import progress_bar

if TYPE_CHECKING:
    from pandas import DataFrame

Row = dict[str, Any]


class Reading(NamedTuple):
    """One way to understand the paper. The charger draws 0.9 J/min under all of them."""

    power: float = 0.015
    side: float = 1000.0  # of the simulations' square field
    max_shift: Literal["bundle"] | None = None


READINGS = {
    "literal": Reading(),
    "alpha in watts": Reading(power=1.0),
    "bounded shift": Reading(max_shift="bundle"),
    "300 m field": Reading(side=300.0),
}
GENERATORS: tuple[Generator, ...] = ("grid", "greedy", "optimal")
RADII = (5, 10, 15, 20, 25, 30, 35, 40)
WIDE_RADII = (*RADII, 60, 80, 100, 150, 200)
COUNTS = (40, 80, 120, 160, 200)
USUAL_COUNT = 100
USUAL_RADIUS = 40
EXAMPLE_COUNT = 50
EXAMPLE_RADII = (5, 60, 120)
TESTBED = np.array([[1, 1], [1, 3], [1, 4], [2, 4], [4, 4], [4, 1]], float)
TESTBED_RADII = (0.2, 0.4, 0.6, 0.8, 1.0, 1.2, 1.4, 1.6)


def measure(runs: int, jobs: int | None) -> "DataFrame":
    """A row for each seed, field, reading, number of sensors, radius and method."""
    import pandas as pd

    if runs < 1:
        raise InputError(f"--runs {runs} will not do. Give 1 or more.")
    limits.RUNS.check(runs, "--runs")
    rows: dict[int, list[Row]] = {}
    with progress_bar(runs, "seeds") as bar:
        for number, result in run_locally(_one_seed, range(1, runs + 1), count_workers(jobs)):
            if isinstance(result, WorkerLost):
                raise InputError(f"Seed {number + 1} failed. {result} Try fewer --jobs.")
            rows[number] = result
            bar.update()
    simulated = [row for number in sorted(rows) for row in rows[number]]
    return pd.DataFrame([*simulated, *_testbed()])


def field(seed: int, count: int, reading: Reading) -> Problem:
    """The layout of the scenario `paper` with that seed, scaled to the reading's field."""
    positions = stream(seed, "layout").random((count, 2)) * reading.side
    return Problem(positions, np.full(count, 2.0), power=reading.power, seed=seed)


def plan(planner: str, problem: Problem, radius: float, reading: Reading) -> Plan:
    options: dict[str, Any] = {} if planner == "sc" else {"radius": radius}
    if planner == "bc-opt":
        options["max_shift"] = reading.max_shift
    planned: Plan = named_planner(planner)(problem, **options)
    return planned


def _one_seed(seed: int) -> list[Row]:
    points = {(USUAL_COUNT, radius) for radius in WIDE_RADII}
    points |= {(count, USUAL_RADIUS) for count in COUNTS} | {(200, radius) for radius in RADII}
    rows: list[Row] = []
    for count in sorted({count for count, _ in points}):
        radii = sorted(radius for other, radius in points if other == count)
        problems = {name: field(seed, count, reading) for name, reading in READINGS.items()}
        rows += _planned("simulation", problems, radii)
        rows += _bundled(problems, RADII if count == USUAL_COUNT else [USUAL_RADIUS])
    return rows


def _testbed() -> Iterator[Row]:
    demands = np.full(len(TESTBED), 0.004)
    problems = {
        name: Problem(TESTBED, demands, depot=(1.0, 1.0), power=reading.power)
        for name, reading in READINGS.items()
    }
    return _planned("testbed", problems, TESTBED_RADII)


def _planned(place: str, problems: dict[str, Problem], radii: Sequence[float]) -> Iterator[Row]:
    """The planners' rows, for the problem of each reading. No plan is made twice."""
    plans: dict[tuple[str, float, Reading], Plan] = {}
    for (name, problem), radius, planner in product(problems.items(), radii, PAPER_PLANNERS):
        reading = READINGS[name]
        if planner != "bc-opt":
            reading = reading._replace(max_shift=None)
        used_radius = 0 if planner == "sc" else radius
        key = planner, used_radius, reading
        if key not in plans:
            plans[key] = plan(planner, problem, radius, reading)
        planned = plans[key]
        yield _labels(place, name, problem, radius, planner) | {
            "energy_j": problem.energy(planned),
            "length_m": planned.length(problem.depot),
            "dwell_s": planned.dwell,
            "dwell_per_sensor_s": planned.dwell / len(problem),
        }


def _bundled(problems: dict[str, Problem], radii: Sequence[float]) -> Iterator[Row]:
    """The generators' rows. Readings with the same field have the same bundles."""
    counts: dict[tuple[str, float, float], int] = {}
    for radius, generator, (name, problem) in product(radii, GENERATORS, problems.items()):
        key = generator, radius, READINGS[name].side
        if key not in counts:
            counts[key] = make_bundles(problem.positions, radius, generator).max() + 1
        yield _labels("simulation", name, problem, radius, generator) | {"bundles": counts[key]}


def _labels(place: str, reading: str, problem: Problem, radius: float, method: str) -> Row:
    return {
        "seed": problem.seed,
        "field": place,
        "reading": reading,
        "sensors": len(problem),
        "radius_m": radius,
        "method": method,
    }
