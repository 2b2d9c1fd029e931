"""An xlsx workbook as rows of cells."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from io import BytesIO
from pathlib import Path
from typing import Any

from wrsn_sim.files.tables.cells import cell_kind
from wrsn_sim.files.tables.rows import Row, Table
from wrsn_sim.support import limits
from wrsn_sim.support.errors import InputError

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_LAST_ROW = 1_048_576  # of any sheet


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def read_workbook(data: bytes, path: Path) -> Table:
    """The one sheet that holds a table of numbers."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and the like
            sheets = {name: rows for name, rows in _sheets(data, path) if rows}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(
            f"{path} is not an xlsx workbook, or is damaged or locked with a password. "
            "Save it again as xlsx or CSV."
        ) from error
    tables = [name for name, rows in sheets.items() if any(map(_holds_values, rows))]
    if len(tables) > 1:
        raise InputError(
            f"{path}: the sheets {', '.join(map(repr, tables))} all hold numbers. "
            "Save the one you mean as a file of its own."
        )
    if not tables:
        return Table(path, next(iter(sheets.values()), []))
    rows = sheets.pop(tables[0])
    width = max(len(row.cells) for row in rows)
    limits.FILE_BYTES.check(width * len(rows), f"{path}, unpacked")
    return Table(
        path,
        [Row(line, cells + [""] * (width - len(cells))) for line, cells in rows],
        notices=[
            f"the sheet {name!r} holds no table of numbers, and is ignored" for name in sheets
        ],
    )


def _holds_values(row: Row) -> bool:
    return sum(cell_kind(cell) != "text" for cell in row.cells if cell) > 1


def _sheets(data: bytes, path: Path) -> Iterator[tuple[str, list[Row]]]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.FILE_BYTES.check(size, f"{path}, unpacked")
        # Programs that cannot calculate store 0 for each formula, and leave this request.
        uncalculated = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    results = load_workbook(BytesIO(data), read_only=True, data_only=True).worksheets
    formulas = load_workbook(BytesIO(data), read_only=True, data_only=False).worksheets
    for sheet, twin in zip(results, formulas, strict=True):
        yield sheet.title, list(_rows(sheet, twin, uncalculated, path))


def _rows(results: Any, formulas: Any, uncalculated: bool, path: Path) -> Iterator[Row]:
    """The rows that are not blank, from one sheet opened for its results and for its formulas."""
    for sheet in (results, formulas):
        sheet.reset_dimensions()  # a wrong stated size would cut rows off
    cells_seen = 0
    for line, (cells, sources) in enumerate(zip(results.rows, formulas.rows, strict=True), 1):
        cells_seen += len(cells)  # one far cell brings thousands of blank ones
        limits.FILE_BYTES.check(8 * cells_seen, f"{path}, unpacked")
        if line > _LAST_ROW:
            raise ValueError("a row lies beyond the end of the sheet")
        for cell, source in zip(cells, sources, strict=True):
            missing = cell.value is None and cell.data_type == "n"
            if source.data_type == "f" and (missing or (uncalculated and cell.value == 0)):
                raise InputError(
                    f"{path}, line {line}, column {source.column}: the formula in "
                    f"{results.title}!{source.coordinate} has no stored result. "
                    "Open the workbook in a spreadsheet program, recalculate, and save it."
                )
        texts = [_text(cell) for cell in cells]
        if any(texts):
            yield Row(line, texts)


def _text(cell: Any) -> str:
    """The cell's text: as the sheet shows it, where the stored value alone would mislead."""
    value = cell.value
    if isinstance(value, datetime) and value.year == 1900:  # a clock that shows 24:00 or more
        value -= datetime(1899, 12, 31)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    # A sign in quotes or after a backslash is only a label.
    if type(value) in (int, float) and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return f"{value * 100:.14g}%"
    return "" if value is None else str(value).strip()
