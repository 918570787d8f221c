"""The method "recommended": one rule for the study and, where its groups differ, one for each of them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from calibrate.curves.families import FAMILIES
from calibrate.errors import listing
from calibrate.output.text import format_needed, sentences
from calibrate.study.conclusion.concluding import agreement
from calibrate.study.conclusion.wording import BASES
from calibrate.study.factors.groups import AnnexDGroup
from calibrate.study.fits.adjustable import Adjustable
from calibrate.study.fits.candidates import constant_candidates, curve_candidates
from calibrate.study.fits.clause import write_clause
from calibrate.study.fits.records import RecommendedRule
from calibrate.study.fits.safe_values import safe_values
from calibrate.study.fits.search import LEAST_FACTOR, Candidates, Choice, Search


@dataclass(frozen=True)
class Recommendations:
    of_the_study: Sequence[RecommendedRule]
    own: Mapping[str, Sequence[RecommendedRule]]
    """By group, where the groups differ."""

    def of(self, group: AnnexDGroup) -> Sequence[RecommendedRule]:
        return self.own.get(group.name, self.of_the_study)


def recommend(model: Adjustable) -> Recommendations:
    study, safe = model.study, safe_values(model)
    assert study.fit
    default = [study.fit.gamma_M_star] if study.fit.gamma_M_star else [None, study.proposal.gamma_M]
    factors = dict.fromkeys(study.fit.fixed_factors or default)

    def choice(search: Search, fixed: float | None) -> Choice | None:
        if not search.safe:
            return None
        factor = fixed or (LEAST_FACTOR if search.least_factor_binds else None)
        return search.best(_candidates(search.model, is_factor_free=factor is None), factor)

    whole = Search(model, safe)
    choices = {fixed: choice(whole, fixed) for fixed in factors}
    common = {fixed: _rule(whole, found, fixed) for fixed, found in choices.items()}

    def own_rules(group: AnnexDGroup) -> Iterator[RecommendedRule]:
        """A small group does better with the rule for all of them."""
        alone = model.within([group])
        search = Search(alone, safe_values(alone))
        for fixed in factors:
            found = choice(search, fixed)
            is_better = group.name in whole.groups and search.design_level(choices[fixed]) > search.design_level(found)
            yield common[fixed] if is_better else _rule(search, found, fixed)

    agreements = [agreement(part.workings) for part in safe]
    is_one_kind = len(safe) == 1 and len(whole.groups) == len(model.groups)
    if len(model.groups) == 1 or (is_one_kind and not any(each and each.differ for each in agreements)):
        return Recommendations(list(common.values()), {})
    return Recommendations(list(common.values()), {group.name: list(own_rules(group)) for group in model.groups})


def _candidates(model: Adjustable, *, is_factor_free: bool) -> Candidates:
    problem, curve = model.problem(free_b=is_factor_free), model.curve
    if curve is None:
        return constant_candidates(problem)
    return curve_candidates(problem, curve.tested[0], has_letters=FAMILIES[curve.family].has_letters)


def _rule(search: Search, choice: Choice | None, fixed: float | None) -> RecommendedRule:
    leave_out = search.model.study.fit.leave_out if search.model.study.fit else None
    if choice is None:
        remedy = f"Add tests with another {leave_out}." if leave_out else "Test more specimens."
        remark = f"The tests are too few for a rule that is safe in every situation. {remedy}"
        return RecommendedRule(fixed, {}, math.nan, math.nan, "", remark)
    if not choice.is_safe:
        remark = (
            f"No rule is safe with the factor {choice.factor:g}: the nearest needs {format_needed(choice.needed)}. "
            "Raise the factor, or improve the model."
        )
        return RecommendedRule(fixed, {}, math.nan, choice.needed, "", remark)
    others = [group.name for group in search.model.groups if group.name not in search.groups]
    shared = (
        f", and for an error that tests with the same {leave_out} share" if search.model.has_left_out_clusters else ""
    )
    basis = search.model.study.proposal.basis
    why = (
        f", which allows for its being fitted to these tests{shared}" if basis == "governing" else f" by {BASES[basis]}"
    )
    remark = sentences(
        f"The rule needs {format_needed(choice.needed)}{why}.",
        f"It does not cover {listing(others)}: too few tests." if others else None,
        "The error of the simulations is not in it." if _is_unproved(search.model) else None,
    )
    parameters = search.model.named(choice.values)
    share = math.exp(search.design_level(choice) - np.log(search.model.stated_nominal).mean())
    return RecommendedRule(fixed, parameters, choice.factor, choice.needed, write_clause(search, choice), remark, share)


def _is_unproved(model: Adjustable) -> bool:
    return bool(model.selection.simulated.any()) and model.simulation is None
