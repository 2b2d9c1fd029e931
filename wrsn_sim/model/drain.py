"""Drain components. Each is a stream of steps, between which its power is constant."""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from wrsn_sim.algorithms.kdtree import build_tree, within
from wrsn_sim.support.arrays import Floats, Indices
from wrsn_sim.support.border import Pick
from wrsn_sim.support.units import DAY


class DrainStep(NamedTuple):
    """One change of a drain component. It replaces what that component gave the sensors before.

    Each rate is one number for all of `sensors`, or an array with a number for each of them.

    Attributes:
        time: The time from which the step holds, in seconds since the start of the run.
        drain: The watts that a sensor uses.
        income: The watts that a sensor harvests.
        traffic: The bits a second that a sensor has to send.
        sensors: The sensors that the step is for, as numbers or a mask. The default is all.
    """

    time: float
    drain: ArrayLike = 0.0
    income: ArrayLike = 0.0
    traffic: ArrayLike = 0.0
    sensors: Pick | None = None


Drain = Callable[[Floats, Generator], Iterable[DrainStep]]  # from the positions and a stream


def profile_steps(
    times: Floats, watts: Floats, scale: Floats, period: float | None
) -> Iterator[DrainStep]:
    """Give the steps of a table of times and watts, in which each power holds until the next.

    With no period, the first also holds before the table and the last after it. With a period, the
    table repeats.
    """
    changes = np.flatnonzero(np.diff(watts, prepend=np.nan))
    yield DrainStep(0.0, watts[0] * scale)
    starts: Iterable[float] = [0.0]
    if period and len(changes) > 1:
        starts = (cycle * period for cycle in count(-math.ceil(times[0] / period)))
    times = times[changes]
    watts = watts[changes]
    for start in starts:
        for time, powers in _scaled(times, watts, scale):
            yield DrainStep(max(start + time, 0.0), powers)


def _scaled(times: Floats, values: Floats, scale: Floats) -> Iterator[tuple[float, Floats]]:
    """Each time, with its value for each sensor. Many are multiplied at once, which is quicker."""
    size = 20_000 // len(scale) + 1
    for first in range(0, len(times), size):
        rows = slice(first, first + size)
        yield from zip(times[rows].tolist(), values[rows, None] * scale, strict=True)


def measured_sun_steps(
    times: Floats, shares: Floats, peak: Floats, period: float | None
) -> Iterator[DrainStep]:
    """Give the steps of a profile whose values are shares of the peak income."""
    for step in profile_steps(times, shares, peak, period):
        yield DrainStep(step.time, 0.0, step.drain)


def burst_steps(
    positions: Floats,
    random: Generator,
    frequency: float,
    radius: float,
    duration: float,
    power: Floats,
    traffic: Floats,
) -> Iterator[DrainStep]:
    """Bursts come as a Poisson process, uniformly over the sensors' bounding box, and add up."""
    tree = build_tree(positions)
    found = np.empty(len(positions), np.int64)
    corner = positions.min(axis=0)
    size = np.ptp(positions, axis=0)
    active = np.zeros(len(positions))
    endings: list[tuple[float, int, Indices]] = []
    start = 0.0
    if not frequency:
        return
    for serial in count():
        start += random.exponential(1 / frequency)
        while endings and endings[0][0] <= start:
            end, _, near = heapq.heappop(endings)
            active[near] -= 1
            yield _burst(end, near, active, power, traffic)
        x, y = corner + size * random.random(2)
        near = found[: within(tree, x, y, radius, found)].copy()
        active[near] += 1
        heapq.heappush(endings, (start + duration, serial, near))
        yield _burst(start, near, active, power, traffic)


def _burst(time: float, near: Indices, active: Floats, power: Floats, traffic: Floats) -> DrainStep:
    return DrainStep(time, active[near] * power[near], 0.0, active[near] * traffic[near], near)


def solar_steps(
    random: Generator,
    peak: Floats,
    step: float,
    sunrise: float,
    sunset: float,
    weather: tuple[float, float],
) -> Iterator[DrainStep]:
    """Half a sine wave a day, times that day's weather. Time 0 is midnight.

    Each step has the curve's exact mean, so a day's energy does not depend on the step.
    """
    daylight = sunset - sunrise
    clearness = np.empty(0)
    size = math.ceil(min(366 * DAY / step, 10_000))  # so many steps are worked out at once

    def sunshine(days: Indices, times: Floats) -> Floats:
        """The integral of each day's curve up to each time."""
        phases = np.clip((times - days * DAY - sunrise) / daylight, 0.0, 1.0)
        angles, which = np.unique(math.pi * phases, return_inverse=True)
        cosines = np.array([math.cos(angle) for angle in angles])  # NumPy's vary with the CPU
        return np.asarray(clearness[days] * daylight / math.pi * (1 - cosines[which]))

    if not max(weather):
        return
    for first in count(0, size):
        edges: Floats = np.arange(first, first + size + 1, dtype=float) * step
        days = (edges // DAY).astype(np.int64)
        sums = np.zeros(size)
        clearness = np.append(clearness, random.uniform(*weather, days[-1] + 1 - len(clearness)))
        midnights = np.diff(days)  # within each step
        for later in range(midnights.max() + 1):
            rows = np.flatnonzero(midnights >= later)
            day = days[rows] + later
            sums[rows] += sunshine(day, edges[rows + 1]) - sunshine(day, edges[rows])
        means = sums / step
        # The dark steps of a night need no event. Each block has one, so that the loop pauses.
        rows = np.flatnonzero((means != 0) | np.append(True, means[:-1] != 0))
        for start, income in _scaled(edges[rows], means[rows], peak):
            yield DrainStep(start, 0.0, income)
