"""The markers of sensors and chargers, which the animation and the live view share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from wrsn_sim.plots.charger_colours import charger_colour
from wrsn_sim.plots.maps import LEVEL_COLOURS, MOST_NAMED_CHARGERS, draw_colour_bar, marker_area
from wrsn_sim.plots.style import INK, RED
from wrsn_sim.support.arrays import Floats, Mask, Point

PALE_RED = "#eeb58a"


class FieldMarkers:
    """The markers and their legend entries. They are made once, and `show` updates them."""

    def __init__(
        self, ax: Axes, points: Floats, chargers: int, level_label: str, has_gaps: bool = False
    ) -> None:
        """With `has_gaps`, the legend names the mark of an outage between two frames."""

        def mark(shape: str, colour: str, size: float, label: str | None, **more: Any) -> Line2D:
            return ax.plot([], [], shape, color=colour, ms=size, label=label, **more)[0]

        area = 1.5 * marker_area(len(points))
        x, y = points.T
        size = area**0.5
        self._points = points
        self.caption = ""
        self._dots = ax.scatter(
            x,
            y,
            area,
            np.zeros(len(x)),
            cmap=LEVEL_COLOURS,
            vmin=0,
            vmax=100,
            linewidths=0,
            zorder=2,
        )
        draw_colour_bar(ax, self._dots, level_label)
        cross_width = min(size / 3, 1.2)
        self._requests = mark("o", INK, 1.8 * size, "request", mfc="none", mew=min(size / 6, 0.6))
        self._off = mark("x", RED, size, "off", mew=cross_width)
        label = "was off since the last frame" if has_gaps else None
        self._was_off = mark("x", PALE_RED, 1.4 * size, label, mew=cross_width)
        self._chargers = []
        for charger in range(chargers):
            name = "charger" if chargers == 1 else f"charger {charger}"
            label = name if charger < MOST_NAMED_CHARGERS else None
            colour = charger_colour(charger)
            self._chargers.append(mark("D", colour, 5.5, label, mfc="white", mew=1.8, zorder=7))

    @property
    def artists(self) -> list[Artist]:
        """The markers in the order of drawing: a later one covers an earlier one."""
        return [self._was_off, self._dots, self._requests, self._off, *self._chargers]

    def show(
        self,
        percents: Floats,
        off: Mask,
        requesting: Mask,
        chargers: Sequence[Point | Floats],
        was_off: Mask | None = None,
    ) -> None:
        self._dots.set_array(np.ma.masked_where(off, percents))
        self._off.set_data(*self._points[off].T)
        self._requests.set_data(*self._points[requesting].T)
        if was_off is not None:
            self._was_off.set_data(*self._points[was_off].T)
        for mark, (x, y) in zip(self._chargers, chargers, strict=True):
            mark.set_data([x], [y])
        self.caption = f"{off.sum():,} off, {requesting.sum():,} requesting"
