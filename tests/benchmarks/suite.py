"""`wrsn-sim bench edf`, on all tracks and two cores."""

import os

from tests.benchmarks.unit import Figure, seconds
from tests.support import finish, start


def bench(*options):
    result = finish(start("bench", "edf", "--jobs", 2, *options))
    assert result.status == 0, result.err


def measure():
    bench("--tuning")  # so that all is compiled
    before = os.times()
    yield Figure("seconds by the clock", seconds(bench), most=180)
    after = os.times()
    used = sum(after[2:4]) - sum(before[2:4])  # by its processes; Windows does not tell
    yield Figure("seconds of the processors", used, most=100)
