"""Warnings about the slenderness: an implausible one, weak bands, and a credit where there are no tests."""

from collections.abc import Iterator, Sequence

import numpy as np

from calibrate.arrays import Mask
from calibrate.errors import Notice, listing
from calibrate.study.curves.records import Buckling
from calibrate.study.factors.groups import AnnexDGroup
from calibrate.study.prediction.curve_trials import CurveTrials
from calibrate.study.settings import Study

PLAUSIBLE_SLENDERNESS = (0.05, 10)
WEAK_BAND = 1.10
_UNSEEN = 1e-3


def untested_notices(curves: Sequence[tuple[AnnexDGroup, Buckling]], proposed: float) -> Iterator[Notice]:
    """Say where the proposed factor takes a credit that no test gives. The last group's figures are quoted."""
    above = [(g, curve, where) for g, curve in curves if not g.problem and (where := _above(curve, proposed)).any()]
    if not above:
        return
    group, buckling, where = above[-1]
    stated, symbols, grid = buckling.stated, buckling.symbols, buckling.slenderness
    needed = np.where(where, stated.chi / stated.design_limit, 0)
    sides = (grid[where & side] for side in (grid < buckling.tested[0], grid > buckling.tested[1]))
    ranges = " and ".join(f"from {side[0]:g} to {side[-1]:g}" for side in sides if len(side))
    scope = "" if group.is_pooled or len(curves) == 1 else f" (in {listing([each.name for each, _, _ in above], 4)})"
    whose = f"In {group.name}, at" if scope and len(above) > 1 else "At"
    yield Notice(
        "untested-slenderness",
        f"{whose} {symbols.slenderness} {ranges} there are no tests{scope}, and the scatter of the variables alone "
        f"takes a factor of up to {needed.max():.2f}, not the proposed {proposed:g}. "
        f"Test such {symbols.member}s, or leave them out of the rule.",
    )


def _above(buckling: Buckling, proposed: float) -> Mask:
    return buckling.extrapolated & (buckling.stated.chi / proposed > (1 + _UNSEEN) * buckling.stated.design_limit)


def slenderness_notices(trials: CurveTrials) -> Iterator[Notice]:
    low, high = trials.slenderness.min(), trials.slenderness.max()
    if low < PLAUSIBLE_SLENDERNESS[0] or high > PLAUSIBLE_SLENDERNESS[1]:
        yield Notice(
            "implausible-slenderness",
            f"{trials.symbols.slenderness} runs from {low:.3g} to {high:.3g}, which real members hardly do. Check the "
            "units: a column without one is taken to be in N, mm and MPa.",
        )


def band_notices(curves: Sequence[tuple[AnnexDGroup, Buckling]], study: Study) -> Iterator[Notice]:
    """Warn of bands that need clearly more than their group does, or more than a proposal that it meets."""
    weak = []
    for group, buckling in (pair for pair in curves if not pair[0].is_pooled):
        limit = WEAK_BAND * group.calibration.gamma_M_star
        if group.verdict and group.verdict.holds:
            limit = group.verdict.proposed
        for row in buckling.decisions:
            if row.curve == "stated" and row.band and row.gamma_M_star_group_n > limit:
                name = f"{group.name}, " if study.data.group_by else ""
                weak.append(f"{name}{row.band} (n = {row.n})")
    if weak:
        yield Notice(
            "weak-band",
            f"In some bands of slenderness the tests lie lower than in their group: {listing(weak)}. The table "
            "of subsets has Annex D's factor for each band.",
        )
