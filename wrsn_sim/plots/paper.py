"""The paper's figures, drawn from our numbers: a row of panels for each reading that differs."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wrsn_sim.plots.intervals import draw_curves
from wrsn_sim.plots.looks import styles
from wrsn_sim.plots.maps import draw_arrows
from wrsn_sim.plots.style import GREY, INK, axes, label_axis, new_figure, save
from wrsn_sim.storage.labels import Label
from wrsn_sim.storage.output import locked
from wrsn_sim.study.paper import experiments, figures
from wrsn_sim.study.paper.claims import check_claims
from wrsn_sim.study.spreadsheet import write_csv

if TYPE_CHECKING:
    from pandas import DataFrame

_AXES = {
    "energy_j": Label("total energy", "J"),
    "length_m": Label("tour length", "m"),
    "dwell_s": Label("total charging time", "s"),
    "dwell_per_sensor_s": Label("charging time per sensor", "s"),
    "bundles": Label("bundles"),
    "radius_m": Label("bundle radius", "m"),
    "sensors": Label("sensors"),
}
ARROWS = 5
TOURS_FIGURE = 10  # it shows tours, and the others show curves
TESTBED_FIGURE = 16  # it has one field, and so no seeds
# Each way to make bundles borrows the style of a planner.
_GENERATOR_LOOKS = {"grid": "sc", "greedy": "bc-opt", "optimal": "css"}


def reproduce(out: Path, runs: int, jobs: int | None) -> list[dict[str, Any]]:
    """Write each figure with its numbers, and return the claims."""
    import pandas as pd

    with locked(out / ".study.lock", f"Another study is running in {out}. Choose another --out."):
        measured = experiments.measure(runs, jobs)
        for number in sorted([TOURS_FIGURE, *figures.FIGURES]):
            if number == TOURS_FIGURE:
                rows = figures.example_tours()
            else:
                rows = figures.figure_numbers(measured, number)
            write_csv(out / f"fig{number}.csv", [_without_nan(row) for row in rows])
            table = pd.DataFrame(rows)
            figure = _tours(table) if number == TOURS_FIGURE else _curves(table, number, runs)
            save(figure, out / f"fig{number}.png")
            figure.set_layout_engine(None)  # the layout is slow, and is already done
            save(figure, out / f"fig{number}.pdf")
        claims = check_claims(measured)
        write_csv(out / "claims.csv", claims)
    return claims


def _without_nan(row: dict[str, Any]) -> dict[str, Any]:
    return {name: None if value != value else value for name, value in row.items()}


def _distinct_readings(numbers: "DataFrame") -> list[str]:
    """Return the readings to draw: the first, and those whose numbers differ from it."""
    first, *others = experiments.READINGS
    own = {
        reading: rows.drop(columns="reading").reset_index(drop=True)
        for reading, rows in numbers.groupby("reading")
    }
    return [first, *(reading for reading in others if not own[reading].equals(own[first]))]


def _curves(numbers: "DataFrame", number: int, runs: int) -> Figure:
    title, panels = figures.FIGURES[number]
    readings = _distinct_readings(numbers)
    figure = new_figure(3.3 * len(panels) + 0.3, 2.7 * len(readings) + 0.7)
    grid = figure.subplots(len(readings), len(panels), squeeze=False)
    for reading, row in zip(readings, grid, strict=True):
        for letter, panel, ax in zip("abc", panels, row, strict=False):
            _panel(axes(ax), figures.select(numbers, reading=reading, panel=letter), panel)
            ax.set_title(f"({letter}) {reading}", loc="left", fontsize="medium")
    basis = "" if number == TESTBED_FIGURE else f". Means of {runs} seeds, 95% intervals"
    return _finished(figure, grid[0, 0], f"Figure {number}. {title}{basis}")


def _panel(ax: Axes, numbers: "DataFrame", panel: figures.Panel) -> None:
    label_axis(ax, "x", _AXES[panel.against], 1)
    size = label_axis(ax, "y", _AXES[panel.measure], numbers["mean"].max())
    codes = _GENERATOR_LOOKS if panel.measure == "bundles" else {}
    drawn = []
    for method, style in styles(panel.methods, codes).items():
        own = numbers[numbers["method"] == method]
        rows = own[["mean", "low", "high"]].astype(float) / size
        rows["place"] = own[panel.against]
        name = method if method in experiments.GENERATORS else method.upper()
        drawn.append((rows, style | {"label": name, "markerfacecolor": "none"}))
    draw_curves(ax, drawn)


def _tours(points: "DataFrame") -> Figure:
    readings = _distinct_readings(points)
    figure = new_figure(10.2, 3.45 * len(readings) + 0.7)
    grid = figure.subplots(len(readings), len(experiments.EXAMPLE_RADII), squeeze=False)
    for reading, row in zip(readings, grid, strict=True):
        for letter, radius, ax in zip("abc", experiments.EXAMPLE_RADII, row, strict=True):
            shown = figures.select(points, reading=reading, radius_m=radius)
            sensors = figures.select(shown, method="sensors")
            axes(ax).plot(sensors["x"], sensors["y"], ".", color=GREY, label="sensor")
            for method, style in styles(["bc", "bc-opt"]).items():
                own = figures.select(shown, method=method)
                look = style | {"label": method.upper()}
                ax.plot(own["x"], own["y"], markerfacecolor="none", **look)
                draw_arrows(ax, own[["x", "y"]].to_numpy(float), look["color"], ARROWS)
            ax.plot(0, 0, "s", color=INK, label="depot")
            ax.set(xlabel="x (m)", ylabel="y (m)", aspect="equal")
            ax.set_title(f"({letter}) r = {radius} m, {reading}", loc="left", fontsize="medium")
    title = f"Figure {TOURS_FIGURE}. Tours over {experiments.EXAMPLE_COUNT} sensors"
    return _finished(figure, grid[0, 0], title)


def _finished(figure: Figure, first: Axes, title: str) -> Figure:
    figure.legend(
        *first.get_legend_handles_labels(),
        loc="outside lower center",
        ncols=4,
        frameon=False,
        handlelength=3,
    )
    figure.suptitle(title, fontsize="medium")
    return figure
