"""The settings to try next. This is the one file that uses Optuna."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from wrsn_sim.scenario.draws import stream
from wrsn_sim.study.tuning.entrant import Setting
from wrsn_sim.study.tuning.goal import Score
from wrsn_sim.study.tuning.space import Dimension, Range
from wrsn_sim.support.errors import InputError

Point = tuple[int, ...]  # the index of a value in each dimension
Places = dict[str, float]  # what Optuna sees: a place in each range, and the index of each choice

SPREAD_SHARE = 1 / 3  # of the trials, which cover the whole space before Optuna chooses
OVERHANG = 0.03  # Optuna's ranges go this far past ours, so that it can hit an end
MOST_DRAWS = 20  # in place of a setting that was already tried


def load_optuna() -> ModuleType:
    try:
        import optuna
    except ImportError:
        optuna = None  # type: ignore[assignment]
    if not optuna or not hasattr(optuna.Trial, "set_constraint"):
        raise InputError(
            "Tuning needs Optuna 5 or later, which comes with the extra `tune`. In the clone, run: "
            'pip install ".[tune]"'
        )
    return optuna


class Proposal(NamedTuple):
    """A setting to try, with Optuna's own record of it."""

    setting: Setting
    ticket: Any


class Sampler:
    """Proposes settings. They depend only on the seed, and on the order of the calls."""

    def __init__(self, dimensions: Mapping[str, Dimension], trials: int, seed: int) -> None:
        optuna = load_optuna()
        self._dimensions = dimensions
        self._random = stream(seed, "tune")
        self._tried: set[Point] = set()
        self._size = math.prod(map(len, dimensions.values()))
        self._planned = self._every_point() if self._size <= trials else self._spread(trials)
        self._distributions = {
            key: optuna.distributions.FloatDistribution(-OVERHANG, 1 + OVERHANG)
            if isinstance(one, Range)
            else optuna.distributions.CategoricalDistribution(range(len(one)))
            for key, one in dimensions.items()
        }
        method = optuna.samplers.TPESampler(
            seed=int(self._random.integers(1 << 31)), n_startup_trials=1, multivariate=True
        )
        verbosity = optuna.logging.get_verbosity()
        optuna.logging.set_verbosity(optuna.logging.WARNING)  # or it announces each study
        self._study = optuna.create_study(sampler=method)
        optuna.logging.set_verbosity(verbosity)
        self._dropped = optuna.trial.TrialState.FAIL

    def ask(self) -> Proposal:
        """A setting comes twice only if few others are left."""
        places = next(self._planned, None)
        for draws_left in reversed(range(MOST_DRAWS)):
            if places is not None:
                self._study.enqueue_trial(places)
            ticket = self._study.ask(self._distributions)
            point = self._point_at(ticket.params)
            if point not in self._tried or len(self._tried) == self._size or not draws_left:
                break
            self._study.tell(ticket, state=self._dropped)
            places = self._places(self._random.random(len(self._dimensions)))
        self._tried.add(point)
        chosen = zip(self._dimensions.items(), point, strict=True)
        return Proposal({key: one[index] for (key, one), index in chosen}, ticket)

    def tell(self, proposal: Proposal, score: Score) -> None:
        """A trial that failed counts as the furthest miss, so that its neighbours are avoided."""
        proposal.ticket.set_constraint("require", score.miss)
        self._study.tell(proposal.ticket, score.cost)

    def _point_at(self, places: Places) -> Point:
        return tuple(
            one.nearest(places[key]) if isinstance(one, Range) else int(places[key])
            for key, one in self._dimensions.items()
        )

    def _every_point(self) -> Iterator[Places]:
        for point in product(*(range(len(one)) for one in self._dimensions.values())):
            chosen = zip(self._dimensions.items(), point, strict=True)
            yield {
                key: one.place_of(index) if isinstance(one, Range) else index
                for (key, one), index in chosen
            }

    def _spread(self, trials: int) -> Iterator[Places]:
        """A Latin square: each key takes values that are evenly spaced, from end to end."""
        shares = np.linspace(0, 1, max(round(trials * SPREAD_SHARE), 2))
        columns = [self._random.permutation(shares) for _ in self._dimensions]
        return map(self._places, np.column_stack(columns))

    def _places(self, shares: Any) -> Places:
        """`shares` has a number from 0 to 1 for each key."""
        places = {}
        for (key, one), share in zip(self._dimensions.items(), shares.tolist(), strict=True):
            choice = min(int(share * len(one)), len(one) - 1)
            places[key] = share if isinstance(one, Range) else choice
        return places
