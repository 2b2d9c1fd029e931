"""The points of a map: GeoJSON, KML or GPX."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from wrsn_sim.files.tables.names import Vocabulary
from wrsn_sim.files.tables.rows import Row, Table
from wrsn_sim.support.errors import InputError

_GEOJSON = re.compile(r'\s*[{\[].*?"(coordinates"\s*:|FeatureCollection")', re.S)
_KML_OR_GPX = re.compile(r"\s*(?=<).*?<(?:\w+:)?(kml|gpx)\b", re.S)
_POSITION = ("x", "y", "z", "lat", "lon")


class Feature(NamedTuple):
    """One thing on a map."""

    points: list[list[Any]]  # east and north; none for a line or an area
    properties: dict[str, Any]


class _Point(NamedTuple):
    """One point of a feature, with its coordinates as the file gives them."""

    north: Any
    east: Any
    properties: dict[str, Any]


def read_map(text: str, path: Path, vocabulary: Vocabulary) -> Table | None:
    """A row for each point, or None if the text is no map."""
    if _GEOJSON.match(text):
        name = "GeoJSON"
    elif xml := _KML_OR_GPX.match(text):
        name = xml[1].upper()
    else:
        return None
    read_features = {"GeoJSON": _geojson, "KML": _kml, "GPX": _gpx}[name]
    table = Table(path, [], line_word="point")
    try:
        features = list(read_features(text, table))
        points = []
        for feature in features:
            points += [
                _Point(north, east, feature.properties) for east, north, *_ in feature.points
            ]
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError, SyntaxError, RecursionError) as error:
        raise table.fault(f"this {name} is damaged: {error!s:.100}. Export it again.") from None
    if not points:
        raise table.fault(f"this {name} holds no points. Export a layer of points, one a sensor.")
    if others := sum(not one.points for one in features):
        table.notices.append(f"ignored: {others:,} lines, areas or other things that are no points")
    keys = _usable_keys([point.properties for point in points], vocabulary, table)
    table.header = Row(0, [*keys.values(), "lat", "lon"])
    if all(type(point.north) in (int, float) and abs(point.north) > 360 for point in points):
        table.header.cells[-2:] = "y_m", "x_m"
        table.notices.append("its coordinates are no degrees, and are taken as metres")
    for number, point in enumerate(points, 1):
        values = [*map(point.properties.get, keys), point.north, point.east]
        cells = ["" if value is None else str(value).strip() for value in values]
        table.rows.append(Row(number, cells))
    return table


def _usable_keys(
    rows: list[dict[str, Any]], vocabulary: Vocabulary, table: Table
) -> dict[str, str]:
    """The properties to keep, each with its column's name. The geometry gives the position."""
    keys = {}
    for key in dict.fromkeys(key for row in rows for key in row):
        role, _ = vocabulary.recognise(key) or ("", "")
        if role == "id" and _count_distinct(rows, key) < len(rows):
            table.notices.append(f"{key!r} gives no ids, since some are missing or repeat")
            keys[key] = "kind"  # which may still name the station
        elif role not in _POSITION:
            keys[key] = key
    return keys


def _count_distinct(rows: list[dict[str, Any]], key: str) -> int:
    return len({str(row.get(key, "")) for row in rows} - {"", "None"})


def _geojson(text: str, table: Table) -> Iterator[Feature]:
    top = json.loads(text)
    system = None
    if isinstance(top, dict):
        crs = top.get("crs") or {}
        system = (crs.get("properties") or {}).get("name")
    features = list(_features(top, {}))
    if system:
        from pyproj import Transformer
        from pyproj.exceptions import ProjError

        try:
            to_degrees = Transformer.from_crs(system, "EPSG:4326", always_xy=True).transform
        except ProjError:
            raise table.fault(f"its crs {system!r:.60} is unknown. Export it in WGS 84.") from None
        for points, _ in features:
            points[:] = [list(to_degrees(*point[:2])) for point in points]
    yield from features


def _features(part: Any, properties: dict[str, Any]) -> Iterator[Feature]:
    if isinstance(part, list):
        for item in part:
            yield from _features(item, properties)
    elif part is not None and "geometry" in part:
        own = {"id": part["id"]} if "id" in part else {}
        yield from _features(part["geometry"], own | (part.get("properties") or {}))
    elif part is not None and (inner := part.get("features") or part.get("geometries")):
        yield from _features(inner, properties)
    else:
        geometry = part or {}
        places: Any = geometry.get("coordinates")
        points_by_type = {"Point": [places], "MultiPoint": places}
        yield Feature(points_by_type.get(geometry.get("type", ""), []), properties)


def _kml(text: str, table: Table) -> Iterator[Feature]:
    for mark in _xml(text).iterfind(".//{*}Placemark"):
        places = mark.iterfind(".//{*}Point/{*}coordinates")
        data = {one.get("name", ""): one.text for one in mark.iterfind(".//{*}SimpleData")}
        for one in mark.iterfind(".//{*}Data"):
            data[one.get("name", "")] = one.findtext("{*}value")
        yield Feature([(one.text or "").split(",") for one in places], _name(mark) | data)


def _gpx(text: str, table: Table) -> Iterator[Feature]:
    root = _xml(text)
    stops = root.findall("{*}wpt")
    others = root.findall("{*}rte") + root.findall("{*}trk")
    if not stops and others:
        table.notices.append("it has no waypoints, so each point of its routes and tracks is read")
        stops = root.findall(".//{*}rtept") + root.findall(".//{*}trkpt")
        others = []
    yield from (Feature([[one.get("lon"), one.get("lat")]], _name(one)) for one in stops)
    yield from (Feature([], {}) for _ in others)


def _name(element: ElementTree.Element) -> dict[str, Any]:
    name = element.findtext("{*}name")
    return {"name": name} if name else {}


def _xml(text: str) -> ElementTree.Element:
    if "<!ENTITY" in text:  # they can expand without end
        raise ValueError("it defines XML entities, which no map needs")
    return ElementTree.fromstring(text.strip())
