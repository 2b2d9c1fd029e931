"""The settings to try next. This is the one file that uses Optuna."""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import compress, product
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from wrsn_sim.scenario.draws import stream
from wrsn_sim.study.tuning.entrant import Setting
from wrsn_sim.study.tuning.goal import Score
from wrsn_sim.study.tuning.space import Dimension, Range
from wrsn_sim.study.tuning.surface import promising
from wrsn_sim.support.errors import InputError

Point = tuple[int, ...]  # the index of a value in each dimension

SPREAD_SHARE = 1 / 3  # of the trials, which cover the whole space before any result counts
OVERHANG = 0.03  # Optuna's ranges go this far past ours, so that it can hit an end
MOST_DRAWS = 100  # in search of a setting that was not yet tried


def load_optuna() -> ModuleType:
    advice = (
        "Tuning needs Optuna 5 or later, which comes with the extra `tune`. In the clone, run: "
        'pip install ".[tune]"'
    )
    try:
        import optuna
    except ImportError:
        raise InputError(advice) from None
    if not hasattr(optuna.Trial, "set_constraint"):
        raise InputError(advice)
    return optuna


class Proposal(NamedTuple):
    """A setting to try, with Optuna's own record of it."""

    setting: Setting
    point: Point
    ticket: Any


class Sampler:
    """Proposes settings. They depend only on the seed, and on the order of the calls.

    The first are spread over the space. Then Optuna and `promising` take turns.
    """

    def __init__(self, dimensions: Mapping[str, Dimension], trials: int, seed: int) -> None:
        self._keys = list(dimensions)
        self._dimensions = list(dimensions.values())
        self._random = stream(seed, "tune")
        self._scores: dict[Point, Score | None] = {}  # None while it is being tried
        self._asked = 0
        sizes = list(map(len, self._dimensions))
        if math.prod(sizes) > trials:
            self._planned = self._spread(max(round(trials * SPREAD_SHARE), 2))
        else:
            self._planned = product(*map(range, sizes))
        self._optuna = load_optuna()
        self._study = self._new_study()

    def ask(self) -> Proposal:
        """A setting comes twice only if hardly any other is left."""
        self._asked += 1
        point = self._first_new(self._planned)
        if point is None and self._asked % 2:
            point = self._first_new(self._guesses())
        ticket = self._ticket(point)
        point = self._nearest([ticket.params[key] for key in self._keys])
        if point in self._scores and (other := self._first_new(self._other_points())):
            self._study.tell(ticket, state=self._optuna.trial.TrialState.FAIL)
            ticket = self._ticket(other)
            point = other
        self._scores.setdefault(point, None)
        values = (one[index] for one, index in zip(self._dimensions, point, strict=True))
        return Proposal(dict(zip(self._keys, values, strict=True)), point, ticket)

    def tell(self, proposal: Proposal, score: Score) -> None:
        """A trial that failed counts as the furthest miss, so that its neighbours are avoided."""
        self._scores[proposal.point] = score
        proposal.ticket.set_constraint("require", score.miss)
        self._study.tell(proposal.ticket, score.cost)

    def _new_study(self) -> Any:
        optuna = self._optuna
        seed = int(self._random.integers(1 << 31))
        method = optuna.samplers.TPESampler(seed=seed, n_startup_trials=1, multivariate=True)
        verbosity = optuna.logging.get_verbosity()
        optuna.logging.set_verbosity(optuna.logging.WARNING)  # or it announces each study
        study = optuna.create_study(sampler=method)
        optuna.logging.set_verbosity(verbosity)
        return study

    def _ticket(self, point: Point | None) -> Any:
        """Optuna's trial at that point. With None, at one of its own choice."""
        if point is not None:
            self._study.enqueue_trial(dict(zip(self._keys, self._places(point), strict=True)))
        ticket = self._study.ask()
        for key, one in zip(self._keys, self._dimensions, strict=True):
            if isinstance(one, Range):
                ticket.suggest_float(key, -OVERHANG, 1 + OVERHANG)
            else:
                ticket.suggest_categorical(key, list(map(one.place_of, range(len(one)))))
        return ticket

    def _first_new(self, points: Iterable[Point]) -> Point | None:
        return next((point for point in points if point not in self._scores), None)

    def _spread(self, count: int) -> Iterator[Point]:
        """A Latin hypercube: each key takes places that are evenly spaced, from end to end."""
        columns = [self._random.permutation(np.linspace(0, 1, count)) for _ in self._keys]
        return map(self._nearest, np.column_stack(columns))

    def _other_points(self) -> Iterator[Point]:
        yield from self._guesses()
        yield from map(self._nearest, self._random.random((MOST_DRAWS, len(self._keys))))

    def _guesses(self) -> Iterator[Point]:
        """They keep the choices of the best trial, and go by the trials that share those."""
        done = {point: score for point, score in self._scores.items() if score}
        if not done:
            return
        best = np.array(self._places(min(done, key=lambda point: done[point].rank)))
        is_range = np.array([isinstance(one, Range) for one in self._dimensions])
        places = np.array(list(map(self._places, self._scores)))
        is_alike = (places == best)[:, ~is_range].all(axis=1)
        is_done = np.array([point in done for point in self._scores])
        scores = list(compress(done.values(), is_alike[is_done]))
        known = places[is_alike & is_done][:, is_range]
        pending = places[is_alike & ~is_done][:, is_range]
        for guess in promising(known, scores, pending, self._random):
            best[is_range] = guess
            yield self._nearest(best)

    def _places(self, point: Point) -> list[float]:
        return [one.place_of(index) for one, index in zip(self._dimensions, point, strict=True)]

    def _nearest(self, places: Iterable[float]) -> Point:
        pairs = zip(self._dimensions, places, strict=True)
        return tuple(one.nearest(place) for one, place in pairs)
