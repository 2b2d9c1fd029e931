"""Text as rows of cells: commas, semicolons, tabs, bars or spaces."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from wrsn_sim.files.tables.rows import COMMENT, Row, Table, cell_kind, count_numbers
from wrsn_sim.support.errors import InputError

_SEPARATORS = ("\t", ";", "|", ",", " ")  # the first wins a tie
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^"])"?', re.IGNORECASE)
_RULE = re.compile(r"(?=.*(?:---|===))[-=+|:\s]+")
_END_COMMENT = re.compile(r"(?<=\d)\s+(?:#|//) [^\"]*$")
# Between spaces, a quoted phrase, a date with its time, or a name with its unit is one cell.
_SPACED_CELL = re.compile(r'"([^"]*)"|(\d{4}-\d\d-\d\d \d\d:\S+|\S+(?: [(\[][^\s\d]+[)\]])?)')
_NUMBERS_RUN_TOGETHER = re.compile(r"(?=.*[,;|\s])[-+\d.eE,;|\s]+")


def read_delimited(text: str, path: Path) -> Table:
    lines = [_without_decoration(line) for line in text.split("\n")]
    if declared := _DECLARED_SEPARATOR.fullmatch(lines[0]):
        separator, lines[0] = declared[1], ""
    else:
        content = [line for line in lines if line.strip() and not COMMENT.match(line)]
        sample = content[:: len(content) // 200 + 1]
        separator = max(_SEPARATORS, key=lambda candidate: _fit(sample, candidate))
    return Table(path, sorted(_rows(lines, separator, path)), separator)


def _without_decoration(line: str) -> str:
    if _RULE.fullmatch(line):
        return ""
    return line if COMMENT.match(line) else _END_COMMENT.sub("", line)


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [phrase or word for phrase, word in _SPACED_CELL.findall(line)]
    cells = next(csv.reader([line[:10_000]], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _fit(lines: list[str], separator: str) -> tuple[int, int]:
    """How many lines become clean rows of one width, and how many are split at all."""
    rows = [_split(line, separator) for line in lines]
    rows = [cells for cells in rows if sum(map(bool, cells)) > 1]
    widths = Counter(len(cells) for cells in rows if _is_clean(cells))
    return max(widths.values(), default=0), 0 if widths else len(rows)


def _is_clean(cells: list[str]) -> bool:
    return count_numbers(cells) > 0 and not any(
        cell_kind(cell) == "text" and _NUMBERS_RUN_TOGETHER.fullmatch(cell) for cell in cells
    )


def _rows(lines: list[str], separator: str, path: Path) -> Iterator[Row]:
    # A comment is split by itself, so that a quote in it cannot reach into the rows below.
    alone = [separator == " " or bool(COMMENT.match(line)) for line in lines]
    for number, line in enumerate(lines, 1):
        if alone[number - 1]:
            yield Row(number, _split(line, separator))
    rest = ("" if done else line + "\n" for line, done in zip(lines, alone, strict=True))
    reader = csv.reader(rest, delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if any("\n" in cell and _holds_rows(cell, separator) for cell in cells):
                raise csv.Error
            yield Row(number, [cell.strip() for cell in cells])
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{path}, line {number}: a cell runs on far past its end. "
            "Close or remove the quote that opens it."
        ) from None


def _holds_rows(cell: str, separator: str) -> bool:
    return (
        count_numbers([part.strip() for part in re.split(f"[\n{re.escape(separator)}]", cell)]) > 1
    )
