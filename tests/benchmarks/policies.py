"""Policies, on the field of `scale`, with the trace written."""

import wrsn_sim as wrsn
from tests.benchmarks.scale import field
from tests.benchmarks.unit import Figure, timeouts


@wrsn.policy
def urgent(state, weight=0.5):
    if not len(state.waiting):
        return wrsn.Wait()
    score = weight * state.distances / state.charger.speed + (1 - weight) * state.lifetimes
    return wrsn.Charge(state.waiting[score[state.waiting].argmin()])


def a_stop(scenario, planner):
    def run():
        return wrsn.simulate(scenario, planner, "t.h5", force=True)

    return timeouts(run, repeats=3) / run().summary["stops"]


def forecasts():
    with wrsn.Simulation(field(200)) as run:
        state = run.advance("10 d")
    sensors, calls = state.levels.argsort()[:50], 500
    for name, actions in {
        "stops": state.plan("sc", sensors),
        "charges": [wrsn.Charge(sensor) for sensor in sensors],
    }.items():
        cost = timeouts(lambda actions=actions: [state.forecast(actions) for _ in range(calls)])
        yield Figure(f"a forecast of 50 {name}, in timeouts", cost / calls, most=200)


def measure():
    for name, planner, most in (("njnp", "njnp", 100), ("a user's policy", urgent, 150)):
        small, large = (
            a_stop(field(count, years), planner) for count, years in ((200, 20), (2000, 2))
        )
        yield Figure(f"{name}: a stop among 200 sensors, in timeouts", small, most=most)
        yield Figure(f"{name}: a stop among 2,000, against that", large / small, most=3)
    eager = wrsn.load_scenario(field(200, 20), {"trigger.count": 1})
    yield Figure("njnp with trigger.count 1, so that most stops are a round", a_stop(eager, "njnp"))
    yield from forecasts()
