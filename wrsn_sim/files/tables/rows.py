"""Rows of text cells: the form that every kind of file is brought to."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from wrsn_sim.files.tables.cells import cell_kind
from wrsn_sim.support.errors import InputError

SAMPLE = 1000  # rows, which show what a table is like


class Row(NamedTuple):
    """The cells of one row, and the number of its line in the file."""

    line: int
    cells: list[str]


@dataclass
class Table:
    """The rows of data in a file, and what the file says about them."""

    path: Path
    rows: list[Row]
    separator: str = ""
    header: Row | None = None
    count: Row | None = None  # a line that holds the number of rows
    depot: str | None = None  # the id of a row that the file declares the depot
    places: list[int] = field(default_factory=list)  # of the columns, where blank ones are left out
    notices: list[str] = field(default_factory=list)
    line_word: str = "line"
    decimal_mark: str = ""  # if earlier rows have shown it
    # A long file is split block by block, so that its cells are never all in memory.
    later_rows: Callable[[], Iterable[list[Row]]] = list

    def copy(self) -> "Table":
        return replace(self, rows=list(self.rows), notices=list(self.notices))

    def blocks(self) -> Iterator["Table"]:
        """This table, and then a table for each later block of a long file."""
        yield self
        yield from (replace(self, rows=rows) for rows in self.later_rows() if rows)

    @property
    def width(self) -> int:
        """The number of cells in most rows. A short first row loses a tie."""
        return Counter(len(row.cells) for row in self.rows[:SAMPLE][::-1]).most_common(1)[0][0]

    @property
    def header_fits(self) -> bool:
        """Whether it has a name for each cell. Remarks at the end may be left off some rows."""
        names = len(self.header.cells) if self.header else 0
        rows = (row for block in self.blocks() for row in block.rows)
        return names >= self.width and any(len(row.cells) >= names for row in rows)

    def cells(self, column: int) -> list[str]:
        return [cells[column] for _, cells in self.rows if column < len(cells)]

    def kind(self, column: int) -> str:
        """The `cell_kind` of most cells in the column."""
        sample = replace(self, rows=self.rows[:SAMPLE])
        kinds = Counter(map(cell_kind, sample.cells(column)))
        return kinds.most_common(1)[0][0] if kinds else "text"

    def name(self, column: int) -> str:
        return self.header.cells[column] if self.header and column < len(self.header.cells) else ""

    def label(self, column: int) -> str:
        """The column as a message names it, such as `column 2 (x)`."""
        place = self.places[column] if column < len(self.places) else column
        name = self.name(column)
        return f"column {place + 1} ({name})" if name else f"column {place + 1}"

    def fault(self, message: str, row: Row | None = None, column: int | None = None) -> InputError:
        """An error whose message starts with the file, and with the row and column if given."""
        where = [str(self.path)]
        if row:
            where.append(f"{self.line_word} {row.line}")
        if column is not None:
            where.append(self.label(column))
        return InputError(f"{', '.join(where)}: {message}")


def quoted(row: Row) -> str:
    """The start of a row, to show in a message."""
    text = " ".join(filter(None, row.cells))
    return repr(text if len(text) <= 60 else text[:57] + "...")


def first_few(items: list[str]) -> str:
    """The start of a list, to show in a message."""
    return ", ".join(items[:10]) + (", ..." if items[10:] else "")
