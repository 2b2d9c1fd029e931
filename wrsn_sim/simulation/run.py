"""One run, from a world to its trace."""

import contextlib
import math
from collections.abc import Iterator
from pathlib import Path

from wrsn_sim.control.registry import ChosenPlanner
from wrsn_sim.engine.engine import Engine
from wrsn_sim.engine.recorder import Recorder
from wrsn_sim.engine.surroundings import Surroundings
from wrsn_sim.scenario.world import World
from wrsn_sim.storage.output import claimed, partial_of
from wrsn_sim.storage.reader import Storage
from wrsn_sim.storage.writer import Remarks, Writer
from wrsn_sim.support import interrupts
from wrsn_sim.support.arrays import Indices
from wrsn_sim.support.errors import OutputError, WrsnError
from wrsn_sim.support.progress import progress_bar
from wrsn_sim.support.units import readable_unit

UNFINISHED = "The run was closed before its end."


class Run:
    """One run. It starts paused at time 0."""

    def __init__(
        self,
        world: World,
        planner: ChosenPlanner,
        path: Path | None,
        force: bool,
        progress: bool,
        remarks: Remarks | None = None,
    ) -> None:
        self.world = world
        self._path = path
        self._writer = Writer(path, remarks)
        self._surroundings = Surroundings(world.scenario.seed, planner.folder)
        self._held = contextlib.ExitStack()
        self._recorder: Recorder | None = None
        self.storage: Storage | None = None  # once it is over
        self.is_open = True
        if path:
            self._held.enter_context(claimed(path, force))
        self._held.callback(self._writer.release)
        with self._working():
            size, unit = readable_unit(world.scenario.horizon, "s")
            bar = progress_bar(world.scenario.horizon / size, unit, progress)
            self._held.enter_context(bar)
            self.engine = Engine(
                world, planner, self._writer, lambda now: bar.update(now / size - bar.n)
            )
            self.sensors = self.engine.sensors
            self._recorder = self.engine.recorder
            self._advance(0.0)

    def advance(self, time: float) -> None:
        with self._working():
            self._advance(time)
            if self.is_open and self._path and self._recorder:
                self._recorder.flush()

    def finish(self) -> Storage:
        if not self.storage:
            self.advance(math.inf)
        assert self.storage
        return self.storage

    def fail(self, sensors: Indices) -> None:
        with self._working():
            self._writer.add_failure(self.sensors.now, sensors.tolist())
            self.sensors.fail(sensors)

    def close(self, error: str = UNFINISHED) -> None:
        """If it is not over, keep its trace so far and free the file."""
        if self.is_open and self._path and self._recorder and not interrupts.is_forced():
            with contextlib.suppress(OutputError):
                self._recorder.finish(error)
        self._release()

    def _advance(self, time: float) -> None:
        assert self._recorder
        self.sensors.run_until(time)
        if self.sensors.is_over:
            try:
                self.engine.fleet.warn_if_stalled(self.sensors.now)
            finally:  # the user may have made warnings into errors
                self._recorder.finish()
                self._release()
                self.storage = Storage(self._path or self._writer.memory.getvalue())

    def _release(self) -> None:
        self.is_open = False
        self._held.close()

    @contextlib.contextmanager
    def _working(self) -> Iterator[None]:
        """Any error ends the run."""
        with self._surroundings.entered(), interrupts.deferred():
            try:
                yield
            except (WrsnError, KeyboardInterrupt) as error:
                message = str(error) or "Interrupted."
                if isinstance(error, OutputError):
                    self._release()
                else:
                    self.close(message)
                if self._path and self._writer.has_partial:
                    message += f" The trace so far is in {partial_of(self._path)}."
                raise type(error)(message) from _root_cause(error)
            except BaseException:
                self._release()
                raise


def _root_cause(error: BaseException) -> BaseException | None:
    """SimPy raises a copy of a process's error; what matters is what caused the first."""
    cause = error.__cause__
    return _root_cause(cause) if cause and type(cause) is type(error) else cause
