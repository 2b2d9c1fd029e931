"""Random changes that take a draft out of its local optimum."""

import math

import numpy as np
from numpy.random import Generator

from wrsn_sim.arrays import Floats
from wrsn_sim.planning.joint.draft import Draft, Drafter

CANDIDATES = 12


def perturb(drafter: Drafter, draft: Draft, random: Generator) -> Draft:
    stops = draft.stops
    dropped, added = ((0, 1), (0, 1), (1, 0), (1, 1), (1, 1), (2, 1), (2, 2))[random.integers(7)]
    centre = stops[random.integers(len(stops)), :2]
    if dropped := min(dropped, len(stops) - 1):
        stops = np.delete(stops, np.hypot(*(stops[:, :2] - centre).T).argsort()[:dropped], axis=0)
    for _ in range(added):
        stops = _insert(drafter, stops, _promising_place(drafter, draft, stops, random))
    return Draft(_reaching_all(drafter, stops, random), draft.duals)


def _promising_place(drafter: Drafter, draft: Draft, stops: Floats, random: Generator) -> Floats:
    """Of some places between the tour and a dear sensor, that which the dual prices favour."""
    dear = np.flatnonzero(draft.duals > 0) if draft.duals.any() else np.arange(len(draft.duals))
    sensors, path = drafter.sensors[dear], drafter.path(stops)
    targets = sensors[random.integers(len(dear), size=CANDIDATES), :2]
    places = targets + random.random((CANDIDATES, 1)) * (_feet(path, targets) - targets)
    watts = drafter.problem.power * drafter.problem.law(_distances(places, sensors))
    worth = watts @ (draft.duals[dear] / sensors[:, 2]) - drafter.prices.second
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
    start, along = path[leg], path[leg + 1] - path[leg]
    share = ((places - start) * along).sum(axis=1) / ((along * along).sum(axis=1) + 1e-300)
    return np.asarray(start + share.clip(0, 1)[:, None] * along)
