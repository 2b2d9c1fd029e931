"""Every quantitative claim of Sections VI and VII, with a fixed rule for whether it holds.

A figure holds if ours is within a fifth of it. A bound holds if our whole interval is on its side.
"Close" and "similar" are read as within 10%, and "much better" as by more than 10%.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from wrsn_sim.study.paper import experiments as given
from wrsn_sim.study.paper.figures import select
from wrsn_sim.study.statistics import estimate
from wrsn_sim.support.arrays import Floats

if TYPE_CHECKING:
    from pandas import DataFrame


class Rule(NamedTuple):
    """What the paper says, and the test of whether our percentage bears it out."""

    paper: str
    test: Callable[[float, float, float], bool]  # of the mean and the interval's ends


def about(percent: float) -> Rule:
    return Rule(f"{percent:g}%", lambda mean, low, high: abs(mean - percent) <= percent / 5)


def above(percent: float, words: str = "") -> Rule:
    return Rule(words or f"over {percent:g}%", lambda mean, low, high: low > percent)


def reaches(percent: float) -> Rule:
    return Rule(f"up to {percent:g}%", lambda mean, low, high: mean >= percent * 4 / 5)


def within(percent: float, words: str) -> Rule:
    return Rule(words, lambda mean, low, high: -percent <= low and high <= percent)


Claims = Iterator[tuple[str, Rule, Floats]]  # each with its measure: a percentage for each seed

USUAL = given.USUAL_COUNT
WIDE = given.USUAL_RADIUS
DWELL = "dwell_per_sensor_s"
LOWER = above(0, "lower")
CLOSE = within(10, "close")


class Results(NamedTuple):
    """The runs under one reading."""

    runs: "DataFrame"

    def of(self, method: str, count: int, radius: float, measure: str = "energy_j") -> Floats:
        own = select(self.runs, method=method, sensors=count, radius_m=radius)
        return np.asarray(own.sort_values("seed")[measure].to_numpy(float))

    def less(
        self, one: str, other: str, count: int, radius: float, measure: str = "energy_j"
    ) -> Floats:
        """By how many percent one method has less of the measure than the other, in each seed."""
        ours = self.of(one, count, radius, measure)
        return _percent_less(ours, self.of(other, count, radius, measure))


def check_claims(runs: "DataFrame") -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = []
    for number, claims in FIGURES.items():
        readings = [claims(Results(select(runs, reading=name))) for name in given.READINGS]
        for alike in zip(*readings, strict=True):
            for reading, (claim, rule, percents) in zip(given.READINGS, alike, strict=True):
                named = {"claim": f"Fig. {number}: {claim}", "reading": reading}
                rows.append(named | _verdict(rule, percents))
    return rows


def _verdict(rule: Rule, percents: Floats) -> dict[str, Any]:
    mean, low, high, runs = estimate(percents)
    interval = {"low": low, "high": high} if runs > 1 else {"low": None, "high": None}
    holds = rule.test(mean, low, high) if runs > 1 else rule.test(mean, mean, mean)
    return {"paper": rule.paper, "measured": mean, **interval, "unit": "%", "holds": bool(holds)}


def claims_table(claims: list[dict[str, Any]]) -> tuple[list[str], list[list[str]]]:
    """A header, a row for each claim with its readings side by side, and a row of counts."""
    rows: dict[str, list[str]] = {}
    for claim in claims:
        spread = "" if claim["high"] is None else f" ± {claim['high'] - claim['measured']:.1f}"
        row = rows.setdefault(claim["claim"], [claim["claim"], claim["paper"]])
        row += [f"{claim['measured']:.1f}{spread}%", "yes" if claim["holds"] else "no"]
    readings = [name for reading in given.READINGS for name in (reading, "holds")]
    counts = ["claims that hold", str(len(rows))]
    for reading in given.READINGS:
        held = sum(claim["holds"] for claim in claims if claim["reading"] == reading)
        counts += ["", str(held)]
    return ["claim (measured: by how much)", "paper", *readings], [*rows.values(), counts]


def _percent_less(one: Floats, other: Floats) -> Floats:
    return 100 * (1 - one / other)


def _least(options: Iterable[Floats]) -> Floats:
    return min(options, key=lambda values: values.mean())


def _generators(results: Results) -> Claims:
    gap = results.less("optimal", "greedy", USUAL, WIDE, "bundles")
    yield "optimal has fewer bundles than greedy, r = 40", CLOSE, gap
    gap = results.less("greedy", "grid", USUAL, 10, "bundles")
    yield "greedy has fewer bundles than grid, r = 10", above(10, "much fewer"), gap
    gap = results.less("greedy", "grid", 200, WIDE, "bundles")
    yield "greedy has fewer bundles than grid, n = 200", CLOSE, gap


def _radii(results: Results) -> Claims:
    less = results.less
    radii = given.RADII
    best = max((less("bc-opt", "sc", USUAL, radius) for radius in radii), key=np.mean)
    yield "BC-OPT spends less than SC, at its best r up to 40", reaches(38), best
    for one, other in (("bc-opt", "bc"), ("bc", "css"), ("css", "sc")):
        gap = _least(less(one, other, USUAL, radius) for radius in radii)
        yield f"{one.upper()} spends less than {other.upper()}, at every r", LOWER, gap
    gap = less("bc-opt", "css", USUAL, 10, "length_m")
    yield "BC-OPT's tour is shorter than CSS's, r = 10", about(25), gap
    others = product(("css", "bc", "bc-opt"), radii)
    gap = _least(less("sc", other, USUAL, radius, DWELL) for other, radius in others)
    yield "SC charges for less time than the others, at every r", LOWER, gap
    for planner, word, sign in (("bc-opt", "falls", 1), ("css", "rises", -1), ("bc", "rises", -1)):
        at_widest = results.of(planner, USUAL, WIDE, DWELL)
        fall = _percent_less(at_widest, results.of(planner, USUAL, 5, DWELL))
        claim = f"{planner.upper()}'s charging time {word} from r = 5 to 40"
        yield claim, above(0, word), sign * fall


def _densities(results: Results) -> Claims:
    less = results.less
    counts = given.COUNTS
    yield "BC spends less than SC, n = 200", above(50), less("bc", "sc", 200, WIDE)
    yield "BC-OPT spends less than CSS, n = 40", about(20), less("bc-opt", "css", 40, WIDE)
    yield "BC spends less than CSS, n = 200", about(10), less("bc", "css", 200, WIDE)
    gaps = (less("bc-opt", "css", count, WIDE, "length_m") for count in counts)
    gap = max(gaps, key=lambda gap: abs(gap.mean()))
    yield "BC-OPT's tour is shorter than CSS's, widest gap", within(10, "similar"), gap
    gap = _least(less("bc-opt", "css", count, WIDE, DWELL) for count in counts)
    yield "BC-OPT charges for less time than CSS, at every n", LOWER, gap


def _best_radius(results: Results) -> Claims:
    first, *inner, last = (results.of("bc", 200, radius) for radius in given.RADII)
    dip = _percent_less(_least(inner), _least([first, last]))
    yield "BC spends less at some r within 5 to 40 than at both ends", LOWER, dip
    yield "BC-OPT spends less than BC, r = 40", about(50), results.less("bc-opt", "bc", 200, WIDE)


def _testbed(results: Results) -> Claims:
    count = len(given.TESTBED)
    smallest = given.TESTBED_RADII[0]
    for planner, saving in (("bc", 8), ("bc-opt", 13)):
        for radius, rule in ((smallest, within(1, "the same")), (1.2, about(saving))):
            gap = results.less(planner, "sc", count, radius)
            yield f"{planner.upper()} spends less than SC, r = {radius}", rule, gap
    gap = results.less("bc-opt", "sc", count, 1.2, "length_m")
    yield "BC-OPT's tour is shorter than SC's, r = 1.2", above(20), gap


FIGURES = {11: _generators, 12: _radii, 13: _densities, 14: _best_radius, 16: _testbed}
