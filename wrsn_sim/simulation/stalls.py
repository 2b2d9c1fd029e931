"""Warnings, at the end of a run, of a trigger that left the chargers at home for good."""

import math
from typing import NamedTuple

import numpy as np

from wrsn_sim.model.energy import Batteries
from wrsn_sim.scenario.world import World
from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.errors import warn
from wrsn_sim.support.units import readable

FAR_OFF = 10  # times the horizon, or the life of a battery
UNUSUAL = 2  # times the longest wait for an earlier round


class Idleness(NamedTuple):
    """What an idle charger waits for at the end of a run."""

    needed: int  # requests
    next_timer: float  # when a period or max_wait would fire the trigger
    longest_gap: float  # between earlier rounds
    is_steady: bool  # whether the present rates would hold for ever
    policy: str | None = None  # its name, if it waits for a new request and not for the trigger


def warn_if_stalled(world: World, batteries: Batteries, now: float, idleness: Idleness) -> None:
    if not idleness.policy and (message := _by_deaths(world, batteries, idleness)):
        warn(message)
    elif _is_silent(world, batteries, now, idleness):
        oldest = readable(now - batteries.oldest_request(), "s")
        cause, mend = (
            "sat at home for want of a trigger",
            "Add or shorten trigger.max_wait, or lower trigger.count",
        )
        if idleness.policy:
            cause = f"waited for a new one, as {idleness.policy!r} told it"
            mend = "Serve them, or give Wait a time"
        warn(
            f"The run stalled: {batteries.waiting_count:,} of the requests stood to the end, the "
            f"oldest for {oldest}, while a charger {cause}. Too few other sensors drain enough to "
            f"request, as when they have lost their route. {mend}."
        )


def _by_deaths(world: World, batteries: Batteries, idleness: Idleness) -> str | None:
    """A death for good drops its request, so no request need stand in these stalls."""
    settings, trigger = world.sensors, world.scenario.trigger
    if trigger.period:
        return None
    if not settings.revives and (settings.request_level <= settings.cutoff_level).all():
        return (
            "No round could start: with sensors.revive: false, a request made at the cutoff "
            "is dropped at once. Set sensors.request_level above the cutoff."
        )
    alive = int(batteries.takes_charge().sum())
    if trigger.max_wait is None and world.count > alive < idleness.needed:
        return (
            f"The run stalled: so many sensors died for good that the trigger's {idleness.needed} "
            "requests could no longer come, and the rest went unserved. Add trigger.max_wait, or "
            "lower trigger.count."
        )
    return None


def _is_silent(world: World, batteries: Batteries, now: float, idleness: Idleness) -> bool:
    """A last trigger that is merely unfilled would fire soon, and has not kept anyone long."""
    waiting, ledger = batteries.waiting(), batteries.ledger(now)
    waited = now - batteries.requested_at()[waiting]
    if not waited.max(initial=0.0) > 0 or idleness.needed <= len(waiting):
        return False
    consuming = _ratio(ledger.consumed, now - ledger.off_time, 0.0)
    net = consuming - ledger.harvested / now
    if idleness.is_steady:
        net = batteries.drain_rates() - batteries.income_rates()
    until_request = _ratio(ledger.level - world.sensors.request_level, net, math.inf)
    until_request[~batteries.takes_charge() | batteries.given_up()] = math.inf
    soonest = np.sort(np.delete(until_request, waiting))[idleness.needed - len(waiting) - 1 :]
    until_fired = min(idleness.next_timer - now, soonest.min(initial=math.inf))
    battery_life = _ratio(world.sensors.capacity, consuming, math.inf)[waiting]
    is_unusual = waited.max() > UNUSUAL * idleness.longest_gap
    is_far_off = until_fired > FAR_OFF * world.scenario.horizon
    is_overdue = (waited > FAR_OFF * battery_life).any()
    will_not_fire = is_far_off and (is_unusual or idleness.is_steady)
    return bool(will_not_fire or (is_overdue and (is_unusual or idleness.next_timer == math.inf)))


def _ratio(above: Floats, below: Floats, otherwise: float) -> Floats:
    return np.asarray(np.divide(above, below, out=np.full(len(above), otherwise), where=below > 0))
