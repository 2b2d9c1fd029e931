"""Planners side by side, from the table of `compare` or `sweep`. Bars and bands are 95%."""

import textwrap
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from wrsn_sim.plots.style import (
    BLUE,
    INK,
    ORANGE,
    Style,
    axes,
    label_axis,
    legend_below,
    styles,
    text,
)
from wrsn_sim.study.statistics import means
from wrsn_sim.study.survival import survival
from wrsn_sim.study.tables import parameter_columns
from wrsn_sim.support import units
from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.errors import InputError
from wrsn_sim.trace.labels import LABELS, Label, figure
from wrsn_sim.trace.measures import LIFETIMES
from wrsn_sim.trace.reader import Trace

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_NAMED_POINTS = 12


def plot_energy_split(runs: "DataFrame | Trace", ax: Axes | None = None) -> Axes:
    """The chargers' energy, for moving and for charging."""
    import pandas as pd

    if isinstance(runs, Trace):
        runs = pd.DataFrame([runs.summary | {"planner": runs.scenario.planner.name, "seed": 0}])
    ax, total = axes(ax), means(runs, "energy_j")
    size, places = label_axis(ax, "x", "energy_j", total["mean"].max()), np.arange(len(total))
    moving = means(runs, "move_energy_j")["mean"] / size
    ax.barh(places, moving, 0.6, color=BLUE, label="moving")
    ax.barh(places, total["mean"] / size - moving, 0.6, moving, color=ORANGE, label="charging")
    ax.errorbar(
        total["mean"] / size, places, xerr=_half(total) / size, fmt="none", color=INK, capsize=3
    )
    names = total[["planner", *_varying(runs)]].itertuples(index=False)
    ax.set_yticks(places, [text(", ".join(map(str, name))) for name in names])
    ax.set_ylim(len(total) - 0.3, -0.7)
    legend_below(ax)
    return ax


def plot_tradeoff(runs: "DataFrame", ax: Axes | None = None) -> Axes:
    """Energy against availability: the best planners are low and to the right."""
    ax, energy, available = axes(ax), means(runs, "energy_j"), means(runs, "availability")
    size = label_axis(ax, "y", "energy_j", energy["mean"].max())
    share, varying = label_axis(ax, "x", "availability", 1), _varying(runs)
    for planner, style in styles(energy["planner"]).items():
        across, up = (table[table["planner"] == planner] for table in (available, energy))
        x, y = across["mean"] / share, up["mean"] / size
        bars = _half(up) / size, _half(across) / share
        ax.errorbar(x, y, *bars, fmt="none", color=style["color"], linewidth=0.8, alpha=0.6)
        line: Any = {} if len(varying) == 1 else {"linestyle": "none"}
        ax.plot(x, y, markersize=7, **style | line)
    left, right = ax.get_xlim()
    ax.set_xlim(left, min(right, 100 + (100 - left) / 20))
    ax.set_ylim(0, 1.08 * ax.get_ylim()[1])
    if varying and len(energy) <= MOST_NAMED_POINTS:
        names = energy[varying].astype(str).agg(", ".join, axis=1)
        _name_points(ax, np.column_stack([available["mean"] / share, energy["mean"] / size]), names)
        ax.set_title(f"points: {text(', '.join(varying))}", fontsize="small", loc="right")
    ax.ticklabel_format(useOffset=False)
    ax.locator_params(axis="x", nbins=4)
    legend_below(ax, 5)
    return ax


def _name_points(ax: Axes, points: Floats, names: Iterable[str]) -> None:
    """A name that would fall on another is left out."""
    taken: list[Floats] = []
    for point, place, name in zip(points, ax.transLimits.transform(points), names, strict=True):
        if all((np.abs(place - other) > (0.1, 0.04)).any() for other in taken):
            taken.append(place)
            ax.annotate(text(name), point, (5, 4), textcoords="offset points", fontsize="x-small")


def plot_sweep(
    runs: "DataFrame", measure: str = "energy_j", key: str | None = None, ax: Axes | None = None
) -> Axes:
    """A measure against a varied key (default: the first), with a curve for each planner."""
    keys = _varying(runs) or parameter_columns(runs)
    key = key or next(iter(keys), None)
    if key is None or key not in parameter_columns(runs):
        raise InputError(f"The table does not vary {key or 'any key'}. Make it with `sweep`.")
    ax, found = axes(ax), means(runs, measure)
    label = LABELS.get(measure, Label(text(measure)))
    label = Label(f"{label.words}, restricted mean", "s") if measure in LIFETIMES else label
    size = label_axis(ax, "y", label, found["mean"].max())
    places = _place_values(ax, key, list(dict.fromkeys(runs[key])))
    rest = [other for other in keys if other != key]
    for rows, style in _curves(found, rest):
        own = rows.assign(place=lambda rows: rows[key].map(places))
        x, mean, low, high = (
            own.sort_values("place")[["place", "mean", "low", "high"]].to_numpy(float).T
        )
        ax.fill_between(x, low / size, high / size, color=style["color"], alpha=0.15, linewidth=0)
        ax.plot(x, mean / size, **style)
    ax.ticklabel_format(axis="y", useOffset=False)
    if measure.startswith("latency") and "unanswered" in runs:
        _note_unanswered(ax, means(runs, "unanswered"))
    _legend_of_curves(ax, rest)
    return ax


def _note_unanswered(ax: Axes, unanswered: "DataFrame") -> None:
    """Latency alone would flatter a planner that lets requests be dropped."""
    spans = (
        (planner, dict.fromkeys(figure(one, 3) for one in (own.min(), own.max())))
        for planner, own in unanswered.groupby("planner", sort=False)["mean"]
    )
    counts = "; ".join(f"{planner} {' to '.join(span)}" for planner, span in spans)
    lines = [f"{LABELS['unanswered'].words}, in a mean run:", *textwrap.wrap(counts, 70)]
    ax.set_title(text("\n".join(lines)), fontsize="x-small", loc="right")


def plot_survival(
    runs: "DataFrame", lifetime: str = "first_death_s", ax: Axes | None = None
) -> Axes:
    """Kaplan-Meier curves. One that ends above zero has runs that ended first."""
    if (curves := survival(runs, lifetime)).empty:
        raise InputError(f"These runs give no curve of {lifetime}. Run with until: horizon.")
    ax = axes(ax)
    size = label_axis(ax, "x", Label("time", "s"), curves["time_s"].max())
    for own, style in _curves(curves, _varying(runs)):
        ax.step(own["time_s"] / size, 100 * own["survival"], where="post", markevery=[-1], **style)
    words = LABELS.get(lifetime, Label(text(lifetime))).words
    ax.set(ylabel=f"runs yet to reach {words} (%)", ylim=(-3, 103), xlim=(0, None))
    _legend_of_curves(ax, _varying(runs))
    return ax


def _curves(table: "DataFrame", keys: list[str]) -> Iterator[tuple["DataFrame", Style]]:
    """Among several planners each keeps its colour, and line and marker tell the `keys` apart."""
    planners = styles(table["planner"])
    variants = table[keys].astype(str).agg(", ".join, axis=1) if keys else table["planner"]
    shapes = styles(variants)
    for (planner, variant), rows in table.groupby([table["planner"], variants], sort=False):
        label = text(f"{planner}, {variant}" if keys else planner)
        colour = {"color": planners[str(planner)]["color"]} if len(planners) > 1 else {}
        yield rows, shapes[str(variant)] | colour | {"label": label}


def _legend_of_curves(ax: Axes, keys: list[str]) -> None:
    legend_below(ax, 3 if keys else 5, text(", ".join(["planner", *keys])) if keys else None)


def _varying(runs: "DataFrame") -> list[str]:
    return [key for key in parameter_columns(runs) if runs[key].nunique(dropna=False) > 1]


def _half(estimates: "DataFrame") -> Floats:
    return np.asarray(estimates["high"] - estimates["mean"])


def _place_values(ax: Axes, key: str, values: list[Any]) -> dict[Any, float]:
    """Numbers in one unit stand to scale; anything else is spaced evenly."""
    try:
        numbers, names = zip(*(units.split(str(value)) for value in values), strict=True)
        (unit,) = set(names)
    except ValueError:
        ax.set_xticks(range(len(values)), [text(value) for value in values])
        ax.set_xlabel(text(key))
        return {value: place for place, value in enumerate(values)}
    ax.set_xlabel(text(f"{key} ({unit})" if unit else key))
    if min(numbers) > 0 and max(numbers) >= 50 * min(numbers):
        ax.set_xscale("log")
    else:
        ax.locator_params(axis="x", nbins=6)
    return dict(zip(values, numbers, strict=True))
