"""Comparisons in which a policy may win by its freedom, and not by its choices."""

from wrsn_sim.planning.registry import BUILT_IN
from wrsn_sim.study.grid import Run

ON_DEMAND = ("njnp", "edf", "fcfs", "random", "inma", "mts")


def early_start_doubt(runs: list[Run]) -> str | None:
    held = [run for run in runs if run.code in ON_DEMAND and run.setup.inputs[0].trigger.count != 1]
    free = [run for run in runs if run.setup.planner.is_policy and run.code not in BUILT_IN]
    if not (held and free):
        return None
    return (
        f"The baseline {held[0].planner} leaves the depot only when the trigger fires, but "
        f"{free[0].planner} is free to leave at once. That alone can shorten its latency. For a "
        "fair comparison, set trigger.count=1, or let your policy return Rest() when it is idle."
    )
