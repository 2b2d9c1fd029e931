"""Greedy routing, and a user's own."""

import math
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from pytest import approx

import wrsn_sim as wrsn
from tests.support import at, cli, install, one_sensor, run_one
from wrsn_sim import InputError

RADIO = [{"kind": "radio", "rate": 1000}]
# Sensor 4 is nearer the base station than its only neighbour, 3.
HOOK = at([50, 0], [90, 30], [90, 80], [50, 110], [0, 100])


def hops(routing, deployment=HOOK, dead=(), reach=55):
    network = {"radio_range": reach, "routing": routing}
    with wrsn.Simulation(one_sensor(deployment=deployment, network=network, drain=RADIO)) as run:
        run.fail(dead)
        return run.state


def test_a_dead_end_has_no_route_and_nor_has_what_leads_to_it():
    assert hops("min-hop").next_hop.tolist() == [5, 0, 1, 2, 3]
    state = hops("greedy")
    assert state.next_hop.tolist() == [5, 0, 1, -1, -1]
    assert state.drain_rates[2:].tolist() == approx([1000 * (50e-9 + 10e-12 * 50**2), 0, 0])
    assert hops("greedy", dead=[4]).next_hop.tolist() == [5, 0, 1, 2, -1]


def test_a_neighbour_that_is_no_nearer_is_no_hop():
    assert hops("greedy", at([0, 0], [0, 0], [60, 0], [60, 0])).next_hop.tolist() == [4, 4, -1, -1]


def greedy(graph, base):
    def away(node):
        return math.dist(graph.nodes[node]["position"], graph.nodes[base]["position"])

    best = {node: min(graph[node], key=away, default=node) for node in graph}
    return {node: hop for node, hop in best.items() if away(hop) < away(node)}


@pytest.mark.parametrize("seed", range(4))
def test_greedy_is_what_a_user_would_write(seed):
    changes = {"seed": seed, "network.radio_range": 170, "horizon": "4 d"}
    ours, own = (
        wrsn.simulate(wrsn.load_scenario("on-demand", changes | {"network.routing": one}))
        for one in ("greedy", greedy)
    )
    assert ours.summary["deaths"] > 0
    assert own.summary == approx(ours.summary)


def test_a_hop_to_a_sensor_that_is_off_is_no_route():
    state = hops(lambda graph, base: {0: base, 1: 0, 2: 1, 3: None}, dead=[1])
    assert state.next_hop.tolist() == [5, -1, -1, -1, -1]


@pytest.mark.parametrize(
    ("routing", "mend"),
    [
        ("min_hop", "Did you mean min-hop"),
        ("mine.py:route", "give a function in Python"),
        (lambda graph: {}, r"called with \(graph, base\)"),
        (lambda graph, base: [base] * 5, "Give a dict"),
        (lambda graph, base: {2: base}, "no radio link"),
        (lambda graph, base: {0: [5]}, "one of its neighbours"),
        (lambda graph, base: {1: 2, 2: 1}, "sensor 1 round a loop"),
    ],
)
def test_a_bad_routing_is_refused(routing, mend):
    with pytest.raises(InputError, match=f"network.routing.*{mend}"):
        hops(routing)


def test_its_trace_is_reported_and_a_study_watches_it():
    def route(graph, base, most):
        return {
            node: path[-2] for node, path in nx.shortest_path(graph, base).items() if node < most
        }

    for most in (1, 2):
        network = {"radio_range": 55, "routing": lambda *given, most=most: route(*given, most)}
        scenario = one_sensor(deployment=HOOK, network=network, horizon=7000)
        runs = wrsn.compare(scenario, "sc", 1, "study")
        assert runs.connectivity[0] == approx(most / 5)
    assert (
        cli("report", runs.trace[0]).status
        == cli("animate", runs.trace[0], "--frames", 2).status
        == 0
    )
    assert "never runs a file" in cli("run", runs.trace[0]).err


def test_an_installed_routing_goes_by_name(monkeypatch):
    Path("star.py").write_text(
        "def star(graph, base):\n    return dict.fromkeys(graph[base], base)"
    )
    install(monkeypatch, "routings", "star = star:star")
    trace = run_one(deployment=HOOK, network={"radio_range": 55, "routing": "star"}, drain=RADIO)
    assert np.flatnonzero(trace.sensors.initial_drain_w).tolist() == [0]
