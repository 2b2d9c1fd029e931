"""Sections VI and VII as single rounds.

docs/background/paper.md says what we chose where they are silent.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from wrsn_sim.planning.bundles import Generator, make_bundles
from wrsn_sim.planning.problem import Plan, Problem
from wrsn_sim.planning.registry import PAPER_PLANNERS, named_planner
from wrsn_sim.scenario.draws import stream
from wrsn_sim.study.workers import WorkerLost, count_workers, run_locally
from wrsn_sim.support import limits
from wrsn_sim.support.errors import InputError
from wrsn_sim.support.progress import progress_bar

if TYPE_CHECKING:
    from pandas import DataFrame

Row = dict[str, Any]

# The charger's power under each reading of the constants; it draws 0.9 J/min under both.
READINGS = {"literal": 0.015, "alpha in watts": 1.0}
GENERATORS: tuple[Generator, ...] = ("grid", "greedy", "optimal")
RADII = (5, 10, 15, 20, 25, 30, 35, 40)
WIDE_RADII = (*RADII, 60, 80, 100, 150, 200)
COUNTS = (40, 80, 120, 160, 200)
USUAL_COUNT, USUAL_RADIUS = 100, 40
EXAMPLE_COUNT, EXAMPLE_RADII = 50, (5, 60, 120)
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
    return pd.DataFrame([*(row for number in sorted(rows) for row in rows[number]), *_testbed()])


def field(seed: int, count: int, reading: str) -> Problem:
    """The layout of the scenario `paper` with that seed."""
    positions = stream(seed, "layout").random((count, 2)) * 1000
    return Problem(positions, np.full(count, 2.0), power=READINGS[reading], seed=seed)


def plan(planner: str, problem: Problem, radius: float) -> Plan:
    options = {} if planner == "sc" else {"radius": radius}
    planned: Plan = named_planner(planner)(problem, **options)
    return planned


def _one_seed(seed: int) -> list[Row]:
    points = {(USUAL_COUNT, radius) for radius in WIDE_RADII}
    points |= {(count, USUAL_RADIUS) for count in COUNTS} | {(200, radius) for radius in RADII}
    rows: list[Row] = []
    for count in sorted({count for count, _ in points}):
        radii = sorted(radius for other, radius in points if other == count)
        for reading in READINGS:
            rows += _planned("simulation", reading, field(seed, count, reading), radii)
        positions = field(seed, count, "literal").positions
        for radius in (radius for radius in radii if radius in RADII):
            for generator in GENERATORS:
                bundles = make_bundles(positions, radius, generator).max() + 1
                where = {"seed": seed, "field": "simulation", "sensors": count, "radius_m": radius}
                rows += [
                    where | {"reading": reading, "method": generator, "bundles": bundles}
                    for reading in READINGS
                ]
    return rows


def _testbed() -> Iterator[Row]:
    problem = Problem(TESTBED, np.full(len(TESTBED), 0.004), depot=(1.0, 1.0))
    for reading, power in READINGS.items():
        yield from _planned("testbed", reading, replace(problem, power=power), list(TESTBED_RADII))


def _planned(name: str, reading: str, problem: Problem, radii: list[Any]) -> Iterator[Row]:
    single = plan("sc", problem, 0)
    for radius in radii:
        for planner in PAPER_PLANNERS:
            planned = single if planner == "sc" else plan(planner, problem, radius)
            yield {
                "seed": problem.seed,
                "field": name,
                "reading": reading,
                "sensors": len(problem),
                "radius_m": radius,
                "method": planner,
                "energy_j": problem.energy(planned),
                "length_m": planned.length(problem.depot),
                "dwell_s": planned.dwell,
                "dwell_per_sensor_s": planned.dwell / len(problem),
            }
