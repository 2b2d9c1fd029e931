"""Short closed tours: exact for a handful of points, else a seeded search of fixed length."""

import functools

import numpy as np

from wrsn_sim.algorithms.tour.exact import exact_tour
from wrsn_sim.algorithms.tour.neighbours import find_neighbours, nearest_neighbour_tour
from wrsn_sim.algorithms.tour.places import distinct_places
from wrsn_sim.algorithms.tour.search import Tour, search
from wrsn_sim.support.arrays import Floats, Indices, Point

EXACT_POINTS = 9
# Kicks by number of points. A short tour needs fewer for each; in a very long one each costs more.
KICKS = {0: 0, 200: 110, 1000: 1000, 1_000_000: 330_000}


def shortest_tour(points: Floats, seed: int = 0, effort: float = 1.0) -> Indices:
    """Return the order of a short closed tour through `points`, starting with the first."""
    places, place_of = distinct_places(points)
    rank = _tour_of_sorted(places, seed, effort).argsort()[place_of]
    rank_from_first = (rank - rank[0]) % len(places)
    return np.asarray(rank_from_first.argsort(kind="stable"))


def visiting_order(start: Point, points: Floats, seed: int, effort: float = 1.0) -> Indices:
    """Return the order in which to visit `points`, out from `start` and back."""
    return shortest_tour(np.concatenate([[start], points]), seed, effort)[1:] - 1


def _tour_of_sorted(points: Floats, seed: int, effort: float) -> Indices:
    count = len(points)
    if count <= EXACT_POINTS:
        return exact_tour(points)
    neighbours, distances = find_neighbours(points)
    order = nearest_neighbour_tour(points, neighbours)
    tour = Tour.of(points, order, neighbours, distances)
    kicks = np.random.default_rng(seed).random((int(effort * _usual_kicks(count)), 4))
    search(tour, kicks, 1e-10 * distances.max())
    return tour.order


@functools.lru_cache(256)
def _usual_kicks(count: int) -> float:
    return float(np.interp(count, list(KICKS), list(KICKS.values())))
