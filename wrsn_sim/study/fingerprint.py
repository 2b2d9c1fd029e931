"""What makes two runs the same, and how users' code travels to a worker."""

import contextlib
import functools
import hashlib
import re
import site
import sys
import sysconfig
import uuid
from pathlib import Path
from types import ModuleType

import cloudpickle

from wrsn_sim import plugins
from wrsn_sim.planning.registry import BUILT_IN, AnyPlanner
from wrsn_sim.scenario.schema import Scenario, drains
from wrsn_sim.scenario.world import LAWS
from wrsn_sim.version import __version__

PACKAGE = Path(__file__).parents[1]
_CLASS_TOKEN = re.compile(rb"\x8c [0-9a-f]{12}4[0-9a-f]{19}")  # random, in each class's pickle


def digest(*parts: str | bytes) -> str:
    encoded = (part.encode(errors="replace") if isinstance(part, str) else part for part in parts)
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in encoded)).hexdigest()


@functools.cache
def package_digest() -> str:
    """The version, and the source too, which changes between versions in a clone."""
    return digest(__version__, *(path.read_text("utf-8") for path in sorted(PACKAGE.rglob("*.py"))))


def scenario_digest(scenario: Scenario) -> str:
    """Of all but the seed and the planner's name, which a study sets for each run."""
    unnamed = scenario.planner.model_copy(update={"name": ""})
    text = scenario.model_copy(update={"seed": 0, "planner": unnamed}).to_json()
    customs = [one for one in scenario.drain if isinstance(one, drains.Custom)]
    named = [(LAWS, scenario.charging.law), *((drains.GROUP, one.use) for one in customs)]
    code = [plugins.installed(group, one) if isinstance(one, str) else one for group, one in named]
    objects = [*code, scenario.planner.options, *(one.options for one in customs)]
    return digest(text, *(_object_digest(one) for one in objects if one))


def planner_digest(choice: str | AnyPlanner, function: AnyPlanner) -> str:
    if not isinstance(choice, str):
        return _object_digest(function)
    return (
        choice.lower() if choice.lower() in BUILT_IN else digest(choice, _object_digest(function))
    )


def portable(thing: object) -> bytes:
    """A pickle with the user's own modules inside it, since a worker may not have their files."""
    known = cloudpickle.list_registry_pickle_by_value()
    own = [module for module in _own_modules() if module.__name__ not in known]
    try:
        for module in own:
            cloudpickle.register_pickle_by_value(module)
        with contextlib.suppress(Exception):
            return bytes(cloudpickle.dumps(thing))
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)
    return bytes(cloudpickle.dumps(thing))


def _object_digest(thing: object) -> str:
    """Of the code and all that it refers to. What cannot be told apart is never reused."""
    try:
        pickled = _CLASS_TOKEN.sub(b"", portable(thing))
    except Exception:
        return uuid.uuid4().hex
    # Installed code is pickled by name, so the files of its package stand in for it.
    home = sys.modules.get(str(getattr(thing, "__module__", "")).partition(".")[0])
    if not home or not hasattr(home, "__file__") or home in _own_modules():
        return digest(pickled)
    file = Path(str(home.__file__))
    files = sorted(file.parent.rglob("*.py")) if file.stem == "__init__" else [file]
    is_script = home.__name__ == "__main__"
    return digest(
        pickled, *(path.read_bytes() for path in files if path.is_file() and not is_script)
    )


def _own_modules() -> list[ModuleType]:
    paths = sysconfig.get_paths()
    places = paths["stdlib"], paths["platstdlib"], str(PACKAGE), site.getusersitepackages()
    installed = (*places, *site.getsitepackages())
    return [
        module
        for name, module in list(sys.modules.items())
        if isinstance(module, ModuleType)
        and isinstance(file := vars(module).get("__file__"), str)
        and file.endswith(".py")
        and not file.startswith(installed)
        and name == module.__name__ != "__main__"
    ]
