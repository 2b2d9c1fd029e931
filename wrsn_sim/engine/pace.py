"""The limit on a run's events."""

from wrsn_sim.scenario.world import World
from wrsn_sim.support import limits

FORECAST_AFTER = 200_000  # events
HOPELESS = 20  # times the limit, in a forecast


def check_events(events: int, now: float, world: World) -> None:
    """Stop at the limit, and at once where the pace so far is far beyond it."""
    limits.EVENTS.check(events, "The run so far")
    scenario = world.scenario
    if events > FORECAST_AFTER + 50 * world.count and (scenario.until == "horizon" or not now):
        forecast = events * scenario.horizon / max(now, 1e-300)
        if forecast > HOPELESS * limits.EVENTS.value:
            limits.EVENTS.check(forecast, "horizon, at this run's pace")
