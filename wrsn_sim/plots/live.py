"""A picture of the field at one time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from numpy.typing import NDArray

from wrsn_sim.planning.live.state import State
from wrsn_sim.plots.maps import draw_levels, draw_routes, finish_map, marker_area
from wrsn_sim.plots.style import INK, RED, axes, new_figure
from wrsn_sim.support.units import readable


def picture_of(state: State, base_station: Sequence[float] | None) -> NDArray[np.uint8]:
    """Rows of red, green and blue."""
    figure, points = new_figure(6.4, 6.4), state.positions
    figure.set_dpi(100)
    canvas, ax = FigureCanvasAgg(figure), axes(figure.subplots())
    if base_station and state.next_hop is not None:
        draw_routes(ax, points, np.array(base_station), state.next_hop)
        ax.plot(*base_station, "^", color=RED, ms=8, zorder=5, label="base station")
    _, crosses, chargers = draw_levels(ax, points, 100 * state.levels / state.capacities)
    crosses.set_data(*points[~state.on].T)
    chargers.set_data(*np.array([charger.position for charger in state.chargers]).T)
    asking, size = points[~np.isnan(state.requested_at)], 2.2 * marker_area(len(points)) ** 0.5
    ax.plot(*asking.T, "o", color=INK, mfc="none", ms=size, label="request")
    title = f"{readable(state.time, 's')}, {(~state.on).sum():,} off"
    finish_map(ax, state.depot).set_title(title, loc="left", fontsize="medium")
    canvas.draw()  # type: ignore[no-untyped-call]
    return np.array(np.asarray(canvas.buffer_rgba())[..., :3])  # type: ignore[no-untyped-call]
