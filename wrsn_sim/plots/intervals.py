"""Curves with their intervals: bands, or error bars if bands would overlap."""

from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

from wrsn_sim.plots.style import Style
from wrsn_sim.support.arrays import Floats

if TYPE_CHECKING:
    from pandas import DataFrame

BARS: Any = {"fmt": "none", "linewidth": 0.8, "capsize": 1.5, "capthick": 0.8}


def draw_curves(ax: Axes, drawn: list[tuple["DataFrame", Style]]) -> None:
    """Each table has the columns `place`, `mean`, `low` and `high`, in the units of the axes."""
    drawn = [(rows.sort_values("place"), look) for rows, look in drawn]
    tables = [rows for rows, _ in drawn]
    if all(len(rows) == 1 for rows in tables) or _bands_overlap(tables):
        _draw_with_bars(ax, drawn)
        return
    for rows, look in drawn:
        x, mean, low, high = rows[["place", "mean", "low", "high"]].to_numpy(float).T
        ax.fill_between(x, low, high, color=look["color"], alpha=0.18, linewidth=0)
        ax.plot(x, mean, **look)


def spread(estimates: "DataFrame") -> Floats:
    """Below and above each mean, as `errorbar` takes them."""
    mean, low, high = estimates[["mean", "low", "high"]].to_numpy(float).T
    return np.maximum([mean - low, high - mean], 0)


def _bands_overlap(bands: list["DataFrame"]) -> bool:
    """Two are apart only if one is above the other everywhere: otherwise they cross."""
    for one, other in combinations([rows[rows["low"].notna()] for rows in bands], 2):
        both = one.merge(other, on="place")
        if not ((both["low_x"] > both["high_y"]).all() or (both["low_y"] > both["high_x"]).all()):
            return True
    return False


def _draw_with_bars(ax: Axes, drawn: list[tuple["DataFrame", Style]]) -> None:
    assert ax.figure.figure
    inches = min(0.03, 0.15 / len(drawn))
    moved = []
    for number, (rows, look) in enumerate(drawn):
        x, mean = rows[["place", "mean"]].to_numpy(float).T
        bars = ax.errorbar(
            x, mean, spread(rows), color=look["color"], zorder=look["zorder"], **BARS
        )
        shift = inches * (number - (len(drawn) - 1) / 2)
        moved += [(part, shift) for part in (*bars.get_children(), *ax.plot(x, mean, **look))]
    for part, shift in moved:  # on the page only: the data stay as they are
        part.set_transform(
            ax.transData + ScaledTranslation(shift, 0, ax.figure.figure.dpi_scale_trans)
        )
