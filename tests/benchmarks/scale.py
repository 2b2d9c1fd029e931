"""Cost against size and horizon. Peak memory is that of a process that does only that run."""

import subprocess
import sys
from pathlib import Path

from tests.benchmarks.unit import Figure, best_times
from wrsn_sim import load_scenario, simulate


def field(sensors, years=2):
    """`paper` at the same density, with a range, and a charger that grows with the field."""
    side, growth = 1000 * (sensors / 200) ** 0.5, sensors / 200
    changes = {
        "horizon": f"{years} y",
        "deployment": {"kind": "uniform", "count": sensors, "size": [side, side]},
        "charging.range": 60,
        "charger.speed": 3 * growth,
        "charger.power": 0.15 * growth,
    }
    return load_scenario("paper", changes)


def run(sensors, years=2):
    return simulate(field(sensors, years), out="t.h5", force=True)


def peak_megabytes(module, call):
    code = f"from tests.benchmarks import scale, {module}; {module}.{call}; scale.print_peak()"
    return float(subprocess.check_output([sys.executable, "-W", "ignore", "-c", code]))


def print_peak():
    """From Linux's own count, since getrusage starts from the parent's peak."""
    print(int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6)


def measure():
    small, middle = best_times(lambda: run(200), lambda: run(2000), repeats=3)
    yield Figure("time, 2,000 sensors against 200", middle / small, most=15)
    middle, large = best_times(lambda: run(2000), lambda: run(20_000), repeats=1)
    yield Figure("time, 20,000 sensors against 2,000", large / middle, most=15)
    yield Figure("memory at 20,000 sensors, MB", peak_megabytes("scale", "run(20_000)"), most=1000)
    short, long = best_times(lambda: run(200, 10), lambda: run(200, 100), repeats=3)
    yield Figure("time, 100 years against 10", long / short, most=11)
    short, long = (peak_megabytes("scale", f"run(200, {years})") for years in (10, 100))
    yield Figure("memory, 100 years against 10", long / short, most=1.2)
