"""A sign of life on the terminal, for work that takes long."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

PATIENCE = 1.5


@contextmanager
def showing_progress(stage: str) -> Iterator[Callable[[str], None]]:
    """Yield a function that names the current stage. Quick work, and a redirected standard error, show nothing."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn("line"), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
    display = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = display.add_task(stage, total=None)
    timer = threading.Timer(PATIENCE, display.start)
    timer.start()
    try:
        yield lambda stage: display.update(task, description=stage)
    finally:
        timer.cancel()
        timer.join()
        display.stop()
