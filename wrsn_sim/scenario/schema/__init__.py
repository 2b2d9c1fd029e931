"""A scenario: everything that decides a run."""

import json
from typing import Annotated, Any, Literal, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from wrsn_sim.scenario.schema import sections
from wrsn_sim.scenario.schema.deployments import Deployment
from wrsn_sim.scenario.schema.drains import Component
from wrsn_sim.scenario.schema.values import (
    Duration,
    PerSensor,
    Position,
    Quantity,
    Section,
    Time,
    Whole,
)
from wrsn_sim.support.units import YEAR

Demands = Annotated[
    Any, PerSensor(Quantity("energy", positive=True, percent=True, words=("full",)))
]
LATER_KEYS = {
    "": ("chargers", "beacons"),
    "sensors": ("calendar_fade", "life", "replace_after"),
    "charging": ("beam",),
    "charger": ("hours", "breakdowns", "height"),
    "planner": ("max_shift", "aim"),
}


class Scenario(Section):
    """The settings of one run, in SI units. Make one with `load_scenario`, which checks it.

    Each key is a read-only attribute, as in `scenario.charger.speed`. docs/reference/scenarios.md
    lists the keys.
    """

    seed: Annotated[int, Whole(0)] = 1
    horizon: Duration = YEAR
    until: Literal["horizon", "first_death", "first_disconnect", "first_uncovered"] = "horizon"
    warm_up: Time = 0.0
    deployment: Deployment
    depot: Position | None = None
    sensors: sections.Sensors = Field(default_factory=sections.Sensors)
    network: sections.Network | None = None
    drain: list[Component] = Field(default_factory=list)
    failures: list[sections.Failure] = Field(default_factory=list)
    demand: Demands = "full"
    trigger: sections.Trigger = Field(default_factory=lambda: sections.Trigger(count=1))
    charging: sections.Charging = Field(default_factory=sections.Charging)
    charger: sections.Charger = Field(default_factory=sections.Charger)
    chargers: list[sections.ChargerGroup] | None = None
    beacons: list[sections.Beacon] | None = None
    planner: sections.Planner = Field(default_factory=sections.Planner)
    trace: sections.Recording = Field(default_factory=sections.Recording)

    @model_validator(mode="after")
    def _fill_in_groups(self) -> Self:
        """Let every attribute tell the truth, without marking its key as given."""
        if self.chargers is not None:
            for group in self.chargers:
                for key in sections.ChargerKeys.model_fields.keys() - group.model_fields_set:
                    vars(group)[key] = 1 if key == "count" else getattr(self.charger, key)
            vars(self.charger)["count"] = sum(group.count for group in self.chargers)
        return self

    @model_serializer(mode="wrap")
    def _without_total(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """With groups, `charger.count` is their sum, and may not be given."""
        data: dict[str, Any] = dump(self)
        if self.chargers is not None:
            data.get("charger", {}).pop("count", None)
        return data

    def to_json(self) -> str:
        """Return the scenario as JSON text. Saved in a file, it can be read by `load_scenario`.

        Python objects in the scenario, such as your own functions, are stored only by name.
        """
        return json.dumps(stored_data(self), ensure_ascii=False)


def stored_data(scenario: Scenario) -> dict[str, Any]:
    """Return its keys as plain data. Later keys that are not used are left out.

    So a scenario keeps the text, and the digest, that it had in the first release.
    """
    data = scenario.model_dump(mode="json", fallback=repr)
    for name, keys in LATER_KEYS.items():
        section = getattr(scenario, name) if name else scenario
        stored = data[name] if name else data
        for key in keys:
            if stored[key] == type(section).model_fields[key].default:
                del stored[key]
    return data


def json_schema() -> dict[str, Any]:
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return dialect | Scenario.model_json_schema()
