"""SciPy's solver HiGHS, with a limit to its work, and in a way that Ctrl-C can stop.

Python sees no signal while HiGHS works. So a problem that is not solved at once is started again
in a process of its own, which can be killed. The answer never depends on the clock.
"""

import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy.optimize import linprog

from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.errors import PlannerError, warn

AT_ONCE_SECONDS = 2.0
STEPS = 50  # for each row and column; a sound program takes about one
# A method, and whether to presolve. Where one way fails, another often does not.
WAYS = (("highs", True), ("highs", False), ("highs-ipm", True))
_MEND = "Look for drains or demands that are far under the rest, and bring them nearer"
_SERVE = (
    "import sys; sys.path[:] = sys.argv[3:]; from wrsn_sim.support.highs import serve; "
    "serve(int(sys.argv[1]), sys.argv[2])"
)


def minimise(
    costs: Floats, rows: Any, limits: Floats, *, most: float | None = None, otherwise: str
) -> Floats | None:
    """The x from 0 to `most` with the least `costs @ x`, for which `rows @ x <= limits`.

    The solver's tolerances are absolute, so choose units in which no number is much over 1.
    If it finds no best x, the result is None, and a warning says what happens `otherwise`.
    """
    for method, presolve in WAYS:
        options = {"maxiter": STEPS * sum(rows.shape), "presolve": presolve}
        found = solve(
            linprog, costs, rows, limits, bounds=(0, most), method=method, options=options
        )
        if found.success:
            return np.asarray(np.maximum(found.x, 0.0))
    warn_of_failure(found, f"{otherwise}. {_MEND}")
    return None


def warn_of_failure(result: Any, so: str) -> None:
    warn(f"The solver HiGHS failed, so {so}. The solver said: {result.message}")


def solve(solver: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    """As `solver(*arguments, **keywords)`, for `linprog` or `milp`."""
    options = keywords.get("options", {}) | {"time_limit": AT_ONCE_SECONDS}
    result = solver(*arguments, **keywords | {"options": options})
    if "time limit" not in result.message.lower():
        return result
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        (file := Path(folder, "problem")).write_bytes(pickle.dumps((solver, arguments, keywords)))
        _wait_for([sys.executable, "-P", "-c", _SERVE, str(os.getpid()), str(file), *sys.path])
        return pickle.loads(file.read_bytes())


def serve(parent: int, file: str) -> None:
    """Replace the problem in the file with its answer."""
    from wrsn_sim.support import lifeline

    lifeline.follow(parent)
    solver, arguments, keywords = pickle.loads(Path(file).read_bytes())
    Path(file).write_bytes(pickle.dumps(solver(*arguments, **keywords)))


def _wait_for(command: list[str]) -> None:
    with subprocess.Popen(command, stdin=subprocess.DEVNULL) as process:
        try:
            while process.poll() is None:
                time.sleep(0.02)  # on Windows, Ctrl-C does not end `wait`
        finally:
            process.kill()
    if process.returncode:
        raise PlannerError(
            "The solver's process died: it crashed, or ran out of memory. Use fewer sensors."
        )
