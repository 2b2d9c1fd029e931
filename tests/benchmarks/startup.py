"""Starting up, in seconds: with an empty compile cache, less the same command with a full one."""

import os
import subprocess
import sys
from pathlib import Path

from tests.benchmarks.unit import Figure, seconds


def command(*arguments):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(Path("cache").resolve())}
    line = [sys.executable, "-m", "wrsn_sim", *arguments]
    return seconds(lambda: subprocess.run(line, env=environment, check=True, capture_output=True))


def measure():
    yield Figure("--help", min(command("--help") for _ in range(3)))
    cold, warm = (command("run", "paper") for _ in range(2))
    yield Figure("`run paper`, warm", warm)
    yield Figure("compiling for it", cold - warm)
    cold, warm = (command("plan", "paper", "--planner", "joint") for _ in range(2))
    yield Figure("compiling more for `joint`", cold - warm)
