"""Timeouts that are safe late in a long run, where floats are far apart."""

import math
from collections.abc import Generator
from operator import attrgetter
from typing import Any

import simpy
from simpy import Environment, Event, Timeout

Process = Generator[Event, Any, None]


class ClosingEnvironment(Environment):
    """An environment whose processes can be ended where they stand."""

    now = property(attrgetter("_now"))  # as SimPy's, but with no call of Python code

    def __init__(self) -> None:
        super().__init__(0.0)
        self._generators: list[Any] = []

    def process(self, generator: Any) -> simpy.Process:
        self._generators.append(generator)
        return simpy.Process(self, generator)

    def peek_second(self) -> float:
        """Return the time of the event after the next. SimPy's queue is a heap."""
        children = self._queue[1:3]
        return min(children)[0] if children else math.inf

    def close(self) -> None:
        for generator in self._generators:
            generator.close()


def at(env: Environment, time: float) -> Timeout:
    """Return a timeout that ends at `time` or one float later, and never before now."""
    now = env.now
    delay = time - now if time > now else 0.0
    if now + delay < time:
        delay = math.nextafter(delay, math.inf)
    return Timeout(env, delay)


def end_of(now: float, seconds: float) -> float:
    """Return when something ends that takes so long: later than now, however short it is."""
    end = now + seconds
    return math.nextafter(now, math.inf) if seconds > 0 and end == now else end
