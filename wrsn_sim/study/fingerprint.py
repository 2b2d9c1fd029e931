"""What makes two runs the same."""

import functools
import hashlib
import json
import platform
import sys
import uuid
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
import scipy
from numba.extending import is_jitted

from wrsn_sim.control.registry import BUILT_IN, AnyPlanner
from wrsn_sim.model.topology import ROUTINGS
from wrsn_sim.scenario.schema import Scenario, drains
from wrsn_sim.scenario.world import LAWS, ROUTING_GROUP
from wrsn_sim.study.parcel import packed
from wrsn_sim.study.pickler import Pickler
from wrsn_sim.support import plugins
from wrsn_sim.support.own_modules import files_of, is_own_path, package_of
from wrsn_sim.support.version import __version__

PACKAGE = Path(__file__).parents[1]
ID_DIGITS = 9  # hexadecimal; a spreadsheet shows such a number whole


def digest(*parts: str | bytes) -> str:
    encoded = (part.encode(errors="replace") if isinstance(part, str) else part for part in parts)
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in encoded)).hexdigest()


@functools.cache
def package_digest() -> str:
    """The version, and the source too, which changes between versions in a clone."""
    return digest(__version__, *(path.read_text("utf-8") for path in sorted(PACKAGE.rglob("*.py"))))


def library_versions() -> str:
    """Of those that can change a number."""
    return ", ".join(f"{one.__name__} {one.__version__}" for one in (np, scipy, numba))


def python_version() -> str:
    """As far as it fixes the byte code, which is how functions are sent to workers."""
    return f"{platform.python_implementation()} {sys.version_info.major}.{sys.version_info.minor}"


def scenario_digest(scenario: Scenario) -> str:
    """Of all but the seed and the planner's name, which a study sets for each run."""
    unnamed = scenario.planner.model_copy(update={"name": ""})
    text = scenario.model_copy(update={"seed": 0, "planner": unnamed}).to_json()
    return digest(text, *map(_object_digest, users_objects(scenario)))


def scenario_id(scenario: Scenario) -> int:
    """A number that runs share if they face the same problem, whatever the seed and the planner."""
    keys = scenario.model_dump(mode="json", fallback=repr, exclude={"seed", "planner", "trace"})
    return int(digest(json.dumps(keys))[:ID_DIGITS], 16)


def users_objects(scenario: Scenario) -> list[object]:
    """Its drains, law, routing and options that are not ours."""
    customs = [one for one in scenario.drain if isinstance(one, drains.Custom)]
    named = [(LAWS, scenario.charging.law), *((drains.GROUP, one.use) for one in customs)]
    if scenario.network and scenario.network.routing not in ROUTINGS:
        named.append((ROUTING_GROUP, scenario.network.routing))
    code = [plugins.installed(group, one) if isinstance(one, str) else one for group, one in named]
    objects = [*code, scenario.planner.options, *(one.options for one in customs)]
    return [one for one in objects if one]


def planner_digest(choice: str | AnyPlanner, function: AnyPlanner) -> str:
    if not isinstance(choice, str):
        return _object_digest(function)
    return (
        choice.lower() if choice.lower() in BUILT_IN else digest(choice, _object_digest(function))
    )


def _object_digest(thing: object) -> str:
    """Of the code and all that it refers to. What cannot be told apart is never reused."""
    try:
        pickled, packages = packed(thing, _SteadyPickler, whole_homes=False)
    except Exception:
        return uuid.uuid4().hex
    files = files_of(packages)
    # Installed code is pickled by name, so the files of its package stand in for it.
    name = package_of(str(getattr(thing, "__module__", "")))
    file = getattr(sys.modules.get(name), "__file__", None)
    if file and name != "__main__" and not is_own_path(file):
        files += Path(file).parent.rglob("*.py") if Path(file).stem == "__init__" else [Path(file)]
    sources = (path.read_bytes() for path in sorted(files) if path.is_file())
    return digest(pickled, *sources)


class _SteadyPickler(Pickler):
    """It leaves out what differs from process to process. Nothing loads its bytes."""

    def persistent_id(self, thing: Any) -> Any:
        is_set = type(thing) in (set, frozenset) and all(type(one) is str for one in thing)
        return repr(sorted(thing)) if is_set else None

    def reduce_specially(self, thing: Any) -> Any:
        if (torch := sys.modules.get("torch")) and isinstance(thing, torch.Tensor):
            return tuple, ([thing.numpy(force=True)],)  # its own pickle holds an address
        if isinstance(thing, TypeVar):
            return str, (repr(thing),)
        return (tuple, ([thing.py_func],)) if is_jitted(thing) else None
