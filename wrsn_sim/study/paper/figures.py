"""The numbers behind each of the paper's figures."""

from typing import TYPE_CHECKING, Any, NamedTuple

from wrsn_sim.control.registry import PAPER_PLANNERS
from wrsn_sim.study.paper import experiments as given
from wrsn_sim.study.statistics import estimate

if TYPE_CHECKING:
    from pandas import DataFrame


class Panel(NamedTuple):
    measure: str
    against: str
    values: tuple[float, ...]
    fixed: dict[str, Any]
    methods: tuple[str, ...] = PAPER_PLANNERS


def _by_radius(count: int, radii: tuple[float, ...] = given.RADII) -> tuple[Any, ...]:
    return "radius_m", radii, {"field": "simulation", "sensors": count}


_BY_COUNT = "sensors", given.COUNTS, {"field": "simulation", "radius_m": given.USUAL_RADIUS}
_TESTBED = "radius_m", given.TESTBED_RADII, {"field": "testbed"}
_THREE = ("energy_j", "length_m", "dwell_per_sensor_s")

FIGURES: dict[int, tuple[str, list[Panel]]] = {
    6: (
        f"The trade-off in bundle charging, {given.USUAL_COUNT} sensors",
        [
            Panel(measure, *_by_radius(given.USUAL_COUNT, given.WIDE_RADII))._replace(
                methods=("bc",)
            )
            for measure in ("length_m", "dwell_s", "energy_j")
        ],
    ),
    11: (
        f"Bundle generation: (a) {given.USUAL_COUNT} sensors, (b) r = {given.USUAL_RADIUS} m",
        [
            Panel("bundles", *axis)._replace(methods=given.GENERATORS)
            for axis in (_by_radius(given.USUAL_COUNT), _BY_COUNT)
        ],
    ),
    12: (
        f"Bundle radii, {given.USUAL_COUNT} sensors",
        [Panel(measure, *_by_radius(given.USUAL_COUNT)) for measure in _THREE],
    ),
    13: (
        f"Network densities, r = {given.USUAL_RADIUS} m",
        [Panel(measure, *_BY_COUNT) for measure in _THREE],
    ),
    14: (
        "The best radius, 200 sensors",
        [
            Panel(measure, *_by_radius(200))._replace(methods=("bc", "bc-opt"))
            for measure in ("length_m", "dwell_s", "energy_j")
        ],
    ),
    16: (
        "The testbed",
        [Panel(measure, *_TESTBED, ("sc", "bc", "bc-opt")) for measure in ("energy_j", "length_m")],
    ),
}


def select(runs: "DataFrame", **wanted: Any) -> "DataFrame":
    for name, value in wanted.items():
        runs = runs[runs[name].isin(value if isinstance(value, tuple) else [value])]
    return runs


def figure_numbers(runs: "DataFrame", number: int) -> list[dict[str, Any]]:
    """A row for each point of the figure: its mean over the seeds, with the 95% interval."""
    rows = []
    for place, panel in enumerate(FIGURES[number][1]):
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
