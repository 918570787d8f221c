"""The groups with their fits, their decision tables and their curves."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from calibrate.errors import Notice, listing
from calibrate.study.buckling import band_notices, slenderness_notices, with_curves
from calibrate.study.conclusion_record import Conclusion
from calibrate.study.curve_trials import CurveTrials
from calibrate.study.fit_records import ConstantsFit, RecommendedRule
from calibrate.study.fits.adjustable import Adjustable
from calibrate.study.fits.alpha import AlphaFits
from calibrate.study.fits.constants import ConstantFits, recommend_constants
from calibrate.study.fits.left_out import left_out_notices
from calibrate.study.fits.parameters import named_constants
from calibrate.study.resistances import Resistances
from calibrate.study.result import Fit, Group
from calibrate.study.settings import FitSettings
from calibrate.study.untested import untested_notices


@dataclass(frozen=True)
class Fitted:
    groups: list[Group]
    notices: Sequence[Notice] = ()
    recommended: Sequence[RecommendedRule] = ()
    by_model: Mapping[tuple[str, str], Fit] = field(default_factory=dict)
    """Where models compete: each one's α, by the names of the group and the model."""


def with_fits(groups: Sequence[Group], resistances: Resistances, conclusion: Conclusion) -> Fitted:
    """A buckling model gets its curves, even without [fit]."""
    settings, fitted = resistances.main.selection.loaded.study.fit, Fitted(list(groups))
    if settings and settings.parameters:
        fitted, settings = _with_constants(settings, groups, resistances, conclusion), None
    if (trials := resistances.trials) is None:
        return fitted
    stopped = resistances.stopped.selection if resistances.stopped else None
    alphas = settings and AlphaFits(
        settings, resistances.main, trials, groups, stopped, conclusion.simulation_error, resistances.imperfections
    )
    study = resistances.main.selection.loaded.study
    fits = alphas.by_group() if alphas else {}
    examined = with_curves(fitted.groups, trials, study, fits)
    notices = [
        *fitted.notices,
        *slenderness_notices(trials),
        *_fit_notices(trials.symbols.alpha, fits),
        *band_notices(examined, study),
        *(untested_notices(examined, study.proposal.gamma_M) if study.proposal.gamma_M else ()),
    ]
    if not alphas:
        return replace(fitted, groups=examined, notices=notices)
    recommended = alphas.recommendations.of_the_study if "recommended" in alphas.settings.methods else ()
    return Fitted(examined, notices, recommended, dict(_by_model(alphas, resistances)))


def _with_constants(
    settings: FitSettings, groups: Sequence[Group], resistances: Resistances, conclusion: Conclusion
) -> Fitted:
    main, stopped = resistances.main, resistances.stopped.selection if resistances.stopped else None
    model = Adjustable.of(main, named_constants(settings, main), groups, stopped, conclusion.simulation_error)
    rules = recommend_constants(model) if "recommended" in settings.methods else None
    fits = {
        group.name: list(ConstantFits(settings, model.within([group]), group, rules.of(group) if rules else ()))
        for group in groups
    }
    return Fitted(
        [replace(group, constants=fits[group.name]) for group in groups],
        [*left_out_notices(main.selection), *_fit_notices(f"The fit of {listing(settings.parameters)}", fits)],
        rules.of_the_study if rules else (),
    )


def _by_model(first: AlphaFits, resistances: Resistances) -> Iterator[tuple[tuple[str, str], Fit]]:
    """A member's bow gives its α whatever the model, so that method is passed over."""
    methods = [method for method in first.settings.methods if method != "imperfections"]
    if len(resistances.predictions) == 1 or not methods:
        return
    for prediction in resistances.predictions:
        trials = CurveTrials.of(prediction)
        if trials and "alpha" in trials.arguments:
            fits = first if prediction is resistances.main else replace(first, prediction=prediction, trials=trials)
            for group in first.groups:
                yield (group.name, prediction.model.settings.title), next(fits.by(methods[0], group))


def _fit_notices(subject: str, fits: Mapping[str, Sequence[Fit | ConstantsFit]]) -> Iterator[Notice]:
    """Warn once for each kind of uncertain fit, quoting its last group: all tests together, where they share it."""
    uncertain: dict[tuple[str, str, bool], list[tuple[str, Fit | ConstantsFit]]] = {}
    for group, own in fits.items():
        for fit in own:
            if fit.on_bound or not fit.determined:
                uncertain.setdefault((fit.method, fit.basis, fit.on_bound), []).append((group, fit))
    for (method, _, on_bound), found in uncertain.items():
        name, fit = found[-1]
        scope = f" for {listing([name for name, _ in found])}" if len(fits) > 1 else ""
        whose = f' (The figures are those of "{name}".)' if len(found) > 1 else ""
        message = f"{subject} by {method} is in doubt{scope}. {fit.remark}{whose}"
        yield Notice("fit-on-bound" if on_bound else "fit-undetermined", message)
