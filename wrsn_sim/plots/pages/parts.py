"""What the pages of a run and of a study both have."""

import base64
from collections.abc import Callable
from typing import NamedTuple

from wrsn_sim.plots.style import ALONE, new_figure, rendered


class Picture(NamedTuple):
    """A plot that is embedded in a page."""

    caption: str
    png: str  # in base 64


def picture(caption: str, draw: Callable[..., object], height: float = 3.9) -> Picture:
    """Call `draw(ax=...)` on a figure that is `height` inches high."""
    figure = new_figure(5.4, height)
    draw(ax=figure.add_subplot(gid=ALONE))
    return Picture(caption, base64.b64encode(rendered(figure)).decode())
