"""A file of measured power over time."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import numpy as np

from wrsn_sim.files.tables.columns import assign_roles
from wrsn_sim.files.tables.names import Role, Vocabulary
from wrsn_sim.files.tables.numbers import check_widths, read_numbers, require
from wrsn_sim.files.tables.rows import Row, Table, cell_kind
from wrsn_sim.files.tables.table import read_table
from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.errors import warn

_VOCABULARY = Vocabulary(
    roles={
        "time": Role("time", ["time", "t", "timestamp", "datetime", "date", "elapsed"]),
        "power": Role("power", ["power", "p", "drain", "load", "consumption"]),
    },
    pairs=(("time", "power"),),
    option="`columns: [{0}]` beside the profile's path",
)
_UNIX_TIMES = (1e9, 1e10)  # the years 2001 to 2286, in seconds


def read_profile(path: Path, columns: Sequence[str] | str | None = None) -> tuple[Floats, Floats]:
    """Strictly increasing times in seconds, and the power at each in watts.

    Timestamps count from the first. What is left out of the file is reported as a warning.
    """
    table = read_table(path, _VOCABULARY)
    roles = assign_roles(table, _VOCABULARY, columns)
    check_widths(table, roles)
    if table.count and float(table.count.cells[0]) != len(table.rows):
        problem = f"the count is {table.count.cells[0]}, but {len(table.rows)} rows follow"
        raise table.fault(f"{problem}. Correct or remove this line.", table.count)
    time, power = ([column.role for column in roles].index(role) for role in ("time", "power"))
    if cell_kind(table.rows[0].cells[time]) == "date":
        times, (watts,) = _since_first(table, time), read_numbers(table, roles, [power])
    else:
        times, watts = read_numbers(table, roles, [time, power])
        times = _from_start(table, time, times)
    rising = np.diff(times, prepend=-np.inf) > 0
    require(table, time, rising, "is not later than the row above. Sort the rows; drop repeats.")
    require(table, power, watts >= 0, "is negative. Give a power of 0 or more.")
    for notice in table.notices:
        warn(f"{path}: {notice}.")
    return times, watts


def _from_start(table: Table, place: int, times: Floats) -> Floats:
    require(table, place, times >= 0, "is negative. Count time from 0.")
    mend = "If it is a Unix time in milliseconds, name the column time_ms."
    require(table, place, times < _UNIX_TIMES[1], f"is centuries away. {mend}")
    if times[0] < _UNIX_TIMES[0]:
        return times
    table.notices.append("the times are taken as Unix times, and counted from the first")
    return np.asarray(times - times[0])


def _since_first(table: Table, place: int) -> Floats:
    moments = [_moment(table, row, place) for row in table.rows]
    alike = [(moment.tzinfo is None) == (moments[0].tzinfo is None) for moment in moments]
    require(table, place, alike, "is unlike the first row. Give every time a zone, or none.")
    return np.array([(moment - moments[0]).total_seconds() for moment in moments])


def _moment(table: Table, row: Row, place: int) -> datetime:
    try:
        return datetime.fromisoformat(row.cells[place])
    except ValueError:
        problem = f"{row.cells[place]!r} is not an ISO timestamp"
        raise table.fault(f"{problem}. Write it as 2024-03-31 14:05:00.", row, place) from None
