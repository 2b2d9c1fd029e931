"""A table as values at rising times."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wrsn_sim.files.formats.any_format import opened_table
from wrsn_sim.files.series.dates import Order, RowFault, Timeline
from wrsn_sim.files.series.guesses import likely_lists
from wrsn_sim.files.series.roles import TIME_ROLES, series_roles
from wrsn_sim.files.series.times import read_times, stamps, text_roles
from wrsn_sim.files.tables.advice import RoleWords, TableReader
from wrsn_sim.files.tables.columns import Column
from wrsn_sim.files.tables.names import Vocabulary
from wrsn_sim.files.tables.numbers import check_widths, decimal_mark, read_numbers
from wrsn_sim.files.tables.rows import Row, Table
from wrsn_sim.support.arrays import Floats, Indices
from wrsn_sim.support.errors import InputError
from wrsn_sim.support.units import readable

_FALLING = (
    "Sort the rows if they are out of order. But if the clock was set back or started again, "
    "write times that go on counting, or add the date, AM and PM, or the zone."
)


class Options(NamedTuple):
    """What the user says of how to read a file."""

    columns: RoleWords = None
    encoding: str | None = None
    date_order: Order | None = None
    allows_repeats: bool = False  # of a time, since the rows will be averaged


@dataclass(frozen=True)
class Series:
    """The times and the values in a table, with the line of each row for messages."""

    table: Table
    columns: list[Column]
    lines: Indices
    timeline: Timeline
    values: dict[str, Floats]  # by role, in SI units

    @property
    def role(self) -> str:
        """The role of what is measured. A voltage only goes with a current."""
        return next(role for role in self.values if role != "voltage")

    def fault(self, at: int, role: str, message: str) -> InputError:
        return _fault(self.table, self.columns, int(self.lines[at]), role, message)

    @property
    def unit(self) -> str:
        return next(one.unit for one in self.columns if one.role == self.role)

    def summary(self) -> str:
        seconds = self.timeline.seconds[-1] - self.timeline.seconds[0]
        label = self.table.label([one.role for one in self.columns].index(self.role))
        return f"{len(self.lines):,} rows of {label} over {readable(seconds, 's')}"


def read_series(
    path: Path,
    vocabulary: Vocabulary,
    options: Options,
    describe: Callable[[Series], str | None],
    check: Callable[[Series], None] = lambda series: None,
) -> Series:
    """`check` may refuse a reading, and `describe` says what one that is offered would give."""

    def interpret(table: Table, words: Sequence[str] | None) -> Series:
        series = _interpret(table, vocabulary, words, options)
        check(series)
        return series

    guess = partial(likely_lists, vocabulary=vocabulary)
    reader = TableReader(vocabulary, interpret, guess, describe)
    with opened_table(path, vocabulary, options.encoding) as table:
        return reader.read(table, options.columns)


def _interpret(
    table: Table, vocabulary: Vocabulary, words: Sequence[str] | None, options: Options
) -> Series:
    columns = series_roles(table, vocabulary, words)
    places = {one.role: place for place, one in enumerate(columns) if one.role != "skip"}
    check_widths(table, columns)
    as_text = [places.pop(role) for role in text_roles(table, columns)]
    as_numbers = list(places.values())
    mark = decimal_mark(table, as_numbers)
    is_mark_seen = any(mark in "".join(table.cells(place)) for place in as_numbers)
    table.decimal_mark = mark if is_mark_seen else ""
    texts = []
    blocks = []
    for block in table.blocks():
        check_widths(block, columns)
        if as_text:
            texts += stamps(block, as_text)
        block_lines = np.array([row.line for row in block.rows])
        blocks.append([block_lines, *read_numbers(block, columns, as_numbers)])
    lines, *read = map(np.concatenate, zip(*blocks, strict=True))
    if table.count and float(table.count.cells[0]) != len(lines):
        problem = f"the count is {table.count.cells[0]}, but {len(lines)} rows follow"
        raise table.fault(f"{problem}. Correct or remove this line.", table.count)
    time_role = next(one.role for one in columns if one.role in TIME_ROLES)
    numbers = dict(zip(places, read, strict=True))

    def fault(at: int, message: str) -> InputError:
        return _fault(table, columns, int(lines[at]), time_role, message)

    timeline = read_times(table, columns, texts, numbers, options.date_order, fault)
    _check_rising(timeline.seconds, options.allows_repeats, fault)
    values = {role: numbers[role] for role in numbers if role not in TIME_ROLES}
    return Series(table, columns, lines, timeline, values)


def _check_rising(seconds: Floats, allows_repeats: bool, fault: RowFault) -> None:
    steps = np.diff(seconds)
    falls = np.flatnonzero(steps < 0)
    if len(falls):
        raise fault(falls[0] + 1, f"this is earlier than the row above. {_FALLING}")
    repeats = np.flatnonzero(steps == 0)
    if len(repeats) and not allows_repeats:
        mend = "Drop the repeats, or average them by giving a `step`, such as `step: 1 s`."
        raise fault(repeats[0] + 1, f"this is not later than the row above. {mend}")


def _fault(table: Table, columns: list[Column], line: int, role: str, message: str) -> InputError:
    return table.fault(message, Row(line, []), [one.role for one in columns].index(role))
