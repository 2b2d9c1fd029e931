"""One method on one instance: set up before any run, and then run and judged by a worker."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from wrsn_sim.control.registry import find_planner
from wrsn_sim.scenario.choice import code_name, for_variant, stored_name, with_planner
from wrsn_sim.scenario.variants import Variant
from wrsn_sim.storage.reader import Storage
from wrsn_sim.study.bench.suite import Instance
from wrsn_sim.study.bench.timed import Stopwatch
from wrsn_sim.study.bench.tracks import Invalid
from wrsn_sim.study.fingerprint import (
    digest,
    library_versions,
    package_digest,
    planner_digest,
    python_version,
    scenario_digest,
)
from wrsn_sim.study.setup import Setup
from wrsn_sim.study.task import Task, Versions, perform
from wrsn_sim.support.errors import InputError, PlannerError
from wrsn_sim.trace.check import check
from wrsn_sim.trace.trace import Trace, replay_of, tables_of


class Result(NamedTuple):
    """A score, or else the reason why there is none; with the run's seconds and its trace."""

    score: float | None = None
    reason: str | None = None
    seconds: float = 0.0
    trace: bytes | None = None


class Stored(NamedTuple):
    """A trace that an earlier `bench` left, and the seconds that its run took."""

    path: Path
    seconds: float


@dataclass(frozen=True)
class Attempt:
    """One method on one instance.

    Attributes:
        code: The name of the method's code, which is the same under any label.
        file_name: That of its trace. It ends with a fingerprint of all that decides the result.
        work: The run to do, the run that was done, or the result if the method refuses.
    """

    planner: str
    code: str
    instance: Instance
    file_name: str
    work: Task | Stored | Result


def attempts_of(variant: Variant, instances: list[Instance]) -> Iterator[Attempt]:
    """Raises if the method cannot be loaded, or if its options are wrong or change the world."""
    _, function = find_planner(variant.choice)
    code_digest = planner_digest(variant.choice, function)
    code = code_name(variant.choice)
    versions = Versions(package_digest(), library_versions(), python_version())
    stem = re.sub(r"[^A-Za-z0-9]+", "-", variant.label.rpartition(":")[2]).strip("-")[:40]
    for instance in instances:
        # A copy, since a method's `check_scenario` could change its lists.
        scenario = for_variant(instance.scenario.model_copy(deep=True), variant, function)
        if changed := instance.changed_keys(scenario):
            raise InputError(
                f"{variant.label}: the benchmark fixes `{changed[0]}`. In brackets, give only the "
                "method's options and keys of `trigger`."
            )
        with_planner(scenario, stored_name(variant.choice), function)  # it refuses a bad class
        fingerprint = digest(*versions, scenario_digest(scenario), code_digest)
        file_name = f"{instance.name}-{stem or 'planner'}-{fingerprint[:16]}.h5"
        try:
            setup = Setup.of(scenario, variant.choice, function)
        except (InputError, PlannerError) as refusal:
            yield Attempt(variant.label, code, instance, file_name, Result(reason=str(refusal)))
            continue
        if setup.copy_error is not None:
            raise InputError(
                f"{variant.label} cannot be sent to another process: {setup.copy_error!r}. The "
                "time limit needs that, so remove what cannot be pickled."
            )
        task = Task(setup.for_task(is_sent=True), scenario.seed, None, True, versions)
        yield Attempt(variant.label, code, instance, file_name, task)


def make(attempt: Attempt, stopwatch: Stopwatch) -> Result:
    """Do what is left of an attempt. Only the run is timed, and not its check."""
    work = attempt.work
    if isinstance(work, Result):
        return work
    if isinstance(work, Stored):
        return judged(Trace(Storage(work.path)), attempt.instance)._replace(seconds=work.seconds)
    with stopwatch.timing():
        outcome = perform(work)
    if outcome.trace is None:
        return Result(reason=outcome.error, seconds=stopwatch.seconds)
    result = judged(Trace(Storage(outcome.trace)), attempt.instance)
    return result._replace(seconds=stopwatch.seconds, trace=outcome.trace)


def judged(trace: Trace, instance: Instance) -> Result:
    """Score a trace, if it is a whole and true run of that instance."""
    try:
        if changed := instance.changed_keys(trace.scenario):
            raise Invalid(f"The run has another `{changed[0]}` than the instance.")
        if not trace.complete:
            raise Invalid("The run did not reach its end.")
        fault, unchecked = check(tables_of(trace), lambda: replay_of(trace))
        if fault or unchecked:
            raise Invalid(f"The trace does not pass check. {fault or unchecked[0]}")
        return Result(instance.track.score(trace))
    except (Invalid, InputError) as error:  # a damaged file gives the second
        return Result(reason=str(error))
