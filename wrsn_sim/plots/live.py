"""A picture of the field in a run that is under way."""

from collections.abc import Sequence

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from numpy.typing import NDArray

from wrsn_sim.control.state import State
from wrsn_sim.plots.maps import draw_base_station, draw_routes, finish_map
from wrsn_sim.plots.markers import FieldMarkers
from wrsn_sim.plots.style import TEXT_SIZE, axes, new_figure
from wrsn_sim.support.units import readable


def picture_of(state: State, base_station: Sequence[float] | None) -> NDArray[np.uint8]:
    """Return the pixels, as height × width × 3 bytes of red, green and blue."""
    figure = new_figure(4, 4)
    figure.set_dpi(160)
    canvas = FigureCanvasAgg(figure)
    ax = axes(figure.subplots())
    points = state.positions
    if base_station and state.next_hop is not None:
        draw_routes(ax, points, np.array(base_station), state.next_hop)
        draw_base_station(ax, base_station)
    markers = FieldMarkers(ax, points, len(state.chargers), "level (% of capacity)")
    percents = 100 * state.levels / state.capacities
    places = [charger.position for charger in state.chargers]
    markers.show(percents, ~state.on, ~np.isnan(state.requested_at), places)
    title = f"{readable(state.time, 's')}: {markers.caption}"
    finish_map(ax, [charger.depot for charger in state.chargers] or [state.depot])
    ax.set_title(title, loc="left", fontsize=TEXT_SIZE)
    canvas.draw()  # type: ignore[no-untyped-call]
    return np.array(np.asarray(canvas.buffer_rgba())[..., :3])  # type: ignore[no-untyped-call]
