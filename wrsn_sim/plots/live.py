"""A picture of the field at one time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from numpy.typing import NDArray

from wrsn_sim.control.state import State
from wrsn_sim.plots.maps import draw_base_station, draw_routes, finish_map
from wrsn_sim.plots.snapshot import Snapshot
from wrsn_sim.plots.style import TEXT_SIZE, axes, new_figure
from wrsn_sim.support.units import readable


def picture_of(state: State, base_station: Sequence[float] | None) -> NDArray[np.uint8]:
    """Rows of red, green and blue."""
    figure = new_figure(4, 4)
    points = state.positions
    figure.set_dpi(160)
    canvas = FigureCanvasAgg(figure)
    ax = axes(figure.subplots())
    if base_station and state.next_hop is not None:
        draw_routes(ax, points, np.array(base_station), state.next_hop)
        draw_base_station(ax, base_station)
    snapshot = Snapshot(ax, points, len(state.chargers), "level (% of capacity)")
    shares = 100 * state.levels / state.capacities
    places = [one.position for one in state.chargers]
    snapshot.show(shares, ~state.on, ~np.isnan(state.requested_at), places)
    title = f"{readable(state.time, 's')}: {snapshot.counts}"
    finish_map(ax, state.depot).set_title(title, loc="left", fontsize=TEXT_SIZE)
    canvas.draw()  # type: ignore[no-untyped-call]
    return np.array(np.asarray(canvas.buffer_rgba())[..., :3])  # type: ignore[no-untyped-call]
