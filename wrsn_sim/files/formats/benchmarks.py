"""The points of the routing benchmarks: TSPLIB's and Solomon's files."""

import re
from pathlib import Path

from wrsn_sim.files.tables.rows import Row, Table

_TSPLIB = re.compile(r"^[ \t]*(NODE_COORD_SECTION|EDGE_WEIGHT_TYPE)\b", re.M | re.I)
_SOLOMON = re.compile(r"^[ \t]*CUST\.?[ \t]*NO\.?[ \t]+XCOORD.*READY.*", re.M | re.I)
_SOLOMON_NAMES = ["id", "x_m", "y_m", "demand", "ready time", "due date", "service time"]
_KEYWORD = re.compile(
    r"\s*(?:(?P<section>\w+_SECTION|EOF)\s*:?|(?P<key>[A-Z_]+)\s*:(?P<value>.*?))\s*", re.I
)


def read_benchmark(text: str, path: Path) -> Table | None:
    if _TSPLIB.search(text):
        return _read_tsplib(text, path)
    header = _SOLOMON.search(text)
    return _read_solomon(text, header.end(), path) if header else None


def _read_solomon(text: str, header_end: int, path: Path) -> Table:
    header_line = text.count("\n", 0, header_end) + 1
    lines = enumerate(text[header_end:].split("\n"), header_line)
    rows = [Row(number, line.split()) for number, line in lines if line.strip()]
    table = Table(path, rows, " ", Row(header_line, list(_SOLOMON_NAMES)))
    if not rows:
        raise table.fault("it has no customers. List them under the line CUST NO.")
    last = rows[-1]
    if len(rows) > 1 and last.cells[0] == "999" and not "".join(last.cells[1:]).strip("0."):
        rows.pop()
        table.notices.append(f"line {last.line} is taken as the mark of the end")
    table.depot = rows[0].cells[0]
    return table


def _read_tsplib(text: str, path: Path) -> Table:
    keys, sections = _parts(text)
    section = "NODE_COORD_SECTION" if "NODE_COORD_SECTION" in sections else "DISPLAY_DATA_SECTION"
    table = Table(path, sections.pop(section, []), separator=" ")
    metric = keys.get("EDGE_WEIGHT_TYPE", "EUC_2D")
    if not table.rows:
        raise table.fault(
            "it has no coordinates, and distances alone do not place sensors. Choose a file with "
            "a NODE_COORD_SECTION or a DISPLAY_DATA_SECTION."
        )
    if keys.get("DIMENSION", "").lstrip("0") not in ("", str(len(table.rows))):
        raise table.fault(
            f"DIMENSION is {keys['DIMENSION']}, but {len(table.rows)} nodes are listed. "
            "Restore the missing rows, or correct DIMENSION."
        )
    names = ["id", "x_m", "y_m"]
    if metric.endswith("3D"):
        names.append("z_m")
    if metric in ("GEO", "GEOM") and section == "NODE_COORD_SECTION":
        names = ["id", "lat", "lon"]
        if metric == "GEO":
            for row in table.rows:
                row.cells[1:] = map(_decimal_degrees, row.cells[1:])
    elif metric not in ("EUC_2D", "EUC_3D", "CEIL_2D"):
        table.notices.append(f"distances are Euclidean here, not {metric} as in the file")
    depots = [cell for row in sections.get("DEPOT_SECTION", []) for cell in row.cells]
    if depots and depots[1:] in ([], ["-1"]):  # -1 ends the list
        table.depot = depots[0]
        del sections["DEPOT_SECTION"]
    table.notices += [f"{name} is ignored" for name, rows in sections.items() if rows]
    table.header = Row(table.rows[0].line - 1, names)
    return table


def _decimal_degrees(cell: str) -> str:
    """In a GEO file, 39.48 is 39 degrees and 48 minutes."""
    try:
        number = float(cell)
        whole = int(number)
    except (ValueError, OverflowError):
        return cell
    return repr(whole + (number - whole) * 100 / 60)


def _parts(text: str) -> tuple[dict[str, str], dict[str, list[Row]]]:
    """The value of each keyword, and the rows of each section."""
    keys: dict[str, str] = {}
    sections: dict[str, list[Row]] = {}
    rows = sections["text above the first section"] = []
    for number, line in enumerate(text.split("\n"), 1):
        keyword = _KEYWORD.fullmatch(line.strip())
        if keyword and keyword["section"]:
            name = keyword["section"].upper()
            rows = sections.setdefault("text after EOF" if name == "EOF" else name, [])
        elif keyword:
            keys[keyword["key"].upper()] = keyword["value"].strip().upper()
        elif line.strip():
            rows.append(Row(number, line.split()))
    return keys, sections
