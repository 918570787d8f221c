"""α from each member's measured bow, or from a tolerance."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np

from calibrate.arrays import Array, Indices, Labels
from calibrate.curves.families import FAMILIES
from calibrate.curves.imperfections import affine_twist, column_imperfection, generalised_imperfection
from calibrate.errors import InputError, Notice, listing
from calibrate.mechanics.critical_moment import lateral_buckling_load, three_factor_moment
from calibrate.study.data.labels import rows_by_label
from calibrate.study.data.selection import Selection
from calibrate.study.graph.amounts import amount_term
from calibrate.study.graph.builder import GraphBuilder
from calibrate.study.graph.model import new_builder
from calibrate.study.loaded import LoadedStudy
from calibrate.study.prediction.curve_trials import CurveTrials
from calibrate.study.prediction.states import MEASURED
from calibrate.tables.units import LENGTH, NUMBER

NAMED_TOLERANCES = {"EN 13706-2": "0.0005 * L^2 / 1000"}
"""The limit on a pultruded profile's bow, 0.0005·L² in metres, as Nguyen (2014), section 4.4, quotes it."""
MEASURED_BOW = "the measured bow"
_MOST_BEAMS_LISTED = 200


@dataclass(frozen=True)
class BeamImperfection:
    beam: str
    v_0: float
    phi_0: float
    eta: float
    slenderness: float
    """Under uniform moment."""
    alpha: float


@dataclass(frozen=True)
class Imperfections:
    """Each array has an entry for every test."""

    beams: Labels
    slenderness: Array
    by_basis: Mapping[str, tuple[Array, Array, Array, Array]]
    """v_0, φ_0, η_LT and α_LT."""
    member: str
    names_used: Collection[str]
    notices: Sequence[Notice]

    @classmethod
    def of(cls, loaded: LoadedStudy, selection: Selection, trials: CurveTrials) -> Self | None:
        """Return None unless the study asks for this way to α_LT."""
        rows, settings = selection.table_rows, loaded.study.fit
        if settings is None or "imperfections" not in settings.method:
            return None
        builder = new_builder(loaded, loaded.study.all_models[0], [selection.column] if selection.column else [])
        bows = {f"the tolerance {text}": _bow(builder, text, "fit.tolerances") for text in settings.tolerances}
        if settings.bow or not bows or builder.table.find("v_0") or "v_0" in builder.variables:
            bows = {MEASURED_BOW: _bow(builder, settings.bow or "v_0", "fit.bow"), **bows}
        assert builder.plan
        of_the_bows = _of_columns if builder.plan.model.quantity("N_cr") else _of_beams
        slenderness, imperfection = of_the_bows(builder, rows, list(bows.values()))
        eta_per_alpha = FAMILIES[trials.family].eta_per_alpha
        if eta_per_alpha is None:
            raise InputError(
                f'{loaded.place("fit.method")}: the curve "{trials.family}" has no imperfection term. Choose another.'
            )
        lever = eta_per_alpha(**{**trials.state(MEASURED).arguments, "slenderness": slenderness[np.newaxis]})[0]
        by_basis = {}
        for basis, key in bows.items():
            v_0, phi_0, eta = imperfection[key]
            by_basis[basis] = v_0, phi_0, eta, eta / np.where(lever > 0, lever, np.nan)
        beams = selection.ids if selection.specimens is None else selection.specimens
        return cls(beams, slenderness, by_basis, trials.symbols.member, list(builder.origins), builder.notices)

    def estimates(self, rows: Indices) -> Iterator[tuple[str, str, list[BeamImperfection]]]:
        """Yield each basis, a remark, and the beams by falling α. The estimate is the largest, as in the thesis."""
        by_beam = {beam: rows[at] for beam, at in rows_by_label(self.beams[rows]).items()}
        for basis, (v_0, phi_0, eta, alpha) in self.by_basis.items():
            ranked = np.nan_to_num(alpha, nan=-np.inf)
            worst = {beam: at[np.argmax(ranked[at])] if len(at) > 1 else at[0] for beam, at in by_beam.items()}
            known = {beam: at for beam, at in worst.items() if ranked[at] > -np.inf}
            if not known:
                remark = f"No {self.member} has both a bow and a slenderness beyond the plateau."
                yield basis, remark, []
                continue
            descending = sorted(known, key=lambda beam: -alpha[known[beam]])
            remark = f"The largest of {len(known):,} {self.member}s: {descending[0]}."
            if unknown := [beam for beam in worst if beam not in known]:
                remark += f" Without a bow, or on the plateau: {listing(unknown, 4)}."
            beams = [
                BeamImperfection(
                    beam, *(float(values[known[beam]]) for values in (v_0, phi_0, eta, self.slenderness, alpha))
                )
                for beam in descending[:_MOST_BEAMS_LISTED]
            ]
            yield basis, remark, beams


_ByBow: TypeAlias = dict[str, tuple[Array, Array, Array]]
"""v_0, φ_0 and η for the key of each bow."""


def _of_beams(builder: GraphBuilder, rows: Indices, bows: Sequence[str]) -> tuple[Array, _ByBow]:
    span = "L" if builder.plan and builder.plan.is_available("L") else "L_b"
    names = ("E", "G", "I_z", "I_t", "I_w", span, "W_y", "W_z", "W_w", "M_R")
    (E, G, I_z, I_t, I_w, L, W_y, W_z, W_w, M_R), sizes = _with_bows(builder, rows, names, bows)
    M_cr = three_factor_moment(E=E, G=G, I_z=I_z, I_t=I_t, I_w=I_w, L=L)
    by_bow = {}
    for key, v_0 in sizes.items():
        phi_0 = affine_twist(v_0, M_cr=M_cr, N_cr_z=lateral_buckling_load(E, I_z, L))
        eta = generalised_imperfection(v_0, phi_0, W_y=W_y, W_z=W_z, W_w=W_w, GI_t=G * I_t, M_cr=M_cr)
        by_bow[key] = v_0, phi_0, eta
    return np.sqrt(M_R / M_cr), by_bow


def _of_columns(builder: GraphBuilder, rows: Indices, bows: Sequence[str]) -> tuple[Array, _ByBow]:
    (A, W, slenderness), sizes = _with_bows(builder, rows, ("A", "W_axis", "slenderness"), bows)
    return slenderness, {key: (v_0, 0 * v_0, column_imperfection(v_0, A=A, W=W)) for key, v_0 in sizes.items()}


def _with_bows(
    builder: GraphBuilder, rows: Indices, names: Sequence[str], bows: Sequence[str]
) -> tuple[list[Array], dict[str, Array]]:
    keys = [builder.name(name) for name in names]
    values = builder.graph.evaluate(rows)
    builder.graph.gaps(rows, values, [*keys, *bows])
    return [values[key] for key in keys], {key: np.abs(values[key]) for key in bows}


def _bow(builder: GraphBuilder, text: str, key: str) -> str:
    with builder.reading(key, text):
        bow = builder.term(
            amount_term(NAMED_TOLERANCES.get(text, text), builder.table, by=(), unit=None, is_literal=False)
        )
        dimension = builder.dimensions[bow]
        if dimension == NUMBER or (bow in builder.columns and dimension not in (None, LENGTH)):
            raise InputError(f'"{text}" is no length. Write a bow like "L/1000" or "2 mm".')
    return bow
