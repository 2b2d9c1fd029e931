"""The coordinates of a TSPLIB file."""

import re
from pathlib import Path

from wrsn_sim.files.tables.rows import Row, Table

_SIGNATURE = re.compile(r"^[ \t]*(NODE_COORD_SECTION|EDGE_WEIGHT_TYPE)\b", re.M | re.I)
_KEYWORD = re.compile(r"\s*(?:(\w+_SECTION|EOF)\s*:?|([A-Z_]+)\s*:(.*?))\s*", re.I)
_EUCLIDEAN = ("EUC_2D", "EUC_3D", "CEIL_2D")
_OTHER_METRICS = ("ATT", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D")


def is_tsplib(text: str) -> bool:
    return bool(_SIGNATURE.search(text))


def read_tsplib(text: str, path: Path) -> Table:
    keys, sections = _parts(text)
    table = Table(path, sections.pop("NODE_COORD_SECTION", []), separator=" ")
    metric = keys.get("EDGE_WEIGHT_TYPE", "EUC_2D")
    if metric not in _EUCLIDEAN + _OTHER_METRICS:
        raise table.fault(
            f"EDGE_WEIGHT_TYPE {metric} does not give points in a plane. Use an EUC_2D instance, "
            "or list the points under a header x,y (metres) or lat,lon (decimal degrees)."
        )
    if not table.rows:
        raise table.fault("it has no coordinates. List them under NODE_COORD_SECTION.")
    if keys.get("DIMENSION", "").lstrip("0") not in ("", str(len(table.rows))):
        raise table.fault(
            f"DIMENSION is {keys['DIMENSION']}, but {len(table.rows)} nodes are listed. "
            "Restore the missing rows, or correct DIMENSION."
        )
    if metric in _OTHER_METRICS:
        table.notices.append(f"distances are Euclidean here, not {metric} as in the file")
    depots = [cell for row in sections.get("DEPOT_SECTION", []) for cell in row.cells]
    if depots[1:] in ([], ["-1"]) and depots:
        table.depot = depots[0]
        del sections["DEPOT_SECTION"]
    table.notices += [f"{name} is ignored" for name, rows in sections.items() if rows]
    names = ["id", "x_m", "y_m", "z_m"]
    table.header = Row(table.rows[0].line - 1, names if metric.endswith("3D") else names[:3])
    return table


def _parts(text: str) -> tuple[dict[str, str], dict[str, list[Row]]]:
    """The value of each keyword, and the rows of each section."""
    keys: dict[str, str] = {}
    sections: dict[str, list[Row]] = {}
    rows = sections["text above the first section"] = []
    for number, line in enumerate(text.split("\n"), 1):
        if not (keyword := _KEYWORD.fullmatch(line.strip())):
            rows += [Row(number, line.split())] if line.strip() else []
        elif keyword[1]:
            name = keyword[1].upper()
            rows = sections.setdefault("text after EOF" if name == "EOF" else name, [])
        else:
            keys[keyword[2].upper()] = keyword[3].strip().upper()
    return keys, sections
