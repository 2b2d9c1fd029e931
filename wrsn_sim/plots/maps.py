"""The field from above: sensors, routes and tours."""

import contextlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection, PathCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from wrsn_sim.planning.disk import smallest_disk
from wrsn_sim.planning.problem import Plan, Problem, Stop
from wrsn_sim.plots.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    PALE,
    RED,
    axes,
    legend_below,
    new_figure,
    save,
    text,
)
from wrsn_sim.scenario.world import World
from wrsn_sim.simulation.one_round import PlannedRound
from wrsn_sim.support.arrays import Floats, Indices, Point
from wrsn_sim.support.errors import InputError
from wrsn_sim.support.units import readable, readable_unit
from wrsn_sim.trace.reader import Trace

SQUARE = (6.0, 6.0)


def plot_field(trace: Trace, ax: Axes | None = None) -> Axes:
    """The sensors by their first drain, with the routes and targets at the start."""
    ax, world = axes(ax, SQUARE), World(trace.scenario)
    points, drain = positions_of(trace), trace.sensors["initial_drain_w"].to_numpy()
    if network := trace.scenario.network:
        base = np.array(network.base_station)
        with contextlib.suppress(InputError):  # a user's routing is not stored in the trace
            if routes := world.routes():
                routes.reroute(world.sensors.initial > world.sensors.cutoff_level)
                draw_routes(ax, points, base, routes.next_hop)
        ax.plot(*base, "^", color=RED, ms=10, zorder=5, label="base station")
    if len(trace.targets):
        ax.plot(trace.targets["x"], trace.targets["y"], "x", color=GREEN, ms=4, label="target")
    size, unit = readable_unit(drain.max(), "W")
    area = marker_area(len(points))
    dots = ax.scatter(
        points[:, 0],
        points[:, 1],
        s=area,
        c=drain / size,
        vmin=0,
        vmax=drain.max() / size or 1,
        zorder=3,
    )
    ax.figure.colorbar(dots, ax=ax, shrink=0.75, label=f"drain at the start ({unit})")
    return finish_map(ax, world.depot)


def plot_plan(problem: Problem, plan: Plan, ax: Axes | None = None) -> Axes:
    """A plan's sensors, bundles, anchors and tour."""
    ax = axes(ax, SQUARE)
    path = np.array([problem.depot, *(stop.position for stop in plan.stops), problem.depot])
    ax.plot(*path.T, color=RED, linewidth=1.2 if len(path) < 300 else 0.6, label="tour")
    _draw_stops(ax, problem.positions, plan.stops, plan.radius is not None)
    energy, length = readable(problem.energy(plan), "J"), readable(plan.length(problem.depot), "m")
    ax.set_title(f"{len(plan.stops):,} stops, {length}, {energy}", fontsize="medium")
    return finish_map(ax, problem.depot)


def write_plan(planned: PlannedRound, path: Path) -> None:
    figure = new_figure(6.4, 6.8)
    ax = plot_plan(planned.problem, planned.plan, figure.subplots())
    ax.set_title(f"{text(planned.planner)}: {ax.get_title()}", fontsize="medium")
    save(figure, path)


def plot_round(trace: Trace, round: int = 0, ax: Axes | None = None) -> Axes:
    """One round as it was driven, with a line for each charger."""
    if not -len(trace.rounds) <= round < len(trace.rounds):
        raise InputError(f"There is no round {round}: the trace has {len(trace.rounds)}, from 0.")
    ax, round = axes(ax, SQUARE), round % len(trace.rounds)
    legs, stops = (table[table["round"] == round] for table in (trace.legs, trace.stops))
    chargers = sorted(set(legs["charger"]))
    for place, charger in enumerate(chargers):
        ends = legs[legs["charger"] == charger][["from_x", "from_y", "x", "y"]].to_numpy()
        colour = (RED, GREEN, INK, "#cc79a7", "#e69f00")[place % 5]
        label = "tour" if len(chargers) == 1 else f"charger {charger}" if place < 5 else None
        line = ("-", "--", ":", "-.")[place % 4]
        ax.plot(*ends.reshape(-1, 2).T, line, color=colour, linewidth=1.2, label=label)
    columns = (stops[name] for name in ("x", "y", "dwell_s", "members"))
    driven = [Stop((x, y), dwell, members) for x, y, dwell, members in zip(*columns, strict=True)]
    row = trace.rounds.iloc[round]
    _draw_stops(ax, positions_of(trace), driven, not np.isnan(row["radius_m"]))
    facts = f"{readable(row['length_m'], 'm')}, {readable(row['energy_j'], 'J')}"
    ax.set_title(f"round {round}, at {readable(row['start_s'], 's')}: {facts}", fontsize="medium")
    return finish_map(ax, trace.scenario.depot)


def draw_routes(ax: Axes, points: Floats, base: Floats, next_hop: Indices) -> None:
    links = np.stack([points, np.vstack([points, base])[next_hop]], axis=1)[next_hop >= 0]
    ax.add_collection(LineCollection(list(links), colors=GREY, linewidths=0.6, label="route"))


def draw_levels(ax: Axes, points: Floats, shares: Floats) -> tuple[PathCollection, Line2D, Line2D]:
    """The sensors, and marks for those that are off and for chargers, as yet with no places."""
    area, (x, y) = 1.5 * marker_area(len(points)), points.T
    dots = ax.scatter(x, y, s=area, c=shares, vmin=0, vmax=100, linewidths=0, zorder=2)
    ax.figure.colorbar(dots, ax=ax, shrink=0.8, label="level (% of capacity)")
    (crosses,) = ax.plot([], [], "x", color=RED, ms=1.3 * area**0.5, label="off")
    (chargers,) = ax.plot(
        [], [], "D", color="white", mec=INK, mew=2, ms=8, zorder=7, label="charger"
    )
    return dots, crosses, chargers


def positions_of(trace: Trace) -> Floats:
    return np.ascontiguousarray(trace.sensors[["x", "y"]].to_numpy())


def marker_area(count: int) -> float:
    return float(np.clip(4000 / count, 3, 40))


def finish_map(ax: Axes, depot: Point | None) -> Axes:
    ax.plot(*(depot or (0, 0)), "s", color=INK, mfc="none", ms=11, mew=1.5, zorder=6, label="depot")
    ax.set(xlabel="x (m)", ylabel="y (m)")
    ax.set_aspect("equal", adjustable="datalim")
    legend_below(ax, 3 if len(ax.get_legend_handles_labels()[1]) > 4 else 4)
    return ax


def _draw_stops(ax: Axes, points: Floats, stops: Sequence[Stop], has_bundles: bool) -> None:
    area, listed = marker_area(len(points)), np.zeros(len(points), bool)
    (x, y), ties, disks = points.T, [], []
    for stop in stops:
        members = points[list(stop.members)]
        listed[list(stop.members)] = True
        ties += [np.array([stop.position, member]) for member in members]
        disks += [Circle(*smallest_disk(members))] if has_bundles and len(members) > 1 else []
    ax.add_collection(LineCollection(ties, colors=BLUE, linewidths=0.4, alpha=0.5))
    if disks:
        ax.add_collection(
            PatchCollection(disks, color=BLUE, alpha=0.12, linewidth=0), autolim=False
        )
        ax.plot([], [], "o", color=BLUE, alpha=0.2, ms=11, mew=0, label="bundle")
    if not listed.all():
        ax.scatter(x[~listed], y[~listed], s=area / 2, c=PALE, linewidths=0, label="other sensor")
    ax.scatter(x[listed], y[listed], s=area, c=BLUE, linewidths=0, zorder=3, label="sensor served")
    anchors = np.array([stop.position for stop in stops]).reshape(-1, 2)
    size = (1.3 * marker_area(3 * len(anchors) + 1)) ** 0.5
    ax.plot(*anchors.T, "^", color=INK, mfc="none", ms=size, mew=0.8, zorder=4, label="anchor")
