"""Which calculation is under way, and how far each has come.

Each has a `Status` of its own, and its messages go nowhere else. So a late answer cannot overwrite a newer one.
"""

import threading
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Literal, Protocol, TypeAlias

from calibrate.app.results import jobs
from calibrate.app.results.view import ResultView
from calibrate.app.studies.plans import ExamplePlan
from calibrate.app.studies.storage import SavedStudy
from calibrate.app.wording import FormError
from calibrate.app.worker import Ended, Job, Send

Kind: TypeAlias = Literal["result", "downloads", "simulation"]
_SECONDS_TO_WAIT_FOR_NEWS = 10


class Runner(Protocol):
    def submit(self, job: Job, receive: Send) -> None: ...
    def stop(self) -> None: ...


@dataclass
class Status:
    fingerprint: str
    """Of the study's text."""
    serial: int = 0
    """It grows with every piece of news, across all calculations."""
    state: Literal["running", "stopped", "ended"] = "running"
    stage: str = "Reading the tests"
    problem: FormError | None = None
    outcome: ResultView | None = None
    outdated: ResultView | None = None
    """The last version's, which is shown greyed until this one has its own."""
    downloads: jobs.Downloads | None = None
    cases: jobs.Cases | None = None
    simulated: jobs.Simulated | None = None


class Calculations:
    def __init__(self, runner: Runner) -> None:
        self._runner, self._news = runner, threading.Condition()
        self._serials = count(1)
        self._statuses: dict[tuple[str, Kind], Status] = {}
        self._running: Status | None = None

    def status(self, saved: SavedStudy | ExamplePlan, kind: Kind) -> Status | None:
        """Return the calculation of the study as it is now, if one was begun."""
        status = self._statuses.get((saved.name, kind))
        return status if status and status.fingerprint == saved.fingerprint else None

    def start(self, saved: SavedStudy, kind: Kind) -> Status:
        with self._news:
            last = self._statuses.get((saved.name, kind))
            shown = (last.outcome or last.outdated) if last else None
            status = Status(saved.fingerprint, outdated=shown.first_part() if shown else None)
            if kind == "result":
                job = partial(jobs.show_result, saved.file, saved.result_before(status.fingerprint))
            else:
                job = partial(jobs.write_downloads, saved.file, saved.downloads, full=saved.has_full_report)
            return self._begin(saved, kind, status, job)

    def start_simulation(self, plan: ExamplePlan) -> None:
        with self._news:
            status = Status(plan.fingerprint, stage="Preparing the cases")
            self._begin(plan, "simulation", status, partial(jobs.run_plan, plan.file, plan.folder))

    def _begin(self, subject: SavedStudy | ExamplePlan, kind: Kind, status: Status, job: Job) -> Status:
        self.stop()
        status.serial = next(self._serials)
        self._statuses[subject.name, kind] = self._running = status
        self._runner.submit(job, partial(self._receive, subject, status))
        return status

    def stop(self) -> None:
        with self._news:
            if status := self._running:
                self._runner.stop()
                self._running, status.state = None, "stopped"
                self._announce(status)

    def before_change(self, saved: SavedStudy) -> None:
        """Stop whatever reads the study, and let no unfinished calculation count for a version that comes back."""
        with self._news:
            for (name, kind), status in self._statuses.items():
                if name == saved.name and kind != "simulation" and status.state != "ended":
                    if status is self._running:
                        self.stop()
                    status.fingerprint = ""

    def forget(self, saved: SavedStudy) -> None:
        with self._news:
            self.before_change(saved)
            self._statuses.pop((saved.name, "result"), None)
            self.forget_downloads(saved)

    def forget_downloads(self, saved: SavedStudy) -> None:
        with self._news:
            self._statuses.pop((saved.name, "downloads"), None)

    def wait(self, status: Status, seen: int) -> None:
        """Return when there is news since the serial `seen`, or after some seconds."""
        with self._news:
            self._news.wait_for(lambda: status.serial != seen or status.state != "running", _SECONDS_TO_WAIT_FOR_NEWS)

    def _receive(self, saved: SavedStudy | ExamplePlan, status: Status, message: object) -> None:
        with self._news:
            if status is not self._running:
                return
            match message:
                case jobs.Stage(name):
                    status.stage = name
                case ResultView():
                    status.outcome, status.outdated = message, None
                case jobs.Results(content) if isinstance(saved, SavedStudy):
                    self._keep(saved, status, content)
                case jobs.Downloads():
                    status.downloads = message
                case jobs.Cases():
                    status.cases = message
                case jobs.Simulated():
                    status.simulated = message
                case FormError():
                    status.problem = message
                case Ended(fault):
                    self._running, status.state = None, "stopped" if fault else "ended"
                    status.problem = FormError(fault) if fault else status.problem
            self._announce(status)

    def _keep(self, saved: SavedStudy, status: Status, results_json: bytes) -> None:
        try:
            saved.keep_result(status.fingerprint, results_json)
        except OSError as error:
            status.problem = FormError(f"The result could not be kept for the next comparison: {error.strerror}.")

    def _announce(self, status: Status) -> None:
        status.serial = next(self._serials)
        self._news.notify_all()
