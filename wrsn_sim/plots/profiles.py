"""Performance profiles: on how many of a track's instances a method is within each ratio."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from wrsn_sim.plots.looks import styles
from wrsn_sim.plots.style import PALE, USUAL_SIZE, Style, axes, legend_below, new_figure
from wrsn_sim.scenario.variants import read_variant
from wrsn_sim.study.bench.standings import WORST_RATIO, built_in
from wrsn_sim.study.bench.suite import instances_of
from wrsn_sim.support.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

NAMED_RIVALS = 3  # the best; the other built-in methods are pale
TICKS = (1, 1.2, 1.5, 2, 3, 5, 10)


def plot_profile(runs: "DataFrame", track: str, ax: Axes | None = None) -> Axes:
    """The performance profile of one track of `bench`, with the built-in methods as rivals.

    For each ratio to the best known score, a curve gives the share of the instances on which that
    method did at least so well. Higher is better, and invalid runs keep a curve below 100%.
    """
    if "ratio" not in runs or track not in set(runs["track"]):
        raise InputError(f"These runs have no track {track!r}. Give what bench returned for it.")
    own = runs[runs["track"] == track]
    known = [*instances_of(track, tuning=False), *instances_of(track, tuning=True)]
    rivals = built_in([one for one in known if one.name in set(own["instance"])])
    ratios = {label: list(rows["ratio"]) for label, rows in own.groupby("planner", sort=False)}
    names = [str(read_variant(rival.method).choice) for rival in rivals[:NAMED_RIVALS]]
    named = {f"{name}, built in": rival.ratios for name, rival in zip(names, rivals, strict=False)}
    codes = dict(zip(named, names, strict=True)) | runs.attrs.get("planners", {})
    curves = named | {str(label): values for label, values in ratios.items()}
    every = np.concatenate(list(curves.values()))
    right = min(1.1 * every[np.isfinite(every)].max(initial=1.5), WORST_RATIO)
    left = every.min(initial=1.0)

    ax = axes(ax)
    for label, look in styles(curves, codes).items():
        _draw(ax, curves[label], left, right, look | {"marker": ""})
    for rival in rivals[NAMED_RIVALS:]:
        look = {"color": PALE, "linewidth": 0.7, "zorder": 1}
        if rival is rivals[-1]:
            look["label"] = "other built-in methods"
        _draw(ax, rival.ratios, left, right, look)
    ax.set_xscale("log")
    ax.set_xticks(TICKS, list(map(str, TICKS)))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.set_xlim(left / right**0.02, right)
    ax.set_ylim(-3, 103)
    ax.set_xlabel(f"{track}: ratio to the best known")
    ax.set_ylabel("instances within it (%)")
    legend_below(ax, columns=2)
    return ax


def profiles_figure(runs: "DataFrame") -> Figure:
    """The profile of each track, as the command saves them."""
    tracks = list(dict.fromkeys(runs["track"]))
    width, height = USUAL_SIZE
    figure = new_figure(1.15 * width * len(tracks), 1.4 * height)
    for track, ax in zip(tracks, figure.subplots(1, len(tracks), squeeze=False)[0], strict=True):
        plot_profile(runs, track, ax)
    return figure


def _draw(ax: Axes, ratios: list[float], left: float, right: float, look: Style) -> None:
    steps = sorted(ratio for ratio in ratios if ratio <= right)
    shares = 100 * np.arange(len(steps) + 1) / len(ratios)
    ax.plot([left, *steps, right], [*shares, shares[-1]], drawstyle="steps-post", **look)
