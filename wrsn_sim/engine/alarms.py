"""Events that wait for a time or for requests, without a SimPy timeout that could go stale."""

import bisect
import math
from dataclasses import dataclass
from operator import attrgetter

from simpy import Event

from wrsn_sim.model.energy.crossings import NEVER

Rank = float  # of an alarm, among those of one instant: a charger's number, or one of these
FIRST = -1.0
LAST = math.inf
_RANK = attrgetter("rank")


@dataclass(slots=True)
class Alarm:
    """It rings at `time`, or when so many requests wait, or when so many have been made."""

    event: Event
    rank: Rank
    time: float
    waiting: int
    requests: int


class Alarms:
    """The alarms that have yet to ring, by rank and then by age.

    Attributes:
        time: The earliest time of any, and at most the horizon.
        waiting: The fewest waiting requests for which any rings.
        requests: The fewest requests made for which any rings.
    """

    def __init__(self, horizon: float) -> None:
        self._horizon = horizon
        self._alarms: list[Alarm] = []
        self._find_soonest()

    def add(self, alarm: Alarm) -> None:
        bisect.insort(self._alarms, alarm, key=_RANK)
        self._note(alarm)

    def ring_one(self, now: float, waiting: int, requests: int) -> bool:
        """Ring the first that is due. Return whether anything was due."""
        if now < self.time and waiting < self.waiting and requests < self.requests:
            return False
        for place, alarm in enumerate(self._alarms):
            if now >= alarm.time or waiting >= alarm.waiting or requests >= alarm.requests:
                del self._alarms[place]
                alarm.event.succeed()
                break
        self._find_soonest()
        return True

    def _find_soonest(self) -> None:
        self.time = self._horizon
        self.waiting = self.requests = NEVER
        for alarm in self._alarms:
            self._note(alarm)

    def _note(self, alarm: Alarm) -> None:
        if alarm.time < self.time:
            self.time = alarm.time
        if alarm.waiting < self.waiting:
            self.waiting = alarm.waiting
        if alarm.requests < self.requests:
            self.requests = alarm.requests
