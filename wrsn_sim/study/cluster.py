"""Many independent tasks, on a Dask cluster."""

import contextlib
import logging
import queue
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from itertools import islice
from typing import Any

from threadpoolctl import threadpool_limits

from wrsn_sim.study.workers import Result, Task, WorkerLost
from wrsn_sim.support.errors import InputError, WrsnError
from wrsn_sim.support.progress import tell

CONNECT_SECONDS = 10
LOOK_SECONDS = 1  # between looks at the cluster, while nothing finishes
IN_FLIGHT = 2000  # tasks on the cluster at a time

_ONE_LIMIT_AT_A_TIME = threading.Lock()  # the limit holds for the whole process


class ClusterLost(WrsnError):
    """The scheduler is gone, so none of the tasks that are left can be done."""


def run_on_cluster(
    function: Callable[[Task], Result], tasks: Sequence[Task], scheduler: Any
) -> Generator[tuple[int, Result | WorkerLost], None, None]:
    """Yield the number and the result of each task as it ends.

    `scheduler` is an address or a Dask client. Dask runs a lost worker's tasks again.
    """
    with _client(scheduler) as client:
        cluster = _Cluster(client)
        waiting = enumerate(tasks)
        numbers: dict[Any, int] = {}
        try:
            while True:
                for number, task in islice(waiting, IN_FLIGHT - len(numbers)):
                    numbers[cluster.submit(function, task)] = number
                if not numbers:
                    return
                future = cluster.next_finished()
                result = cluster.result_of(future)
                yield numbers.pop(future), result
                future.release()
        finally:
            if client.status == "running":
                with contextlib.suppress(Exception):
                    client.cancel(list(numbers))


class _Cluster:
    """A Dask client that notices when its scheduler is lost, or has no worker."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._has_workers = True
        self._address = getattr(client.scheduler, "address", "its address")
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def submit(self, function: Callable[[Task], Result], task: Task) -> Any:
        try:
            future = self._client.submit(_on_one_thread, function, task, pure=False)
            future.add_done_callback(self._finished.put)
        except Exception:
            self._check()
            raise
        return future

    def next_finished(self) -> Any:
        while True:
            with contextlib.suppress(queue.Empty):
                return self._finished.get(timeout=LOOK_SECONDS)
            self._check()

    def result_of(self, future: Any) -> Any:
        try:
            return future.result()
        except Exception as error:
            if future.cancelled():
                raise self._lost() from error
            self._check()
            return WorkerLost(f"The cluster could not run it: {error!r:.300}")

    def _check(self) -> None:
        if self._client.status != "running":
            raise self._lost()
        try:
            has_workers = bool(self._client.nthreads())
        except Exception as error:
            raise self._lost() from error
        if self._has_workers and not has_workers:
            tell(
                "The cluster has no worker, so the study is waiting. Start one with: "
                f"dask worker {self._address}"
            )
        self._has_workers = has_workers

    def _lost(self) -> ClusterLost:
        return ClusterLost(
            f"The Dask scheduler at {self._address} was lost, stopped or restarted, so the study "
            "has stopped. Start the scheduler again."
        )


def _on_one_thread(function: Callable[[Task], Result], task: Task) -> Result:
    with _ONE_LIMIT_AT_A_TIME, threadpool_limits(1):
        return function(task)


def _client(scheduler: Any) -> contextlib.AbstractContextManager[Any]:
    if not isinstance(scheduler, str):
        return contextlib.nullcontext(scheduler)
    try:
        import distributed
    except ImportError:
        raise InputError(
            'A scheduler needs Dask. In the clone, run: pip install ".[dask]"'
        ) from None
    connect: Any = distributed.Client
    try:
        return _closing(connect(scheduler, timeout=CONNECT_SECONDS, set_as_default=False))
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler}: {error}. Start one with `dask scheduler`, "
            "and give its address, as in tcp://HOST:8786."
        ) from error


@contextlib.contextmanager
def _closing(client: Any) -> Iterator[Any]:
    """Close it quietly: a client that is trying to reconnect would log a long traceback."""
    try:
        yield client
    finally:
        log = logging.getLogger("distributed.client")
        was_disabled = log.disabled
        log.disabled = True
        try:
            client.close()
        finally:
            log.disabled = was_disabled
