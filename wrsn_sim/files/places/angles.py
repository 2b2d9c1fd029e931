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
_FURTHER_PARTS = ("min(utes?)?", "sec(onds?)?")


def read_degrees(table: Table, columns: list[Column], position: list[int]) -> Floats:
    """A row of latitude and longitude for each row."""
    parts = further_parts(table, dict(zip(_SIDES, position, strict=True)))
    texts = [
        _joined_cells(table, [place, *more])
        for place, more in zip(position, parts.values(), strict=True)
    ]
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


def _joined_cells(table: Table, places: list[int]) -> list[str]:
    return [" ".join(cells[at] for at in places if at < len(cells)) for _, cells in table.rows]


def to_degrees(cell: str, sides: str = "NSEW") -> float:
    """The angle in decimal degrees, or NaN if the cell is no angle on one of those sides."""
    if not (match := ANGLE.fullmatch(" ".join(cell.split()))):
        return math.nan
    before, sign, *texts, after = match.groups()
    side = before + after
    parts = [float(text.replace(",", ".")) for text in texts if text]
    is_sound = all(map(float.is_integer, parts[:-1])) and max(parts[1:], default=0) <= 60
    has_minus = sign in ("-", "−")
    if not is_sound or side not in ("", *sides) or (has_minus and side in ("N", "E")):
        return math.nan
    size = sum(part / 60.0**place for place, part in enumerate(parts))
    return -size if has_minus or side in ("S", "W") else size


def further_parts(table: Table, places: dict[str, int]) -> dict[str, list[int]]:
    """For `lat` and `lon`, the columns of the minutes, the seconds and the side, if it has such."""
    parts = {role: _minutes_and_seconds(table, role, place) for role, place in places.items()}
    sides = {role: max([place, *parts[role]]) + 1 for role, place in places.items()}
    letters = {role: set(table.cells(place)) for role, place in sides.items()}
    if all(letters[role] and letters[role] <= set(_SIDES[role]) for role in places):
        for role in places:
            parts[role].append(sides[role])
    return parts


def _minutes_and_seconds(table: Table, role: str, place: int) -> list[int]:
    """The columns that continue the whole degrees in the column `place`."""
    if not table.header or re.search("[.,]", "".join(table.cells(place))):
        return []
    found = [place]
    names = [table.name(at).lower() for at in range(table.width)]
    for part in _FURTHER_PARTS:
        pattern = rf"{role}\w*\W*({part}|_{part[0]})\W?"
        own = [at for at, name in enumerate(names) if re.fullmatch(pattern, name)]
        if re.fullmatch(part, table.name(found[-1] + 1).lower()):
            own.append(found[-1] + 1)
        if not own:
            break
        found.append(own[0])
    return found[1:]
