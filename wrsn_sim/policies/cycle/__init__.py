"""The policy `cycle`: a repeating schedule that keeps every sensor on.

See docs/background/cycle.md for the method.

To plan, `dividing` gives each of the `kinds` of charger a `workload`. `sharing` cuts that into a
part for each charger, and `design` makes a `schedule` for each part. Its steps are `stops`, `laps`,
`program` (the times) and `moving`. If the chargers are too few, `planning` does the same for lower
drains: the `rations`, which allow for the `relays`.

In a run, `steering` decides when to plan, by the `drains` that it has seen. A `follower` takes
one charger round its schedule, and leaves it only for `errands`.

With `hours`, every time in a plan is working time.

Three words are used throughout:

- A sensor's *life* is the time for which its full battery lasts, down to its reserve.
- A *ratio* is the power that a sensor receives at a place, divided by its drain.
- A *gift* is what one visit gives one sensor: the ratio times the dwell. So it is a time, for
  which that energy lasts.
"""

import wrsn_sim as wrsn
from wrsn_sim.policies.cycle.errands import Action
from wrsn_sim.policies.cycle.steering import Steering


@wrsn.policy
class Cycle:
    """Keep every sensor on for ever, at the least energy a second.

    If the chargers are too few for that, `aim` says whose time on counts: the `mean`, or that of
    the `worst` sensor.
    """

    _steering: Steering | None = None
    _random: object = None

    @staticmethod
    def check_scenario(scenario: "wrsn.Scenario") -> None:
        _refuse_a_beam(scenario.charging.beam)

    def __call__(
        self, state: wrsn.State, effort: float = 1.0, time_cost: float = 0.0, aim: str = "mean"
    ) -> Action | list[Action]:
        if aim not in ("mean", "worst"):
            raise wrsn.InputError(f"aim: {aim!r:.40} is not a choice. Give 'mean' or 'worst'.")
        if state.is_still:
            _refuse_a_beam(state.law.beam)
            stops = Steering(state, effort, time_cost, aim).as_stops()
            return [*_on_the_way_home(state, stops), wrsn.Wait()]
        # Each run has its own random generator, so another one means that a new run has begun.
        if not self._steering or self._random is not state.random:
            _refuse_a_beam(state.law.beam)  # a user's policy may have called this one
            self._steering = Steering(state, effort, time_cost, aim)
            self._random = state.random
        return self._steering.next_action(state)


def _on_the_way_home(state: wrsn.State, stops: list[wrsn.Stop]) -> list[wrsn.Stop]:
    """A cycle's own order suits only a charger that starts at its depot."""
    if state.charger.position == state.depot:
        return stops
    places = [stop.position for stop in stops]
    order = wrsn.visiting_order(state.charger.position, places, end=state.depot)
    return [stops[row] for row in order]


def _refuse_a_beam(degrees: float) -> None:
    if degrees < 360:
        raise wrsn.InputError(
            f"`cycle` cannot work with a charging.beam of {degrees:g} degrees, since it counts on "
            "what each stop gives in all directions. Use another method, such as bc-opt or edf, or "
            "remove charging.beam."
        )
