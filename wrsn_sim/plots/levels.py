"""The levels of a run's batteries over time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from wrsn_sim.plots.estimates import note_above
from wrsn_sim.plots.steps import is_dense
from wrsn_sim.plots.style import BLUE, axes, label_axis, legend_below, text, time_axis
from wrsn_sim.plots.windows import round_step, step_name
from wrsn_sim.storage.labels import Label
from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.errors import InputError
from wrsn_sim.trace.exact import Code
from wrsn_sim.trace.levels import histories
from wrsn_sim.trace.tables import Table
from wrsn_sim.trace.trace import Trace, replay_of
from wrsn_sim.trace.windows import edges_of

MOST_LINES = 8
QUARTILES = (0, 0.25, 0.5, 0.75, 1)
NOTICEABLE = 0.1  # of the range of all levels: a line that moves less looks flat
LEVEL = Label("level", "J")


def plot_levels(
    trace: Trace, sensors: Sequence[int] | None = None, ax: Axes | None = None, *, code: Code = None
) -> Axes:
    """The exact levels of up to eight sensors, or the spread of more in the stored samples.

    `sensors` are their numbers, counted from 0. The default is all. `code` is as for `Trace.at`.
    If the run cannot be played again exactly, the lines join samples, and the picture says so.
    """
    samples = trace.levels(sensors=sensors)
    numbers = [int(sensor) for sensor in samples.columns]
    if not numbers:
        raise InputError("plot_levels: sensors is empty. Give at least one sensor's number.")
    if len(numbers) > MOST_LINES:
        return draw_spread(trace, sensors, axes(ax))
    curves = _exact_curves(trace, numbers, code)
    ax = axes(ax)
    if curves is None:
        times = samples.index.to_numpy()
        curves = [{"time_s": times, "level_j": own} for own in samples.to_numpy().T]
        note_above(ax, "samples joined by straight lines, not exact levels")
    time_size = time_axis(ax, 0.0, trace.summary["end_time_s"])
    size = label_axis(ax, "y", LEVEL, max(curve["level_j"].max() for curve in curves))
    for sensor, curve in zip(numbers, curves, strict=True):
        name = f"sensor {text(trace.sensors['id'][sensor])}"
        ax.plot(curve["time_s"] / time_size, curve["level_j"] / size, linewidth=0.9, label=name)
    ax.set_ylim(bottom=0)
    legend_below(ax)
    return ax


def _exact_curves(trace: Trace, sensors: list[int], code: Code) -> list[Table] | None:
    replay = replay_of(trace, code)
    try:
        return histories(replay, sensors, 0.0, trace.summary["end_time_s"])
    except InputError:
        if replay.doubt:
            return None
        raise


def draw_spread(trace: Trace, sensors: Sequence[int] | None, ax: Axes) -> Axes:
    """Draw the quartiles of each sample, or of each window's samples if those are too dense."""
    samples = trace.levels(sensors=sensors)
    times = samples.index.to_numpy()
    end = trace.summary["end_time_s"]
    quartiles = np.quantile(samples.to_numpy(), QUARTILES, axis=1)
    note = f"from {len(times):,} samples"
    least_height = NOTICEABLE * np.ptp(quartiles)
    if any(is_dense(line, max(np.ptp(line), least_height)) for line in quartiles):
        step = round_step(end)
        times, quartiles = _pooled(times, samples.to_numpy(), step, end)
        note += f", pooled in windows of {step_name(step)}"
    ax = axes(ax)
    times = times / time_axis(ax, 0.0, end)
    least, low, median, high, most = quartiles / label_axis(ax, "y", LEVEL, quartiles.max())
    ax.fill_between(times, least, most, color=BLUE, alpha=0.15, linewidth=0, label="all")
    ax.fill_between(times, low, high, color=BLUE, alpha=0.35, linewidth=0, label="middle half")
    ax.plot(times, median, color=BLUE, linewidth=0.9, label="median")
    ax.set_ylim(bottom=0)
    note_above(ax, note)
    legend_below(ax)
    return ax


def _pooled(times: Floats, levels: Floats, step: float, end: float) -> tuple[Floats, Floats]:
    """Return both ends of each window, and at both the quartiles of all the window's levels."""
    starts = edges_of(0.0, end, step)[:-1]
    windows, first_rows = np.unique(np.searchsorted(starts, times, "right") - 1, return_index=True)
    quartiles = [np.quantile(part, QUARTILES) for part in np.split(levels, first_rows[1:])]
    edges = np.append(starts[windows], end)
    return edges.repeat(2)[1:-1], np.transpose(quartiles).repeat(2, axis=1)
