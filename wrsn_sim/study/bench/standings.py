"""Mean ratios, and the rank of a method among the built-in ones."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wrsn_sim.study.bench.suite import Instance
from wrsn_sim.study.statistics import estimate

STORED = Path(__file__).with_name("standings.json")
WORST_RATIO = 10.0  # no run counts as worse, and an invalid one as just this: so failing never pays
DECIMALS = 3  # mean ratios that agree in these are a tie


class Standing(NamedTuple):
    """One method on one track. It has a ratio for each instance, infinite if it has no score."""

    method: str
    ratios: list[float]
    invalid: int

    def mean_ratio(self) -> tuple[float, float, float]:
        """Return the geometric mean, and the ends of its 95% interval."""
        logs = estimate(np.log(np.minimum(self.ratios, WORST_RATIO)))
        mean, low, high = np.exp([logs.mean, logs.low, logs.high]).tolist()
        return mean, low, min(high, WORST_RATIO)

    def rank_among(self, rivals: Iterable["Standing"]) -> int:
        return 1 + sum(rival.shown_mean() < self.shown_mean() for rival in rivals)

    def shown_mean(self) -> float:
        return round(self.mean_ratio()[0], DECIMALS)


def standing(method: str, instances: list[Instance], scores: list[float | None]) -> Standing:
    """Return the standing of a method whose invalid runs have the score None."""
    pairs = zip(instances, scores, strict=True)
    ratios = [instance.track.ratio(score, instance.best) for instance, score in pairs]
    return Standing(method, ratios, scores.count(None))


def built_in(instances: list[Instance]) -> list[Standing]:
    """Return the stored standings on these instances of one track, the best first."""
    stored = json.loads(STORED.read_bytes())[instances[0].track.name]
    standings = [
        standing(entry["method"], instances, [entry["scores"][one.name] for one in instances])
        for entry in stored.values()
    ]
    return sorted(standings, key=Standing.shown_mean)
