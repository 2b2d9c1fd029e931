"""The docs and notebooks are run, and held against the product."""

import re
import shlex

import nbclient
import nbformat
import pytest
import typer

from tests.product.interface import scenario_keys
from tests.support import ROOT, run_one
from wrsn_sim import load_scenario
from wrsn_sim.cli import app
from wrsn_sim.files.yaml_text import read_yaml
from wrsn_sim.scenario.source import shipped
from wrsn_sim.storage.format import LEDGER, SETUP, TABLES
from wrsn_sim.support import limits

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.relative_to(ROOT).as_posix())
def test_examples_run_and_links_lead_somewhere(path):
    text, names = path.read_text("utf-8"), {"__name__": "__docs__"}
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.S):
        if language == "python":
            exec(block, names)
        elif language == "yaml":
            load_scenario(read_yaml(block, path.name).data)
        for line in re.findall(r"^wrsn-sim (.*)", block, re.M):
            name, *arguments = shlex.split(line, comments=True)
            typer.main.get_command(app).commands[name].make_context(name, arguments)
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (path.parent / target).exists()


def test_the_tables_of_keys_match_the_schema():
    plain, kinds = (
        page("reference/scenarios.md").split("## Keys")[1].split("## Limits")[0].split("### Depl")
    )
    documented = set(re.findall(r"^\| `([\w.]+)`", plain, re.M))
    for kind, keys in re.findall(r"^\| `([\w-]+)` \|([^|]*)", kinds, re.M):
        documented |= {f"{kind}: {key}" for key in re.findall(r"`(\w+)`", keys)}
    assert documented == scenario_keys()


def test_limits_shipped_scenarios_and_the_trace_are_documented():
    for limit in vars(limits).values():
        if isinstance(limit, limits.Limit):
            assert f"| `{limit.variable}` | {limit.default:,} |" in page("reference/scenarios.md")
    assert all(f"| `{name}` |" in page("reference/scenarios.md") for name in shipped())
    columns = [column for table in TABLES.values() for column in table]
    for name in [*run_one().summary, *SETUP, *LEDGER, *TABLES, *columns]:
        assert f"`{name}" in page("reference/trace.md")


@pytest.mark.parametrize(
    "path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem
)
def test_a_notebook_runs_to_its_answer(path):
    """One that trains with PyTorch is too slow for that, so its stored answer is checked."""
    notebook = nbformat.read(path, 4)
    if "import torch" not in path.read_text("utf-8"):
        notebook = nbclient.execute(notebook, timeout=300)
    assert notebook.cells[-2].source == "## Answer"
    assert "nan" not in notebook.cells[-1].outputs[0].text.split()
