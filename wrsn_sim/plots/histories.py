"""One run over time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from wrsn_sim.plots.places import charger_count
from wrsn_sim.plots.sensor_states import network_steps, off_steps, unconnected_steps
from wrsn_sim.plots.steps import Steps
from wrsn_sim.plots.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    TEXT_SIZE,
    axes,
    label_axis,
    legend_below,
    text,
)
from wrsn_sim.plots.tracks import activity_tables, spans_of
from wrsn_sim.storage.labels import Label
from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.errors import InputError
from wrsn_sim.trace.trace import Trace

MOST_LINES = 8
MOST_STEPS = 4000  # more are drawn as their range in each slice of time
SLICES = 600
BAR_HEIGHT = 0.8  # of a charger's row in the timeline


def plot_levels(trace: Trace, sensors: Sequence[int] | None = None, ax: Axes | None = None) -> Axes:
    """The sampled levels of a few sensors, or the spread of many.

    `sensors` are their numbers, counted from 0. The default is all.
    """
    ax = axes(ax)
    levels = trace.levels(sensors=sensors)
    times = levels.index.to_numpy() / _time_axis(ax, trace)
    values = levels.to_numpy()
    values = values / label_axis(ax, "y", Label("level", "J"), values.max())
    if values.shape[1] <= MOST_LINES:
        for sensor, own in zip(levels.columns, values.T, strict=True):
            ax.plot(times, own, linewidth=0.9, label=f"sensor {text(trace.sensors['id'][sensor])}")
    else:
        least, low, median, high, most = np.quantile(values, [0, 0.25, 0.5, 0.75, 1], axis=1)
        ax.fill_between(times, least, most, color=BLUE, alpha=0.15, linewidth=0, label="all")
        ax.fill_between(times, low, high, color=BLUE, alpha=0.35, linewidth=0, label="middle half")
        ax.plot(times, median, color=BLUE, linewidth=0.9, label="median")
    ax.set_ylim(bottom=0)
    legend_below(ax)
    return ax


def plot_alive(trace: Trace, ax: Axes | None = None) -> Axes:
    """The share of sensors that are on, and with a network the share that have a route."""
    ax = axes(ax)
    count = trace.summary["sensors"]
    if len(trace.network):
        times, connected = network_steps(trace, "connected")
        _draw_steps(ax, trace, Steps(times, 100 * (connected / count)), ORANGE, "with a route")
    switches, off = off_steps(trace)
    _draw_steps(ax, trace, Steps(switches, 100 * ((count - off) / count)), BLUE, "on")
    ax.set(ylabel="sensors (%)", ylim=(0, 103))
    legend_below(ax)
    return ax


def plot_off(trace: Trace, ax: Axes | None = None) -> Axes:
    """How many sensors are off. If one that is on ever has no route, a second line adds those.

    The axis ends at the worst moment, so that even one sensor of thousands can be seen.
    """
    ax = axes(ax)
    count = trace.summary["sensors"]
    off = off_steps(trace).lasting()
    unconnected = unconnected_steps(trace).lasting()
    changes = np.union1d(off.times, unconnected.times)
    is_cut_off = (unconnected.at(changes) > off.at(changes)).any()
    if is_cut_off:
        _draw_steps(ax, trace, unconnected, BLUE, "off, or with no route")
    _draw_steps(ax, trace, off, RED, "off")
    worst = max(off.values.max(), unconnected.values.max())
    top = max(worst, 1)
    ax.set_ylim(-0.02 * top, 1.05 * top)
    counted = "sensors" if is_cut_off else "sensors off"
    ax.set_ylabel(f"{counted} (of {count:,})")
    ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if not worst:
        ax.text(0.5, 0.5, "no sensor was off", ha="center", size=TEXT_SIZE, transform=ax.transAxes)
    if is_cut_off:
        legend_below(ax)
    return ax


def plot_coverage(trace: Trace, ax: Axes | None = None) -> Axes:
    """The share of targets that a connected sensor watches."""
    if not len(trace.targets):
        raise InputError("The trace has no targets. Add network.targets to its scenario.")
    ax = axes(ax)
    times, covered = network_steps(trace, "covered")
    percents = 100 * (covered / len(trace.targets))
    _draw_steps(ax, trace, Steps(times, percents), GREEN, "covered")
    ax.set(ylabel="targets covered (%)", ylim=(0, 103))
    return ax


def plot_timeline(
    trace: Trace, start: float = 0.0, end: float | None = None, ax: Axes | None = None
) -> Axes:
    """What each charger does from `start` to `end`, in seconds. The default is the whole run.

    Time is cut into slices. A bar's height is the share of its slice that went to that work.
    """
    ax = axes(ax)
    chargers = charger_count(trace)
    end = trace.summary["end_time_s"] if end is None else end
    size = _time_axis(ax, trace, start, end)
    edges = np.linspace(start, end or 1.0, SLICES + 1)
    tables = activity_tables(trace)
    colours = (BLUE, ORANGE, GREY)
    for charger in range(chargers):
        floor = np.full(SLICES, charger - BAR_HEIGHT / 2)
        ax.axhspan(charger - BAR_HEIGHT / 2, charger + BAR_HEIGHT / 2, color="#f3f3f3", linewidth=0)
        for (name, table), colour in zip(tables.items(), colours, strict=True):
            spans = spans_of(table[table["charger"] == charger])
            top = floor + BAR_HEIGHT * _busy_shares(spans, edges)
            label = name if charger == 0 and len(table) else None
            ax.stairs(top, edges / size, baseline=floor, fill=True, color=colour, label=label)
            floor = top
    ax.set_ylim(-0.5, max(chargers, 1) - 0.5)
    ax.set(ylabel="charger", yticks=range(0, chargers, chargers // 12 + 1))
    if len(trace.legs) or len(trace.stops):
        legend_below(ax)
    return ax


def _busy_shares(spans: Floats, edges: Floats) -> Floats:
    """Return the share of the time from each edge to the next that lies within the spans."""
    if not len(spans):
        return np.zeros(len(edges) - 1)
    lengths = spans[:, 1] - spans[:, 0]
    totals = np.column_stack([np.cumsum(lengths) - lengths, np.cumsum(lengths)])
    busy_so_far = np.interp(edges, spans.ravel(), totals.ravel())
    return np.asarray(np.diff(busy_so_far) / np.diff(edges))


def _draw_steps(ax: Axes, trace: Trace, steps: Steps, colour: str, label: str) -> None:
    size = _time_axis(ax, trace)
    end = trace.summary["end_time_s"]
    if len(steps.times) <= MOST_STEPS:
        times = np.append(steps.times, end) / size
        values = np.append(steps.values, steps.values[-1])
        ax.step(times, values, where="post", color=colour, linewidth=1, label=label)
    else:
        edges = np.linspace(0, end, SLICES + 1)
        ax.stairs(
            steps.most(edges),
            edges / size,
            baseline=steps.least(edges),
            fill=True,
            color=colour,
            alpha=0.7,
            linewidth=0.6,
            edgecolor=colour,
            label=label,
        )


def _time_axis(ax: Axes, trace: Trace, start: float = 0.0, end: float | None = None) -> float:
    """Name and limit the x axis, and return the seconds in its unit."""
    if end is None:
        end = trace.summary["end_time_s"]
    end = end or 1.0  # a run can end at time 0
    size = label_axis(ax, "x", Label("time", "s"), end)
    ax.set_xlim(start / size, end / size)
    return size
