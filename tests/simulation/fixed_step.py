"""A plain ticking simulator, written from the model's description and sharing no code with ours."""

import math

import networkx as nx
import numpy as np


def radio_drain(positions, alive, radio):
    """Watts for each sensor, and who has a route."""
    places = dict(enumerate(map(tuple, positions))) | {"base": tuple(radio["base"])}

    def metres(a, b):
        return math.dist(places[a], places[b])

    def sending(a, b):
        d, near, far = metres(a, b), radio["free_space"], radio["multipath"]
        return radio["send"] + (near * d**2 if d <= math.sqrt(near / far) else far * d**4)

    nodes = ["base", *np.flatnonzero(alive).tolist()]
    graph = nx.empty_graph(nodes)
    for a in nodes:
        for b in nodes:
            is_allowed = radio["routing"] != "direct" or "base" in (a, b)
            if a != b and metres(a, b) <= radio["range"] and is_allowed:
                graph.add_edge(a, b, joules=sending(a, b) + radio["receive"])
    if radio["routing"] == "min-energy":
        paths = nx.shortest_path(graph, "base", weight="joules")
        parent = {node: path[-2] for node, path in paths.items() if node != "base"}
    else:
        hops = nx.shortest_path_length(graph, "base")
        parent = {
            node: min((metres(node, to), str(to), to) for to in graph[node] if hops[to] < own)[2]
            for node, own in hops.items()
            if own
        }
    watts = np.zeros(len(positions))
    for source in parent:
        node, bits = source, radio["rate"][source]
        while node != "base":
            watts[node] += bits * (
                sending(node, parent[node]) + radio["receive"] * (node != source)
            )
            node = parent[node]
    return watts, sorted(parent)


def replay(setup, stops, steps):
    """Returns the final levels, and each sensor's times of death."""
    positions, level = setup["positions"], setup["initial"].copy()
    tick, on = setup["horizon"] / steps, level > setup["cutoff"]
    income = np.zeros((steps, len(level)))
    edges = np.arange(steps + 1) * tick
    for x, y, arrive, dwell in stops:
        metres = np.hypot(positions[:, 0] - x, positions[:, 1] - y)
        watts = setup["power"] * 36 / (metres + 30) ** 2 * (metres <= setup["range"])
        income += np.diff(edges.clip(arrive, arrive + dwell))[:, None] * watts * setup["efficiency"]
    capacity, deaths, drains = np.full(len(level), setup["capacity"]), [[] for _ in level], {}
    for step in range(steps):
        if (key := on.tobytes()) not in drains:
            radio = radio_drain(positions, on, setup["radio"])[0] if setup["radio"] else 0
            drains[key] = (setup["drain"] + radio) * on * tick
        capacity = np.maximum(capacity - setup["fade"] * drains[key], setup["min_capacity"])
        level = np.minimum(level + income[step] * (on | setup["revive"]) - drains[key], capacity)
        for sensor in np.flatnonzero(on & (level <= setup["cutoff"])):
            deaths[sensor].append(edges[step + 1])
            level[sensor] = setup["cutoff"]
        on = np.where(on, level > setup["cutoff"], level >= setup["restart"])
    return level, deaths
