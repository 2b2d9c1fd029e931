"""CSV that a spreadsheet shows as it was written."""

import csv
import io
from pathlib import Path
from typing import Any

from wrsn_sim.storage.disk import write_whole


def csv_text(rows: list[dict[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_inert, rows[0]))
    writer.writerows(map(_inert, row.values()) for row in rows)
    return text.getvalue()


def csv_bytes(rows: list[dict[str, Any]]) -> bytes:
    text = csv_text(rows)
    # Excel reads UTF-8 only after a byte order mark. Plain ASCII is spared it.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def write_csv(path: Path, rows: list[dict[str, Any]]) -> None:
    write_whole(path, csv_bytes(rows))


def _inert(cell: Any) -> Any:
    """A spreadsheet would run text that begins like a formula."""
    is_formula = isinstance(cell, str) and cell.lstrip()[:1] in tuple("=+-@")
    return f"'{cell}" if is_formula else cell
