"""The windows of time that a figure shows: how long they are, and a run's measures in each."""

from typing import TYPE_CHECKING

from wrsn_sim.support.units import DAY, YEAR, readable
from wrsn_sim.trace.trace import Trace, tables_of
from wrsn_sim.trace.windows import edges_of, measures_by_window

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_WINDOWS = 40  # of one run, unless the user chooses the step
_ROUND_STEPS = [
    *(1, 2, 5, 10, 15, 30),
    *(60 * minutes for minutes in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 3, 6, 12)),
    *(DAY * days for days in (1, 2, 5, 10, 20, 30, 50)),
    *(YEAR * years for years in (0.25, 0.5, 1, 2, 5, 10, 25, 50, 100)),
]


def round_step(end: float, most: int = MOST_WINDOWS) -> float:
    """Return the shortest round step that cuts `end` seconds into at most `most` windows."""
    return float(next((step for step in _ROUND_STEPS if step * most >= end), end / most))


def step_name(step: float) -> str:
    quarters = round(4 * step / YEAR, 9)
    return f"{quarters / 4:g} y" if quarters in (1, 2, 3) else readable(step, "s")


def windows_from_tables(trace: Trace, step: float) -> "DataFrame":
    """Return `trace.over_time(step, 0)`, with NaN for the few measures that need a replay.

    A replay takes as long as the run did, and needs the user's own code.
    """
    import pandas as pd

    tables = tables_of(trace)
    edges = edges_of(0.0, tables.end, step)
    return pd.DataFrame(measures_by_window(tables, None, edges))
