"""The warning that the chargers are too few."""

import math

from wrsn_sim.policies.cycle.arrays import Floats, Indices
from wrsn_sim.policies.cycle.kinds import Kind
from wrsn_sim.policies.cycle.planning import Plan

MOST_NAMED = 40  # sensors in one list


def too_few(time: float, plans: list[Plan], sensors: Indices, rations: Floats) -> str:
    """Return the warning for plans that were made at that time. Each sensor has a ration."""
    sentences = [
        "`cycle` found no schedule that keeps every sensor on, at the drains seen by time "
        f"{time:.6g} s."
    ]
    for plan in plans:
        if 0 < plan.shortfall < math.inf:
            sentences.append(_lacking_time(plan.kind, plan.shortfall, is_named=len(plans) > 1))
    sentences += _who_is_on(sensors, rations)
    sentences.append(
        "Raise charger.count, charger.power or charger.speed; `wrsn-sim floor` gives the least "
        "that could do. planner.aim says whether the `mean` or the `worst` sensor counts."
    )
    return " ".join(sentences)


def _lacking_time(kind: Kind, shortfall: float, is_named: bool) -> str:
    chargers = len(kind.numbers)
    name = f" like charger {kind.numbers[0]}" if is_named else ""
    return (
        f"It needs the time of {chargers * (1 + shortfall):.3g} chargers{name} and has {chargers}, "
        f"so it falls {shortfall / (1 + shortfall):.1%} short."
    )


def _who_is_on(sensors: Indices, rations: Floats) -> list[str]:
    if rations.min() == 1:
        return ["It gives up no sensor, and so puts off the first death."]
    sentences = [f"It keeps {(rations == 1).sum()} of {len(sensors)} sensors on all the time."]
    if (is_given_up := rations == 0).any():
        sentences.append(f"It gives up {_named(sensors[is_given_up])}.")
    if (is_partial := (rations > 0) & (rations < 1)).any():
        named = _named(sensors[is_partial])
        least = rations[is_partial].min()
        sentences.append(f"It aims for {least:.0%} or more of the time on for {named}.")
    return sentences


def _named(sensors: Indices) -> str:
    numbers = ", ".join(map(str, sensors[:MOST_NAMED]))
    more = f" and {len(sensors) - MOST_NAMED} more" if len(sensors) > MOST_NAMED else ""
    return f"sensor{'s' * (len(sensors) > 1)} {numbers}{more}"
