"""The unit of every benchmark: what one `yield env.timeout(1)` costs in a bare SimPy loop."""

import time
from typing import NamedTuple

import simpy


class Figure(NamedTuple):
    """One line of the benchmark's table."""

    name: str
    measured: float
    target: float | None = None
    at_most: bool = True
    unit: str = ""


def best_time(action, repeats=5):
    """Seconds of the fastest of several calls, after one that warms the process."""
    action()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


def timeout_seconds(count=200_000):
    def ticks(env):
        for _ in range(count):
            yield env.timeout(1)

    def loop():
        env = simpy.Environment()
        env.process(ticks(env))
        env.run()

    return best_time(loop) / count
