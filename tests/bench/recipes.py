"""How the instances were drawn. `python -m tests.bench.recipes` writes their files.

The files are the suite, and this is only their origin: another NumPy may draw other numbers.
"""

import json
import math
import warnings
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wrsn_sim import load_scenario
from wrsn_sim.scenario.world import World
from wrsn_sim.study.floor.mean_drain import mean_net_drain
from wrsn_sim.support.units import DAY

FOLDER = Path(__file__).parents[2] / "wrsn_sim/study/bench/instances"
HOT_SPOTS = 8

# The hardware follows the shipped scenarios `paper`, `bursts`, `fleet` and `on-demand`.
WEAK = {
    "sensors.capacity": 2,
    "charging": {"range": 80},
    "charger": {"speed": 0.3, "move_cost": 5.59, "power": 0.015, "draw": 0.015},
}
RADIO = {
    "sensors.capacity": 50,
    "charging": {"range": 20},
    "charger": {"speed": 0.3, "move_cost": 5.59, "power": 1, "draw": 3},
}
COIL = {
    "sensors.capacity": 500,
    "charging": {"alpha": 4500, "range": 27},
    "charger": {"speed": 1, "move_cost": 5.59, "power": 1, "draw": 50},
}
CONTACT = {
    "sensors.capacity": 10_000,
    "charging": {"mode": "one-to-one", "alpha": 900, "range": 1},
    "charger": {"speed": 5, "move_cost": 5.59, "power": 5, "draw": 5, "dwell": "on-arrival"},
}
# Changes to it.
SMALL = {"sensors.capacity": 2}
STRONG = {"charger.power": 3, "charger.draw": 3, "charging.range": 60}
LARGE = {"sensors.capacity": 10_000}
PAPER = {"charging.range": None, "depot": [0, 0]}
DRONE = {"charger.speed": 10, "charger.move_cost": 12.6, "charger.draw": 171, "charger.height": 4}
SLOW = {"charger.speed": 0.5}


def battery(joules):
    return {"charger.capacity": joules, "charger.refill_time": 600}


def fleet(count):
    return {"charger.count": count, "charger.dispatch": "balanced"}


class Recipe(NamedTuple):
    """Its name is the sensors' layout or load, and their number."""

    name: str
    side: float  # of the square field, in metres
    keys: dict
    load: float = 0.0  # the share of the chargers' time that dwelling at each sensor would take
    lives: float = 30.0  # the horizon, in lives of a mean sensor


RECIPES = {
    "round": [
        Recipe("uniform-20", 300, WEAK | STRONG),
        Recipe("uniform-40", 1000, WEAK),
        Recipe("clustered-50", 300, RADIO),
        Recipe("drone-60", 1500, RADIO | SMALL | DRONE),
        Recipe("uniform-80", 200, COIL),
        Recipe("clustered-100", 1000, WEAK),
        Recipe("refills-120", 600, COIL | battery(5e4)),
        Recipe("uniform-150", 300, WEAK | STRONG),
        Recipe("uniform-200", 1000, WEAK | PAPER),
        Recipe("clustered-300", 1000, COIL),
        Recipe("uniform-500", 600, RADIO | SMALL),
        Recipe("clustered-1000", 2000, WEAK),
    ],
    "perpetual": [
        Recipe("uniform-20", 400, WEAK, 0.05),
        Recipe("one-to-one-30", 1000, CONTACT, 0.3),
        Recipe("network-40", 200, COIL, 0.1),
        Recipe("sun-50", 200, RADIO | STRONG, 0.05),
        Recipe("bursts-60", 200, RADIO, 0.15),
        Recipe("clustered-80", 600, COIL, 0.15),
        Recipe("network-one-to-one-80", 500, CONTACT | battery(1e5), 0.15),
        Recipe("uniform-100", 1000, WEAK, 0.08),
        Recipe("sun-100", 300, COIL | LARGE, 0.2),
        Recipe("fleet-150", 1000, CONTACT | fleet(2), 0.3),
        Recipe("clustered-fleet-300", 1000, COIL | fleet(3) | battery(2e5), 0.2, 20),
        Recipe("uniform-1000", 1200, RADIO, 0.15, 10),
    ],
    "overload": [
        Recipe("one-to-one-20", 1000, CONTACT | SLOW, 1.2),
        Recipe("uniform-30", 1000, WEAK, 1.6),
        Recipe("network-40", 200, COIL, 1.8),
        Recipe("sun-50", 400, RADIO, 1.5),
        Recipe("bursts-60", 300, RADIO, 3.0),
        Recipe("network-one-to-one-60", 500, CONTACT, 1.3),
        Recipe("clustered-80", 600, COIL, 2.5),
        Recipe("network-fleet-100", 600, CONTACT | fleet(2) | battery(1e5), 1.5),
        Recipe("refills-120", 2000, CONTACT | battery(5e4), 1.1),
        Recipe("network-150", 400, RADIO, 1.8),
        Recipe("clustered-fleet-300", 1500, COIL | fleet(3), 2.5),
        Recipe("uniform-1000", 1200, RADIO, 2.0, 15),
    ],
    "tuning-round": [
        Recipe("uniform-30", 300, WEAK | STRONG),
        Recipe("clustered-60", 400, COIL),
        Recipe("uniform-90", 800, WEAK),
        Recipe("uniform-120", 300, RADIO | SMALL),
    ],
    "tuning-perpetual": [
        Recipe("uniform-40", 700, WEAK, 0.06),
        Recipe("network-one-to-one-30", 300, CONTACT, 0.15),
        Recipe("bursts-40", 150, RADIO, 0.15),
        Recipe("clustered-fleet-60", 500, COIL | fleet(2), 0.15),
    ],
    "tuning-overload": [
        Recipe("uniform-40", 1000, WEAK, 1.6),
        Recipe("network-one-to-one-30", 300, CONTACT, 1.4),
        Recipe("sun-30", 300, RADIO, 1.5),
        Recipe("clustered-fleet-60", 500, COIL | fleet(2), 2.5),
    ],
}
LEVELS = {
    # A sensor stays off, and so goes on asking, until it has all but a trace of its demand.
    "round": {"initial": 0, "request_level": 0, "restart_level": "99.9999%"},
    "perpetual": {"initial": {"uniform": ["30%", "80%"]}, "request_level": "45%"},
    "overload": {"initial": {"uniform": ["5%", "55%"]}, "request_level": "30%"},
}
# As shares of the shortest life. With a longer first one, most baselines lose a sensor somewhere.
LONGEST_WAITS = {"perpetual": 0.15, "overload": 0.25}


def rounded(values, digits=3):
    """To so many significant digits, which keeps the files small."""
    return np.vectorize(lambda value: float(f"{value:.{digits}g}"))(values).tolist()


def base_scenario(track, recipe, seed):
    """The field, the batteries and the chargers, with no drain yet."""
    is_clustered = "clustered" in recipe.name or "bursts" in recipe.name
    count = int(recipe.name.rpartition("-")[2])
    deployment = {"kind": "uniform", "count": count, "size": [recipe.side] * 2}
    if is_clustered:
        deployment |= {"kind": "clustered", "clusters": round(math.sqrt(count) * 0.7)}
    keys = {
        "seed": seed,
        "deployment": deployment,
        "depot": [recipe.side / 2] * 2,
        "sensors": {"restart_level": "5%"} | LEVELS[track],
        "trace": {"samples": 2 if track == "round" else 101},
    }
    world = World(load_scenario(keys, recipe.keys))
    drawn = {
        "deployment": {"kind": "points", "points": world.positions.round(1).tolist()},
        "sensors.initial": rounded(world.sensors.initial) if track != "round" else 0,
    }
    return load_scenario(world.scenario, drawn)


def for_round(scenario, random):
    """Demands differ, and there is time to drive home from every sensor, twenty times over."""
    world = World(scenario)
    capacity = world.sensors.capacity * random.uniform(0.5, 1, world.count)
    charger = scenario.charger
    driving = 2 * np.hypot(*(world.positions - scenario.depot).T).sum() / charger.speed
    dwelling = (capacity / world.field.charge_rates(world.charger_types[0])).sum()
    horizon = rounded(20 * (driving + dwelling), 1)
    return load_scenario(scenario, {"sensors.capacity": rounded(capacity), "horizon": horizon})


def sunshine(peaks, horizon, random):
    """Half a sine wave a day, in steps of two hours, times that day's weather."""
    hours = np.arange(6, 20, 2)
    day = np.append(np.sin((hours[:-1] - 5) / 12 * np.pi), 0)
    days = math.ceil(horizon / DAY)
    times = (np.arange(days)[:, None] * DAY + hours * 3600).ravel()
    irradiance = (1000 * random.uniform(0.1, 1, (days, 1)) * day).ravel().round()
    rows = {"times": [0, *times.tolist()], "irradiance": [0, *irradiance.tolist()]}
    return {"kind": "solar", "peak": rounded(peaks), **rows}


def bursts(positions, side, watts, life, horizon, random):
    """Each hot spot has a burst about once in half a life, which drains the sensors near it."""
    for centre in random.choice(positions, HOT_SPOTS, replace=False):
        is_near = np.hypot(*(positions - centre).T) < side / 8
        length = life / 50
        gaps = length + random.exponential(life / 2, int(4 * horizon / life))
        starts = gaps.cumsum()[gaps.cumsum() < horizon]
        times = np.column_stack([starts, starts + length]).ravel().round()
        powers = [0, *[rounded(5 * watts), 0] * len(starts)]
        scale = is_near.astype(int).tolist()
        yield {"kind": "profile", "times": [0, *times.tolist()], "powers": powers, "scale": scale}


def with_network(scenario, watts, random):
    """Every sensor has a route, and the radios use `watts` on average."""
    positions = np.array(scenario.deployment.points)
    spacing = np.ptp(positions) / math.sqrt(len(positions))
    network = {"base_station": scenario.depot, "routing": "min-hop"}
    rates = random.uniform(0.5, 1.5, len(positions))
    for factor in np.arange(1.8, 4, 0.2):
        network["radio_range"] = round(factor * spacing)
        keys = {"network": network, "drain": [{"kind": "radio", "rate": rates.tolist()}]}
        with warnings.catch_warnings(action="ignore"):  # of sensors with no route
            drains, _ = mean_net_drain(World(load_scenario(scenario, keys)))
        if drains.all():
            return network, {"kind": "radio", "rate": rounded(rates * watts / drains.mean())}
    raise ValueError("The sensors are too far apart for a network.")


def for_long_run(scenario, track, recipe, random):
    """The drains give the recipe's load, and no request waits for long."""
    world = World(scenario)
    capacity = scenario.sensors.capacity
    received = world.field.charge_rates(world.charger_types[0]).mean()
    watts = recipe.load * scenario.charger.count * received / world.count
    life = capacity / watts
    horizon = rounded(recipe.lives * life, 2)
    steady = watts * random.uniform(0.5, 1.5, world.count)
    keys = {"horizon": horizon}
    others = []
    if "network" in recipe.name:
        steady /= 2
        keys["network"], radio = with_network(scenario, watts / 2, random)
        others = [radio]
    elif "sun" in recipe.name:  # on average it gives half of what is drained
        steady *= 2
        others = [sunshine(steady * random.uniform(0.7, 5, world.count), horizon, random)]
    elif "bursts" in recipe.name:
        steady *= 0.7
        others = list(bursts(world.positions, recipe.side, watts, life, horizon, random))
    keys["drain"] = [{"kind": "constant", "power": rounded(steady)}, *others]
    scenario = load_scenario(scenario, keys)
    shortest_life = capacity / max(*mean_net_drain(World(scenario))[0], *steady)
    trigger = {"count": "20%", "max_wait": rounded(LONGEST_WAITS[track] * shortest_life, 2)}
    return load_scenario(scenario, {"trigger": trigger})


def drawn(group, recipe):
    track = group.removeprefix("tuning-")
    seed = zlib.crc32(f"{group}-{recipe.name}".encode())
    random = np.random.default_rng(seed)
    scenario = base_scenario(track, recipe, seed)
    if track == "round":
        return for_round(scenario, random)
    return for_long_run(scenario, track, recipe, random)


def as_text(scenario):
    """Every key is written, so that no default counts. Each section has a line."""
    data = scenario.model_dump(mode="json")
    lines = [f'"{key}": {json.dumps(data[key], separators=(",", ":"))}' for key in data]
    return "{\n" + ",\n".join(lines) + "\n}\n"


if __name__ == "__main__":
    for group, recipes in RECIPES.items():
        for recipe in recipes:
            (FOLDER / f"{group}-{recipe.name}.json").write_text(as_text(drawn(group, recipe)))
