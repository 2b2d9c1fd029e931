import math
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.planning.layouts import AWKWARD, points
from tests.support import uniform
from wrsn_sim import WrsnWarning
from wrsn_sim.algorithms.bundles import make_bundles
from wrsn_sim.algorithms.disk import smallest_disk

radii = st.sampled_from([0.0, 12.5, 31.0, 70.0])


def count(places, radius, generator):
    return make_bundles(np.array(places, float), radius, generator).max() + 1


def fitting_subsets(places, radius):
    rows = range(len(places))
    subsets = (list(subset) for size in rows for subset in combinations(rows, size + 1))
    return [set(one) for one in subsets if smallest_disk(places[one])[1] <= radius * (1 + 1e-9)]


def fewest_by_exhaustion(places, radius):
    subsets, covers = fitting_subsets(places, radius), {frozenset()}
    for size in range(1, len(places) + 1):
        covers = {cover | subset for cover in covers for subset in subsets}
        if frozenset(range(len(places))) in covers:
            return size
    raise AssertionError


@given(points, radii, st.sampled_from(["greedy", "grid", "optimal"]))
def test_every_bundle_fits_the_radius(places, radius, generator):
    bundle_of = make_bundles(places, radius, generator)
    for bundle in range(bundle_of.max() + 1):
        assert smallest_disk(places[bundle_of == bundle])[1] <= radius * (1 + 1e-8) + 1e-12


@given(points.map(lambda places: places[:7]), radii)
def test_optimal_equals_exhaustive_search_and_greedy_keeps_its_bound(places, radius):
    fewest = fewest_by_exhaustion(places, radius)
    assert count(places, radius, "optimal") == fewest
    assert fewest <= count(places, radius, "greedy") <= fewest * (math.log(len(places)) + 1)


@given(points.map(lambda places: places[:8]), radii)
def test_greedy_always_takes_a_fullest_disk(places, radius):
    bundle_of, subsets = make_bundles(places, radius), fitting_subsets(places, radius)
    for bundle in range(bundle_of.max() + 1):
        left = set(np.flatnonzero(bundle_of >= bundle))
        assert np.sum(bundle_of == bundle) == max(len(subset & left) for subset in subsets)


@pytest.mark.parametrize(("sensors", "fewest"), [(40, 26), (200, 77)])
def test_fewest_bundles_of_the_known_layouts(sensors, fewest):
    assert count(uniform(sensors), 40, "optimal") == fewest


@pytest.mark.parametrize("generator", ["greedy", "optimal"])
def test_sensors_on_the_rim_are_inside(generator):
    assert count([[0, 0], [80, 0]], 40, generator) == 1
    assert count([[0, 0], [80.001, 0]], 40, generator) == 2
    assert count(AWKWARD["on a circle"], 20, generator) == 1


def test_grid_cells_are_the_squares_in_the_disk():
    assert count([[0.1, 0.1], [14.1, 14.1]], 10, "grid") == 1
    assert count([[14.1, 0.1], [14.2, 0.1]], 10, "grid") == 2


def test_a_search_cut_short_says_so():
    places = np.random.default_rng(0).random((150, 2)) * 300
    with pytest.warns(WrsnWarning, match="not proven least"):
        bundle_of = make_bundles(places, 30, "optimal", node_limit=0)
    assert bundle_of.max() <= make_bundles(places, 30).max()
