"""Where the cases are analysed: in this process, on this machine's cores, or on a Dask cluster."""

import importlib
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, TypeAlias

from calibrate.errors import InputError
from calibrate.processes import Pool, WorkerDied
from calibrate.simulate.cases import Case
from calibrate.simulate.engines import CaseResult

Work: TypeAlias = Callable[[Sequence[Case]], list[CaseResult]]
Finished: TypeAlias = Generator[list[CaseResult], None, None]

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_SECONDS_TO_CONNECT = 10
_SECONDS_WITHOUT_WORKERS = 15
_KEPT = "The finished cases are kept: call again to go on"


def on_this_machine(work: Work, batches: Sequence[Sequence[Case]], workers: int) -> Finished:
    """Yield each batch's results as they come. Closing the generator ends the work."""
    workers = min(workers, len(batches))
    if workers <= 1:
        yield from map(work, batches)
        return
    try:
        with closing(Pool(workers, _ONE_THREAD)) as pool:
            yield from pool.results([partial(work, batch) for batch in batches])
    except WorkerDied:
        raise InputError(f"A process was ended, perhaps for lack of memory. {_KEPT}, with fewer --workers.") from None


def on_cluster(work: Work, batches: Sequence[Sequence[Case]], scheduler: str) -> Finished:
    """Yield each batch's results as they come from the workers of a Dask scheduler."""
    try:
        distributed = importlib.import_module("distributed")
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it with: python -m pip install distributed") from None
    try:
        client = distributed.Client(scheduler, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError):
        message = f"No Dask scheduler answers at {scheduler}. Start it, and give its address like tcp://HOST:8786."
        raise InputError(message) from None
    with client:
        finished = SimpleQueue[Any]()
        futures = [client.submit(work, batch, pure=False) for batch in batches]
        for future in futures:
            future.add_done_callback(finished.put)
        try:
            for _ in futures:
                yield _next_finished(finished, client, scheduler).result()
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"The cluster failed ({type(error).__name__}: {error}). Every worker and the scheduler need this "
                f"version of calibrate. {_KEPT}."
            ) from None


def _next_finished(finished: SimpleQueue[Any], client: Any, scheduler: str) -> Any:
    """Dask would wait for good, in silence, if the cluster had no workers or had lost them all."""
    last_seen = time.monotonic()
    while time.monotonic() - last_seen < _SECONDS_WITHOUT_WORKERS:
        with suppress(Empty):
            return finished.get(timeout=_SECONDS_WITHOUT_WORKERS / 30)
        if client.nthreads():
            last_seen = time.monotonic()
    raise InputError(
        f"The Dask scheduler at {scheduler} has no workers. Start some with: dask worker {scheduler}. {_KEPT}."
    )
