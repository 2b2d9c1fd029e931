"""A week of hanoi1000n50 with a charger and restarts, against packets on one-second ticks.

The baseline is the usual script. Each second every sensor makes a packet for each target that it
watches; each packet is a SimPy process, which looks up its next hop and books the energy hop by
hop. It has no charger, no trace and no deaths, all of which favours it.
"""

import math
from pathlib import Path

import networkx as nx
import simpy

from tests.benchmarks.unit import Figure, best_times, public_data
from wrsn_sim import load_scenario, simulate
from wrsn_sim.scenario.importing import import_scenario

TICKS = 100


class Ticking:
    def __init__(self, scenario):
        self.radio, self.network = scenario.drain[0], scenario.network
        self.places = [*scenario.deployment.points, self.network.base_station]
        self.base = len(self.places) - 1
        self.graph = nx.random_geometric_graph(
            len(self.places), self.network.radio_range, pos=dict(enumerate(self.places))
        )
        self.hops = nx.shortest_path_length(self.graph, self.base)
        self.used = [0.0] * len(self.places)
        self.battery = scenario.sensors.capacity - scenario.sensors.cutoff_level

    def run(self):
        self.used, env = [0.0] * len(self.places), simpy.Environment()
        for sensor in range(self.base):
            env.process(self.sense(env, sensor))
        env.run(until=TICKS)

    def sense(self, env, sensor):
        reach, targets = self.network.sensing_range, self.network.targets.points
        watched = [one for one in targets if math.dist(one, self.places[sensor]) <= reach]
        while self.used[sensor] < self.battery:
            for _ in watched:
                env.process(self.packet(env, sensor))
            yield env.timeout(1)

    def packet(self, env, node):
        radio, bits = self.radio, self.radio.rate_per_target
        while node != self.base:
            metres, receiver = min(
                (math.dist(self.places[node], self.places[other]), other)
                for other in self.graph[node]
                if self.hops[other] < self.hops[node] and self.used[other] < self.battery
            )
            is_near = metres <= math.sqrt(radio.free_space / radio.multipath)
            amplifier = radio.free_space * metres**2 if is_near else radio.multipath * metres**4
            self.used[node] += bits * (radio.send + amplifier)
            yield env.timeout(0)
            self.used[receiver] += bits * radio.receive * (receiver != self.base)
            node = receiver


def measure():
    Path("s.yaml").write_text(import_scenario(public_data("networks", "hanoi1000n50.yaml")))
    scenario = load_scenario("s.yaml", {"sensors.revive": True})
    baseline = Ticking(scenario)

    def week():
        return simulate(scenario, out="t.h5", force=True)

    ours, theirs = best_times(week, baseline.run, repeats=9)
    trace = week()
    assert max(abs(trace.sensors.initial_drain_w * TICKS - baseline.used[:-1])) < 1e-6
    yield Figure("restarts in the week", (trace.events.kind == "on").sum())
    yield Figure("the baseline, simulated seconds a second", TICKS / theirs)
    yield Figure("ours, as a multiple of that", scenario.horizon / ours * theirs / TICKS, least=1e4)
