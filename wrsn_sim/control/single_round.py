"""A policy as a round planner: the round that comes of it if time stands still."""

import inspect
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.random import default_rng

from wrsn_sim.control.actions import Rest, Wait
from wrsn_sim.control.checks import BadPlan
from wrsn_sim.control.field import Scene
from wrsn_sim.control.orders import Move, Visit, as_orders, members_of
from wrsn_sim.control.policy import mark_unless_wrapped
from wrsn_sim.control.problem import Plan, Problem, Stop
from wrsn_sim.control.registry import AnyPlanner, ChosenPlanner
from wrsn_sim.control.snapshot import Moment, Outlook, Source, Start
from wrsn_sim.model.beams import Antenna
from wrsn_sim.model.charger import Vehicle
from wrsn_sim.model.energy import Batteries, SensorSettings
from wrsn_sim.support import plugins
from wrsn_sim.support.arrays import Point
from wrsn_sim.support.errors import PlannerError

NewState = Callable[[Moment, int], Any]  # the class State, which itself plans with this module

PATIENCE = 1000  # answers that serve no further sensor


class PolicyAndPlanner:
    """A policy that can be called with a `Problem` too.

    `source` is the field that the problem was made of. With none, one is made of the problem.
    """

    def __init__(self, code: AnyPlanner, new_state: NewState, source: Source | None = None) -> None:
        self.policy, self._new_state, self.__name__ = code, new_state, plugins.label(code)
        first, *options = inspect.signature(code).parameters.values()
        self.__signature__ = inspect.Signature([first.replace(name="problem"), *options])
        self.__doc__, self._source = code.__doc__, source

    def __call__(self, problem: Any, **options: Any) -> Any:
        if not isinstance(problem, Problem):
            return self.policy(problem, **options)

        def decide(moment: Moment) -> Any:
            return self.policy(self._new_state(moment, 0), **options)

        try:
            return _plan(decide, problem, self._source or _source_of(problem))
        except BadPlan as fault:
            raise PlannerError(f"The policy {self.__name__!r} {fault}.") from None


mark_unless_wrapped(PolicyAndPlanner)


def for_one_round(
    planner: ChosenPlanner, new_state: NewState, source: Source | None = None
) -> ChosenPlanner:
    if not planner.is_policy:
        return planner
    return replace(planner, function=PolicyAndPlanner(planner.function, new_state, source))


def still_source(scene: Scene, problem: Problem) -> Source:
    """A field in which every sensor requests, with one charger that needs no refill."""
    vehicle = scene.vehicle._replace(capacity=math.inf)
    settings = scene.sensors._replace(initial=problem.levels, revives=True)
    scene, random = replace(scene, sensors=settings, vehicle=vehicle), default_rng(problem.seed)
    batteries = Batteries(settings, lambda log: None)
    batteries.set_load(0.0, batteries.everyone, problem.drain_rates, np.zeros(len(problem)))
    home = partial(_standing, problem.depot)
    seed = partial(int, problem.seed)
    return Source(scene, batteries, None, 1, home, seed, {}, random, is_still=True)


def _standing(position: Point, charger: int, time: float) -> Outlook:
    start = Start(time, position, math.inf)
    return Outlook(start, None, True, None, start, ())


def _plan(decide: Callable[[Moment], Any], problem: Problem, source: Source) -> Plan:
    """It ends when each sensor has had a stop, or the policy waits or rests."""
    scene, batteries, stops = source.scene, source.batteries, list[Stop]()
    for _ in range(len(problem) + PATIENCE):
        if not batteries.waiting_count:
            return Plan(tuple(stops))
        orders = as_orders(decide(Moment(source, 0.0)), len(problem))
        for order in orders:
            batteries.claim(0.0, np.array(members_of(order), np.int64))
            if isinstance(order, Visit):
                seconds = scene.dwell_of(order._replace(planned=True), batteries, 0.0, 0.0)
                order = Stop(scene.places[order.sensor], seconds, (order.sensor,))
            if isinstance(order, Stop):
                stops.append(order)
            if not isinstance(order, Wait):
                here = order.position if isinstance(order, Stop | Move) else problem.depot
                source.outlook = partial(_standing, here)
        if orders and isinstance(orders[-1], Wait | Rest):
            return Plan(tuple(stops))
    raise BadPlan("does not come to an end while time stands still. Simulate it in a run")


def _source_of(problem: Problem) -> Source:
    levels, demands, ones = problem.levels, problem.demands, np.ones(len(problem))
    top = levels + np.maximum(demands, np.spacing(levels))
    sensors = SensorSettings(
        capacity=top,
        initial=levels,
        cutoff_level=problem.cutoff_levels,
        request_level=levels,
        restart_level=top,
        min_capacity=top,
        demand=demands,
        efficiency=ones,
        fade=0 * ones,
        revives=True,
    )
    antenna = Antenna(problem.positions, problem.law, float(problem.power))
    rates = map(float, (problem.speed, problem.move_cost, problem.draw, math.inf, 0, math.inf))
    scene = Scene(sensors, antenna, Vehicle(problem.depot, *rates), False, math.inf)
    return still_source(scene, problem)
