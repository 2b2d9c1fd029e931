"""Every public name is in the Python reference, and has a docstring for it to show."""

import inspect
import pkgutil
import re

import pytest

from tests.product.interface import python_names
from tests.support import ROOT
from wrsn_sim import get_planner
from wrsn_sim.control.registry import BUILT_IN

PAGE = (ROOT / "docs/reference/python.md").read_text("utf-8")
ENTRIES = re.findall(r"^\.\. (?:auto\w+|py:data):: ([\w.]+)", PAGE, re.M)
DOCUMENTED = [name for name in ENTRIES if name != "wrsn_sim.__version__"]


def docstring(thing):
    """Neither an inherited one, nor one that a dataclass or a named tuple makes up."""
    text = thing.__doc__ or ""
    return "" if re.match(r"\w+\(|Alias for field", text) else text


def test_the_reference_lists_exactly_the_public_names():
    names = [line.partition("(")[0] for line in python_names()]
    public = {name for name in names if re.fullmatch(r"wrsn_sim(\.plots|\.learning)?\.\w+", name)}
    public |= {re.split(r"[ .]", name)[1] for name in names if name.startswith("member ")}
    short = sorted({name.rpartition(".")[2] for name in public})
    first_cells = " ".join(re.findall(r"^\| (`.*?) \|", PAGE, re.M))
    assert sorted(name.rpartition(".")[2] for name in ENTRIES) == short
    assert sorted(re.findall(r"`(\w+)`", first_cells)) == short


@pytest.mark.parametrize("name", DOCUMENTED)
def test_a_public_name_and_its_members_have_docstrings(name):
    thing = pkgutil.resolve_name(name)
    assert docstring(thing)
    if not inspect.isclass(thing):
        return
    members = {key for key in (*vars(thing), *inspect.get_annotations(thing)) if key[0] != "_"}
    members -= set(re.findall(r"^ +(\w+): ", docstring(thing), re.M))  # under "Attributes:"
    if name == "wrsn_sim.Scenario":  # its fields are the keys of reference/scenarios.md
        members -= {*thing.model_fields, "model_config"}
    for key in members:
        member = vars(thing).get(key)
        assert hasattr(member, "__get__") and docstring(member), key


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_built_in_planner_has_a_docstring(name):
    assert docstring(get_planner(name))
