"""Which warnings a short summary may hold back."""

from collections.abc import Sequence

from calibrate.errors import Notice

ADVISORY_CODES = frozenset({"categories-differ", "not-lognormal", "trend"})
"""Any other warning may mean that an input is wrong or that the factor is not enough, and is always shown."""


def pressing(notices: Sequence[Notice]) -> list[Notice]:
    """Return the warnings that a summary may not hold back."""
    return [notice for notice in notices if notice.code not in ADVISORY_CODES]
