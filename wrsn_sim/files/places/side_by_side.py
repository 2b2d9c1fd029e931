"""Rows that hold several sensors, one after another: `1 10 70 2 55 20`."""

from collections.abc import Iterator, Sequence

from wrsn_sim.files.places.vocabulary import VOCABULARY
from wrsn_sim.files.tables.columns import from_header
from wrsn_sim.files.tables.rows import Row, Table


def take_apart(table: Table, words: Sequence[str]) -> None:
    """Give each sensor a row, if `words` are the roles of one and the table shows that it is so."""
    size = len(words)
    if size < 2 or table.width % size or table.width == size or "=" in "".join(words):
        return
    rows = _groups(table, size)
    is_numbered = words[0] == "id" and _are_numbered(rows)
    if is_numbered or _header_repeats(table, size) or (len(table.rows) == 1 and not table.header):
        table.notices.append(f"each line is read as up to {table.width // size:,} sensors")
        table.rows = sorted(rows, key=lambda row: int(row.cells[0])) if is_numbered else rows
        table.header = table.header and Row(table.header.line, table.header.cells[:size])


def likely_groups(table: Table) -> Iterator[list[str]]:
    """The roles of one sensor's cells, if the rows seem to hold several sensors each."""
    sizes = [size for size in range(2, min(table.width, 9)) if table.width % size == 0]
    for size in sizes:
        if _header_repeats(table, size) and VOCABULARY.count_known([*map(table.name, range(size))]):
            first = table.copy()
            take_apart(first, ["skip"] * size)
            yield [column.role for column in from_header(first, VOCABULARY)]
            return
        if size > 2 and _are_numbered(_groups(table, size)):
            yield ["id", "x", "y", *["skip"] * (size - 3)]
            return
    if len(table.rows) == 1 and 2 in sizes and table.width > 4:
        yield ["x", "y"]


def _groups(table: Table, size: int) -> list[Row]:
    """The rows cut into pieces of `size` cells, without the blank pieces."""
    groups = []
    for line, cells in table.rows:
        groups += [Row(line, cells[start : start + size]) for start in range(0, len(cells), size)]
    return [row for row in groups if any(row.cells)]


def _are_numbered(rows: list[Row]) -> bool:
    """Whether the first cells count the rows from 0 or from 1, in any order."""
    ids = [cells[0] for _, cells in rows]
    numbers = sorted(int(one) for one in ids if one.isdecimal() and len(one) < 10)
    return any(numbers == list(range(first, first + len(ids))) for first in (0, 1))


def _header_repeats(table: Table, size: int) -> bool:
    names = table.header.cells if table.header else []
    return len(names) > size and names == names[:size] * (len(names) // size)
