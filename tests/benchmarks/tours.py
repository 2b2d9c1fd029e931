"""Tours of TSPLIB, against the time that fast-tsp needs to come within 1% too.

Both start from coordinates, so fast-tsp's time includes the distance matrix that it asks for.
"""

import time

import fast_tsp
import numpy as np
from scipy.spatial.distance import cdist

from tests.benchmarks.unit import Figure, best_times, public_data
from tests.planning.test_geometry import OPTIMA, legs
from wrsn_sim.algorithms.tour import shortest_tour
from wrsn_sim.files.layout import read_layout

SEEDS = range(10)


def excess(points, order, optimum):
    return 100 * (np.rint(legs(points, np.array(order))).sum() / optimum - 1)


def fast_tsp_seconds(points, optimum):
    """With the shortest time limit at which the median of five tours is within 1%."""
    for limit in 2e-4 * 1.25 ** np.arange(50):
        trials = []
        for _ in range(5):
            start = time.perf_counter()
            order = fast_tsp.find_tour(np.rint(cdist(points, points)).astype(int).tolist(), limit)
            trials.append((time.perf_counter() - start, excess(points, order, optimum)))
        if np.median(trials, axis=0)[1] <= 1:
            return min(trials)[0]
    return float("nan")


def measure():
    for name, optimum in OPTIMA.items():
        points = read_layout(public_data("tsplib", f"{name}.tsp")).points
        worst = max(excess(points, shortest_tour(points, seed), optimum) for seed in SEEDS)
        (ours,) = best_times(lambda points=points: shortest_tour(points))
        yield Figure(f"{name}: % over the optimum, worst of 10 seeds", worst, most=1)
        yield Figure(f"{name}: time against fast-tsp", ours / fast_tsp_seconds(points, optimum), 5)
