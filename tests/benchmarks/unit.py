"""The unit of every benchmark: what one `yield env.timeout(1)` costs in a bare SimPy loop."""

import os
import time
from pathlib import Path
from typing import NamedTuple

import simpy


class Figure(NamedTuple):
    """One line of the benchmark's table."""

    name: str
    measured: float
    most: float | None = None
    least: float | None = None


def seconds(action):
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def best_times(*actions, repeats=5):
    """The fastest call of each, after one that warms it. They take turns, to share any noise."""
    rounds = [[seconds(action) for action in actions] for _ in range(repeats + 1)]
    return [min(times) for times in zip(*rounds[1:], strict=True)]


def bare_loop(count=50_000):
    def ticks(env):
        for _ in range(count):
            yield env.timeout(1)

    env = simpy.Environment()
    env.process(ticks(env))
    env.run()


def timeouts(action, repeats=5):
    own, bare = best_times(action, bare_loop, repeats=repeats)
    return own / (bare / 50_000)


def public_data(*parts):
    folder = os.environ.get("WRSN_PUBLIC_DATA")
    if not folder:
        raise FileNotFoundError("set WRSN_PUBLIC_DATA to the folder of public data sets")
    return Path(folder, *parts)
