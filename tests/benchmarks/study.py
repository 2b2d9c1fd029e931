"""A study of 40 ten-year runs of `paper`, traces written, with warm workers."""

import shutil

from tests.benchmarks.unit import Figure, best_times
from wrsn_sim import compare


def study(jobs):
    compare("paper", seeds=10, out="study", jobs=jobs, progress=False)
    shutil.rmtree("study")


def measure():
    one, two = best_times(lambda: study(1), lambda: study(2), repeats=2)
    yield Figure("seconds a run, on one core", one / 40)
    yield Figure("speed on two cores against one", one / two, least=1.7)
