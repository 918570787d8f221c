"""A second process for long work, so that the page stays quick and the work can be stopped."""

import traceback
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

from calibrate import processes

Send: TypeAlias = processes.Send
Job: TypeAlias = Callable[[Send], None]
OWN_FAULT = "This is a fault of calibrate, not of your study. Please report it: {!r}"


@dataclass(frozen=True)
class Ended:
    """The last message of a job that was not stopped."""

    fault: str = ""


class Worker:
    def __init__(self) -> None:
        self._process = processes.Worker()
        self.stop, self.close = self._process.stop, self._process.close

    def submit(self, job: Job, receive: Send) -> None:
        self._process.submit(job, receive).add_done_callback(partial(_report_end, receive))


def _report_end(receive: Send, job: Future[None]) -> None:
    if job.cancelled():
        return
    match job.exception():
        case None:
            receive(Ended())
        case processes.WorkerDied():
            receive(Ended("The calculation broke off, most likely for lack of memory. Close other programs."))
        case MemoryError():
            receive(Ended("There is not enough memory. Close other programs."))
        case error:
            traceback.print_exception(error)
            receive(Ended(OWN_FAULT.format(error)))
