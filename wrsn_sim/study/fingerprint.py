"""What makes two runs the same."""

import functools
import hashlib
import sys
import uuid
from pathlib import Path

import numba
import numpy as np
import scipy

from wrsn_sim.planning.registry import BUILT_IN, AnyPlanner
from wrsn_sim.scenario.schema import Scenario, drains
from wrsn_sim.scenario.world import LAWS
from wrsn_sim.study.parcel import CLASS_TOKEN, pack
from wrsn_sim.support import plugins
from wrsn_sim.support.own_modules import own_modules
from wrsn_sim.support.version import __version__

PACKAGE = Path(__file__).parents[1]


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


def scenario_digest(scenario: Scenario) -> str:
    """Of all but the seed and the planner's name, which a study sets for each run."""
    unnamed = scenario.planner.model_copy(update={"name": ""})
    text = scenario.model_copy(update={"seed": 0, "planner": unnamed}).to_json()
    return digest(text, *map(_object_digest, users_objects(scenario)))


def users_objects(scenario: Scenario) -> list[object]:
    """Its drains, law and options that are not ours."""
    customs = [one for one in scenario.drain if isinstance(one, drains.Custom)]
    named = [(LAWS, scenario.charging.law), *((drains.GROUP, one.use) for one in customs)]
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
        pickled = CLASS_TOKEN.sub(b"", pack(thing))
    except Exception:
        return uuid.uuid4().hex
    # Installed code is pickled by name, so the files of its package stand in for it.
    home = sys.modules.get(str(getattr(thing, "__module__", "")).partition(".")[0])
    if not home or not hasattr(home, "__file__") or home.__name__ in own_modules():
        return digest(pickled)
    file = Path(str(home.__file__))
    files = sorted(file.parent.rglob("*.py")) if file.stem == "__init__" else [file]
    is_script = home.__name__ == "__main__"
    return digest(
        pickled, *(path.read_bytes() for path in files if path.is_file() and not is_script)
    )
