"""The sensors' batteries at time 0."""

from typing import Any

import numpy as np

from wrsn_sim.model.bank import Records
from wrsn_sim.model.battery import CELL
from wrsn_sim.scenario.draws import per_sensor, stream
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.support.arrays import Floats

MARGIN = 0.05  # of the way up to the capacity


def draw_cells(scenario: Scenario, count: int) -> Records:
    cells = np.zeros(count, CELL)
    given = dict(scenario.sensors) | {"demand": scenario.demand}

    def draw(name: str, default: Any = None) -> Floats:
        if given[name] is None:
            return np.array(default)
        random = stream(scenario.seed, "batteries", name)
        return per_sensor(given[name], count, random, cells["capacity"])

    def just_above(level: Floats) -> Floats:
        return np.asarray(level + MARGIN * (cells["capacity"] - level))

    for name in ("capacity", "cutoff_level", "demand", "efficiency", "fade"):
        cells[name] = draw(name)
    cells["level"] = draw("initial")
    cells["request_level"] = draw("request_level", cells["cutoff_level"])
    cells["restart_level"] = draw("restart_level", just_above(cells["cutoff_level"]))
    highest = np.maximum(cells["request_level"], cells["restart_level"])
    cells["min_capacity"] = draw("min_capacity", just_above(highest))
    cells["revives"] = scenario.sensors.revive
    return cells
