"""A scenario and a planner, ready to be run afresh for each seed."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from wrsn_sim.control.registry import BUILT_IN, AnyPlanner, ChosenPlanner
from wrsn_sim.scenario.choice import stored_name, with_planner
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.study.fingerprint import users_objects
from wrsn_sim.study.parcel import pack, unpack
from wrsn_sim.study.task import Inputs
from wrsn_sim.support import own_imports, own_modules, plugins
from wrsn_sim.support.errors import InputError


@dataclass(frozen=True)
class Setup:
    inputs: Inputs
    planner: ChosenPlanner
    folders: tuple[str, ...]
    parcel: bytes | Exception | None  # None if all the code is ours

    @classmethod
    def of(cls, scenario: Scenario, choice: str | AnyPlanner, function: AnyPlanner) -> "Setup":
        inputs = scenario, (name := stored_name(choice)), function
        places = [plugins.folder_of(name), *(Path(entry).resolve() for entry in sys.path)]
        folders = tuple(filter(own_modules.is_own_path, map(str, filter(None, places))))
        is_ours = name.lower() in BUILT_IN and not users_objects(scenario)
        parcel = None if is_ours else _tried_parcel(inputs, folders)
        return cls(inputs, with_planner(*inputs)[1], folders, parcel)

    @property
    def scenario(self) -> Scenario:
        return self.inputs[0]

    @property
    def name(self) -> str:
        """The planner's, as the trace stores it."""
        return self.inputs[1].lower()

    def doubts(self) -> Iterator[str]:
        if isinstance(self.parcel, Exception):
            yield (
                f"{self._code} cannot be copied: {self.parcel!r}. Its runs share one object, so "
                "any state that it keeps passes from run to run. Remove what cannot be pickled."
            )

    @property
    def _code(self) -> str:
        return f"The planner {self.planner.name!r}, or code in the scenario,"

    def for_task(self, travels: bool) -> Inputs | bytes:
        if not isinstance(self.parcel, Exception):
            return self.parcel or self.inputs
        if travels:
            raise InputError(
                f"{self._code} cannot be sent to a worker: {self.parcel!r}. Remove what cannot be "
                "pickled, or run with --jobs 1."
            ) from self.parcel
        return self.inputs


def _tried_parcel(inputs: Inputs, folders: tuple[str, ...]) -> bytes | Exception:
    try:
        parcel = pack(inputs)
        with own_modules.set_aside(), own_imports.importing_from(folders):
            unpack(parcel)
    except Exception as error:
        return error
    return parcel
