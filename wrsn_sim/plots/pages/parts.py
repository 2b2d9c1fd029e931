"""What the pages of a run and of a study both have."""

import base64
import json
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from wrsn_sim.plots.style import new_figure, rendered
from wrsn_sim.trace.reader import Trace

if TYPE_CHECKING:
    pass

LONGEST_LIST = 12


class Picture(NamedTuple):
    caption: str
    png: str


def picture(caption: str, draw: Callable[..., object], height: float = 3.9) -> Picture:
    figure = new_figure(5.4, height)
    draw(ax=figure.subplots())
    return Picture(caption, base64.b64encode(rendered(figure)).decode())


def scenario_text(trace: Trace) -> str:
    def short(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: short(inner) for key, inner in value.items() if inner is not None}
        if isinstance(value, list):
            return (
                f"({len(value):,} items)" if len(value) > LONGEST_LIST else list(map(short, value))
            )
        return value

    sections = short(json.loads(trace.scenario.to_json())).items()
    return "\n".join(f"{key}: {json.dumps(value, ensure_ascii=False)}" for key, value in sections)
