"""A charger has one colour in every map, film and page."""

import colorsys

from matplotlib.colors import to_hex

# None is the blue of the sensors, or the red that marks those that are off.
_FIRST = ("#c51b7d", "#e69f00", "#009e73", "#6a3d9a", "#56b4e9", "#8c510a", "#444444", "#999933")
_GOLDEN_TURN = 0.381966  # of the colour wheel, so that no hue comes twice


def charger_colour(charger: int) -> str:
    if charger < len(_FIRST):
        return _FIRST[charger]
    hue = charger * _GOLDEN_TURN % 1
    brightness = 0.9 - 0.15 * (charger % 3)
    return to_hex(colorsys.hsv_to_rgb(hue, 0.7, brightness))
