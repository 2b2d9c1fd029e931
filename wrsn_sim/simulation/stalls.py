"""Warnings, at the end of a run, of a trigger that left the chargers at home for good."""

import math
from typing import NamedTuple

import numpy as np

from wrsn_sim.planning.on_demand import seconds_left
from wrsn_sim.simulation.requests import Requests
from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.errors import warn
from wrsn_sim.support.units import readable

FAR_OFF = 10  # times the horizon, or the life of a battery
UNUSUAL = 2  # times the longest wait for an earlier round


class Outlook(NamedTuple):
    """The trigger at the end of a run in which a charger is home."""

    needed: int  # requests
    next_timer: float  # when its period or max_wait would fire it
    longest_wait: float  # between earlier rounds
    is_steady: bool  # whether the present rates would hold for ever


def warn_if_stalled(requests: Requests, now: float, outlook: Outlook) -> None:
    if message := _by_deaths(requests, outlook) or _by_silence(requests, now, outlook):
        warn(message)


def _by_deaths(requests: Requests, outlook: Outlook) -> str | None:
    """A death for good drops its request, so no request need stand in these stalls."""
    world, trigger = requests.world, requests.world.scenario.trigger
    if world.scenario.sensors.revive or trigger.period:
        return None
    if (world.cells["request_level"] <= world.cells["cutoff_level"]).all():
        return (
            "No round could start: with sensors.revive: false, a request made at the cutoff "
            "is dropped at once. Set sensors.request_level above the cutoff."
        )
    alive = int(requests.batteries.chargeable.sum())
    if trigger.max_wait is None and world.count > alive < outlook.needed:
        return (
            f"The run stalled: so many sensors died for good that the trigger's {outlook.needed} "
            "requests could no longer come, and the rest went unserved. Add trigger.max_wait, or "
            "lower trigger.count."
        )
    return None


def _by_silence(requests: Requests, now: float, outlook: Outlook) -> str | None:
    """A last trigger that is merely unfilled would fire soon, and has not kept anyone long."""
    waiting, cells = requests.batteries.waiting, requests.batteries.settled(now)
    waited = now - cells["requested_at"][waiting]
    if not waited.max(initial=0.0) > 0:
        return None
    consuming = _ratio(cells["consumed"], now - cells["off_time"])
    net = consuming - cells["harvested"] / now
    if outlook.is_steady:
        net = cells["drain"] - cells["solar"] * cells["efficiency"]
    until_request = seconds_left(cells["level"] - cells["request_level"], net)
    until_request[~requests.batteries.chargeable | requests.is_given_up] = math.inf
    soonest = np.sort(until_request[~waiting])[outlook.needed - waiting.sum() - 1 :]
    until_fired = min(outlook.next_timer - now, soonest.min(initial=math.inf))
    is_unusual = waited.max() > UNUSUAL * outlook.longest_wait
    is_far_off = until_fired > FAR_OFF * requests.world.scenario.horizon
    is_overdue = (waited > FAR_OFF * _ratio(cells["capacity"], consuming, math.inf)[waiting]).any()
    will_not_fire = is_far_off and (is_unusual or outlook.is_steady)
    is_too_late = is_overdue and (is_unusual or outlook.next_timer == math.inf)
    if outlook.needed <= waiting.sum() or not (will_not_fire or is_too_late):
        return None
    return (
        f"The run stalled: {waiting.sum():,} of the requests stood to the end, the oldest for "
        f"{readable(waited.max(), 's')}, while a charger sat at home for want of a trigger. Too "
        "few other sensors drain enough to request, as when they have lost their route. Add or "
        "shorten trigger.max_wait, or lower trigger.count."
    )


def _ratio(above: Floats, below: Floats, otherwise: float = 0.0) -> Floats:
    return np.asarray(np.divide(above, below, out=np.full(len(above), otherwise), where=below > 0))
