"""A charger has one colour in every map, film and page, and that colour means nothing else."""

import colorsys
import itertools
import math
from collections.abc import Iterator
from functools import cache

from matplotlib.colors import to_hex, to_rgb

from wrsn_sim.plots.causes import CAUSES
from wrsn_sim.plots.style import BLUE, GREEN, GREY, ORANGE, RED

_FIRST = ("#c51b7d", "#8c510a", "#7b2ff7", "#6aa800", "#14146e", "#8b0000", "#004d1a", "#ff40ff")
# These stand for activities, sensors, targets and the causes of outages.
_TAKEN = (BLUE, ORANGE, GREY, RED, GREEN, *(cause.colour for cause in CAUSES.values()))
_LEAST_DISTANCE = 0.3  # from those, in a cube of red, green and blue with sides of 1
_GOLDEN_TURN = 0.381966  # of the colour wheel, so that no hue comes twice
_MOST_COLOURS = 256  # then they repeat


def charger_colour(charger: int) -> str:
    return _palette()[charger % _MOST_COLOURS]


@cache
def _palette() -> list[str]:
    return list(itertools.islice(_free_colours(), _MOST_COLOURS))


def _free_colours() -> Iterator[str]:
    yield from _FIRST
    taken = [to_rgb(colour) for colour in _TAKEN]
    for turn in itertools.count():
        brightness = 0.9 - 0.15 * (turn % 3)
        colour = colorsys.hsv_to_rgb(turn * _GOLDEN_TURN % 1, 0.8, brightness)
        if all(math.dist(colour, other) >= _LEAST_DISTANCE for other in taken):
            yield to_hex(colour)
