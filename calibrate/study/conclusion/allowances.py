"""What the conclusion already allows for is no warning. The evidence still shows it."""

import math

from calibrate.errors import Notice
from calibrate.study.conclusion.record import Conclusion

_ALLOWED_FOR = {
    "governing": {"b-estimators-differ", "one-test-sets-b", "repeated-tests", "stopped-tests", "weak-band"},
    "subsets": {"weak-band"},
    "annex-d": set(),
}
_WITH_A_TERM = {"trend", "categories-differ"}
"""These have a remedy only where the governing factor lacks a term for them."""


def is_allowed_for(notice: Notice, conclusion: Conclusion) -> bool:
    has_a_term = conclusion.basis == "governing" and notice.code in _WITH_A_TERM and not notice.remedies
    # A small group borrows from the others, and the conclusion does not rest on its own factors.
    is_borrowed = conclusion.basis == "governing" and notice.code == "few-tests" and len(conclusion.validity.groups) > 1
    return math.isfinite(conclusion.gamma_M_star) and (
        has_a_term or is_borrowed or notice.code in _ALLOWED_FOR[conclusion.basis]
    )
