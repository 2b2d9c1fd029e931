import json
import math
import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from pytest import approx

from tests.files.helpers import FILES, apart, layout
from tests.support import cli, one_sensor
from wrsn_sim import simulate
from wrsn_sim.algorithms.tour import visiting_order

POINTS = [[1.5, 20], [30, 4.25], [500, 60]]
ROWS = "1.5,20\n30,4.25\n500,60\n"
NAMED = "é1,1.5,20\nb,30,4.25\nc,500,60\n"


@pytest.mark.parametrize(
    "content",
    [
        ROWS,
        "X,Y\n" + ROWS,
        "x_m, y_m\n" + ROWS,
        ("x_location,y_location\n" + ROWS).replace(",", "\t"),
        ("x,y\n" + ROWS).replace(",", "   "),
        ("x,y\n" + ROWS).replace(",", ";").replace(".", ","),
        ("x,y\n" + ROWS).replace("\n", "\r\n"),
        ("x,y\n" + ROWS).replace("\n", "\r"),
        "# a comment\nx,y\n\n" + ROWS.replace("\n", "\n,\n"),
        "Field survey, spring\nx,y\n" + ROWS,
        "3\n" + ROWS,
        "y,note,x\n20,a b,1.5\n4.25,,30\n60,c,500\n",
        "x (km),y (cm)\n0.0015,2000\n0.03,425\n0.5,6000\n",
        '"x","y"\n"1.5","20"\n"30","4.25"\n"500","60"',
        *(
            ("id,x,y\n" + NAMED).encode(code)
            for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")
        ),
        "NAME: t\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
        "1 1.5 20\n2 3e1 4.25\n3 500 60\nEOF\n",
    ],
)
def test_forms_of_the_same_file(content):
    read = layout(content).json
    assert (np.array(read["points"]), read["station"]) == (approx(np.array(POINTS)), None)


def test_ids_stay_text():
    assert layout(("id,x,y\n" + NAMED).encode("cp1252")).json["ids"] == ["é1", "b", "c"]
    assert layout("node,x,y\n007,1,2\n1e3,3,4\n").json["ids"] == ["007", "1e3"]


def test_a_workbook():
    book = openpyxl.Workbook()
    for row in (["Survey"], [], ["ID", "X", "Y"], *([k, *point] for k, point in enumerate(POINTS))):
        book.active.append(row)
    book.save("p.xlsx")
    assert cli("layout", "p.xlsx", "--json").json["points"] == POINTS


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        ("3\n7,8\n" + ROWS, []),
        ("7,8\n" + ROWS, ["--station"]),
        ("id,x,y\nsink,7,8\n" + NAMED, []),
        ("7 8\n1.5 20 1 9\n30 4.25 1 9\n500 60 1 9\n", ["--columns", "x,y,drain,initial"]),
    ],
)
def test_a_first_row_that_is_the_station(content, flags):
    read = layout(content, *flags).json
    assert (read["points"], read["station"]) == (POINTS, [7, 8])


def test_a_z_column_is_ignored_with_a_notice():
    result = layout("x,y,z\n1,2,3\n")
    assert result.json["points"] == [[1, 2]]
    assert "ignored" in result.err


def test_degrees_are_projected():
    """At the equator of WGS 84 a degree is 111,319 m east and 110,574 m north."""
    origin, east, north = layout("Latitude,Longitude\n0,179.995\n0,-179.995\n0.01,179.995\n").json[
        "points"
    ]
    assert np.subtract(east, origin) == approx([1113.19, 0], abs=0.01)
    assert np.subtract(north, origin) == approx([0, 1105.74], abs=0.01)


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("1,1.5,20\n2,30,4.25\n3,500,60\n", "id,x,y"),
        ("48.8566,2.3522\n48.8571,2.3534\n48.8559,2.3519\n", "lat,lon"),
        ("east,up\n" + ROWS, "x,y"),
        ("x (km),y\n" + ROWS, "x_km,y_km"),
    ],
)
def test_what_is_unclear_is_refused_with_the_flag_that_settles_it(content, columns):
    result = layout(content)
    assert (result.status, f"--columns {columns}" in result.err) == (2, True)
    assert len(layout(content, "--columns", columns).json["points"]) == 3


@pytest.mark.parametrize("cell", ["", "n/a", "nan", "inf", "1O"])
@pytest.mark.parametrize("line", [2, 3, 4])
def test_a_bad_cell_is_named_by_line_and_column(cell, line):
    rows = ["x,y", *ROWS.split()]
    rows[line - 1] = f"5,{cell}"
    result = layout("\n".join(rows))
    assert (result.status, f"line {line}, column" in result.err) == (2, True)


@pytest.mark.parametrize("content", ["", "x,y\n", "5\n" + ROWS, b"\x89PNG\r\n\x1a\n\x00\x01\x02"])
def test_files_that_hold_no_layout(content):
    assert layout(content).status == 2


def test_the_plain_view_shows_what_was_understood():
    Path("p.csv").write_text("id,x,y,drain_mW\n" + NAMED.replace("\n", ",2\n"), "utf-8")
    words = cli("layout", "p.csv").out.split()
    assert words[:4] == ["sensors", "3", "columns", "id,x,y,drain_mW"]
    assert words[-4:] == ["c", "500", "60", "0.002"]


@pytest.mark.parametrize(
    ("name", "sensors", "has_station", "tour"),
    [
        ("intel_mote_locs.txt", 54, False, 241.93),
        ("iotlab_grenoble.csv", 250, False, None),
        ("metrla_sensor_locations.csv", 207, False, None),
        ("orust_node500_100.txt", 100, False, None),
        ("rssf_rede_50.txt", 50, True, None),
        ("hgapso_gr125_01_simulated.txt", 126, True, None),
        ("shi2011_50_nodes.csv", 50, False, 5817.84),
    ],
)
def test_public_layouts(public_data, name, sensors, has_station, tour):
    flags = ["--columns", "x,y,drain,initial"] if "hgapso" in name else []
    read = cli("layout", public_data / "layouts" / name, "--json", *flags).json
    points = np.array(read["points"])
    assert (len(points), read["station"] is not None) == (sensors, has_station)
    if "metrla" in name:
        assert math.dist(*points[:2]) == approx(8555, rel=0.003)
    if tour:
        path = np.vstack([(0, 0), points[visiting_order((0, 0), points, 0)], (0, 0)])
        assert np.hypot(*np.diff(path, axis=0).T).sum() == approx(tour, abs=0.01)


def test_a_cell_too_narrow_for_its_number_is_no_comment():
    assert "line 3, column 1" in layout("x,y\n1,2\n####,7\n3,4\n").err


def test_solomons_depot_is_the_station():
    read = layout(FILES / "solomon.txt").json
    assert (read["station"], read["points"]) == ([31, 52], [[44, 61], [12, 73], [58, 26]])


def test_tsplibs_display_data():
    assert layout(FILES / "display_data.tsp").json["points"] == [[0, 0], [30, 0], [30, 40]]


@pytest.mark.parametrize(
    ("name", "metres"),
    [
        ("dms.csv", 2531.6),
        ("geo.tsp", 25_008.8),
        *((f"places.{kind}", 1402.1) for kind in ("geojson", "kml", "gpx")),
    ],
)
def test_places_on_the_earth(name, metres):
    assert apart(layout(FILES / name).json) == approx(metres, abs=0.06)


@pytest.mark.parametrize(
    "content",
    [
        "lat,lon\n39°48′10″N,4°30′20″W\n39°49′15″N,4°31′25″W\n",
        "lat lon\nN 39° 48' 10\" W 4° 30' 20\"\nN 39° 49.25' W 4° 31' 25\"\n",
        "lat;lon\n39:48:10;-4:30:20\n39:49:15,0;-4:31:25\n",
        "lat (DMS),lon (DMS)\n39 48 10 N,4 30 20 W\n39d49m15s,-4d31m25s\n",
        "lat,lon,lat_min,lon_min,lat_s,lon_s\n39,-4,48,30,10,20\n39,-4,49,31,15,25\n",
        "lat,NS,lon,EW\n39.80277778,N,4.50555556,W\n39.82083333,N,4.52361111,W\n",
        "lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec\n39,48,10,-4,30,20\n39,49,15,-4,31,25\n",
    ],
)
def test_spellings_of_degrees_minutes_and_seconds(content):
    read = layout(content).json
    assert apart(read) == approx(2531.6, abs=0.06)
    assert read["origin"] == approx([39 + 48 / 60 + 42.5 / 3600, -4 - 30 / 60 - 52.5 / 3600])


def test_a_column_is_not_minutes_for_a_word_in_its_name():
    assert layout("lat,lon,min_temp\n48,2,5\n").json["origin"] == [48, 2]


def test_an_angle_under_one_degree_keeps_its_sign():
    assert layout("lat,lon\n-0°30',0°15'W\n").json["origin"] == approx([-0.5, -0.25])


@pytest.mark.parametrize("cell", ["39°75'", "4°30'W", "39.5°10'", "-39°N"])
def test_an_angle_that_is_no_latitude(cell):
    assert "line 3, column 1" in layout(f"lat,lon\n39°,4°\n{cell},4°\n").err


def test_a_map_gives_names_and_values_and_leaves_out_lines():
    marks = [
        f"<Placemark><name>{name}</name><ExtendedData><Data name='drain_mW'><value>2</value></Data>"
        f"</ExtendedData><Point><coordinates> {place} </coordinates></Point></Placemark>"
        for name, place in [
            ("a &amp; b", "-4.51,39.81"),
            ("c", "-4.52,39.82,5"),
            ("sink", "-4.5,39.8"),
        ]
    ]
    line = "<Placemark><LineString><coordinates>0,0 1,1</coordinates></LineString></Placemark>"
    with zipfile.ZipFile("p.kmz", "w") as archive:
        text = f"<kml xmlns='http://www.opengis.net/kml/2.2'><Folder>{line}{''.join(marks)}</Folder></kml>"
        archive.writestr("doc.kml", text)
    result = layout(Path("p.kmz"))
    assert (result.json["ids"], result.json["values"]) == (["a & b", "c"], {"drain": [0.002] * 2})
    assert result.json["station"]
    assert apart(result.json) == approx(1402.1, abs=0.06)
    assert "ignored: 1 lines" in result.err


def test_geojson_in_a_projected_system():
    """On its central meridian, UTM shrinks lengths by 0.9996."""
    points = {"type": "MultiPoint", "coordinates": [[500_000, 4_400_000], [500_000, 4_401_000]]}
    system = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32630"}}
    read = layout(json.dumps(points | {"crs": system})).json
    assert (apart(read), read["origin"][1]) == approx((1000 / 0.9996, -3))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"type": "Polygon", "coordinates": [[[1, 2], [3, 4]]]}', "holds no points"),
        ('{"type": "Point", "coordinates": [1,', "damaged"),
        ('{"type": "Point", "coordinates": 7}', "damaged"),
        ("<gpx><wpt lat='1'/></gpx>", "point 1, column 2"),
        ("<!DOCTYPE kml [<!ENTITY a 'b'>]><kml/>", "entities"),
    ],
)
def test_maps_that_hold_no_layout(content, cause):
    assert cause in layout(content).err


@pytest.mark.parametrize(
    "content",
    [
        FILES / "percent.xlsx",
        "x,y,initial\n1,2,80%\n30,4,50 %\n",
        "x y initial\n1 2 80 %\n30 4 5\n",
        "x;y;Initial energy (%)\n1;2;80,0\n30;4;50\n",
    ],
)
def test_levels_as_percentages(content):
    assert layout(content).json["values"]["initial"][0] == "80%"
    scenario = one_sensor(deployment={"kind": "file", "path": "p.csv"}, sensors__capacity=10)
    assert simulate(scenario).sensors.initial_j.tolist() == approx([8, 5])


def test_chinese_keeps_its_ids_and_its_drain():
    result = layout(FILES / "gbk.csv")
    assert result.json["ids"] == ["节点1", "节点2"]
    assert result.json["values"]["drain"] == approx([5e-6, 6e-6])
    assert re.search("taken to be gbk.*--encoding", result.err)


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("gbk", "传感器 基站 温度 北京"),
        ("big5", "節點 感測器 測站"),
        ("shift-jis", "センサ ノード 観測点 地点"),
        ("euc-jp", "センサ ノード"),
        ("euc-kr", "노드 센서 관측소 지점"),
        ("cp1252", "ESTAÇÃO Größe µ São"),
        ("cp1251", "Датчик"),
    ],
)
def test_code_pages_are_told_apart_by_one_word(encoding, words):
    for word in words.split():
        content = f"id,x,y\n{word}1,1,2\n{word}2,30,4\n".encode(encoding)
        assert layout(content).json["ids"] == [f"{word}1", f"{word}2"]


def test_a_stated_encoding_is_obeyed():
    content = "id,x,y\nwęzeł,1,2\n".encode("cp1250")
    result = layout(content, "--encoding", "cp1250")
    assert (result.json["ids"], result.err) == (["węzeł"], "")
    deployment = {"kind": "file", "path": "p.csv", "encoding": "cp1250"}
    assert one_sensor(deployment=deployment).deployment.ids == ["węzeł"]
    assert "not an encoding" in layout(content, "--encoding", "hex").err
