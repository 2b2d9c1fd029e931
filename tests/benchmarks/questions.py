"""Questions to the trace of ten years of `paper`, in times the run itself."""

import tracemalloc

import numpy as np

import wrsn_sim as wrsn
from tests.benchmarks.scale import field
from tests.benchmarks.unit import Figure, best_times
from wrsn_sim.support.units import YEAR

TIMES = np.random.default_rng(1).uniform(0, 10 * YEAR, 100)
# Each is asked of a trace that has just been opened.
QUESTIONS = {
    "the first `at`, at the end": (lambda trace: trace.at("10 y"), 1.5),
    "the first `history`": (lambda trace: trace.history(7), 1.5),
    "a hundred `at`, in random order": (lambda trace: [trace.at(time) for time in TIMES], 10),
    "`outages`": (lambda trace: trace.outages, 1),
    "`activities`": (lambda trace: trace.activities, 1),
    "`over_time`, by the month": (lambda trace: trace.over_time("30 d"), None),
}


def ask_all(trace):
    end = trace.summary["end_time_s"]
    return trace.at(end / 2), trace.history(7), trace.outages, trace.over_time(end / 100)


def peak_bytes(sensors, years):
    """The most that the questions hold at once, and the trace's events times its sensors."""
    events = len(wrsn.simulate(field(sensors, years), out="m.h5", force=True).events)
    ask_all(wrsn.load_trace("m.h5"))
    tracemalloc.start()
    ask_all(wrsn.load_trace("m.h5"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak, events * sensors


def measure():
    def run():
        wrsn.simulate("paper", out="t.h5", force=True)

    for name, (ask, most) in QUESTIONS.items():
        whole, asked = best_times(run, lambda ask=ask: ask(wrsn.load_trace("t.h5")))
        yield Figure(name, asked / whole, most)
    usual, usual_size = peak_bytes(200, 10)
    yield Figure("memory for all questions, 200 sensors over 10 years, MB", usual / 1e6)
    for name, sensors, years in (("horizon", 200, 100), ("sensors", 2000, 10)):
        peak, size = peak_bytes(sensors, years)
        yield Figure(f"ten times the {name}: events × sensors, against that", size / usual_size)
        yield Figure(f"ten times the {name}: memory, against that", peak / usual, most=11)
