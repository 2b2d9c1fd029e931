"""One simulation, from a scenario to its trace."""

import contextlib
import os
from collections.abc import Callable, Mapping
from pathlib import Path

from simpy import Environment

from wrsn_sim.planning.registry import AnyPlanner, ChosenPlanner
from wrsn_sim.scenario.choice import choose_planner
from wrsn_sim.scenario.loading import load_scenario
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.scenario.source import Source
from wrsn_sim.scenario.world import World
from wrsn_sim.simulation.dispatch import Dispatcher
from wrsn_sim.simulation.meter import Meter
from wrsn_sim.simulation.recorder import Recorder
from wrsn_sim.simulation.sensors import Sensors
from wrsn_sim.simulation.surroundings import Surroundings
from wrsn_sim.support import interrupts
from wrsn_sim.support.errors import OutputError, WrsnError
from wrsn_sim.support.progress import progress_bar
from wrsn_sim.support.units import readable_unit
from wrsn_sim.trace.buffers import Buffers
from wrsn_sim.trace.output import claimed, partial_of
from wrsn_sim.trace.reader import Trace
from wrsn_sim.trace.storage import Storage
from wrsn_sim.trace.writer import Writer


def simulate(
    scenario: Source,
    planner: str | AnyPlanner | None = None,
    out: str | os.PathLike[str] | None = None,
    *,
    force: bool = False,
    progress: bool = False,
) -> Trace:
    """Run a scenario, or anything that `load_scenario` takes, and return its trace.

    `planner` is a name, `file.py:name` or a function; by default the scenario's. With no `out` the
    trace is kept in memory. An existing file is replaced only with `force`. `progress` shows a
    bar if stderr is a terminal.
    """
    resolved, chosen = choose_planner(load_scenario(scenario), planner)
    return simulate_with(resolved, chosen, None if out is None else Path(out), force, progress)


def simulate_with(
    scenario: Scenario, planner: ChosenPlanner, path: Path | None, force: bool, progress: bool
) -> Trace:
    size, unit = readable_unit(scenario.horizon, "s")
    with progress_bar(scenario.horizon / size, unit, progress) as bar:

        def show(now: float) -> None:
            bar.update(now / size - bar.n)

        return Trace(run(World(scenario), planner, path and path.expanduser(), force, show, {}))


def run(
    world: World,
    planner: ChosenPlanner,
    path: Path | None,
    force: bool,
    on_progress: Callable[[float], object],
    sources: Mapping[str, str | None],
) -> Storage:
    env, buffers, writer = Environment(0.0), Buffers(), Writer(path, sources)
    output = claimed(path, force) if path else contextlib.nullcontext()
    surroundings = Surroundings(world.scenario.seed, world.scenario.planner.name)
    with output, surroundings.entered(), interrupts.deferred():
        with interrupts.allowed():
            sensors = Sensors(env, world, buffers)
        meter = Meter(buffers, world.scenario.charger.move_cost, world.draw)
        dispatcher = Dispatcher(world, sensors, meter, planner)
        recorder = Recorder(world, sensors, meter, buffers, writer, on_progress)
        try:
            recorder.begin()
            env.process(dispatcher.trigger())
            env.run(until=env.process(sensors.drain(recorder.tick)))
            recorder.finish()
        except (WrsnError, KeyboardInterrupt) as error:
            raise _with_trace_kept(error, recorder, path) from _root_cause(error)
        finally:
            writer.release()
    dispatcher.warn_if_stalled(recorder.now)
    return Storage(path or writer.memory.getvalue())


def _with_trace_kept(error: BaseException, recorder: Recorder, path: Path | None) -> BaseException:
    message = str(error) or "Interrupted."
    if path and not isinstance(error, OutputError) and not interrupts.is_forced():
        with contextlib.suppress(OutputError):
            recorder.finish(message)
    if path and recorder.writer.has_partial:
        message += f" The trace so far is in {partial_of(path)}."
    return type(error)(message)


def _root_cause(error: BaseException) -> BaseException | None:
    """SimPy raises a copy of a process's error; what matters is what caused the first."""
    cause = error.__cause__
    return _root_cause(cause) if cause and type(cause) is type(error) else cause
