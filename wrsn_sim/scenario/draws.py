"""Random streams, and per-sensor values drawn from them."""

import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.random import Generator

from wrsn_sim.support.arrays import Floats


def stream(seed: int, *name: str | int) -> Generator:
    """A stream of its own for each name, so that changing one part leaves the others' draws."""
    key = [zlib.crc32(str(part).encode()) for part in name]
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def planner_seeds(seed: int) -> Iterator[int]:
    """A seed for the planner in each round, without end."""
    random = stream(seed, "planner")
    while True:
        yield from random.integers(1 << 31, size=64).tolist()


def per_sensor(value: Any, count: int, random: Generator, whole: Floats | float = 1.0) -> Floats:
    """One value, a list or a distribution, as an array. Percentages are of `whole`."""
    if isinstance(value, dict):
        low, high = (per_sensor(bound, count, random, whole) for bound in value["uniform"])
        return low + (high - low) * random.random(count)
    items = value if isinstance(value, list) else [value]
    relative = np.array([isinstance(item, str) for item in items])
    sizes = np.array([magnitude(item) for item in items])
    return np.array(np.broadcast_to(sizes * np.where(relative, whole, 1.0), count))


def magnitude(value: float | str) -> float:
    """A number itself, a percentage as a share, and `full` as no limit."""
    if value == "full":
        return np.inf
    if isinstance(value, str):
        return float(value.removesuffix("%")) / 100
    return value
