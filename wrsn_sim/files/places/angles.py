"""Latitudes and longitudes, in decimal degrees or in degrees, minutes and seconds."""

import math
import re

import numpy as np

from wrsn_sim.files.tables.cells import ANGLE, cell_kind
from wrsn_sim.files.tables.columns import Column
from wrsn_sim.files.tables.numbers import read_numbers, require
from wrsn_sim.files.tables.rows import Table
from wrsn_sim.support.arrays import Floats

_SIDES = {"lat": "NS", "lon": "EW"}
_FURTHER_PARTS = (r"(?i:min(utes?)?)\b", r"(?i:sec(onds?)?)\b")


def read_degrees(table: Table, columns: list[Column], position: list[int]) -> Floats:
    """A row of latitude and longitude for each row."""
    texts = [_texts(table, place) for place in position]
    if all(cell_kind(cell) == "number" for column in texts for cell in column):
        degrees = read_numbers(table, columns, position)
    else:
        degrees = [
            np.array([to_degrees(cell, _SIDES[columns[place].role]) for cell in column])
            for place, column in zip(position, texts, strict=True)
        ]
    mend = "Write it as -4.5055 or 4°30'20\"W, and check that the two are not swapped."
    require(table, position[0], np.abs(degrees[0]) <= 90, f"is not a latitude. {mend}")
    require(table, position[1], np.abs(degrees[1]) <= 360, f"is not a longitude. {mend}")
    return np.column_stack(degrees)


def to_degrees(cell: str, sides: str = "NSEW") -> float:
    """NaN unless it is an angle on one of those sides."""
    if not (match := ANGLE.fullmatch(" ".join(cell.split()))):
        return math.nan
    before, sign, *texts, after = match.groups()
    side, parts = before + after, [float(text.replace(",", ".")) for text in texts if text]
    is_sound = all(map(float.is_integer, parts[:-1])) and max(parts[1:], default=0) <= 60
    if not is_sound or side not in ("", *sides) or (sign in ("-", "−") and side in ("N", "E")):
        return math.nan
    size = sum(part / 60.0**place for place, part in enumerate(parts))
    return -size if sign in ("-", "−") or side in ("S", "W") else size


def further_parts(table: Table, place: int) -> range:
    """The columns of an angle's minutes, seconds and side, if it has such."""
    end = place + 1
    for name in _FURTHER_PARTS if not re.search("[.,]", "".join(table.cells(place))) else ():
        if not re.search(name, table.name(end).replace("_", " ")):
            break
        end += 1
    has_side = end > place + 1 and set(table.cells(end)) <= set("NSEW")
    return range(place + 1, end + has_side)


def _texts(table: Table, place: int) -> list[str]:
    end = further_parts(table, place).stop
    return [" ".join(cells[place:end]) for _, cells in table.rows]
