"""How each cause of an outage is named and coloured, in every figure and page."""

from typing import NamedTuple


class Cause(NamedTuple):
    """The look of one cause."""

    words: str
    colour: str


# By the columns of `Trace.outages`.
CAUSES = {
    "lost_s": Cause("cannot restart", "#555555"),
    "charging_s": Cause("being charged", "#009e73"),
    "approaching_s": Cause("charger on its way", "#56b4e9"),
    "idle_s": Cause("charger idle", "#f0c808"),
    "busy_s": Cause("chargers at other work", "#cc79a7"),
}
