"""What the chargers have done, round by round: the rows of the trace, and the totals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wrsn_sim.storage.buffers import Buffers, Columns
from wrsn_sim.support.arrays import Point
from wrsn_sim.support.errors import warn
from wrsn_sim.support.units import readable


@dataclass(slots=True)
class Round:
    number: int
    start: float
    requests: int
    radius: float
    out: int = 0  # chargers that have yet to return
    end: float = math.nan
    length: float = 0.0
    dwell: float = 0.0


@dataclass(slots=True)
class Leg:
    start: float
    end: float
    origin: Point
    target: Point
    length: float

    def share_at(self, now: float) -> float:
        return 1.0 if now >= self.end else (now - self.start) / (self.end - self.start)

    def position_at(self, now: float) -> Point:
        if now >= self.end:
            return self.target
        share, (x, y) = self.share_at(now), self.origin
        return x + share * (self.target[0] - x), y + share * (self.target[1] - y)


@dataclass(slots=True)
class Dwell:
    start: float
    end: float
    position: Point
    seconds: float
    members: Sequence[int]

    def seconds_at(self, now: float) -> float:
        return self.seconds if now >= self.end else now - self.start


@dataclass(slots=True)
class Refilling:
    start: float
    end: float


Activity = Leg | Dwell | Refilling


class Work(NamedTuple):
    """What the chargers have done since the start, in metres and seconds."""

    distance: float
    dwell: float
    busy: float


class Meter:
    """Rounds and stops that begin at `measured_from` or later are counted as measured."""

    def __init__(
        self, buffers: Buffers, move_cost: float, draw: float, measured_from: float
    ) -> None:
        self._measured_from = measured_from
        self.measured_rounds = self.measured_stops = 0
        self._buffers, self._move_cost, self._draw = buffers, move_cost, draw
        self._doing: dict[int, tuple[Round | None, Activity]] = {}
        self._unwritten: list[Round] = []  # from the first that the trace does not have whole
        self.rounds = self.stops = self.decisions = 0
        self._most_received = draw * (1 + 1e-12)
        self._distance = self._dwell = self._busy = 0.0

    def new_round(self, now: float, requests: int, radius: float | None) -> Round:
        radius = math.nan if radius is None else float(radius)
        self._unwritten.append(Round(self.rounds, now, requests, radius, end=now))
        self.rounds += 1
        self.measured_rounds += now >= self._measured_from
        return self._unwritten[-1]

    def begin(self, charger: int, round: Round | None, activity: Activity) -> None:
        self._doing[charger] = round, activity
        if type(activity) is Dwell:
            self.stops += 1
            self.measured_stops += activity.start >= self._measured_from

    def end(self, charger: int, now: float) -> float:
        """Book the charger's activity as far as it has come. Returns the joules that it took."""
        round, activity = self._doing.pop(charger)
        self._busy += now - activity.start
        if round and isinstance(activity, Leg):
            metres = activity.length * activity.share_at(now)
            round.length += metres
            self._distance += metres
            ends = *activity.origin, *activity.position_at(now)
            self._buffers.legs.append((round.number, charger, activity.start, now, *ends))
            return metres * self._move_cost
        if round and isinstance(activity, Dwell):
            seconds = activity.seconds_at(now)
            round.dwell += seconds
            self._dwell += seconds
            row = round.number, charger, *activity.position, activity.start, seconds
            self._buffers.add_stop(row, activity.members)
            return seconds * self._draw
        self._buffers.refills.append((charger, activity.start, now))
        return 0.0

    def check_power(self, watts: float) -> None:
        """Warn once if the sensors at a stop receive more than the charger draws."""
        if watts > self._most_received:
            self._most_received = math.inf
            warn(
                f"The sensors together receive {readable(watts, 'W')} at a stop, more than the "
                f"{readable(self._draw, 'W')} that the charger draws, as no real charger "
                "allows. Raise charger.draw, or lower charging.alpha or charging.range."
            )

    def cut(self, now: float) -> None:
        """The run ends: what is under way counts up to now."""
        for charger in sorted(self._doing):
            self.end(charger, now)

    def work(self, now: float) -> Work:
        distance, dwell, busy = self._distance, self._dwell, self._busy
        for _, activity in self._doing.values():
            busy += now - activity.start
            if isinstance(activity, Leg):
                distance += activity.length * activity.share_at(now)
            elif isinstance(activity, Dwell):
                dwell += activity.seconds_at(now)
        return Work(distance, dwell, busy)

    def take_rounds(self, now: float) -> tuple[int, Columns]:
        """The number of the first round that is new or has changed, and the rows from there."""
        first = self.rounds - len(self._unwritten)
        rows = [
            (
                one.start,
                now if one.out else one.end,
                one.requests,
                one.length,
                one.length * self._move_cost + one.dwell * self._draw,
                one.radius,
            )
            for one in self._unwritten
        ]
        still_out = [one.number for one in self._unwritten if one.out]
        del self._unwritten[: min(still_out, default=self.rounds) - first]
        return first, list(np.array(rows, float).T)
