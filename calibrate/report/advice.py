"""Which warnings a short summary may hold back."""

from collections.abc import Sequence

from calibrate.errors import Notice

ADVISORY_CODES = frozenset(
    {
        "b-estimators-differ",
        "categories-differ",
        "not-lognormal",
        "repeated-tests",
        "stopped-tests",
        "trend",
        "weak-band",
    }
)
"""Any other warning may mean that an input is wrong or that the factor is not enough, and is always shown."""
FIT_CODES = frozenset({"fit-on-bound", "fit-undetermined"})
"""These may be held back too, where the fits that they are about are not shown."""


def pressing(notices: Sequence[Notice], *, shows_fits: bool = False) -> list[Notice]:
    """Return the warnings that a summary may not hold back."""
    advisory = ADVISORY_CODES if shows_fits else ADVISORY_CODES | FIT_CODES
    return [notice for notice in notices if notice.code not in advisory]
