import math
from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import minimize

from tests.planning.layouts import AWKWARD, coordinates, points
from wrsn_sim.algorithms.disk import smallest_disk
from wrsn_sim.algorithms.geometry import nearest_on_segment, tangent_point
from wrsn_sim.algorithms.kdtree import build_tree, within
from wrsn_sim.algorithms.tour import shortest_tour
from wrsn_sim.files.layout import read_layout

OPTIMA = {"berlin52": 7542, "kroA100": 21282, "kroA200": 29368, "pcb442": 50778, "pr1002": 259045}
point = st.tuples(coordinates, coordinates)


def legs(places, order):
    return np.hypot(*(places[order] - places[np.roll(order, 1)]).T)


@given(points.map(lambda places: places[:9]))
def test_smallest_disk_is_the_best_through_two_or_three_points(places):
    centres = [places[0], *((a + b) / 2 for a, b in combinations(places, 2))]
    for a, b, c in combinations(places, 3):
        if abs(np.linalg.det(sides := np.array([b - a, c - a]))) > 1e-9:
            centres.append(a + np.linalg.solve(2 * sides, (sides**2).sum(axis=1)))
    least = min(np.hypot(*(places - centre).T).max() for centre in centres)
    assert smallest_disk(places)[1] == pytest.approx(least, rel=1e-9, abs=1e-9)


def test_smallest_disk_of_many_points_in_order_on_a_circle():
    angles = np.linspace(0, 2 * math.pi, 200_000)
    centre, radius = smallest_disk(np.column_stack([3 + np.cos(angles), np.sin(angles)]))
    assert (*centre, radius) == pytest.approx((3, 0, 1), abs=1e-6)


@given(point, point, point, st.floats(0.01, 0.999))
def test_bisection_finds_the_best_point_of_the_circle(a, b, centre, share):
    shift = share * math.dist(centre, nearest_on_segment(a, b, centre))
    assume(shift > 1e-3)
    angles = np.linspace(0, 2 * math.pi, 20_000)
    circle = centre + shift * np.column_stack([np.cos(angles), np.sin(angles)])
    brute = (np.hypot(*(circle - a).T) + np.hypot(*(circle - b).T)).min()
    found = tangent_point(a, b, centre, shift)
    assert math.dist(found, centre) == pytest.approx(shift)
    assert math.dist(a, found) + math.dist(found, b) <= brute * (1 + 1e-6)


def test_shifted_anchor_matches_a_general_optimiser():
    from wrsn_sim import Problem, get_planner

    def energy(place):
        return 5.59 * 2 * math.hypot(*place) + 2 * (math.dist(place, (600, 800)) + 30) ** 2 / 36

    problem = Problem([[600, 800]], 2.0)
    best = minimize(energy, [590, 790], method="Nelder-Mead").fun
    assert problem.energy(get_planner("bc-opt")(problem)) == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("count", [1, 16, 17, 300])
def test_tree_finds_what_a_scan_finds(count):
    places = np.random.default_rng(count).integers(0, 30, (count, 2)).astype(float)
    tree, found = build_tree(places), np.empty(count, np.int64)
    for radius in (0.0, 4.5, 12.0, math.inf):
        near = found[: within(tree, *places[0], radius, found)]
        assert sorted(near) == np.flatnonzero(np.hypot(*(places - places[0]).T) <= radius).tolist()


@given(points.map(lambda places: places[:7]))
def test_a_few_stops_get_the_shortest_tour(places):
    orders = ([0, *rest] for rest in permutations(range(1, len(places))))
    shortest = min(legs(places, np.array(order)).sum() for order in orders)
    assert legs(places, shortest_tour(places)).sum() == pytest.approx(shortest)


@pytest.mark.parametrize("name", AWKWARD)
def test_a_tour_visits_each_point_once_from_the_first(name):
    order = shortest_tour(np.array(AWKWARD[name], float))
    assert order[0] == 0
    assert sorted(order) == list(range(len(AWKWARD[name])))


def test_points_in_convex_position_are_toured_in_order():
    angles = np.random.default_rng(1).random(80) * 2 * math.pi
    places = np.column_stack([np.cos(angles), np.sin(angles)])
    around = legs(places, np.argsort(angles)).sum()
    assert legs(places, shortest_tour(places)).sum() == pytest.approx(around)


@pytest.mark.parametrize("seed", range(3))
def test_tsplib_tours_are_near_their_optima(public_data, seed):
    excess = []
    for name, optimum in OPTIMA.items():
        places = read_layout(public_data / "tsplib" / f"{name}.tsp").points
        excess.append(np.rint(legs(places, shortest_tour(places, seed))).sum() / optimum - 1)
    assert np.mean(excess) <= 0.01
    assert 0 <= min(excess) <= max(excess) <= 0.02
