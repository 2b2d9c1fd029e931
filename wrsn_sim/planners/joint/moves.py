"""Random changes that take a draft out of its local optimum."""

import math

import numpy as np
from numpy.random import Generator

from wrsn_sim.algorithms.tour import visiting_order
from wrsn_sim.planners.joint.draft import Draft, Drafter
from wrsn_sim.support.arrays import Floats, weighted_sum

CANDIDATES = 12
SPLIT = 0.35
RESHAPED = 0.15  # share of trials that start afresh
UNPRICED = 0.4  # share of new stops put at random: prices see only small changes


def perturb(drafter: Drafter, draft: Draft, random: Generator) -> Draft:
    chance = random.random()
    if chance < RESHAPED and math.isinf(drafter.table.reach):
        return _reshaped(drafter, random)
    change = _split if chance > 1 - SPLIT else _dropped_and_added
    return Draft(_reaching_all(drafter, change(drafter, draft, random), random), draft.duals)


def _split(drafter: Drafter, draft: Draft, random: Generator) -> Floats:
    """A long stop becomes two, each with half its dwell, pushed apart along the tour."""
    place = int((draft.stops[:, 2] * random.random(len(draft.stops))).argmax())
    before, _, after = drafter.path(draft.stops)[place : place + 3]
    push = (after - before) * random.uniform(0.08, 0.25)
    push += random.normal(size=2) * math.hypot(*push) / 2
    stops = np.vstack([draft.stops[: place + 1], draft.stops[place:]])
    stops[place : place + 2, :2] += -push, push
    stops[place : place + 2, 2] /= 2
    return stops


def _dropped_and_added(drafter: Drafter, draft: Draft, random: Generator) -> Floats:
    stops = draft.stops
    dropped, added = ((0, 1), (0, 1), (1, 0), (1, 1), (1, 1), (2, 1), (2, 2))[random.integers(7)]
    added *= 1 + int(random.random() ** 2 * len(stops) / 6)  # a long tour has room for more
    centre = stops[random.integers(len(stops)), :2]
    if dropped := min(dropped, len(stops) - 1):
        nearest_first = np.hypot(*(stops[:, :2] - centre).T).argsort(kind="stable")
        stops = np.delete(stops, nearest_first[:dropped], axis=0)
    for _ in range(added):
        stops = _insert(drafter, stops, _promising_place(drafter, draft, stops, random))
    return stops


def _reshaped(drafter: Drafter, random: Generator) -> Draft:
    """A new tour, through a few sensors far apart and drawn in towards the middle."""
    positions = drafter.problem.positions
    chosen = [random.integers(len(positions))]
    gaps = np.full(len(positions), np.inf)
    for _ in range(random.integers(3, 12)):
        gaps = np.minimum(gaps, np.hypot(*(positions - positions[chosen[-1]]).T))
        chosen.append(gaps.argmax())
    middle = positions.mean(axis=0)
    places = middle + random.uniform(0.4, 0.9) * (positions[chosen] - middle)
    places = places[visiting_order(drafter.problem.depot, places, drafter.problem.seed)]
    return drafter.of_stops(np.column_stack([places, np.zeros(len(places))]))


def _promising_place(drafter: Drafter, draft: Draft, stops: Floats, random: Generator) -> Floats:
    """Of some places between the tour and a dear sensor, that which the dual prices favour."""
    dear = np.flatnonzero(draft.duals > 0) if draft.duals.any() else np.arange(len(draft.duals))
    sensors = drafter.sensors[dear]
    path = drafter.path(stops)
    targets = sensors[random.integers(len(dear), size=CANDIDATES), :2]
    places = targets + random.random((CANDIDATES, 1)) * (_feet(path, targets) - targets)
    if random.random() < UNPRICED:
        return np.asarray(places[0])
    watts = drafter.problem.power * drafter.problem.law(_distances(places, sensors))
    joule_prices = draft.duals[dear] / sensors[:, 2]
    worth = weighted_sum(watts, joule_prices) - drafter.prices.second
    gain = np.minimum(worth, drafter.prices.second) * np.median(stops[:, 2]) / 2
    detours = _detours(path, places).min(axis=1)
    noise = random.lognormal(sigma=1.5, size=CANDIDATES)
    return np.asarray(places[(gain * noise - drafter.prices.metre * detours).argmax()])


def _reaching_all(drafter: Drafter, stops: Floats, random: Generator) -> Floats:
    """With a new stop, near the tour, for each sensor that has none in range."""
    reach = drafter.table.reach
    if math.isinf(reach):
        return stops
    lost = drafter.sensors[drafter.holders(drafter.of_stops(stops)) < 0, :2]
    while len(lost):
        sensor = lost[random.integers(len(lost))]
        towards = _feet(drafter.path(stops), sensor[None])[0] - sensor
        place = sensor + towards * min(0.9 * reach / (math.hypot(*towards) or 1.0), 1.0)
        stops = _insert(drafter, stops, place)
        lost = lost[np.hypot(*(lost - place).T) > reach]
        drafter.work += 2e4
    return stops


def _insert(drafter: Drafter, stops: Floats, place: Floats) -> Floats:
    leg = int(_detours(drafter.path(stops), place[None]).argmin())
    return np.vstack([stops[:leg], (*place, np.median(stops[:, 2]) / 2), stops[leg:]])


def _distances(these: Floats, those: Floats) -> Floats:
    return np.asarray(np.hypot(these[:, :1] - those[:, 0], these[:, 1:2] - those[:, 1]))


def _detours(path: Floats, places: Floats) -> Floats:
    """Metres that each place (a row) adds to each leg."""
    to_ends = _distances(places, path)
    return np.asarray(to_ends[:, :-1] + to_ends[:, 1:] - np.hypot(*(path[1:] - path[:-1]).T))


def _feet(path: Floats, places: Floats) -> Floats:
    """The point nearest to each place, on the leg where that place adds least."""
    leg = _detours(path, places).argmin(axis=1)
    start = path[leg]
    along = path[leg + 1] - path[leg]
    share = ((places - start) * along).sum(axis=1) / ((along * along).sum(axis=1) + 1e-300)
    return np.asarray(start + share.clip(0, 1)[:, None] * along)
