import math
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from pytest import approx

from tests.support import cli
from wrsn_sim import InputError
from wrsn_sim.files.profile import read_profile
from wrsn_sim.planning.tour import visiting_order

POINTS = [[1.5, 20], [30, 4.25], [500, 60]]
ROWS = "1.5,20\n30,4.25\n500,60\n"
NAMED = "é1,1.5,20\nb,30,4.25\nc,500,60\n"


def layout(content, *flags, name="p.csv"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return cli("layout", name, "--json", *flags)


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


def test_profiles():
    Path("p.csv").write_text(
        "Timestamp;Power (mW)\n2024-03-01 10:00:00;1,5\n2024-03-01 10:01:00;2\n"
    )
    assert [column.tolist() for column in read_profile(Path("p.csv"))] == [[0, 60], [0.0015, 0.002]]
    Path("p.csv").write_text("time,power\n0,1\n5,2\n5,3\n")
    with pytest.raises(InputError, match="line 4"):
        read_profile(Path("p.csv"))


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
