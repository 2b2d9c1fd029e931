"""One round in which every sensor requests, planned but not driven."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wrsn_sim.control.aiming import aimed
from wrsn_sim.control.orders import stop_order
from wrsn_sim.control.problem import Plan, Problem, Stop
from wrsn_sim.control.registry import AnyPlanner
from wrsn_sim.control.single_round import for_one_round, still_run
from wrsn_sim.control.state import State
from wrsn_sim.engine.clock import ClosingEnvironment
from wrsn_sim.engine.sensors import Sensors
from wrsn_sim.engine.surroundings import Surroundings
from wrsn_sim.model.energy import Batteries
from wrsn_sim.scenario.chargers import groups_of
from wrsn_sim.scenario.choice import choose_planner, read_options
from wrsn_sim.scenario.draws import planner_seeds
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.scenario.world import World
from wrsn_sim.storage.buffers import Buffers
from wrsn_sim.support.units import readable


@dataclass(frozen=True)
class PlannedRound:
    """A planner's name, the problem that it was given, its plan, and the watts at each stop."""

    planner: str
    problem: Problem
    plan: Plan
    draws: list[float]
    scenario: Scenario

    def measures(self) -> dict[str, float]:
        problem = self.problem
        plan = self.plan
        length = plan.length(problem.depot)
        charging = sum(draw * stop.dwell for draw, stop in zip(self.draws, plan.stops, strict=True))
        return {
            "length_m": length,
            "duration_s": problem.duration(plan),
            "move_energy_j": problem.move_cost * length,
            "charge_energy_j": charging,
            "energy_j": problem.move_cost * length + charging,
        }

    def readable(self) -> list[tuple[str, str]]:
        radius = self.plan.radius
        measures = self.measures()
        radius_row = [] if radius is None else [("radius", readable(radius, "m"))]
        return [
            ("planner", self.planner),
            ("sensors", f"{len(self.problem):,}"),
            *radius_row,
            ("stops", f"{len(self.plan.stops):,}"),
            ("length", readable(measures["length_m"], "m")),
            ("duration", readable(measures["duration_s"], "s")),
            ("moving energy", readable(measures["move_energy_j"], "J")),
            ("charging energy", readable(measures["charge_energy_j"], "J")),
            ("energy", readable(measures["energy_j"], "J")),
        ]

    def left_out(self) -> list[str]:
        """Return a sentence on each part of the scenario that the plan's numbers do not cover."""
        sentences = []
        if (groups := sum(group.count > 0 for group in groups_of(self.scenario))) > 1:
            sentences.append(
                f"This plan is for the first of {groups} groups of chargers, as if it served every "
                "sensor. To see the groups share the work, use wrsn-sim run."
            )
        if self.scenario.beacons:
            sentences.append("The energy leaves out what the beacons draw.")
        return sentences

    def as_data(self) -> dict[str, Any]:
        stops = []
        for stop in self.plan.stops:
            x, y = stop.position
            stops.append({"x": x, "y": y, "dwell_s": stop.dwell, "members": list(stop.members)})
            if stop.facing is not None:
                stops[-1]["facing_deg"] = stop.facing
        return {
            "planner": self.planner,
            "sensors": self.problem.positions.tolist(),
            "depot": list(self.problem.depot),
            "radius_m": None if self.plan.radius is None else float(self.plan.radius),
            "stops": stops,
            **self.measures(),
        }


def plan_round(scenario: Scenario, planner: str | AnyPlanner | None = None) -> PlannedRound:
    """Each sensor is at its request level, or at its initial level if that is lower.

    The round is for the first charger.
    """
    scenario, chosen = choose_planner(scenario, planner)
    world = World(scenario)
    with Surroundings(scenario.seed, chosen.folder).entered():
        sensors = Sensors(ClosingEnvironment(), world, Buffers())
        drains = sensors.batteries.drain_rates()
        settings = world.sensors._replace(
            initial=np.minimum(world.sensors.initial, world.sensors.request_level)
        )
        everyone = np.arange(world.count)
        seed = next(planner_seeds(scenario.seed))
        batteries = Batteries(settings, lambda log: None)
        levels, demands = batteries.needs(0.0, everyone)
        field = world.field
        charger = field.charger_types[0]
        problem = field.problem(charger, everyone, demands, levels, drains, seed)
        if chosen.is_policy:
            run = replace(
                still_run(world.field, problem),
                routes=sensors.network.routes if sensors.network else None,
                planner_options=scenario.planner.for_planners(),
                read_options=read_options,
                traffic=sensors.load.traffic,
            )
            chosen = for_one_round(chosen, State, run)
        plan = chosen.plan(problem, "in round 0")
    orders = aimed(list(map(stop_order, plan.stops)), field, batteries, 0.0, charger)
    if field.has_beam:
        stops = [Stop(one.place, one.seconds, one.members, one.facing) for one in orders]
        plan = replace(plan, stops=stops)
    draws = [order.priced(field, charger).draw for order in orders]
    return PlannedRound(chosen.name, problem, plan, draws, scenario)
