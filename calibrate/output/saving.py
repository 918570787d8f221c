"""Saving figures on the computer's other cores as well: it is the longest step of a usual run."""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Self

from matplotlib.figure import Figure

from calibrate.output.plotting import Images, images_of
from calibrate.processes import Pool

_MOST_WORKERS = 4
"""More would wait for figures to be drawn."""


class FigureSaver:
    """What no worker has begun, or what one fails at, is saved in this process. The bytes are the same."""

    def __init__(self, cores: int = 1) -> None:
        self._pool: Pool | None = None
        if cores > 1:
            with suppress(OSError):
                self._pool = Pool(min(cores - 1, _MOST_WORKERS))
                for worker in self._pool.workers:
                    worker.submit(_get_ready)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.close()

    def save(self, figures: Iterable[Figure], *, with_png: bool) -> dict[Figure, Images]:
        """The workers take the figures from the first on, as they come. This process takes them from the last."""
        save = partial(images_of, with_png=with_png)
        if not self._pool:
            return {figure: save(figure) for figure in figures}
        orders = {figure: self._pool.submit(partial(save, figure)) for figure in figures}
        own = {figure: save(figure) for figure in reversed(orders) if orders[figure].cancel()}
        return {
            figure: own.get(figure) or (save(figure) if order.exception() else order.result())
            for figure, order in orders.items()
        }


def _get_ready() -> None:
    """A worker that takes this job has imported matplotlib before the first figure arrives."""
