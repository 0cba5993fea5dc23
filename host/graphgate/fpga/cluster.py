"""Jobs on a Dask cluster, which may lack graphgate, lose its machines, or be left early."""

import logging
import pickle
import uuid
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from graphgate_sim import cache
from graphgate_sim.progress import say

from ..support.children import stop_children
from ..support.errors import ToolError
from ..support.wording import printable

#: The memory that a local worker may need: nextpnr, on a large core.
WORKER_BYTES = 3 << 30
_CONNECT_SECONDS = 15
NO_DASK = "a sweep needs Dask: pip install 'graphgate[sweep]'"
_LOST = "the scheduler was lost; run the sweep again to resume it"

# On a worker: for each job in hand, the sweep that it belongs to.
_in_hand: list[str] = []


@dataclass(frozen=True)
class Failure:
    cause: str


@dataclass(frozen=True)
class _Call:
    """Unpickling it makes the call.

    So a task is plain bytes to the scheduler, and a worker without graphgate fails within the task,
    where Dask reports it. Had they to unpickle the task itself, they would fail in silence.
    """

    function: Callable[..., Any]
    arguments: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return self.function, self.arguments


def _sealed(function: Callable[..., Any], *arguments: Any) -> tuple[Callable[..., Any], bytes]:
    return pickle.loads, pickle.dumps(_Call(function, arguments))


def _attend(sweep: str, work: Callable[[Any], Any], job: Any) -> Any:
    _in_hand.append(sweep)
    try:
        return work(job)
    finally:
        _in_hand.remove(sweep)


def _abandon(sweep: str) -> None:
    """Dask cannot stop a task that has begun. Tools work in the cache, whoever started them."""
    if set(_in_hand) == {sweep}:
        stop_children(within=cache.root())


def each(
    work: Callable[[Any], Any], jobs: Mapping[int, Any], scheduler: str | None
) -> Iterator[tuple[int, Any]]:
    """Each job's number, with `work(job)` or a `Failure`, as it finishes.

    Dask gives a lost worker's job to another, and gives up on one that kills several.
    """
    sweep = uuid.uuid4().hex
    with _client(scheduler, len(jobs)) as client:
        from distributed import as_completed

        futures: dict[Any, int] = {}
        try:
            if not client.nthreads():
                say("note: the cluster has no workers, and the sweep waits for one")
            for place, (number, job) in enumerate(jobs.items()):
                task = _sealed(_attend, sweep, work, job)
                futures[client.submit(*task, pure=False, priority=-place)] = number
            for future in as_completed(futures):
                yield futures[future], _outcome(future)
        except (OSError, CancelledError):
            raise ToolError(_LOST) from None
        finally:
            if unfinished := scheduler and [future for future in futures if not future.done()]:
                with suppress(Exception):  # the cluster may be gone, and there is a better error
                    client.cancel(unfinished)
                    client.run(*_sealed(_abandon, sweep), on_error="ignore")


def _outcome(future: Any) -> Any:
    from distributed import KilledWorker

    if future.cancelled():
        raise ToolError(_LOST)
    error = future.exception()
    if error is None:
        return future.result()
    if isinstance(error, ImportError) and "graphgate" in str(error):
        raise ToolError(
            f"a worker lacks this graphgate ({printable(str(error))}); "
            "install the same version on each, with the extras fpga and sweep"
        )
    if isinstance(error, KilledWorker):
        return Failure("every worker that tried it was lost, perhaps for lack of memory")
    return Failure(printable(f"{type(error).__name__}: {error}"))


@contextmanager
def _client(scheduler: str | None, jobs: int) -> Iterator[Any]:
    try:
        from dask.system import CPU_COUNT
        from distributed import Client, LocalCluster
        from distributed.system import MEMORY_LIMIT
    except ImportError:
        raise ToolError(NO_DASK) from None
    with ExitStack() as stack:
        # Dask logs the tracebacks of a lost connection, which `each` reports in one line.
        for logger in map(logging.getLogger, ("distributed", "distributed.client")):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        cluster = scheduler or stack.enter_context(
            LocalCluster(
                n_workers=max(1, min(CPU_COUNT, MEMORY_LIMIT // WORKER_BYTES, jobs)),
                threads_per_worker=1,
                memory_limit=0,  # the tools are other processes, which Dask would not count
                host="127.0.0.1",
                dashboard_address=None,
                # It serves HTTP even so, by default on one port that two sweeps would both want.
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                silence_logs=50,
            )
        )
        try:
            client = stack.enter_context(Client(cluster, timeout=_CONNECT_SECONDS))
        except (OSError, ValueError) as error:
            where = printable(str(scheduler))
            raise ToolError(f"cannot reach the scheduler at {where}: {error}") from None
        yield client
