"""Many independent tasks, on local cores or on a Dask cluster."""

import contextlib
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from itertools import islice
from typing import Any, TypeVar

import joblib
from threadpoolctl import threadpool_limits

from wrsn_sim.support.errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")

CONNECT_SECONDS = 10
IN_FLIGHT = 2000  # tasks on a cluster at a time


class WorkerLost(Exception):
    """Given in place of the result of a task that took its worker down."""


def count_workers(jobs: int | None) -> int:
    if jobs is None or jobs == -1:
        return int(joblib.cpu_count())
    if jobs < 1:
        raise InputError(
            f"jobs: {jobs} will not do. Give 1 or more, or leave it out for all cores."
        )
    return jobs


def run_locally(
    function: Callable[[Task], Result], tasks: Sequence[Task], workers: int
) -> Generator[tuple[int, Result | WorkerLost], None, None]:
    """The number and result of each task as it ends."""
    workers = min(workers, len(tasks))
    if workers <= 1:
        with threadpool_limits(1):
            yield from enumerate(map(function, tasks))
        return
    left = dict(enumerate(tasks))
    while left:
        try:
            for number, result in _in_pool(function, dict(left), workers):
                del left[number]
                yield number, result
        except BrokenProcessPool:
            # Any task under way may be the cause, so each of those is tried alone.
            for number in list(left)[: 2 * workers]:
                try:
                    yield from _in_pool(function, {number: left.pop(number)}, workers)
                except BrokenProcessPool:
                    yield number, WorkerLost("Its worker died: it crashed, or ran out of memory.")


def _in_pool(
    function: Callable[[Task], Result], tasks: dict[int, Task], workers: int
) -> Iterator[tuple[int, Result]]:
    settings = {"inner_max_num_threads": 1, "initializer": _adopt, "initargs": (os.getpid(),)}
    with joblib.parallel_config("loky", **settings):
        pool = joblib.Parallel(workers, return_as="generator_unordered", batch_size=1)
    results = pool(joblib.delayed(_numbered)(function, *item) for item in tasks.items())
    try:
        for result in results:  # noqa: UP028 - closed below, where its warning can be silenced
            yield result
    finally:
        with warnings.catch_warnings(action="ignore"):
            results.close()  # kills the workers if tasks are left


def _numbered(function: Callable[[Task], Result], number: int, task: Task) -> tuple[int, Result]:
    return number, function(task)


def _adopt(parent: int) -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive it, even after kill -9."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def run_on_cluster(
    function: Callable[[Task], Result], tasks: Sequence[Task], scheduler: Any
) -> Generator[tuple[int, Result | WorkerLost], None, None]:
    """`scheduler` is an address or a Dask client. Dask runs a lost worker's tasks again."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            'A scheduler needs Dask. In the clone, run: pip install ".[dask]"'
        ) from None
    dask: Any = distributed
    with _client(dask, scheduler) as client:
        numbers: dict[Any, int] = {}
        waiting, finishing = enumerate(tasks), dask.as_completed(loop=client.loop)
        try:
            while True:
                for number, task in islice(waiting, IN_FLIGHT - len(numbers)):
                    future = client.submit(_on_one_thread, function, task, pure=False)
                    numbers[future] = number
                    finishing.add(future)
                if not numbers:
                    return
                future = next(finishing)
                try:
                    result = future.result()
                except Exception as error:
                    result = WorkerLost(f"The cluster could not run it: {error!r:.300}")
                yield numbers.pop(future), result
                future.release()
        finally:
            with contextlib.suppress(Exception):
                client.cancel(list(numbers))


def _on_one_thread(function: Callable[[Task], Result], task: Task) -> Result:
    with threadpool_limits(1):
        return function(task)


def _client(dask: Any, scheduler: Any) -> contextlib.AbstractContextManager[Any]:
    if not isinstance(scheduler, str):
        return contextlib.nullcontext(scheduler)
    try:
        return dask.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-any-return]
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler}: {error}. Start one with `dask scheduler`, "
            "and give its address, as in tcp://HOST:8786."
        ) from error
