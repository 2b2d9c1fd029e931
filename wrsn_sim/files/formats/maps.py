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
    points: list[list[Any]]  # east and north; none for a line or an area
    properties: dict[str, Any]


def read_map(text: str, path: Path, vocabulary: Vocabulary) -> Table | None:
    table = Table(path, [], line_word="point")
    name = (
        "GeoJSON" if _GEOJSON.match(text) else (xml := _KML_OR_GPX.match(text)) and xml[1].upper()
    )
    if not name:
        return None
    try:
        features = list({"GeoJSON": _geojson, "KML": _kml, "GPX": _gpx}[name](text, table))
        points = [(north, east, one) for one in features for east, north, *_ in one.points]
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError, SyntaxError, RecursionError) as error:
        raise table.fault(f"this {name} is damaged: {error!s:.100}. Export it again.") from None
    if not points:
        raise table.fault(f"this {name} holds no points. Export a layer of points, one a sensor.")
    if others := sum(not one.points for one in features):
        table.notices.append(f"ignored: {others:,} lines, areas or other things that are no points")
    keys = _usable_keys([one.properties for *_, one in points], vocabulary, table)
    table.header = Row(0, [*keys.values(), "lat", "lon"])
    if all(type(north) in (int, float) and abs(north) > 360 for north, *_ in points):
        table.header.cells[-2:] = "y_m", "x_m"
        table.notices.append("its coordinates are no degrees, and are taken as metres")
    for number, (north, east, one) in enumerate(points, 1):
        cells = [*map(one.properties.get, keys), north, east]
        table.rows.append(
            Row(number, ["" if cell is None else str(cell).strip() for cell in cells])
        )
    return table


def _usable_keys(
    rows: list[dict[str, Any]], vocabulary: Vocabulary, table: Table
) -> dict[str, str]:
    """Each with its column's name. The geometry gives the position, and names often repeat."""
    keys = {}
    for key in dict.fromkeys(key for row in rows for key in row):
        role, _ = vocabulary.recognise(key) or ("", "")
        if role == "id" and len({str(row.get(key, "")) for row in rows} - {"", "None"}) < len(rows):
            table.notices.append(f"{key!r} gives no ids, since some are missing or repeat")
            keys[key] = "kind"  # which may still name the station
        elif role not in _POSITION:
            keys[key] = key
    return keys


def _geojson(text: str, table: Table) -> Iterator[Feature]:
    top = json.loads(text)
    system = isinstance(top, dict) and ((top.get("crs") or {}).get("properties") or {}).get("name")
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
        kind, places = (part.get("type"), part.get("coordinates")) if part else ("", [])
        yield Feature({"Point": [places], "MultiPoint": places}.get(kind, []), properties)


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
    return {"name": name} if (name := element.findtext("{*}name")) else {}


def _xml(text: str) -> ElementTree.Element:
    if "<!ENTITY" in text:  # they can expand without end
        raise ValueError("it defines XML entities, which no map needs")
    return ElementTree.fromstring(text.strip())
