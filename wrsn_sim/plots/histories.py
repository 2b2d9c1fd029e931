"""One run over time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from wrsn_sim.plots.style import BLUE, GREEN, GREY, ORANGE, axes, label_axis, legend_below, text
from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.errors import InputError
from wrsn_sim.trace.labels import Label
from wrsn_sim.trace.reader import Trace

MOST_LINES = 8
MOST_STEPS = 4000  # more are drawn as their range in each of as many slices of time
SLICES = 600


def plot_levels(trace: Trace, sensors: Sequence[int] | None = None, ax: Axes | None = None) -> Axes:
    """The sampled levels of a few sensors, or the spread of many."""
    ax, levels = axes(ax), trace.levels(sensors=sensors)
    times, values = levels.index.to_numpy() / _time_axis(ax, trace), levels.to_numpy()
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
    ax, events, count = axes(ax), trace.events, trace.summary["sensors"]
    switches = events[events["kind"].isin(["off", "on"])]
    alive = count + np.cumsum(np.append(0, np.where(switches["kind"] == "on", 1, -1)))
    if len(network := trace.network):
        times, connected = network["time_s"].to_numpy(), network["connected"].to_numpy() / count
        _draw_steps(ax, trace, times, connected, ORANGE, "with a route")
    _draw_steps(ax, trace, np.append(0.0, switches["time_s"]), alive / count, BLUE, "on")
    ax.set_ylabel("sensors (%)")
    legend_below(ax)
    return ax


def plot_coverage(trace: Trace, ax: Axes | None = None) -> Axes:
    """The share of targets that a connected sensor watches."""
    if not len(trace.targets):
        raise InputError("The trace has no targets. Add network.targets to its scenario.")
    ax, covered = axes(ax), trace.network["covered"].to_numpy() / len(trace.targets)
    _draw_steps(ax, trace, trace.network["time_s"].to_numpy(), covered, GREEN, "covered")
    ax.set_ylabel("targets covered (%)")
    return ax


def plot_timeline(
    trace: Trace, start: float = 0.0, end: float | None = None, ax: Axes | None = None
) -> Axes:
    """What each charger does from `start` to `end`: a bar as high as the share of each moment."""
    ax, chargers = axes(ax), trace.scenario.charger.count
    end = trace.summary["end_time_s"] if end is None else end
    size, edges = _time_axis(ax, trace, start, end), np.linspace(start, end or 1.0, SLICES + 1)
    stops = trace.stops.assign(start_s=lambda own: own["arrive_s"])
    stops = stops.assign(end_s=stops["arrive_s"] + stops["dwell_s"])
    kinds = (
        ("moving", trace.legs, BLUE),
        ("charging", stops, ORANGE),
        ("refilling", trace.refills, GREY),
    )
    for charger in range(chargers):
        floor = np.full(SLICES, charger - 0.4)
        ax.axhspan(charger - 0.4, charger + 0.4, color="#f3f3f3", linewidth=0)
        for name, table, colour in kinds:
            spans = table[table["charger"] == charger][["start_s", "end_s"]].to_numpy()
            top = floor + 0.8 * _busy_shares(spans, edges)
            label = name if not charger and len(table) else None
            ax.stairs(top, edges / size, baseline=floor, fill=True, color=colour, label=label)
            floor = top
    ax.set_ylim(-0.5, max(chargers, 1) - 0.5)
    ax.set(ylabel="charger", yticks=range(0, chargers, chargers // 12 + 1))
    if len(trace.legs) or len(trace.stops):
        legend_below(ax)
    return ax


def _busy_shares(spans: Floats, edges: Floats) -> Floats:
    if not len(spans):
        return np.zeros(len(edges) - 1)
    lengths = spans[:, 1] - spans[:, 0]
    totals = np.column_stack([np.cumsum(lengths) - lengths, np.cumsum(lengths)])
    return np.asarray(np.diff(np.interp(edges, spans.ravel(), totals.ravel())) / np.diff(edges))


def _draw_steps(
    ax: Axes, trace: Trace, times: Floats, shares: Floats, colour: str, label: str
) -> None:
    size, end = _time_axis(ax, trace), trace.summary["end_time_s"]
    if len(times) <= MOST_STEPS:
        corners = np.append(times, end) / size, 100 * np.append(shares, shares[-1])
        ax.step(*corners, where="post", color=colour, linewidth=1, label=label)
    else:
        edges = np.linspace(0, end, SLICES + 1)
        firsts = np.searchsorted(times, edges, side="right") - 1  # in force as each slice starts
        low, high = (
            100 * pick(pick.reduceat(shares, firsts[:-1]), shares[firsts[1:]])
            for pick in (np.minimum, np.maximum)
        )
        ax.stairs(
            high,
            edges / size,
            baseline=low,
            fill=True,
            color=colour,
            alpha=0.7,
            linewidth=0.6,
            edgecolor=colour,
            label=label,
        )
    ax.set_ylim(0, 103)


def _time_axis(ax: Axes, trace: Trace, start: float = 0.0, end: float | None = None) -> float:
    end = (trace.summary["end_time_s"] if end is None else end) or 1.0
    size = label_axis(ax, "x", Label("time", "s"), end)
    ax.set_xlim(start / size, end / size)
    return size
