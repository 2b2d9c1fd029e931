"""What the page of a study shows, and in which order."""

import html
import re
from pathlib import Path

import pytest

import wrsn_sim as wrsn
from tests.study.invented import invented
from tests.support import CASES, cli
from wrsn_sim.files.yaml_text import read_yaml
from wrsn_sim.scenario.readable import scenario_yaml
from wrsn_sim.scenario.source import shipped

pytestmark = pytest.mark.slow

ONE = CASES / "one_sensor.yaml"


def open_part(page):
    return re.sub(r"<details>.*?</details>", "", page, flags=re.S)


def test_python_writes_the_page_that_the_command_does():
    cli("compare", ONE, "--planners", "sc,bc-opt", "--seeds", 2, "--jobs", 1, "--out", "one/s")
    wrsn.compare(ONE, ["sc", "bc-opt"], 2, "two/s", jobs=1)
    assert wrsn.report("two/s") == Path("two/s/report.html")
    assert Path("two/s/report.html").read_bytes() == Path("one/s/report.html").read_bytes()
    assert Path("two/s/comparison.png").is_file()
    with pytest.warns(wrsn.WrsnWarning, match="report.html is out of date"):
        wrsn.compare(ONE, ["sc", "bc-opt"], 3, "two/s", jobs=1)


def test_it_opens_with_one_marked_table_and_labels_stay_text():
    label = "<script>alert(1)</script>"
    wrsn.compare(
        ONE, {"sc": "sc", label: "bc-opt"}, 2, "s", measures={f"{label}!": lambda _: 1}, jobs=1
    )
    page = open_part(wrsn.report("s").read_text("utf-8"))
    assert page.count("<table") == 1 and page.index("<b>") < page.index("<img")
    assert "<script" not in page and f"{html.escape(label)}!" in page


def test_each_seed_is_a_point_that_leads_to_its_run():
    changes = {"drain": [{"kind": "constant", "power": {"uniform": ["1 mW", "5 mW"]}}]}
    runs = wrsn.compare(ONE, "sc", 2, "a b", overrides=changes, jobs=1)
    page = wrsn.report("a b", "elsewhere.html").read_text("utf-8")
    points = re.findall(r'<a href="#(run-\d)"><title>seed (\d): ([\d.]+)</title>', page)[:2]
    assert [float(value) for *_, value in points] == pytest.approx(runs.energy_j / 1000, rel=1e-3)
    for (anchor, seed, _), trace in zip(points, runs.trace, strict=True):
        row = re.search(f'<tr id="{anchor}">.*', page)[0]
        assert f"<td>{seed}</td>" in row and f'href="a%20b/{Path(trace).name}"' in row
    assert cli("report", "a b", "--runs").status == 0
    links = re.findall(r'<a href="([^"]+)"><title>', Path("a b/report.html").read_text("utf-8"))
    assert links and all(
        Path("a b", link).suffix == ".html" and Path("a b", link).is_file() for link in links
    )


def test_decimal_points_line_up():
    runs = invented("deaths", a=[1200, 1300, 1250], b=[3.1, 3.2, 3.3], c=[20, 31, 25])
    cells = re.findall(
        r"padding-right:(\d+)ch\">(.*?)</td>", wrsn.table(runs, "deaths")._repr_html_()
    )
    after_units = [len(re.sub(r"^(<b>)?[\d,]+|</b>", "", text)) + int(pad) for pad, text in cells]
    assert len(after_units) == 3 and len(set(after_units)) == 1


def test_planners_that_do_the_same_get_no_plot():
    wrsn.compare(ONE, "A=sc,B=sc", 2, "s", jobs=1)
    assert "<img" not in wrsn.report("s").read_text("utf-8")


def test_a_sweep_has_a_grid_for_each_measure_however_many_values():
    wrsn.sweep(ONE, {"charger.move_cost": [1, 2, 3, 4]}, "sc", 1, "s", jobs=1)
    page = open_part(wrsn.report("s").read_text("utf-8"))
    captions = re.findall(r"<caption>(.*?), by cost of moving \(J/m\)</caption>", page)
    assert len(set(captions)) == page.count("<table") and captions[0] == "energy (kJ)"
    energies = re.findall(r">([\d.]+)</td>", page)[:4]
    assert list(map(float, energies)) == pytest.approx([7.2, 12, 16.8, 21.6])  # 4.8 km, 2.4 kJ


@pytest.mark.parametrize("name", shipped())
def test_the_yaml_of_a_scenario_reads_back_exactly(name):
    scenario = wrsn.load_scenario(name)
    assert wrsn.load_scenario(read_yaml(scenario_yaml(scenario), name).data) == scenario


def test_the_yaml_has_readable_units():
    text = scenario_yaml(wrsn.load_scenario("on-demand"))
    assert all(line in text for line in ("horizon: 10 d", "capacity: 10.8 kJ", "[5 mW, 40 mW]"))


def test_runs_in_memory_have_no_page():
    with pytest.raises(wrsn.InputError, match="out=FOLDER"):
        wrsn.report(wrsn.compare(ONE, "sc", 1, jobs=1))
