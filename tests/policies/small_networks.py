"""Random networks of 2 to 8 sensors, whose batteries and drains differ by orders of magnitude."""

import numpy as np

import wrsn_sim as wrsn


def spread(random, low, high, size=None):
    """Each order of magnitude is as likely as any other."""
    return np.exp(random.uniform(np.log(low), np.log(high), size)).tolist()


def small_network(seed):
    random = np.random.default_rng(seed)
    count = int(random.integers(2, 9))
    side = random.choice([20, 100, 200, 400])
    capacities = np.array(spread(random, random.choice([0.1, 10]), 1e4, count))
    drains = spread(random, random.choice([1e-14, 1e-7, 1e-4]), 2e-2, count)
    shortest_life = 3000
    charger = {
        "count": int(random.choice([1, 1, 1, 2, 3])),
        "power": 1,
        "speed": float(random.choice([0.3, 1, 5])),
        "move_cost": float(random.choice([0, 0.01, 1, 5.59])),
        "dwell": str(random.choice(["planned", "on-arrival"])),
    }
    if random.random() < 0.5:
        farthest = 3 * side * charger["move_cost"]
        charger["capacity"] = float(farthest + spread(random, 300, 3e4))
        charger["refill_time"] = float(random.choice([0, 60, 600]))
    sensors = {"capacity": capacities.tolist(), "request_level": "50%"}
    if random.random() < 0.4:
        sensors["initial"] = {"uniform": ["55%", "100%"]}
        sensors["efficiency"] = random.uniform(0.5, 1)
        sensors["cutoff_level"] = "5%"
        charger["draw"] = random.uniform(1, 3)
    keys = {
        "horizon": "3 d",
        "deployment": {"kind": "points", "points": random.uniform(0, side, (count, 2)).tolist()},
        "sensors": sensors,
        "drain": [
            {"kind": "constant", "power": np.minimum(drains, capacities / shortest_life).tolist()}
        ],
        "charging": {
            "mode": str(random.choice(["broadcast", "one-to-one"])),
            "range": [None, 2, 30][random.integers(3)],
        },
        "charger": charger,
    }
    return wrsn.load_scenario(keys)
