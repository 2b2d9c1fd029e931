"""What a charger can be told to do. A `Stop` is an action too, and so is a list of actions."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal, SupportsIndex

from numpy.typing import ArrayLike

from wrsn_sim.planning.problem import Stop


@dataclass(slots=True)
class Charge:
    """Drive to a sensor, and on arrival work out the dwell that gives it `joules`.

    The default is the scenario's `demand`; `"full"` leaves the battery full. If `interruptible`, a
    new request on the way has the policy asked again. If `planned`, the dwell is timed as for a
    round planner's stop: as the charger sets off, or as `charger.dwell` says.
    """

    sensor: SupportsIndex
    joules: float | Literal["full"] | None = None
    interruptible: bool = False
    _: KW_ONLY
    planned: bool = False


@dataclass(slots=True)
class Drive:
    """Drive to a position, and charge nobody. `interruptible` is as for `Charge`."""

    position: ArrayLike
    interruptible: bool = False


@dataclass(slots=True)
class Refill:
    """Drive to the depot, and fill the charger's battery."""


@dataclass(slots=True)
class Wait:
    """Stay for so many seconds, or with None until the next new request.

    If `interruptible`, a new request within those seconds has the policy asked again.
    """

    seconds: float | None = None
    interruptible: bool = False


@dataclass(slots=True)
class Rest:
    """Drive to the depot, refill, and stay there until the scenario's trigger starts a round."""


Action = Charge | Stop | Drive | Refill | Wait | Rest
Actions = Action | Sequence[Action]
