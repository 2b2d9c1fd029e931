"""The frozen instances, and what is known of each."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from wrsn_sim.scenario.loading import load_scenario
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.study.bench.tracks import TRACKS, Track
from wrsn_sim.support.errors import InputError, did_you_mean
from wrsn_sim.support.lists import split_items

VERSION = 1
TIME_LIMIT = 120.0  # seconds, for one run
FOLDER = Path(__file__).with_name("instances")
CATALOGUE = Path(__file__).with_name("suite.json")
OWN_SECTIONS = {"planner", "trigger"}  # what a method may set; all the rest is the world

Tracks = str | Iterable[str] | None


@dataclass(frozen=True)
class Instance:
    """One problem of the suite.

    Attributes:
        sha256: The `content_hash` of its file.
        best: The best score that was known when this version was released.
        method: What reached that score, as `bench` takes it.
        bound: A score that no method can beat, if one is proven.
    """

    name: str
    track: Track
    is_for_tuning: bool
    sha256: str
    best: float
    method: str
    bound: float | None

    @cached_property
    def scenario(self) -> Scenario:
        path = FOLDER / f"{self.name}.json"
        try:
            data = json.loads(path.read_bytes())
        except (OSError, ValueError):
            data = None
        if content_hash(data) != self.sha256:
            raise InputError(f"{path} is not the suite's own. Install wrsn-sim again.")
        return load_scenario(data)

    def changed_keys(self, scenario: Scenario) -> list[str]:
        """Return the keys in which the world of `scenario` is not this one."""
        own = self.scenario.model_dump(mode="json", exclude=OWN_SECTIONS)
        other = scenario.model_dump(mode="json", exclude=OWN_SECTIONS, fallback=repr)
        return [key for key in own if own[key] != other[key]]


def content_hash(data: Any) -> str:
    """Return the SHA-256 of JSON data. How its file is laid out, or ends its lines, is no part."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def instances_of(tracks: Tracks, tuning: bool) -> list[Instance]:
    """Return the scored instances of these tracks, or else those to tune on."""
    wanted = _track_names(tracks)
    return [
        Instance(name, **entry | {"track": TRACKS[entry["track"]]})
        for name, entry in json.loads(CATALOGUE.read_bytes()).items()
        if entry["track"] in wanted and entry["is_for_tuning"] == tuning
    ]


def _track_names(tracks: Tracks) -> list[str]:
    if tracks is None:
        return list(TRACKS)
    names = split_items(tracks) if isinstance(tracks, str) else list(tracks)
    for name in names or [""]:
        if name not in TRACKS:
            raise InputError(
                f"There is no track {name!r}.{did_you_mean(name, TRACKS)} Choose from "
                f"{', '.join(TRACKS)}."
            )
    return names
