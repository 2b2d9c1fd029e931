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


class StepTable(NamedTuple):
    """Many steps of a component. In each, a sensor's watts are one value times its own scale."""

    times: Floats
    values: Floats
    scale: Floats
    is_income: bool

    def step(self, row: int) -> DrainStep:
        time = self.times.item(row)
        watts = self.values.item(row) * self.scale
        return DrainStep(time, 0.0, watts) if self.is_income else DrainStep(time, watts)


def profile_steps(
    times: Floats, values: Floats, scale: Floats, period: float | None, is_income: bool = False
) -> Iterator[StepTable]:
    """Give the steps of a table of times and values, in which each value holds until the next.

    With no period, the first also holds before the table and the last after it. With a period, the
    table repeats.
    """
    changes = np.flatnonzero(np.diff(values, prepend=np.nan))
    yield StepTable(np.zeros(1), values[:1], scale, is_income)
    batches: Iterable[Floats] = [np.zeros(1)]  # of the times at which the table starts
    if period and len(changes) > 1:
        size = math.ceil(1000 / len(changes))
        firsts = count(-math.ceil(times[0] / period), size)
        batches = (np.arange(first, first + size, dtype=float) * period for first in firsts)
    times = times[changes]
    values = values[changes]
    for starts in batches:
        all_times = np.maximum(starts[:, None] + times, 0.0).ravel()
        rising = np.maximum.accumulate(all_times)  # in spite of rounding
        yield StepTable(rising, np.tile(values, len(starts)), scale, is_income)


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
) -> Iterator[StepTable]:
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
        yield StepTable(edges[rows], means[rows], peak, is_income=True)
