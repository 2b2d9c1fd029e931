"""Sunshine over ten years, and long logs of current."""

from pathlib import Path

import numpy as np

from tests.benchmarks.scale import peak_megabytes
from tests.benchmarks.unit import Figure, best_times, timeouts
from wrsn_sim import load_scenario, simulate

ROWS = (500_000, 1_000_000, 2_000_000)


def write_log(rows):
    current = np.random.default_rng(1).normal(3, 2, rows) + 4000 * (np.arange(rows) % 5000 < 50)
    table = np.column_stack([np.arange(rows) / 100, current])
    header = "Timestamp(ms),Current(uA)"
    np.savetxt(Path(f"{rows}.csv"), table, ["%.2f", "%.3f"], ",", header=header, comments="")


def read_log(rows):
    log = {"kind": "profile", "path": f"{rows}.csv", "voltage": 3, "repeat": True, "step": "1 h"}
    return load_scenario("testbed", {"drain": [log]})


def measure():
    sunny = load_scenario("solar", {"horizon": "10 y"})
    cost = timeouts(lambda: simulate(sunny, out="t.h5", force=True))
    yield Figure("ten years of `solar`, in timeouts", cost, most=2.5e6)
    for rows in ROWS:
        write_log(rows)
    short, long = best_times(lambda: read_log(ROWS[0]), lambda: read_log(ROWS[2]), repeats=2)
    yield Figure("time to read a log, 2,000,000 rows against 500,000", long / short, most=4.6)
    yield Figure("a row, in timeouts", timeouts(lambda: read_log(ROWS[0]), 2) / ROWS[0])
    small, middle, large = (peak_megabytes("measured", f"read_log({rows})") for rows in ROWS)
    growth = (large - middle) / (2 * (middle - small))
    yield Figure("memory for a further row, late against early", growth, most=1.3)
    yield Figure("memory for 2,000,000 rows, MB", large)
