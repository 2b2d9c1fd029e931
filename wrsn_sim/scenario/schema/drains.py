"""The drain components, which add up."""

from collections.abc import Callable, Iterable
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

import numpy as np
from numpy.random import Generator
from pydantic import BeforeValidator, Field

from wrsn_sim.files.series.dates import Order
from wrsn_sim.files.series.steps import end_of
from wrsn_sim.model import drain
from wrsn_sim.model.drain import DrainStep, StepTable
from wrsn_sim.model.radio import Radio as RadioModel
from wrsn_sim.scenario.draws import per_sensor
from wrsn_sim.scenario.schema.values import (
    BitRates,
    Code,
    Duration,
    Length,
    ListOf,
    PerSensor,
    Powers,
    Quantity,
    Section,
    Text,
    UtcOffset,
    Words,
)
from wrsn_sim.support import plugins
from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.units import DAY, YEAR

GROUP = "wrsn_sim.drains"
FULL_SUN = 1000.0  # W/m², at which a cell gives its peak
SOLAR_STEP = 3600.0

Shares = Annotated[Any, PerSensor(Quantity("ratio", most=1))]
Hour = Annotated[float, Quantity("time", most=DAY)]
Steps = Iterable[DrainStep | StepTable]


class Site(NamedTuple):
    """What a component may depend on."""

    positions: Floats
    capacity: Floats
    watched: Floats  # the number of targets that each sensor watches
    random: Generator
    stream_for: Callable[[str], Generator]

    def draw(self, value: Any) -> Floats:
        """A value for each sensor, from one value, a list or a distribution."""
        return per_sensor(value, len(self.positions), self.random)

    def draw_apart(self, key: str, value: Any) -> Floats:
        """Like `draw`, from the key's own stream, so that weather and bursts do not shift."""
        return per_sensor(value, len(self.positions), self.stream_for(key))


class Constant(Section):
    """A power that each sensor uses all the time."""

    kind: Literal["constant"]
    power: Powers

    def steps(self, site: Site) -> Steps:
        return [DrainStep(0.0, site.draw(self.power))]


class DutyCycle(Section):
    """The mean power of a sensor that is active for a share of the time, and else asleep."""

    kind: Literal["duty-cycle"]
    active: Powers
    sleep: Powers = 0.0
    duty: Shares

    def steps(self, site: Site) -> Steps:
        duty = site.draw(self.duty)
        active = site.draw(self.active)
        sleep = site.draw(self.sleep)
        return [DrainStep(0.0, duty * active + (1 - duty) * sleep)]


class Leakage(Section):
    """What a battery loses by itself: a power, and a share of its capacity in a given time."""

    kind: Literal["leakage"]
    power: Powers = 0.0
    share: Shares = 0.0
    per: Duration = YEAR / 12

    def steps(self, site: Site) -> Steps:
        power = site.draw(self.power)
        share = site.draw(self.share)
        return [DrainStep(0.0, power + share * site.capacity / self.per)]


class Radio(Section):
    """The data that each sensor produces, and the energy to send and to receive a bit."""

    kind: Literal["radio"]
    rate: BitRates = 0.0
    rate_per_target: BitRates = 0.0
    receive: Annotated[float, Quantity("energy per bit")] = RadioModel.receive
    send: Annotated[float, Quantity("energy per bit")] = RadioModel.send
    free_space: Annotated[float, Quantity("energy per bit and m^2")] = RadioModel.free_space
    multipath: Annotated[float, Quantity("energy per bit and m^4")] = RadioModel.multipath

    def steps(self, site: Site) -> Steps:
        own = site.draw(self.rate)
        per_target = site.draw(self.rate_per_target)
        return [DrainStep(0.0, traffic=own + per_target * site.watched)]


class Events(Section):
    """Bursts at random times and places, which add power and traffic to the sensors nearby."""

    kind: Literal["events"]
    frequency: Annotated[float, Quantity("frequency")]
    radius: Length
    duration: Duration
    power: Powers = 0.0
    traffic: BitRates = 0.0

    def steps(self, site: Site) -> Steps:
        power = site.draw_apart("power", self.power)
        traffic = site.draw_apart("traffic", self.traffic)
        return drain.burst_steps(
            site.positions, site.random, self.frequency, self.radius, self.duration, power, traffic
        )


class Measured(Section):
    """The keys that measured drains share; loading turns `path` and `step` into rows."""

    values_key: ClassVar[str]

    kind: str
    path: Annotated[str, Text()] | None = None
    columns: Annotated[list[str], Words()] | None = None
    encoding: Annotated[str, Text()] | None = None
    date_order: Order | None = None
    times: Annotated[list[float], ListOf(Quantity("time"))] | None = None
    step: Annotated[float, Quantity("time", positive=True, most=YEAR)] | None = None
    period: Duration | None = None

    @property
    def cycle(self) -> float | None:
        """The time after which it repeats."""
        return self.period


class Profile(Measured):
    """A power that changes over time, from a file or from listed rows."""

    values_key = "powers"

    kind: Literal["profile"]
    voltage: Annotated[float, Quantity("voltage", positive=True)] | None = None
    powers: Annotated[list[float], ListOf(Quantity("power"))] | None = None
    scale: Annotated[Any, PerSensor(Quantity("ratio"))] = 1.0
    repeat: Annotated[bool, Field(strict=True)] = False

    @property
    def cycle(self) -> float | None:
        times = self.times or []
        if self.repeat and self.period is None and len(times) > 1:
            return end_of(times) - times[0]
        return self.period

    def steps(self, site: Site) -> Steps:
        times = np.array(self.times)
        powers = np.array(self.powers)
        return drain.profile_steps(times, powers, site.draw(self.scale), self.cycle)


class Solar(Measured):
    """What a solar cell harvests, under measured sunshine or under a model of the day."""

    values_key = "irradiance"

    kind: Literal["solar"]
    peak: Powers
    start: Annotated[str, Text()] | None = None
    irradiance: Annotated[list[float], ListOf(Quantity("irradiance"))] | None = None
    sunrise: Hour = 6 * 3600.0
    sunset: Hour = 18 * 3600.0
    weather: Annotated[list[float], ListOf(Quantity("ratio", most=1), 2, "[low, high]")] = [1, 1]  # noqa: RUF012
    # Loading uses it up. It is not stored, so a scenario's text stays that of earlier releases.
    utc_offset: Annotated[float, UtcOffset()] | None = Field(None, exclude=True)

    def steps(self, site: Site) -> Steps:
        peak = site.draw_apart("peak", self.peak)
        if self.irradiance:
            times = np.array(self.times)
            shares = np.array(self.irradiance) / FULL_SUN
            return drain.profile_steps(times, shares, peak, self.period, is_income=True)
        low, high = self.weather
        step = self.step or SOLAR_STEP
        return drain.solar_steps(site.random, peak, step, self.sunrise, self.sunset, (low, high))


class Custom(Section):
    """A drain that your own function gives, and the options to call it with."""

    kind: Literal["custom"]
    use: Annotated[Any, Code()]
    options: dict[str, Any] = Field(default_factory=dict)

    def steps(self, site: Site) -> Steps:
        return _lazily(plugins.own_code("drain", GROUP, self.use), site, self.options)


def _lazily(function: plugins.Code, site: Site, options: dict[str, Any]) -> Steps:
    """The function's steps. It is not called until the first step is needed."""
    yield from function(site.positions.copy(), site.random, **options)


def _spelt_out(component: Any) -> Any:
    """A bare function stands for a `custom` component that uses it."""
    return {"kind": "custom", "use": component} if callable(component) else component


AnyComponent = Constant | DutyCycle | Leakage | Radio | Events | Profile | Solar | Custom
Component = Annotated[AnyComponent, Field(discriminator="kind"), BeforeValidator(_spelt_out)]
