"""What the pages of a run and of a study both have."""

import base64
from collections.abc import Callable
from typing import NamedTuple

from wrsn_sim.plots.style import ALONE, new_figure, rendered
from wrsn_sim.scenario.readable import scenario_yaml
from wrsn_sim.trace.trace import Trace


class Picture(NamedTuple):
    caption: str
    png: str


def picture(caption: str, draw: Callable[..., object], height: float = 3.9) -> Picture:
    figure = new_figure(5.4, height)
    draw(ax=figure.add_subplot(gid=ALONE))
    return Picture(caption, base64.b64encode(rendered(figure)).decode())


def scenario_text(trace: Trace) -> str:
    return scenario_yaml(trace.scenario)
