import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.product.interface import interface
from tests.support import CASES, ROOT, cli, finish, install, run_one, start
from wrsn_sim.storage.measures import LABELS


def test_the_public_interface_is_the_listed_one():
    """Lines may be added to the list. One that goes, or changes its meaning, breaks users."""
    listed = Path(__file__).with_name("interface.txt").read_text().splitlines()
    assert interface() == listed, "CONTRIBUTING.md says how to renew the list"
    assert list(run_one().summary) == list(LABELS)


def test_help_and_import_load_nothing_heavy():
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    result = finish(start("--help", env=environment))
    loaded = {line.rpartition("|")[2].strip() for line in result.err.splitlines()}
    assert (result.status, "wrsn_sim" in loaded) == (0, True)
    assert not loaded & {"numba", "matplotlib", "numpy"}


def test_compiled_code_follows_a_constant_of_another_module():
    Path("uses.py").write_text(
        "from columns import LEVEL\nfrom wrsn_sim.support.jit import compiled\n"
        "@compiled\ndef column():\n    return LEVEL\n"
    )
    for level in (1, 22):
        Path("columns.py").write_text(f"LEVEL = {level}")
        command = [sys.executable, "-c", "import uses; print(uses.column())"]
        assert int(subprocess.check_output(command)) == level


def test_a_cache_whose_classes_have_moved_is_made_again():
    for module in ("old", "new"):
        Path(f"{module}.py").write_text(
            "from typing import NamedTuple\nclass Pair(NamedTuple):\n    first: int\n"
        )
        Path("uses.py").write_text(
            f"from {module} import Pair\nfrom wrsn_sim.support.jit import compiled\n"
            "@compiled\ndef first(pair):\n    return pair.first\n"
        )
        command = [sys.executable, "-B", "-c", "import uses; print(uses.first(uses.Pair(7)))"]
        assert int(subprocess.check_output(command)) == 7
        Path(f"{module}.py").unlink()


def test_a_planner_from_a_file_or_an_entry_point(monkeypatch):
    Path("extra.py").write_text(
        "from wrsn_sim import Plan\ndef short(problem, radius, by=0):\n"
        "    return Plan([problem.stop((30, 40 - radius - by), [0])])\n"
    )
    install(monkeypatch, "planners", "short = extra:short")
    options = ["--set", "planner.radius=30", "--set", "planner.options.by=10", "--json"]
    for choice in (["--planner", "extra.py:short"], ["--set", "planner.name=short"]):
        assert cli("plan", CASES / "one_sensor.yaml", *choice, *options).json["length_m"] == 60
    assert "It defines: short" in cli("plan", "testbed", "--planner", "extra.py:shrot").err


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "papr"],
        ["run", "paper", "--set", "horizon"],
        ["run", "paper", "--set", "drain.power=1"],
        ["run", "paper", "--layout", "none.csv"],
        ["run", "paper", "--planner", "none.py:plan"],
        ["run", "paper", "--out", "."],
        ["run", "paper", "--seed", "-1"],
        ["sweep", "paper", "--vary", "demand"],
        ["compare", "paper", "--seeds", "0"],
        ["report", "none.h5"],
        ["report", "."],
        ["reproduce", "--runs", "0", "--out", "."],
    ],
)
def test_bad_input_exits_2_with_a_message_and_writes_nothing(arguments):
    result = cli(*arguments, "--json")
    assert (result.status, result.out, result.err[:7]) == (2, "", "Error: ")
    assert not list(Path().iterdir())


def test_installed_from_a_git_url_it_runs_in_an_empty_folder():
    """pip builds a wheel from the clone and installs that, so this tries both."""
    unwanted = shutil.ignore_patterns("__pycache__")
    for folder in ("wrsn_sim", "scenarios"):
        shutil.copytree(ROOT / folder, f"clone/{folder}", ignore=unwanted)
    for file in ("setup.cfg", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / file, "clone")
    git = ["git", "-C", "clone", "-c", "user.name=test", "-c", "user.email=test@example.com"]
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "All"]):
        subprocess.run([*git, *command], check=True)
    url, site = f"git+{Path('clone').resolve().as_uri()}", Path("site").resolve()
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "--no-deps", "-t", site, url], check=True
    )

    def files(package):
        kept = (path for path in package.rglob("*.*") if path.suffix in (".py", ".html", ".typed"))
        return {path.relative_to(package) for path in kept}

    assert files(site / "wrsn_sim") == files(ROOT / "wrsn_sim")
    Path("empty").mkdir()
    options = {"cwd": "empty", "env": os.environ | {"PYTHONPATH": str(site)}, "check": True}
    subprocess.run([site / "bin" / "wrsn-sim", "run", "paper"], **options)
    assert Path("empty/runs/paper-1.h5").exists()
    assert list(site.rglob("*.nbi")), "the installed copy is the one that ran"
