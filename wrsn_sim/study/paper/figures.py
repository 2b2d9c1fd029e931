"""The numbers behind each of the paper's figures."""

from typing import TYPE_CHECKING, Any, NamedTuple

from wrsn_sim.control.registry import PAPER_PLANNERS
from wrsn_sim.study.paper import experiments as given
from wrsn_sim.study.statistics import estimate

if TYPE_CHECKING:
    from pandas import DataFrame


class Panel(NamedTuple):
    """One plot of a figure: a measure against the `values` of a column, with a line per method."""

    measure: str
    against: str
    values: tuple[float, ...]
    fixed: dict[str, Any]  # the values of the other columns
    methods: tuple[str, ...]


class Figure(NamedTuple):
    """One of the paper's figures."""

    title: str
    panels: list[Panel]


def _by_radius(
    measure: str,
    methods: tuple[str, ...],
    count: int = given.USUAL_COUNT,
    radii: tuple[float, ...] = given.RADII,
) -> Panel:
    return Panel(measure, "radius_m", radii, {"field": "simulation", "sensors": count}, methods)


def _by_count(measure: str, methods: tuple[str, ...]) -> Panel:
    fixed = {"field": "simulation", "radius_m": given.USUAL_RADIUS}
    return Panel(measure, "sensors", given.COUNTS, fixed, methods)


def _on_testbed(measure: str) -> Panel:
    methods = ("sc", "bc", "bc-opt")
    return Panel(measure, "radius_m", given.TESTBED_RADII, {"field": "testbed"}, methods)


_TRADE_OFF = ("length_m", "dwell_s", "energy_j")
_COMPARED = ("energy_j", "length_m", "dwell_per_sensor_s")

FIGURES = {
    6: Figure(
        f"The trade-off in bundle charging, {given.USUAL_COUNT} sensors",
        [_by_radius(measure, ("bc",), radii=given.WIDE_RADII) for measure in _TRADE_OFF],
    ),
    11: Figure(
        f"Bundle generation: (a) {given.USUAL_COUNT} sensors, (b) r = {given.USUAL_RADIUS} m",
        [_by_radius("bundles", given.GENERATORS), _by_count("bundles", given.GENERATORS)],
    ),
    12: Figure(
        f"Bundle radii, {given.USUAL_COUNT} sensors",
        [_by_radius(measure, PAPER_PLANNERS) for measure in _COMPARED],
    ),
    13: Figure(
        f"Network densities, r = {given.USUAL_RADIUS} m",
        [_by_count(measure, PAPER_PLANNERS) for measure in _COMPARED],
    ),
    14: Figure(
        "The best radius, 200 sensors",
        [_by_radius(measure, ("bc", "bc-opt"), count=200) for measure in _TRADE_OFF],
    ),
    16: Figure("The testbed", [_on_testbed("energy_j"), _on_testbed("length_m")]),
}


def select(runs: "DataFrame", **wanted: Any) -> "DataFrame":
    """The rows in which each named column has the given value, or one of a tuple of values."""
    for name, value in wanted.items():
        runs = runs[runs[name].isin(value if isinstance(value, tuple) else [value])]
    return runs


def figure_numbers(runs: "DataFrame", number: int) -> list[dict[str, Any]]:
    """A row for each point of the figure: its mean over the seeds, with the 95% interval."""
    rows = []
    for place, panel in enumerate(FIGURES[number].panels):
        shown = select(runs, method=panel.methods, **panel.fixed, **{panel.against: panel.values})
        keys = ["reading", "method", "sensors", "radius_m"]
        for values, point in shown.groupby(keys, sort=False):
            where = {"panel": "abc"[place], **dict(zip(keys, values, strict=True))}
            found = estimate(point[panel.measure].to_numpy(float))
            rows.append(where | {"measure": panel.measure} | found._asdict())
    return rows


def example_tours() -> list[dict[str, Any]]:
    """Figure 10: a row for each point of each tour, and for each sensor."""
    rows = []
    for reading, settings in given.READINGS.items():
        problem = given.field(1, given.EXAMPLE_COUNT, settings)
        for radius in given.EXAMPLE_RADII:
            paths = {"sensors": problem.positions.tolist()}
            for planner in ("bc", "bc-opt"):
                stops = given.plan(planner, problem, radius, settings).stops
                paths[planner] = [problem.depot, *(stop.position for stop in stops), problem.depot]
            rows += [
                {"reading": reading, "radius_m": radius, "method": name, "x": x, "y": y}
                for name, path in paths.items()
                for x, y in path
            ]
    return rows
