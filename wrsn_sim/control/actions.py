"""What a charger can be told to do. A `Stop` is an action too, and so is a list of actions."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal, SupportsIndex

from numpy.typing import ArrayLike

from wrsn_sim.control.problem import Stop


@dataclass(slots=True)
class Charge:
    """Drive to a sensor, and charge it. The dwell is worked out on arrival.

    Attributes:
        sensor: The sensor's number, from 0.
        joules: The energy to put in its battery. The default is the scenario's `demand`. With
            `"full"`, the battery is full when the charger leaves.
        interruptible: If true, a new request ends the drive, and the policy is asked again.
        planned: If true, the dwell is timed as for a planner's stop. So it is fixed when the
            charger sets off, unless `charger.dwell` is `on-arrival`.
    """

    sensor: SupportsIndex
    joules: float | Literal["full"] | None = None
    interruptible: bool = False
    _: KW_ONLY
    planned: bool = False


@dataclass(slots=True)
class Drive:
    """Drive to a position, and charge no sensor.

    Attributes:
        position: (x, y), in metres.
        interruptible: If true, a new request ends the drive, and the policy is asked again.
    """

    position: ArrayLike
    interruptible: bool = False


@dataclass(slots=True)
class Refill:
    """Drive to the depot, and fill the charger's battery."""


@dataclass(slots=True)
class Wait:
    """Stay in the same place.

    Attributes:
        seconds: How long to stay. With None, stay until the next new request.
        interruptible: If true, a new request ends the wait early, and the policy is asked again.
    """

    seconds: float | None = None
    interruptible: bool = False


@dataclass(slots=True)
class Rest:
    """Drive to the depot, refill, and stay there until the scenario's trigger starts a round."""


Action = Charge | Stop | Drive | Refill | Wait | Rest
Actions = Action | Sequence[Action]
