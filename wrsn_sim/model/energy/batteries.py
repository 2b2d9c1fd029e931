"""The one owner of the sensors' records: their batteries and their requests."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from wrsn_sim.model.beams import NO_BEAM, Beam
from wrsn_sim.model.drain import StepTable
from wrsn_sim.model.energy import crossings, readings
from wrsn_sim.model.energy.crossings import (
    DEATHS,
    LOG,
    LOG_ROWS,
    LOGGED,
    REQUESTS,
    SWITCHES,
    WAITING,
    Records,
    SensorArrays,
)
from wrsn_sim.model.energy.load_sums import LoadSums, take_rows
from wrsn_sim.model.energy.record import SensorSettings
from wrsn_sim.model.energy.rehearsal import DwellsUnderWay, Script, Stage, play
from wrsn_sim.support.arrays import Floats, Indices, Mask
from wrsn_sim.support.jit import direct

FULL = 1 - 1e-12  # of the capacity

# These are called for every stop. Compiled code calls them too, so they cannot be `direct` there.
_advance = direct(crossings.advance)
_switch_beam = direct(crossings.switch_beam)
_claim = direct(crossings.claim)
_off_seconds = direct(readings.off_seconds)
_set_load = direct(crossings.set_load)
_take_rows = direct(take_rows)
_fail = direct(crossings.fail)
_replace = direct(crossings.replace)


class Ledger(NamedTuple):
    """Each sensor's level and capacity, and its sums since the start."""

    level: Floats
    received: Floats
    harvested: Floats
    consumed: Floats
    overflow: Floats
    off_time: Floats
    received_overflow: Floats
    replaced: Floats  # what new batteries brought, less what was left in the old ones
    capacity: Floats


class Batteries:
    """The sensors' batteries and requests.

    `on_events` is given the log of events whenever it is emptied.
    """

    def __init__(self, settings: SensorSettings, on_events: Callable[[Records], None]) -> None:
        self._own(crossings.new_arrays(settings))
        self._settings = settings
        self._on_events = on_events
        self.everyone = np.arange(len(self._records))
        self._found = np.empty_like(self.everyone)
        self.events = 0  # that have left the log
        self.given_up_count = 0

    def _own(self, arrays: SensorArrays) -> None:
        self._arrays = arrays
        self._records = arrays.records
        self._counts = arrays.counts.data  # plain ints, which compare faster than numpy's

    def copy(self) -> "Batteries":
        """Return a copy to ask questions of."""
        twin = Batteries.__new__(Batteries)
        vars(twin).update(vars(self))
        twin._own(_copied(self._arrays, self._arrays.log))
        return twin

    def scratch_copy(self) -> "Batteries":
        """Return a copy that can run on. It is made once, and overwritten by each call."""
        crossings.overwrite(self._scratch._arrays, self._arrays)
        return self._scratch

    def restore(self, earlier: "Batteries") -> None:
        """Go back to a `copy`. Events that are still in the log are forgotten."""
        crossings.overwrite(self._arrays, earlier._arrays)

    @cached_property
    def _scratch(self) -> "Batteries":
        twin = Batteries.__new__(Batteries)
        twin.__setstate__(self.__getstate__())
        return twin

    def __getstate__(self) -> dict[str, Any]:
        """The log is left out, since only the run itself hands it on."""
        arrays = self._arrays._replace(log=len(self._arrays.log))
        return {"arrays": arrays, "everyone": self.everyone}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._own(_copied(state["arrays"], np.empty(state["arrays"].log, LOG)))
        self._on_events = _ignore
        self.everyone = state["everyone"]
        self._found = np.empty_like(self.everyone)
        self.events = 0

    # Changes

    def advance(
        self, now: float, until: float, halt: float, waiting: int, requests: int, switches: int
    ) -> tuple[float, bool]:
        """Return the time reached, and whether every crossing of that instant has been taken."""
        reached = _advance(self._arrays, now, until, halt, waiting, requests, switches)
        if self._counts[LOGGED] < LOG_ROWS:
            return reached, True
        self.empty_log()
        return reached, False

    def set_load(self, now: float, sensors: Indices, drain: Floats, solar: Floats) -> None:
        _set_load(self._arrays, now, sensors, drain, solar)

    def take_rows(
        self,
        load: LoadSums,
        part: int,
        table: StepTable,
        rows: range,
        now: float,
        counts: tuple[int, int, int],
    ) -> tuple[int, float]:
        """See `load_sums.take_rows`."""
        return _take_rows(
            self._arrays, self.everyone, load, part, table, rows.start, rows.stop, now, counts
        )

    def begin_stop(self, now: float, beam: Beam, power: float, members: Indices) -> float:
        """Returns the watts that arrive at all the antennas."""
        return _switch_beam(self._arrays, now, beam.sensors, beam.gains, power, members)

    def end_stop(self, now: float, beam: Beam, power: float, members: Indices) -> None:
        """The members' requests are served, and each loses a claim."""
        _switch_beam(self._arrays, now, beam.sensors, beam.gains, -power, members)
        self._make_room_in_log()

    def serve(self, now: float, held: Sequence[int]) -> None:
        """End the requests of sensors that are held, as the end of a stop would."""
        self.end_stop(now, NO_BEAM, 1.0, np.array(held, np.int64))

    def claim(self, now: float, sensors: Indices) -> None:
        _claim(self._arrays, now, sensors, 1)

    def release(self, sensors: Sequence[int]) -> None:
        _claim(self._arrays, 0.0, np.array(sensors, np.int64), -1)

    def hold(self, sensors: Sequence[int], change: int) -> None:
        """Mark, or unmark, requests as being served, so that they are not withdrawn."""
        self._records["held"][list(sensors)] += change

    def give_up(self, sensors: Sequence[int]) -> list[int]:
        """They keep their claims, and so never wait again. Returns those to which this is new."""
        new = [sensor for sensor in sensors if not self._records["given_up"][sensor]]
        self._records["given_up"][new] = 1
        self.given_up_count += len(new)
        return new

    def fail(self, now: float, sensors: Indices) -> None:
        _fail(self._arrays, now, sensors)
        self._make_room_in_log()

    def replace(self, now: float, sensor: int) -> None:
        settings = self._settings
        _replace(self._arrays, now, sensor, settings.capacity[sensor], settings.revives)
        self._make_room_in_log()

    def begin_period(self, now: float, sensors: Indices) -> None:
        """Each of these is due that is not full and has no charger on its way."""
        is_low = self.levels(now) < self.capacities(now) * FULL
        is_due = is_low & (self._records["claims"] == 0)
        self._records["due_by_period"][sensors] = is_due[sensors]

    def end_period(self) -> None:
        self._records["due_by_period"] = 0

    def _make_room_in_log(self) -> None:
        if self._counts[LOGGED] >= LOG_ROWS:
            self.empty_log()

    def empty_log(self) -> None:
        if logged := self._counts[LOGGED]:
            self._on_events(self._arrays.log[:logged].copy())
            self._counts[LOGGED] = 0
            self.events += logged

    # Counts

    @property
    def waiting_count(self) -> int:
        return self._counts[WAITING]

    @property
    def requests_made(self) -> int:
        return self._counts[REQUESTS]

    @property
    def switches(self) -> int:
        """The number of deaths and restarts so far."""
        return self._counts[SWITCHES]

    @property
    def deaths(self) -> int:
        return self._counts[DEATHS]

    def off_seconds(self, now: float) -> float:
        """Return the seconds for which sensors have been off, summed over all."""
        return _off_seconds(self._records, now)

    # A value for each sensor, in a new array

    def levels(self, now: float) -> Floats:
        return self._read(readings.read_levels, now)

    def capacities(self, now: float) -> Floats:
        return self._read(readings.read_capacities, now)

    def lifetimes(self, now: float) -> Floats:
        return self._read(readings.read_lifetimes, now)

    def trend(self, now: float, sensor: int) -> tuple[float, float, float]:
        """See `readings.trend`."""
        return readings.trend(self._records, now, sensor)

    def survey(self, now: float) -> Floats:
        """Return a row for each sensor, with the columns of `readings.SURVEY`."""
        rows = np.empty((len(self._found), len(readings.SURVEY)))
        readings.read_survey(self._records, now, rows)
        return rows

    def _read(self, reader: Callable[[Records, float, Floats], None], now: float) -> Floats:
        values = np.empty(len(self._found))
        reader(self._records, now, values)
        return values

    def on(self) -> Mask:
        return np.asarray(self._records["on"] > 0)

    def takes_charge(self) -> Mask:
        """Whether it is not off for good."""
        return np.asarray(self._records["on"] | self._records["revives"], bool)

    def chargeable(self) -> Mask:
        """Whether it takes charge, and has not been found to be out of reach."""
        return np.asarray(self.takes_charge() & (self._records["given_up"] == 0))

    def claimed(self) -> Mask:
        return np.asarray((self._records["claims"] > 0) & (self._records["given_up"] == 0))

    def drain_rates(self) -> Floats:
        return np.array(self._records["drain"])

    def income_rates(self) -> Floats:
        records = self._records
        return np.asarray((records["solar"] + records["beacon"]) * records["efficiency"])

    def requested_at(self) -> Floats:
        return np.where(self._records["requesting"], self._records["requested_at"], np.nan)

    def waiting_since(self) -> Floats:
        """When each request that stands was first made, before any small charge renewed it."""
        return np.where(self._records["requesting"], self._records["waiting_since"], np.nan)

    def off_since(self) -> Floats:
        return np.where(self._records["on"], np.nan, self._records["died_at"])

    def deaths_since(self, time: float) -> int:
        """Return how many sensors have died at that time, which is above 0, or later."""
        return int(np.count_nonzero(self._records["died_at"] >= time))

    def ledger(self, now: float) -> Ledger:
        records = _copy_of(self._records)
        crossings.settle_all(records, now)
        return Ledger(*(records[name] for name in Ledger._fields))

    # Requests

    def waiting(self) -> Indices:
        return self._found[: readings.find_waiting(self._records, False, self._found)].copy()

    def due(self) -> Indices:
        """Return those that wait, and those that the trigger's period has called for."""
        return self._found[: readings.find_waiting(self._records, True, self._found)].copy()

    def oldest_request(self) -> float:
        """Return the time of the request that has waited longest."""
        return readings.oldest_request(self._records)

    def is_requesting(self, sensor: int) -> bool:
        return bool(self._records["requesting"][sensor])

    def needs(self, now: float, sensors: Indices) -> tuple[Floats, Floats]:
        """Return their levels, and the joules that each battery must receive."""
        levels = np.empty(len(sensors))
        demands = np.empty(len(sensors))
        readings.read_needs(self._records, now, sensors, levels, demands)
        return levels, demands

    def dwell(self, now: float, sensor: int, watts: float, joules: float, rule: int) -> float:
        """See `readings.dwell_for`."""
        return readings.dwell_at(self._records, now, sensor, watts, joules, rule)

    def longest_lack(self, now: float, sensors: Indices, watts: Floats, joules: Floats) -> float:
        """Return the seconds that give each what it has yet to receive since its claim."""
        return readings.longest_lack(self._records, now, sensors, watts, joules)

    def rehearse(self, script: Script, under_way: DwellsUnderWay, progress: Any) -> int:
        """Play the script on these very batteries. See `rehearsal.play`."""
        return play(Stage(self._arrays, under_way, progress), script)


def _ignore(log: Records) -> None:
    pass


def _copied(arrays: SensorArrays, log: Records) -> SensorArrays:
    records, due, winners, _, counts = arrays
    return SensorArrays(_copy_of(records), due.copy(), winners.copy(), log, counts.copy())


def _copy_of(records: Records) -> Records:
    """As bytes, since numpy would copy field by field."""
    return records.view(np.uint8).copy().view(records.dtype)
