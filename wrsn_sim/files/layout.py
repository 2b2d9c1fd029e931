"""A file of positions, of sensors or of targets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from wrsn_sim.files.places.projection import Degrees, look_like_degrees, middle, project
from wrsn_sim.files.places.station import AS_STATION, take_station
from wrsn_sim.files.tables.columns import Column, assign_roles, respelt
from wrsn_sim.files.tables.names import Role, Vocabulary
from wrsn_sim.files.tables.numbers import check_widths, read_numbers, require
from wrsn_sim.files.tables.rows import Table
from wrsn_sim.files.tables.table import read_table
from wrsn_sim.support import limits
from wrsn_sim.support.arrays import Floats, Point

_THINGS = ("sensor", "node", "mote", "device", "target", "station", "point")
_ID_NAMES = [
    *(thing + tag for tag in ("id", "no", "number", "name") for thing in _THINGS),
    *("id", *_THINGS, "mac", "eui", "uid", "name", "label", "number", "no", "nr", "index", "idx"),
]


def _axis(letter: str, *others: str) -> list[str]:
    words = (
        "",
        "pos",
        "position",
        "loc",
        "location",
        "coord",
        "coordinate",
        "axis",
        "utm",
        *_THINGS,
    )
    return [*(name for word in words for name in (letter + word, word + letter)), *others]


def _names(text: str) -> list[str]:
    return text.split()


_VOCABULARY = Vocabulary(
    roles={
        "id": Role("", _ID_NAMES),
        "x": Role("length", _axis("x", "easting")),
        "y": Role("length", _axis("y", "northing")),
        "z": Role("", _axis("z", "height", "altitude", "alt", "elevation")),
        "lat": Role("angle", _names("lat latitude gpslat gpslatitude decimallatitude")),
        "lon": Role("angle", _names("lon long lng longitude gpslon gpslongitude decimallongitude")),
        "drain": Role("power", _names("drain drainrate powerdrain consumption powerconsumption")),
        "initial": Role("energy", _names("initial initialenergy initiallevel initenergy e0")),
        "capacity": Role("energy", _names("capacity batterycapacity maxenergy emax")),
        "rate": Role("bit rate", _names("rate datarate bitrate")),
    },
    pairs=(("x", "y"), ("lat", "lon")),
    option="--columns {0} (deployment.columns: [{0}])",
)
_VALUES = ("drain", "initial", "capacity", "rate")
_SUMMARIES = ("total", "totals", "sum", "mean", "average")
_FLAT_EARTH_M = 500e3  # this far from its origin, the projection stretches lengths by 0.1%


@dataclass(frozen=True)
class Layout:
    points: Floats  # n×2, in metres
    ids: list[str]
    station: Point | None
    values: dict[str, Floats]  # any of drain (W), initial (J), capacity (J) and rate (bit/s)
    origin: Degrees | None  # the place of (0, 0), if the file is in degrees
    notices: list[str]  # what was left out or inferred
    columns: list[str]  # the role of each column, as `columns` would give it


def read_layout(
    path: Path,
    columns: Sequence[str] | str | None = None,
    station: bool | None = None,
    origin: Degrees | None = None,
) -> Layout:
    """Read positions, or raise an `InputError` that says what is unclear and how to settle it.

    `columns` gives the role of each column, and `station` whether the first row is the station;
    without them the file must show it. Degrees are projected about `origin`, by default the
    middle of the sensors.
    """
    table = read_table(path, _VOCABULARY)
    roles = assign_roles(table, _VOCABULARY, columns)
    places = {column.role: place for place, column in enumerate(roles)}
    pair = next(pair for pair in _VOCABULARY.pairs if set(pair) <= set(places))
    position = [places[role] for role in pair]
    _check_units(table, roles, position)
    station_row = take_station(table, roles, position, station)
    limits.SENSORS.check(len(table.rows), str(path))

    count = len(table.rows)
    located = replace(table, rows=[*table.rows, station_row] if station_row else table.rows)
    check_widths(located, roles)
    points = np.column_stack(read_numbers(located, roles, position))
    if pair == ("lat", "lon"):
        origin = origin or middle(*points[:count].T)
        points = _projected(located, position, points, origin)
    else:
        origin = None
        _check_metres(table, roles, position, points[:count])
    if "z" in places:
        table.notices.append(f"{table.label(places['z'])} is ignored: the field is flat")
    if station is None and not station_row:
        _notice_odd_first_row(table, position)
    return Layout(
        points=points[:count],
        ids=_ids(table, roles, places["id"]) if "id" in places else list(map(str, range(count))),
        station=(float(points[-1, 0]), float(points[-1, 1])) if station_row else None,
        values=_values(table, roles, {role: places[role] for role in _VALUES if role in places}),
        origin=origin,
        notices=[f"{path}: {notice}." for notice in table.notices],
        columns=list(map(str, roles)),
    )


def _projected(table: Table, position: list[int], degrees: Floats, origin: Degrees) -> Floats:
    mend = "Give decimal degrees, and check that latitude and longitude are not swapped."
    latitudes, longitudes = degrees.T
    require(table, position[0], np.abs(latitudes) <= 90, f"is not a latitude. {mend}")
    require(table, position[1], np.abs(longitudes) <= 360, f"is not a longitude. {mend}")
    points = project(latitudes, longitudes, origin)
    if (reach := np.hypot(*points.T).max()) > _FLAT_EARTH_M:
        stray = table.rows[np.hypot(*(points - np.median(points, axis=0)).T).argmax()]
        table.notices.append(
            f"points lie up to {reach / 1000:,.0f} km from the origin, where a flat map distorts "
            f"distances; check line {stray.line}, the farthest from the rest"
        )
    return points


def _check_units(table: Table, roles: list[Column], position: list[int]) -> None:
    x, y = (roles[place] for place in position)
    if x.scale != y.scale and not (x.unit and y.unit):
        both = respelt(roles, {axis: f"{axis}_{x.unit or y.unit}" for axis in "xy"})
        raise table.fault(
            f"only one of x and y has a unit. Name one for each, as in {_VOCABULARY.mend(both)}."
        )


def _check_metres(table: Table, roles: list[Column], position: list[int], points: Floats) -> None:
    if any(roles[place].stated or roles[place].unit for place in position):
        return
    if look_like_degrees(points):
        x, y = points[0]
        readings = [("metres", "x", "y")]
        readings += [("latitude and longitude", "lat", "lon")] if abs(x) <= 90 else []
        readings += [("longitude and latitude", "lon", "lat")] if abs(y) <= 90 else []
        choices = "; ".join(
            f"for {meaning}, give {_VOCABULARY.mend(respelt(roles, {'x': first, 'y': second}))}"
            for meaning, first, second in readings
        )
        raise table.fault(f"{x}, {y} and the rest look like degrees: {choices}.", table.rows[0])


def _notice_odd_first_row(table: Table, position: list[int]) -> None:
    """Whole numbers above fractions may be a station, the field's size, or numbered columns."""
    whole = (all(row.cells[place].isdecimal() for place in position) for row in table.rows)
    if not table.header and len(table.rows) > 5 and next(whole) and not any(whole):
        table.notices.append(
            f"line {table.rows[0].line} is read as a sensor, though it alone holds whole numbers; "
            f"if it is the station, give {AS_STATION}, and if it is no position, put # before it"
        )


def _ids(table: Table, roles: list[Column], place: int) -> list[str]:
    unnamed = f"ignore the ids with {_VOCABULARY.mend(respelt(roles, {'id': 'skip'}))}"
    lines: dict[str, int] = {}
    for row in table.rows:
        name = row.cells[place]
        if not name:
            raise table.fault(f"the cell is empty. Fill it in, or {unnamed}.", row, place)
        if name in lines:
            problem = f"{name!r} is also the id on line {lines[name]}"
            raise table.fault(f"{problem}. Rename or remove one, or {unnamed}.", row, place)
        if name.lower().rstrip(":") in _SUMMARIES:
            raise table.fault(f"{name!r} looks like a summary. Remove or rename it.", row, place)
        lines[name] = row.line
    return list(lines)


def _values(table: Table, roles: list[Column], places: dict[str, int]) -> dict[str, Floats]:
    values = dict(zip(places, read_numbers(table, roles, list(places.values())), strict=True))
    for role, column in values.items():
        require(table, places[role], column >= 0, f"is negative. Give a {role} of 0 or more.")
    return values
