"""What stands for the later steps in a run that has not yet taken them."""

import math
from collections.abc import Sequence

from calibrate.study.buckling import with_curves
from calibrate.study.conclusion_record import Conclusion, Validity
from calibrate.study.curve_trials import CurveTrials
from calibrate.study.result import Group
from calibrate.study.selection import Selection
from calibrate.study.settings import Study


def no_conclusion_yet(selection: Selection) -> Conclusion:
    """It knows only how many results are simulated, which every figure must say."""
    return Conclusion(
        gamma_M_star=math.nan,
        proposed=None,
        holds=None,
        annex_d=math.nan,
        holds_by_annex_d=None,
        group=None,
        agreement=None,
        governing=None,
        with_twice_the_tests=None,
        validity=Validity((), (), ()),
        simulated=int(selection.simulated.sum()),
        simulation_error=None,
    )


def with_stated_curve(groups: Sequence[Group], trials: CurveTrials | None, study: Study) -> list[Group]:
    """Give the last group, which holds all tests, its curve without any fit."""
    return [*groups[:-1], *with_curves(groups[-1:], trials, study, {})] if trials else list(groups)
