"""Where a scenario's data comes from: a file, a shipped name, a trace, or Python."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from wrsn_sim.files.text import read_text
from wrsn_sim.files.yaml_text import Document, read_yaml
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.scenario.stored import is_trace, open_trace, stored_scenario
from wrsn_sim.support import limits
from wrsn_sim.support.errors import InputError, did_you_mean

# Anything that `load_scenario` takes: a path, a shipped name, a mapping of keys, or a scenario.
Source = str | os.PathLike[str] | Mapping[str, Any] | Scenario


@dataclass(frozen=True)
class RawScenario:
    """A scenario's unchecked data, with its name for messages and the folder of its files."""

    name: str
    document: Document
    folder: Path = field(default_factory=Path)


def shipped() -> dict[str, Path]:
    """The path of each shipped scenario, by its name."""
    # The folder scenarios/ is installed beside this file; a clone has it at its top.
    here = Path(__file__).parent
    folder = here / "shipped" if (here / "shipped").is_dir() else here.parents[1] / "scenarios"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def read_source(source: Source | RawScenario) -> RawScenario:
    if isinstance(source, RawScenario):
        return source
    if isinstance(source, Scenario):
        return RawScenario("scenario", Document(source.model_dump()))
    if isinstance(source, Mapping):
        return RawScenario("scenario", Document(dict(source)))
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{source!r:.60} is no scenario. Give a name, a path or a mapping.")
    name = str(source)
    path = _locate(Path(source).expanduser())
    if is_trace(path):
        with open_trace(path) as file:
            return RawScenario(name, Document(stored_scenario(file)), path.parent)
    limits.YAML_BYTES.check(path.stat().st_size, name)
    document = read_yaml(read_text(path), name)
    if not isinstance(document.data, dict):
        raise InputError(
            f"{name} is not a scenario: it holds no keys. Start from a shipped one; for a file "
            "of positions, write: paper --layout FILE."
        )
    if "node_phy_spe" in document.data:
        raise InputError(f"{name} is another simulator's. Convert it with wrsn-sim import.")
    return RawScenario(name, document, path.parent)


def _locate(path: Path) -> Path:
    if os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises for too long a name
        return path
    known = shipped()
    if str(path) in known:
        return known[str(path)]
    near = did_you_mean(path.stem, known)
    raise InputError(
        f"{path} is neither a file nor a shipped scenario.{near} Check the path, or choose from "
        f"{', '.join(known)}."
    )
