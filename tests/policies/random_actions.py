"""Random actions, as plain tuples and as a policy."""

import math
import random

import wrsn_sim as wrsn


class Chooser:
    """Each charger has a generator of its own, and what waits steers the choice."""

    def __init__(self, seed, sensors, size=(120, 80), fills=True, interrupts=True, stops=1):
        self.seed, self.sensors, self.size, self.generators = seed, sensors, size, {}
        self.fills, self.interrupts, self.stops = fills, interrupts, stops

    def __call__(self, charger, waiting):
        draw = self.generators.setdefault(charger, random.Random(f"{self.seed} {charger}"))
        kinds = ["charge"] * 5 + ["stop"] * self.stops + ["wait", "wait", "drive", "refill"]
        chosen = draw.sample(kinds, draw.choice([1, 1, 1, 2, 5]))
        # The pause keeps two chargers from being free at the same instant, over and over.
        return [("wait", [], draw.random()), *(self.action(one, draw, waiting) for one in chosen)]

    def action(self, kind, draw, waiting):
        sensor = draw.choice(waiting if waiting and draw.random() < 0.7 else range(self.sensors))
        place = draw.uniform(0, self.size[0]), draw.uniform(0, self.size[1])
        interruptible = draw.random() < 0.4 and self.interrupts
        joules = draw.choice([None, draw.uniform(0, 30) * draw.random(), *["full"] * self.fills])
        return {
            "charge": (kind, [sensor], joules, interruptible),
            "stop": (kind, draw.sample(range(self.sensors), 2), place, draw.uniform(0, 600)),
            "wait": (kind, [], draw.choice([None, draw.uniform(0, 900)])),
            "drive": (kind, [], place, interruptible),
            "refill": (kind, []),
        }[kind]


def as_action(kind, members, *values):
    if kind == "stop":
        return wrsn.Stop(*values, members)
    own = {"charge": wrsn.Charge, "wait": wrsn.Wait, "drive": wrsn.Drive, "refill": wrsn.Refill}
    return own[kind](*members, *values)


def as_policy(choose):
    @wrsn.policy
    def chosen(state):
        return [as_action(*one) for one in choose(state.charger.number, state.waiting.tolist())]

    return chosen


def for_a_mix(scenario, **options):
    """A random policy whose drives stay within one battery of the depot."""
    side = (scenario["charger"]["capacity"] or math.inf) / 5.59 / 3
    size = min(120, side), min(80, side)
    return as_policy(Chooser(scenario["seed"], scenario["deployment"]["count"], size, **options))
