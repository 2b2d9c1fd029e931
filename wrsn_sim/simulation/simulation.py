"""A run as users see it."""

import os
import weakref
from pathlib import Path
from typing import Self

from numpy.typing import ArrayLike

from wrsn_sim.planning.checks import sensor_numbers
from wrsn_sim.planning.live.state import State
from wrsn_sim.planning.registry import AnyPlanner
from wrsn_sim.scenario.choice import choose_planner
from wrsn_sim.scenario.draws import stream
from wrsn_sim.scenario.loading import load_scenario
from wrsn_sim.scenario.schema.values import Quantity
from wrsn_sim.scenario.source import Source
from wrsn_sim.scenario.world import World
from wrsn_sim.simulation.run import Run
from wrsn_sim.support.errors import InputError
from wrsn_sim.support.units import readable
from wrsn_sim.trace.reader import Trace


def simulate(
    scenario: Source,
    planner: str | AnyPlanner | None = None,
    out: str | os.PathLike[str] | None = None,
    *,
    force: bool = False,
    progress: bool = False,
) -> Trace:
    """Run a scenario, or anything that `load_scenario` takes, and return its trace.

    `planner` is a planner or a policy: a name, `file.py:name` or a function; by default the
    scenario's. With no `out` the trace is kept in memory. An existing file is replaced only with
    `force`. `progress` shows a bar if stderr is a terminal.
    """
    with Simulation(scenario, planner, out, force=force, progress=progress) as run:
        return run.finish()


class Simulation:
    """A run that can be paused. It takes the arguments of `simulate`, and starts at time 0.

    Pausing and looking change no number. Use it in a `with` block, or call `finish` or `close`.
    """

    def __init__(
        self,
        scenario: Source,
        planner: str | AnyPlanner | None = None,
        out: str | os.PathLike[str] | None = None,
        *,
        force: bool = False,
        progress: bool = False,
    ) -> None:
        resolved, chosen = choose_planner(load_scenario(scenario), planner)
        path = None if out is None else Path(out).expanduser()
        self._run = Run(World(resolved), chosen, path, force, progress, {})
        self._random = stream(resolved.seed, "pauses")  # so that a draw leaves the policy's alone
        self._close = weakref.finalize(self, self._run.close)

    @property
    def state(self) -> State:
        """The network now. It stays as it is when the run goes on."""
        return self._run.engine.lasting_state(0, self._random)

    def advance(self, time: float | str) -> State:
        """Run to that time, such as 3600 or "30 d", and return the state.

        It pauses before the chargers act at that time. It stops sooner if the run ends.
        """
        try:
            seconds = float(Quantity("time", most=float("inf")).read(time))
        except ValueError as error:
            raise InputError(f"advance: {error}.") from None
        if seconds < (now := self._run.sensors.now):
            raise InputError(
                f"advance: the run is already at {readable(now, 's')}, and cannot go back to "
                f"{readable(seconds, 's')}. Give a time from the start of the run, not a step."
            )
        if seconds > now and not self._run.storage:
            self._open_run().advance(seconds)
        return self.state

    def fail(self, sensors: ArrayLike) -> None:
        """Turn sensors off for good, now: a number, several, or a mask.

        The trace stores this in its scenario's `failures`, so it can be run again.
        """
        if len(numbers := sensor_numbers(sensors, self._run.world.count, "fail")):
            self._open_run().fail(numbers)

    def finish(self) -> Trace:
        """Run to the end, and return the trace."""
        storage = self._run.storage or self._open_run().finish()
        self.close()
        return Trace(storage)

    def close(self) -> None:
        """Free the file. A run that is not finished leaves its trace so far, as `out`.partial."""
        self._close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def _open_run(self) -> Run:
        if not self._run.is_open:
            cause = "has reached its end" if self._run.storage else "was closed, or has failed"
            raise InputError(f"This run {cause}. Start a new Simulation.")
        return self._run
