"""Rows of text cells, the form that every kind of file is brought to, and what a cell can be."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from wrsn_sim.support.errors import InputError

# `#N/A`, `#REF!` and `#####` are what a spreadsheet writes in a cell that failed.
COMMENT = re.compile(r"\s*(?!#N/A|#[A-Z/0]+[!?]|#{3,}[,;\t]\s*[-\d])(?:#+|//+|%+|```) *")
# Loose on purpose: it tells values from words, and `numbers` then reads them strictly.
_NUMBER = re.compile(r"[-+−]?[.,]?\d+(?:[.,'\u2019\xa0\u2009\u202f]\d+)*\.?(?:[eE][-+]?\d+)?")
_DATE = re.compile(r"\d{1,4}[-/]\d\d?[-/]\d{1,4}(?:[T ]\d.*)?")


class Row(NamedTuple):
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

    def name(self, column: int) -> str:
        return self.header.cells[column] if self.header and column < len(self.header.cells) else ""

    def label(self, column: int) -> str:
        place = self.places[column] if column < len(self.places) else column
        return f"column {place + 1}" + (f" ({self.name(column)})" if self.name(column) else "")

    def fault(self, message: str, row: Row | None = None, column: int | None = None) -> InputError:
        where = [str(self.path)]
        where += [f"line {row.line}"] if row else []
        where += [self.label(column)] if column is not None else []
        return InputError(f"{', '.join(where)}: {message}")


def cell_kind(cell: str) -> Literal["number", "date", "text"]:
    return "number" if _NUMBER.fullmatch(cell) else "date" if _DATE.fullmatch(cell) else "text"


def count_numbers(cells: list[str]) -> int:
    return sum(cell_kind(cell) == "number" for cell in cells)


def quoted(row: Row) -> str:
    """The start of a row, to show in a message."""
    text = " ".join(filter(None, row.cells))
    return repr(text if len(text) <= 60 else text[:57] + "...")
