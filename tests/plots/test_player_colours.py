"""No charger has a colour that stands for something else on a run's page."""

import itertools
import math

from matplotlib.colors import to_rgb

from tests.support import run_one
from wrsn_sim import plots
from wrsn_sim.plots.causes import CAUSES
from wrsn_sim.plots.charger_colours import charger_colour
from wrsn_sim.plots.style import RED

APART = 0.25  # in a cube of red, green and blue with sides of 1


def test_no_charger_looks_like_an_activity_a_cause_or_a_sensor_that_is_off():
    bars, names = plots.plot_timeline(
        run_one(charger__capacity=1000, charger__refill_time=10)
    ).get_legend_handles_labels()
    assert len(names) == 3
    taken = [bar.get_facecolor() for bar in bars] + [cause.colour for cause in CAUSES.values()]
    for charger, colour in itertools.product(range(300), [*taken, RED]):
        assert math.dist(to_rgb(charger_colour(charger)), to_rgb(colour)) > APART, (charger, colour)


def test_the_first_chargers_are_easy_to_tell_apart():
    for one, other in itertools.combinations(map(charger_colour, range(8)), 2):
        assert math.dist(to_rgb(one), to_rgb(other)) > APART
