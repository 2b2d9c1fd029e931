"""Exact levels between a trace's samples, by driving its stops again. No planner is needed."""

import warnings

import numpy as np
from simpy import Environment

from wrsn_sim.engine.clock import Process, at
from wrsn_sim.engine.sensors import Sensors
from wrsn_sim.engine.surroundings import Surroundings
from wrsn_sim.scenario.world import World
from wrsn_sim.storage.buffers import Buffers
from wrsn_sim.support.arrays import Floats, Point
from wrsn_sim.trace.trace import Trace


def replay_levels(trace: Trace, times: Floats) -> Floats:
    """A row of levels for each of the rising `times`."""
    env = Environment(0.0)
    buffers = Buffers()
    nobody = np.empty(0, np.int64)
    endless = {"until": "horizon", "horizon": 2 * trace.scenario.horizon}
    rows = []

    def radiate(
        charger: int, start: float, seconds: float, position: Point, members: list[int]
    ) -> Process:
        yield at(env, start)
        beam = antenna.beam(position, members)
        power = world.charger_types[charger].power
        sensors.batteries.begin_stop(env.now, beam, power, nobody)
        yield at(env, start + seconds)
        sensors.batteries.end_stop(env.now, beam, power, nobody)

    def look() -> Process:
        for time in times.tolist():
            yield at(env, time)
            rows.append(sensors.batteries.levels(time))
            buffers.take()

    # The run itself has given the warnings.
    with warnings.catch_warnings(action="ignore"), Surroundings(trace.scenario.seed).entered():
        world = World(trace.scenario.model_copy(update=endless))
        sensors = Sensors(env, world, buffers)
        antenna = world.field.antenna
        stops = trace.stops[trace.stops["arrive_s"] <= times[-1]]
        driven = stops[["charger", "arrive_s", "dwell_s", "x", "y", "members"]].to_numpy().tolist()
        for charger, start, seconds, x, y, members in driven:
            env.process(radiate(charger, start, seconds, (x, y), members))
        env.process(sensors.drain(lambda: None))
        env.run(until=env.process(look()))
    return np.array(rows)
