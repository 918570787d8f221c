"""From a plan to its cases. A case is plain data, so that it can travel to another process or machine."""

import hashlib
import itertools
import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from calibrate.beam.inputs.beam_file import BeamFile
from calibrate.errors import InputError
from calibrate.models.steel import Statistic, annex_e_statistics
from calibrate.settings.validation import validated
from calibrate.simulate.loadings import FORKS, has_height, named_loading
from calibrate.simulate.plan import SCATTERING, Plan

# Any length serves to check a case's keys.
_TRIAL_LENGTH = 5000
# The last release that changed a case's result. Raising it makes every stored case be analysed again.
_RESULTS_SINCE = "1.1.0"


@dataclass(frozen=True)
class Case:
    profile: str
    grade: str | None
    loading: str
    height: float | str | None
    slenderness: float
    """Of the nominal member."""
    engine: str
    beam: dict[str, Any]
    """The nominal member as a beam file, but for its length."""
    sigma_loc: float | None
    sample: int | None = None
    factors: dict[str, float] = field(default_factory=dict)
    """Each variable over its nominal value."""
    axial_ratio: float | None = None

    @property
    def name(self) -> str:
        height = f"{self.height:g} mm" if isinstance(self.height, float) else self.height
        ratio = f"axial ratio {self.axial_ratio:g}" if self.axial_ratio else None
        parts = self.profile, self.grade, self.loading, height, ratio, f"λ {self.slenderness}"
        return "/".join(filter(None, parts)) + (f"/sample {self.sample}" if self.sample else "")

    @cached_property
    def key(self) -> str:
        """Changes with all that the result depends on, and with nothing else."""
        inputs = [_RESULTS_SINCE, self.engine, self.beam, self.sigma_loc, self.slenderness, self.factors]
        inputs += [self.axial_ratio] if self.axial_ratio else []
        return hashlib.sha256(json.dumps(inputs, sort_keys=True, default=str).encode()).hexdigest()[:24]

    def nominal_file(self, where: str = "The case") -> BeamFile:
        return validated(BeamFile, self.beam | {"length": _TRIAL_LENGTH}, where)


def cases_of(plan: Plan, where: str) -> list[Case]:
    """Return the plan's cases. A fault in its keys raises an InputError, before any case is analysed."""
    cases = []
    ratios: list[float | None] = [*plan.plan.axial_ratios] or [None]
    for first in _members(plan):
        place = f'{where}, profile "{first.profile}" with loading "{first.loading}"'
        _check(first, first.nominal_file(place), plan, place)
        for ratio, slenderness in itertools.product(ratios, plan.plan.slenderness):
            case = replace(first, slenderness=slenderness, axial_ratio=ratio)
            cases += _samples(case, plan) if plan.plan.samples else [case]
    if len({case.sigma_loc is None for case in cases}) > 1:
        raise InputError(f"{where} has both steel and other materials, which need a study each. Make two plans.")
    return cases


def statistics(plan: Plan, grade: str | None) -> dict[str, Statistic]:
    """Return the variables that scatter: those of Annex E for a grade, and the plan's own."""
    own = {name: Statistic(scatter.mean_to_nominal, scatter.cov) for name, scatter in plan.variables.items()}
    known = (annex_e_statistics(grade) if grade else {}) | own
    return {name: known[name] for name in SCATTERING if name in known}


def _members(plan: Plan) -> Iterator[Case]:
    grid = plan.plan
    grades: list[str | None] = [*grid.grades] or [None]
    for profile, grade, loading in itertools.product(grid.profiles, grades, grid.loadings):
        own = plan.profiles.get(profile)
        section = (own.model_extra or {}) if own else {"section": {"profile": profile}}
        steel = {"material": {"grade": grade}, "ultimate": {}} if grade else {}
        heights: list[float | str | None] = [*grid.heights] if has_height(loading) else [None]
        for height in heights:
            if loading in plan.loadings:
                loads = plan.loadings[loading].model_dump(exclude_none=True)
            else:
                loads = named_loading(loading, height or 0.0)
            beam: dict[str, Any] = {"supports": FORKS}
            for keys in (steel, loads, plan.beam, section):
                beam = _merged(beam, keys)
            sigma_loc = own.sigma_loc if own else None
            yield Case(profile, grade, loading, height, grid.slenderness[0], grid.engine, beam, sigma_loc)


def _merged(first: dict[str, Any], second: dict[str, Any]) -> dict[str, Any]:
    both = [
        key for key in first.keys() & second.keys() if isinstance(first[key], dict) and isinstance(second[key], dict)
    ]
    return first | second | {key: _merged(first[key], second[key]) for key in both}


def _check(case: Case, file: BeamFile, plan: Plan, place: str) -> None:
    limits = file.second_order and (file.second_order.limit_stress or file.second_order.limit_twist)
    faults = {
        "the section needs its shape and its dimensions.": not file.section.shape,
        "sigma_loc is not for steel, whose resistance follows from f_y. Remove it.": file.ultimate and case.sigma_loc,
        'engine = "beams" is for steel. Give grades under [plan], or choose engine = "shells".': (
            not file.ultimate and case.engine == "beams"
        ),
        "its slenderness needs a strength. Give grades under [plan], or sigma_loc under its [profiles].": (
            not file.ultimate and not case.sigma_loc
        ),
        "nothing says when it fails. Under [beam.second_order], give a bow, and limit_stress or limit_twist.": (
            not file.ultimate and not limits
        ),
        "it has no f_y that could scatter. Remove [variables.f_y].": not file.ultimate and "f_y" in plan.variables,
        "axial_ratios is for equal flanges, as the rule for beam-columns is. Remove b_bottom and t_f_bottom.": (
            plan.of_beam_columns and (file.section.b_bottom or file.section.t_f_bottom)
        ),
    }
    for message, found in faults.items():
        if found:
            raise InputError(f"{place}: {message}")


def _samples(case: Case, plan: Plan) -> list[Case]:
    """Each combination has a hypercube of its own, which stays the same when others are added to the plan."""
    variables = statistics(plan, case.grade)
    generator = np.random.default_rng([plan.plan.seed, *case.name.encode()])
    shares = qmc.LatinHypercube(len(variables), seed=generator).random(plan.plan.samples)
    mean, cov = np.array([(each.mean_to_nominal, each.cov) for each in variables.values()]).T
    sigma = np.sqrt(np.log1p(cov**2))
    # Rounded, so that the last bit of another machine's exp() does not make it a new case.
    factors = (mean * np.exp(sigma * ndtri(shares) - sigma**2 / 2)).round(6)
    return [
        replace(case, sample=number, factors=dict(zip(variables, row, strict=True)))
        for number, row in enumerate(factors.tolist(), start=1)
    ]
