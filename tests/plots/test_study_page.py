"""What the page of a study shows, and in which order."""

import html
import re
from pathlib import Path

import pytest

import wrsn_sim as wrsn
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
