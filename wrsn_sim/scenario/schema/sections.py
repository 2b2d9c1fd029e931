"""The sections of a scenario. docs/reference/scenarios.md says what each key means."""

from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    Discriminator,
    Field,
    SerializerFunctionWrapHandler,
    StrictBool,
    Tag,
    model_serializer,
)

from wrsn_sim.algorithms.bundles import NODE_LIMIT, Generator
from wrsn_sim.model.topology import ROUTINGS
from wrsn_sim.scenario.schema.deployments import Deployment
from wrsn_sim.scenario.schema.values import (
    Code,
    Duration,
    Length,
    Levels,
    ListOf,
    PerSensor,
    Position,
    Power,
    Quantity,
    Reach,
    Section,
    Text,
    Time,
    Whole,
)

Decibels = Annotated[float, Quantity("decibels", signed=True, most=100)]


class Life(Section):
    """The Weibull distribution of the time until a sensor fails."""

    shape: Annotated[float, Quantity("ratio", positive=True)] = 1.0
    mean: Duration


class Sensors(Section):
    """The sensors' batteries, the levels at which they ask, go off and restart, and their wear."""

    capacity: Annotated[Any, PerSensor(Quantity("energy", positive=True))] = 2.0
    initial: Levels = "100%"
    cutoff_level: Levels = 0.0
    request_level: Levels | None = None
    restart_level: Levels | None = None
    revive: StrictBool = True
    efficiency: Annotated[Any, PerSensor(Quantity("ratio", positive=True, most=1))] = 1.0
    fade: Annotated[Any, PerSensor(Quantity("ratio", most=1))] = 0.0
    min_capacity: Levels | None = None
    calendar_fade: Annotated[Any, PerSensor(Quantity("frequency", example="2% /y"))] = 0.0
    life: Life | None = None
    replace_after: Time | None = None


class Antennas(Section):
    """The antennas and the losses from which the charging law's alpha is worked out."""

    transmit_gain_dbi: Decibels
    receive_gain_dbi: Decibels
    wavelength: Reach
    rectifier_efficiency: Annotated[float, Quantity("ratio", positive=True, most=1)] = 1.0
    polarisation_loss_db: Decibels = 0.0


def _form(alpha: Any) -> str:
    return "[antennas]" if isinstance(alpha, dict | Antennas) else "[number]"


class Charging(Section):
    """How much of a charger's power reaches a sensor, and which sensors receive it."""

    mode: Literal["broadcast", "one-to-one"] = "broadcast"
    alpha: Annotated[
        Annotated[float, Quantity("area", positive=True), Tag("[number]")]
        | Annotated[Antennas, Tag("[antennas]")],
        Discriminator(_form),
    ] = 36.0
    beta: Reach = 30.0
    range: Reach | None = None
    sensitivity: Power = 0.0
    law: Annotated[Any, Code()] | None = None
    beam: Annotated[float, Quantity("angle", positive=True, most=360)] = 360.0


class Breakdowns(Section):
    """How often a charger breaks down, and for how long."""

    every: Duration
    repair: Duration


Hours = Annotated[
    list[float], ListOf(Quantity("time", example="8.5 h"), 2, "two times of day, as [8 h, 18 h]")
]


Draw = Annotated[Any, Quantity("power", words=("received",))]


class ChargerKeys(Section):
    """How many chargers there are, and how they drive, send and refill."""

    count: Annotated[int, Whole(0)] = 1
    speed: Annotated[float, Quantity("speed", positive=True)] = 0.3
    move_cost: Annotated[float, Quantity("energy per metre")] = 5.59
    power: Annotated[float, Quantity("power", positive=True)] = 0.015
    draw: Draw | None = None
    capacity: Annotated[float, Quantity("energy", positive=True)] | None = None
    refill_time: Time = 0.0
    refill_power: Annotated[float, Quantity("power", positive=True)] | None = None
    hours: Hours | None = None
    breakdowns: Breakdowns | None = None
    height: Length = 0.0


class Charger(ChargerKeys):
    """What all chargers share."""

    dwell: Literal["planned", "on-arrival"] = "planned"
    dispatch: Literal["first-home", "balanced"] = "first-home"


class ChargerGroup(ChargerKeys):
    """Chargers of one kind. A key that is not given has the value of the section `charger`."""

    depot: Position | None = None

    @model_serializer(mode="wrap")
    def _given_keys(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """So that the other keys still follow the section `charger`, if that is changed later."""
        return {key: value for key, value in dump(self).items() if key in self.model_fields_set}


class Beacon(Section):
    """A charger that stands still, and always sends."""

    position: Position
    power: Annotated[float, Quantity("power", positive=True)]
    draw: Draw | None = None
    height: Length = 0.0
    facing: Annotated[float, Quantity("angle", signed=True)] | None = None


class Trigger(Section):
    """When a round of charging starts."""

    count: Annotated[Any, Whole(1, percent=True)] | None = None
    max_wait: Time | None = None
    period: Duration | None = None


def _unless_none(value: Any) -> Any:
    return None if value == "none" else value


Shift = Annotated[Any, Quantity("length", words=("bundle", "none")), AfterValidator(_unless_none)]


class Planner(Section):
    """The planner or policy that steers the chargers, and its options."""

    name: Annotated[str, Text()] = "bc-opt"
    radius: Annotated[Any, Quantity("length", most=1e9, words=("auto",))] = 40.0
    bundles: Generator = "greedy"
    node_limit: Annotated[int, Whole(0)] = NODE_LIMIT
    max_shift: Shift | None = None
    time_cost: Power = 0.0
    effort: Annotated[float, Quantity("ratio", most=1e4)] = 1.0
    aim: Literal["mean", "worst"] | None = None
    max_round_time: Duration | None = None
    dwell: Literal["own", "shared"] = "own"
    options: dict[str, Any] = Field(default_factory=dict)

    def for_planners(self) -> dict[str, Any]:
        """The options that any planner may take, with `dwell`."""
        return {key: value for key, value in self if key not in ("name", "options")}


class Failure(Section):
    """Sensors that fail at a given time."""

    time: Time
    sensors: Annotated[list[int], ListOf(Whole(0), form="a list of sensors' numbers, as [7]")]


class Network(Section):
    """How data reaches the base station, and which targets the sensors watch."""

    base_station: Position | None = None
    radio_range: Reach | None = None
    routing: Annotated[Any, Code(ROUTINGS)] = "min-hop"
    targets: Deployment | None = None
    sensing_range: Reach | None = None


class Recording(Section):
    """How often the trace records the levels of all sensors."""

    samples: Annotated[int, Whole(2)] = 1001
