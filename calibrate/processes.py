"""Worker processes: for the app's calculations, for saving figures, and for virtual tests.

The pools of multiprocessing and loky cannot interrupt a job and keep its process, and their workers outlive a killed
parent. A worker here takes its jobs from a pipe, and ends when that closes, however its parent has ended.
"""

import _thread
import gc
import os
import pickle
import signal
import subprocess
import sys
import time
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import chain
from queue import Empty, SimpleQueue
from threading import Lock, Thread
from types import FrameType
from typing import IO, Any, TypeAlias, TypeVar

T = TypeVar("T")
Send: TypeAlias = Callable[[Any], None]
_POLL_SECONDS = 0.01
_SECONDS_TO_UNWIND = 3
_IDLE, _SHUTDOWN = 0, -1
"""In the place of a job's ticket."""


class WorkerDied(Exception):
    """The process ended during a job, most often for lack of memory."""


class Worker:
    """One process, for one job at a time. A new job interrupts the last as Ctrl-C would, which keeps its imports."""

    def __init__(self, environment: Mapping[str, str] | None = None) -> None:
        """`environment` holds defaults for the variables that the user has not set."""
        self._environment, self._lock = environment or {}, Lock()
        self._ticket, self._is_closed = 0, False
        self._current: tuple[Future[Any], Any] | None = None
        self._start()

    def submit(self, job: Callable[..., T], receive: Send | None = None) -> Future[T]:
        """Cancel any job, and begin this one. It is pickled, so it is a module's function, or a partial of one.

        With `receive`, the job is given a function that sends messages there, to another thread.
        """
        future, content = Future[T](), pickle.dumps(job)
        with self._lock:
            if self._current:
                self._current[0].cancel()
            if self._process.poll() is not None and not self._is_closed:
                self._start()
            self._ticket, self._current = self._ticket + 1, (future, receive)
            with suppress(OSError, ValueError):  # it has just ended, which `_listen` reports
                self._orders.write(pickle.dumps((self._ticket, content, receive is not None)))
                self._orders.flush()
            if self._is_closed:
                future.cancel()
        return future

    def stop(self) -> None:
        self.submit(int)  # a job that does nothing

    def close(self) -> None:
        """A job first unwinds, which ends its CalculiX and removes its temporary folder."""
        with self._lock, suppress(OSError):
            self._is_closed = True
            self._orders.close()
        self.stop()
        self._process.wait()

    def _start(self) -> None:
        """It imports from where this process does, and not from the user's folder. Ctrl-C reaches the parent alone."""
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**self._environment, **os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert self._process.stdin
        self._orders = self._process.stdin
        Thread(target=self._listen, args=(self._process,), daemon=True).start()

    def _listen(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdout
        with suppress(OSError), process:
            for answer in _unpickled(process.stdout):
                self._deliver(*answer)
        with self._lock:
            ticket = self._ticket if process is self._process else None
        self._deliver(ticket, "error", WorkerDied())

    def _deliver(self, ticket: int | None, kind: str, content: Any) -> None:
        with self._lock:
            if ticket != self._ticket or not self._current or self._is_closed:
                return
            future, receive = self._current
            if kind != "message":
                self._current = None
        {"message": receive, "result": future.set_result, "error": future.set_exception}[kind](content)


class Pool:
    """Workers that share calls. A call can be cancelled until one of them is free for it."""

    def __init__(self, size: int, environment: Mapping[str, str] | None = None) -> None:
        self.workers = [Worker(environment) for _ in range(size)]
        self._threads, self._idle = ThreadPoolExecutor(size), SimpleQueue[Worker]()
        for worker in self.workers:
            self._idle.put(worker)

    def submit(self, call: Callable[[], T]) -> Future[T]:
        return self._threads.submit(self._call, call)

    def results(self, calls: Sequence[Callable[[], T]]) -> Iterator[T]:
        """Yield them in the order in which they come."""
        finished, waiting = SimpleQueue[Future[T]](), len(calls)
        for call in calls:
            self.submit(call).add_done_callback(finished.put)
        while waiting:
            with suppress(Empty):  # on Windows, Ctrl-C cannot end an endless wait
                yield finished.get(timeout=10 * _POLL_SECONDS).result()
                waiting -= 1

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self.workers:
            worker.close()

    def _call(self, call: Callable[[], Any]) -> Any:
        worker = self._idle.get()
        try:
            return worker.submit(call).result()
        finally:
            self._idle.put(worker)


def _unpickled(pipe: IO[bytes]) -> Iterator[Any]:
    """It ends at any fault too, since the rest of one message could be taken for the next."""
    with suppress(Exception):
        while True:
            yield pickle.load(pipe)


def _serve() -> None:
    """Jobs run in the main thread, which alone can be interrupted. Other threads hold the pipes."""
    gc.set_threshold(200_000)  # as for the commands
    inbox, outbox = SimpleQueue[tuple[int, bytes, bool]](), SimpleQueue[bytes]()
    wanted = running = _IDLE
    # A job may print. And on Windows, a thread that waits at the standard input blocks the import of compiled code.
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)

    def interrupt(number: int, frame: FrameType | None) -> None:
        is_cleaning_up = isinstance(sys.exception(), KeyboardInterrupt)
        if running not in (_IDLE, wanted) and not is_cleaning_up and (wanted == _SHUTDOWN or not _is_importing(frame)):
            raise KeyboardInterrupt

    def keep_interrupting() -> None:
        """An interrupt that lands in a finaliser is lost, so they go on until one is heard."""
        while running not in (_IDLE, wanted):
            _thread.interrupt_main()
            time.sleep(_POLL_SECONDS)

    def take_orders() -> None:
        nonlocal wanted
        for order in chain(_unpickled(orders), [(_SHUTDOWN, b"", False)]):
            wanted = order[0]
            inbox.put(order)
            Thread(target=keep_interrupting, daemon=True).start()
        time.sleep(_SECONDS_TO_UNWIND)
        os._exit(1)

    def send_answers() -> None:
        with suppress(OSError):
            while True:
                answers.write(outbox.get())
                answers.flush()

    def answer(ticket: int, kind: str, content: Any) -> None:
        outbox.put(pickle.dumps((ticket, kind, content)))

    sys.unraisablehook = lambda lost: None if lost.exc_type is KeyboardInterrupt else sys.__unraisablehook__(lost)
    signal.signal(signal.SIGINT, interrupt)
    Thread(target=take_orders, daemon=True).start()
    Thread(target=send_answers, daemon=True).start()
    while wanted != _SHUTDOWN:
        ticket, job, has_messages = inbox.get()
        try:
            running = ticket
            if running == wanted != _SHUTDOWN:
                _run(job, partial(answer, ticket), has_messages)
            running = _IDLE
        except KeyboardInterrupt:
            running = _IDLE
    os._exit(0)


def _is_importing(frame: FrameType | None) -> bool:
    """A library that is interrupted while it is imported may never work again."""
    return any(caller.f_code.co_filename.startswith("<frozen importlib") for caller, _ in traceback.walk_stack(frame))


def _run(job: bytes, answer: Callable[[str, Any], None], has_messages: bool) -> None:
    try:
        call = pickle.loads(job)
        answer("result", call(partial(answer, "message")) if has_messages else call())
    except Exception as error:
        portable: Exception = RuntimeError(repr(error))
        with suppress(Exception):
            portable = pickle.loads(pickle.dumps(error))
        portable.add_note(f"In the worker:\n{traceback.format_exc()}")
        answer("error", portable)


if __name__ == "__main__":
    _serve()
