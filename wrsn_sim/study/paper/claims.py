"""Every quantitative claim of Sections VI and VII, with a fixed rule for whether it holds.

A figure holds if ours is within a fifth of it. A bound holds if our whole interval is on its side.
"Close" and "similar" are read as within 10%, and "much better" as by more than 10%.
"""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from wrsn_sim.arrays import Floats
from wrsn_sim.study.paper import experiments as given
from wrsn_sim.study.paper.figures import select
from wrsn_sim.study.statistics import estimate

if TYPE_CHECKING:
    from pandas import DataFrame


class Rule(NamedTuple):
    paper: str
    test: Callable[[float, float, float], bool]  # of the mean and the interval's ends


def about(percent: float) -> Rule:
    return Rule(f"{percent:g}%", lambda mean, low, high: abs(mean - percent) <= percent / 5)


def above(percent: float, words: str = "") -> Rule:
    return Rule(words or f"over {percent:g}%", lambda mean, low, high: low > percent)


def within(percent: float, words: str) -> Rule:
    return Rule(words, lambda mean, low, high: -percent <= low and high <= percent)


def check_claims(runs: "DataFrame") -> list[dict[str, Any]]:
    rows = []
    for reading in given.READINGS:
        for claim, rule, percents in _claims(select(runs, reading=reading)):
            mean, low, high, _ = estimate(percents)
            ends = (mean, mean) if math.isnan(low) else (low, high)
            rows.append(
                {"claim": claim, "reading": reading, "paper": rule.paper, "measured": mean}
                | {"low": None, "high": None}
                | ({} if math.isnan(low) else {"low": low, "high": high})
                | {"unit": "%", "holds": bool(rule.test(mean, *ends))}
            )
    order = list(dict.fromkeys(row["claim"] for row in rows))
    return sorted(rows, key=lambda row: order.index(row["claim"]))


def claims_table(claims: list[dict[str, Any]]) -> tuple[list[str], list[list[str]]]:
    """A header, and a row for each claim with its readings side by side."""
    rows: dict[str, list[str]] = {}
    for claim in claims:
        spread = "" if claim["high"] is None else f" ± {claim['high'] - claim['measured']:.1f}"
        row = rows.setdefault(claim["claim"], [claim["claim"], claim["paper"]])
        row += [f"{claim['measured']:.1f}{spread}%", "yes" if claim["holds"] else "no"]
    readings = [name for reading in given.READINGS for name in (reading, "holds")]
    return ["claim (measured: by how much)", "paper", *readings], list(rows.values())


def _claims(runs: "DataFrame") -> Iterator[tuple[str, Rule, Floats]]:
    """Each measure is a percentage for each seed, from planners on the same layout."""
    usual, wide = given.USUAL_COUNT, given.USUAL_RADIUS

    def values(method: str, measure: str, count: int, radius: float) -> Floats:
        own = select(runs, method=method, sensors=count, radius_m=radius).sort_values("seed")
        return np.asarray(own[measure].to_numpy(float))

    def less(one: str, other: str, count: int, radius: float, measure: str = "energy_j") -> Floats:
        return 100 * (
            1 - values(one, measure, count, radius) / values(other, measure, count, radius)
        )

    def fall(method: str, measure: str, count: int, first: float, last: float) -> Floats:
        return 100 * (
            1 - values(method, measure, count, last) / values(method, measure, count, first)
        )

    def least(options: list[Floats]) -> Floats:
        return min(options, key=np.mean)

    close, lower, dwell = within(10, "close"), above(0, "lower"), "dwell_per_sensor_s"
    yield (
        "Fig. 11: optimal has fewer bundles than greedy, r = 40",
        close,
        less("optimal", "greedy", usual, wide, "bundles"),
    )
    yield (
        "Fig. 11: greedy has fewer bundles than grid, r = 10",
        above(10, "much fewer"),
        less("greedy", "grid", usual, 10, "bundles"),
    )
    yield (
        "Fig. 11: greedy has fewer bundles than grid, n = 200",
        close,
        less("greedy", "grid", 200, wide, "bundles"),
    )

    best = max((less("bc-opt", "sc", usual, radius) for radius in given.RADII), key=np.mean)
    yield (
        "Fig. 12: BC-OPT spends less than SC, at its best r up to 40",
        above(38 * 0.8, "up to 38%"),
        best,
    )
    for better, worse in (("bc-opt", "bc"), ("bc", "css"), ("css", "sc")):
        margin = least([less(better, worse, usual, radius) for radius in given.RADII])
        yield (
            f"Fig. 12: {better.upper()} spends less than {worse.upper()}, at every r",
            lower,
            margin,
        )
    yield (
        "Fig. 12: BC-OPT's tour is shorter than CSS's, r = 10",
        about(25),
        less("bc-opt", "css", usual, 10, "length_m"),
    )
    others = [
        less("sc", other, usual, radius, dwell)
        for other in ("css", "bc", "bc-opt")
        for radius in given.RADII
    ]
    yield "Fig. 12: SC charges for less time than the others, at every r", lower, least(others)
    yield (
        "Fig. 12: BC-OPT's charging time falls from r = 5 to 40",
        above(0, "falls"),
        fall("bc-opt", dwell, usual, 5, wide),
    )
    for planner in ("css", "bc"):
        rise = -fall(planner, dwell, usual, 5, wide)
        yield (
            f"Fig. 12: {planner.upper()}'s charging time rises from r = 5 to 40",
            above(0, "rises"),
            rise,
        )

    yield "Fig. 13: BC spends less than SC, n = 200", above(50), less("bc", "sc", 200, wide)
    yield "Fig. 13: BC-OPT spends less than CSS, n = 40", about(20), less("bc-opt", "css", 40, wide)
    yield "Fig. 13: BC spends less than CSS, n = 200", about(10), less("bc", "css", 200, wide)
    gaps = [less("bc-opt", "css", count, wide, "length_m") for count in given.COUNTS]
    yield (
        "Fig. 13: BC-OPT's tour is shorter than CSS's, at most",
        within(10, "similar"),
        max(gaps, key=lambda gap: abs(gap.mean())),
    )
    margin = least([less("bc-opt", "css", count, wide, dwell) for count in given.COUNTS])
    yield "Fig. 13: BC-OPT charges for less time than CSS, at every n", lower, margin

    energy = {radius: values("bc", "energy_j", 200, radius) for radius in given.RADII}
    inner = least([energy[radius] for radius in given.RADII[1:-1]])
    dip = 100 * (1 - inner / least([energy[given.RADII[0]], energy[given.RADII[-1]]]))
    yield "Fig. 14: BC spends less at some r inside 5 to 40 than at either end", lower, dip
    yield "Fig. 14: BC-OPT spends less than BC, r = 40", about(50), less("bc-opt", "bc", 200, wide)

    bed, smallest = len(given.TESTBED), given.TESTBED_RADII[0]
    for planner, saving in (("bc", 8), ("bc-opt", 13)):
        name = f"Fig. 16: {planner.upper()} spends less than SC"
        yield f"{name}, r = {smallest}", within(1, "the same"), less(planner, "sc", bed, smallest)
        yield f"{name}, r = 1.2", about(saving), less(planner, "sc", bed, 1.2)
    yield (
        "Fig. 16: BC-OPT's tour is shorter than SC's, r = 1.2",
        above(20),
        less("bc-opt", "sc", bed, 1.2, "length_m"),
    )
