"""The figures of a study, as a paper needs them."""

import io
from functools import partial

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.collections import LineCollection, PolyCollection

import wrsn_sim as wrsn
from tests.study.invented import ODD_LABELS, invented, swept
from tests.support import CASES
from wrsn_sim import plots

IEEE_COLUMN = 252 / 72.27  # inches


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    plt.close("all")


def sweep(gap, key="deployment.count", values=(50, 100), labels=("sc", "bc")):
    """Each interval is ± 2.48 J, and each planner is `gap` above the one before."""
    runs = invented(**{label: np.array([9, 10, 11]) + gap * n for n, label in enumerate(labels)})
    return swept(key, dict.fromkeys(values, runs)).assign(availability=0.9)


def curves(ax):
    return {line.get_label(): line for line in ax.lines if not line.get_label().startswith("_")}


def drawn(ax, kind):
    return [one for one in ax.collections if isinstance(one, kind)]


@pytest.mark.parametrize(
    "plot", [plots.plot_means, plots.plot_sweep, plots.plot_tradeoff], ids=lambda one: one.__name__
)
def test_a_figure_fits_a_column_and_has_no_type_3_font(plot):
    figure, pdf = plot(sweep(10, labels=ODD_LABELS)).figure, io.BytesIO()
    figure.savefig(pdf, format="pdf")
    assert b"/FontFile2" in pdf.getvalue() and b"/Type3" not in pdf.getvalue()
    assert matplotlib.rcParams["pdf.fonttype"] == 3
    width, height = figure.get_size_inches()
    ink = figure.get_tightbbox()
    assert 0 <= ink.x0 < ink.x1 <= width <= IEEE_COLUMN and 0 <= ink.y0 < ink.y1 <= height


def test_the_users_own_axes_get_those_fonts_too():
    plots.plot_means(invented(a=[1, 2]), ax=plt.subplots()[1])
    plt.savefig(pdf := io.BytesIO(), format="pdf")
    assert b"/FontFile2" in pdf.getvalue() and b"/Type3" not in pdf.getvalue()


@pytest.mark.parametrize(
    ("key", "values", "title", "places"),
    [
        ("deployment.count", (50, 100), "sensors", [50, 100]),
        ("planner.radius", (40, 20), "bundle radius (m)", [20, 40]),
        ("horizon", ("36 h", "3 d"), "simulated time (d)", [1.5, 3]),
        ("charger.speed", (1, 2), "charger speed (m/s)", [1, 2]),
        ("trigger.count", ("10%", "40%"), "requests that start a round (%)", [10, 40]),
    ],
)
def test_axes_are_in_words_with_units(key, values, title, places):
    ax = plots.plot_sweep(sweep(10, key, values))
    assert (ax.get_xlabel(), ax.get_ylabel()) == (title, "energy (J)")
    assert list(curves(ax)["sc"].get_xdata()) == places


def test_bands_become_bars_where_they_would_overlap():
    apart, close = plots.plot_sweep(sweep(5.1)), plots.plot_sweep(sweep(4.9))
    assert (len(drawn(apart, PolyCollection)), len(drawn(apart, LineCollection))) == (2, 0)
    assert (len(drawn(close, PolyCollection)), len(drawn(close, LineCollection))) == (0, 2)
    bar = drawn(close, LineCollection)[0].get_segments()[0]
    assert bar.ravel() == pytest.approx([50, 10 - 2.484, 50, 10 + 2.484], abs=1e-3)


def test_no_interval_of_a_share_passes_all():
    runs = swept("deployment.count", dict.fromkeys([5, 6], invented("coverage", a=[1, 1, 0.97])))
    band = drawn(plots.plot_sweep(runs, "coverage"), PolyCollection)[0]
    bars = drawn(plots.plot_means(runs, "coverage"), LineCollection)[0]
    assert band.get_paths()[0].vertices[:, 1].max() == bars.get_segments()[0][1, 0] == 100


def test_a_planner_keeps_its_colour_under_any_label_and_the_users_stands_out():
    def mine(problem):
        return wrsn.Plan([problem.stop(problem.positions[0], [0])])

    wide = partial(wrsn.get_planner("bc-opt"), radius=99)
    planners = {"sc": "bc", "Theirs": "bc-opt(radius=9)", "Wide": wide}
    vary = {"charger.speed": [1, 2]}
    wrsn.sweep(CASES / "one_sensor.yaml", vary, planners | {"css": mine}, 1, "s", jobs=1)
    lines = curves(plots.plot_sweep(wrsn.load_study("s")))
    usual = curves(plots.plot_sweep(sweep(9, labels=("bc-opt", "css", "bc", "sc"))))
    assert lines["sc"].get_color() == usual["bc"].get_color()
    assert lines["Theirs"].get_color() == lines["Wide"].get_color() == usual["bc-opt"].get_color()
    assert lines["Theirs"].get_marker() != lines["Wide"].get_marker()
    ours = lines.pop("css")
    assert ours.get_color() not in [line.get_color() for line in usual.values()]
    for line in lines.values():
        assert ours.get_linewidth() > line.get_linewidth() and ours.zorder > line.zorder


@pytest.mark.parametrize("plot", [plots.plot_means, plots.plot_sweep, plots.plot_tradeoff])
def test_many_planners_and_a_long_label_leave_room_for_the_data(plot):
    labels = [*"abcdefghij", "a planner with a name of forty-five letters"]
    ax = plot(sweep(10, labels=labels))
    ax.figure.draw_without_rendering()
    assert min(ax.bbox.size) > 1.3 * ax.figure.dpi


def test_runs_with_no_value_of_the_key_are_named_as_the_cause():
    runs = sweep(10, values=(50, None))
    with pytest.raises(wrsn.InputError, match=r"no value of deployment\.count"):
        plots.plot_sweep(runs)
