"""From a source and its overrides to a checked scenario, or to all of its faults at once."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from wrsn_sim.files.yaml_text import Key
from wrsn_sim.scenario.doubts import far_places, slow_drains
from wrsn_sim.scenario.faults import Fault, dotted, overlap, schema_faults
from wrsn_sim.scenario.inputs import Inputs
from wrsn_sim.scenario.overrides import assigned, split_key, without
from wrsn_sim.scenario.rules import broken_rules
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.scenario.source import Origin, Source, read_source
from wrsn_sim.support.errors import InputError, warn

MOST_FAULTS_SHOWN = 50
_STAND_IN = {"deployment": {"kind": "points", "points": [[0, 0]]}}


def load_scenario(source: Source, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read and check a scenario, and return a `Scenario`. Files that it names are read now.

    Args:
        source: The path of a YAML file or of a trace, the name of a shipped scenario such as
            `"paper"`, a dict of keys, or a `Scenario`.
        overrides: Keys to change, as in `{"planner.radius": 20, "horizon": "1 y"}`.

    Raises:
        InputError: The scenario cannot be used. The message lists its faults.
    """
    return load_from(read_source(source), overrides or {})


def load_from(origin: Origin, overrides: Mapping[str, Any]) -> Scenario:
    data = origin.document.data
    changed = [split_key(key) for key in overrides]
    for key, value in zip(changed, overrides.values(), strict=True):
        data = assigned(data, key, value)

    def find(key: Key, name: str) -> Path:
        """A path in the file is relative to it; one given as an override, to the user's folder."""
        path = Path(name).expanduser()
        is_override = any(overlap(key, other) for other in changed)
        beside = origin.folder / path
        return path if is_override and (path.exists() or not beside.exists()) else beside

    scenario, faults = _sound_part(data)
    inputs = Inputs(find)
    scenario = inputs.read_into(scenario)
    faults += _independent(inputs.faults, faults)
    faults += _independent(list(broken_rules(scenario)), faults)
    if faults or origin.document.duplicates:
        raise InputError(_report(origin, changed, faults, inputs.notices))
    for notice in (*inputs.notices, *far_places(scenario), *slow_drains(scenario)):
        warn(notice)
    return scenario


def _sound_part(data: Any) -> tuple[Scenario, list[Fault]]:
    """The scenario with defaults for its faulty keys, so that the others can still be checked."""
    faults: list[Fault] | None = None
    while True:
        try:
            return Scenario.model_validate(data), faults or []
        except ValidationError as error:
            found = list(schema_faults(error))
        faults = faults or found
        for fault in found:
            data = without(data, fault.key)
        data = _STAND_IN | {key: value for key, value in data.items() if isinstance(key, str)}


def _independent(new: list[Fault], known: list[Fault]) -> list[Fault]:
    """Those of the new faults that do not follow from a known one."""
    doubtful = [key for fault in known for key in (fault.key, *fault.involves)]
    return [
        fault
        for fault in new
        if not any(
            overlap(key, other) for key in (fault.key, *fault.involves) for other in doubtful
        )
    ]


def _report(origin: Origin, changed: list[Key], faults: list[Fault], notices: list[str]) -> str:
    lines = origin.document.lines
    entries = [
        (line, f"line {line}", key, f"this key is already on line {first}. Remove the duplicate")
        for key, first, line in origin.document.duplicates
    ]
    for key, problem, _ in faults:
        line = next((lines[key[:end]] for end in range(len(key), 0, -1) if key[:end] in lines), 0)
        if any(key[: len(other)] == other for other in changed) or (
            not line and any(overlap(key, other) for other in changed)
        ):
            entries.append((10**9, "override", key, problem))
        else:
            entries.append((line, f"line {line}" if line else "", key, problem))
    entries.sort(key=lambda entry: entry[0])
    texts = [
        f"{', '.join(filter(None, [origin.name, where]))}: {dotted(key)}: {problem}"
        + ("" if problem.endswith((".", "?")) else ".")
        for _, where, key, problem in entries[:MOST_FAULTS_SHOWN]
    ]
    texts += [notice for notice in notices if notice.startswith("The layout's columns")]
    return "\n".join(texts if len(entries) == 1 else [f"{len(entries)} faults:", *texts])
