"""The planner `joint` at default effort."""

from tests.benchmarks.unit import Figure, timeouts
from tests.support import uniform
from wrsn_sim import Problem, get_planner, simulate


def measure():
    for sensors, most in ((40, 150_000), (200, 2e6)):
        problem = Problem(uniform(sensors), 2.0)
        cost = timeouts(lambda problem=problem: get_planner("joint")(problem))
        yield Figure(f"a round of {sensors} sensors, in timeouts", cost, most=most)
    yield Figure(
        "ten years of `paper`, in timeouts", timeouts(lambda: simulate("paper", "joint"), 1)
    )
