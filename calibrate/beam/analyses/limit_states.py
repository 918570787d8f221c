"""The limit states of an FRP beam, each with its resistance and utilisation, and the one that governs."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from calibrate.arrays import Numbers
from calibrate.beam.analyses.elastic import ElasticAnalysis
from calibrate.beam.analyses.setup import bow_of
from calibrate.beam.inputs.strength import Strength
from calibrate.errors import InputError, Notice, listing
from calibrate.mechanics.beam import RIGID, Beam, Brace, PointLoad, SecondOrder, Support
from calibrate.mechanics.local_buckling import local_buckling_stress
from calibrate.mechanics.sections import BOX, I_SHAPE, shape_codes
from calibrate.mechanics.spans import loaded_span
from calibrate.models import asce, davalos, hampton

LTB = "lateral-torsional buckling"
MOMENT, FORCE, STRESS = "N*mm", "N", "MPa"


@dataclass(frozen=True)
class LimitState:
    name: str
    rule: str
    unit: str
    resistance: float
    """Divided by gamma_M."""
    effect: float
    """Under the file's loads. For the second-order stress, the resistance times the utilisation."""
    utilisation: float
    load_factor: float
    """The multiple of the file's loads that reaches this state."""
    M_max: float
    """The beam's largest moment at that multiple."""

    @property
    def label(self) -> str:
        return f"{self.name} ({self.rule})"


@dataclass(frozen=True)
class LimitStates:
    states: tuple[LimitState, ...]
    governing: LimitState
    warnings: tuple[Notice, ...]


def limit_states(strength: Strength, analysis: ElasticAnalysis) -> LimitStates:
    """Check a solved beam by the chosen rules. The solver's own buckling moment is always among the states."""
    check = _Check(strength, analysis)
    check.solver_states()
    if {"asce", "hampton"} & set(strength.rules):
        check.asce_section()
    if "asce" in strength.rules:
        check.asce_buckling()
    if "hampton" in strength.rules:
        check.hampton_buckling()
    if "davalos" in strength.rules:
        check.davalos_states()
    if not check.states:
        raise InputError("No limit state can be checked for these loads. Give F_L, or leave out [strength].")
    return LimitStates(tuple(check.states), max(check.states, key=lambda state: state.utilisation), (*check.notices(),))


class _Check:
    def __init__(self, strength: Strength, analysis: ElasticAnalysis) -> None:
        section = analysis.file.section
        if not (section.shape and section.h and section.b and section.t_w and section.t_f):
            raise InputError("[strength] needs the section's shape with h, b, t_w and t_f. Give them under [section].")
        if analysis.profile.properties["z_j"]:
            raise InputError("The rules of [strength] are for sections with equal flanges. Leave out [strength].")
        self.strength, self.analysis, self.beam = strength, analysis, analysis.beam
        self.shape, self.h, self.b, self.t_w, self.t_f = section.shape, section.h, section.b, section.t_w, section.t_f
        self.E, self.G, self.properties = float(self.beam.E), float(self.beam.G), analysis.profile.properties
        self.M = float(np.abs(analysis.diagrams.moment).max())
        self.V = float(np.abs(analysis.diagrams.shear).max())
        self.states: list[LimitState] = []
        self.unchecked: list[str] = []
        self.rule_notices: list[Notice] = []

    def add(self, name: str, rule: str, unit: str, resistance: Numbers, effect: float) -> None:
        if effect > 0:
            design = float(resistance) / self.strength.gamma_M
            factor = design / effect
            self.states.append(LimitState(name, rule, unit, design, effect, 1 / factor, factor, factor * self.M))

    def given(self, name: str, *keys: str) -> list[float]:
        """Return these values of [strength], or none if one is missing, which leaves the state unchecked."""
        if missing := [key for key in keys if getattr(self.strength, key) is None]:
            self.unchecked.append(f"{name} (give {' and '.join(missing)})")
        return [] if missing else [getattr(self.strength, key) for key in keys]

    def notify(self, message: str) -> None:
        self.rule_notices.append(Notice("limit-state-rule", message))

    def notices(self) -> Iterator[Notice]:
        if unchecked := list(dict.fromkeys(self.unchecked)):
            yield Notice("limit-state-unchecked", f"Not checked, though it may govern: {listing(unchecked)}.")
        yield from self.rule_notices

    def solver_states(self) -> None:
        analysis = self.analysis
        if analysis.buckling:
            self.add(LTB, "beam elements", MOMENT, abs(analysis.buckling.M_cr), self.M)
        if analysis.imperfect:
            for F_L in self.given("biaxial stress", "F_L"):
                second_order = SecondOrder(self.beam, bow_of(analysis.imperfect.settings), analysis.profile.corners)
                if (limit := second_order.stress_limit(F_L)).reached:
                    self.add("biaxial stress", "Hampton", STRESS, F_L, F_L / limit.load_factor)
        if any(load.torque or load.lateral or load.eccentricity for load in self.beam.loads):
            self.unchecked.append("shear from torque and lateral loads")

    def asce_section(self) -> None:
        h, t_w, W_y = self.h, self.t_w, self.properties["W_y"]
        for F_L in self.given("rupture", "F_L"):
            self.add("rupture", "ASCE", MOMENT, asce.rupture_moment(F_L, W_y), self.M)
        webs = 2 if shape_codes(self.shape) == BOX else 1
        for F_LT in self.given("shear", "F_LT"):
            self.add("shear", "ASCE", FORCE, webs * asce.shear_strength(F_LT, h, t_w), self.V)
        if not (panel := self.given("local buckling", "E_T", "nu_LT")):
            return
        (E_T, nu_LT), E, G = panel, self.E, self.G
        dimensions = (self.shape, h, self.b, t_w, self.t_f)
        if shape_codes(self.shape) == I_SHAPE:
            f_web = asce.web_buckling_stress(h, t_w, E, E_T, G, nu_LT)
            f_flange = asce.flange_buckling_stress(*dimensions, E, E_T, G, E, E_T, f_web)
            self.add("flange local buckling", "ASCE", MOMENT, f_flange * W_y, self.M)
            self.add("web local buckling", "ASCE", MOMENT, f_web * W_y, self.M)
        else:
            stress = local_buckling_stress(*dimensions, E, E_T, G, nu_LT)
            self.add("local buckling", "Kollár, uniform compression", MOMENT, stress * W_y, self.M)
        f_shear = asce.shear_buckling_stress(h, t_w, E, E_T, G, nu_LT)
        self.add("shear buckling", "ASCE", FORCE, webs * asce.shear_buckling_force(f_shear, h, t_w), self.V)

    def asce_buckling(self) -> None:
        """Check each length between restraints against twist, and keep the worst."""
        restraints: list[Support | Brace] = [*self.beam.supports, *self.beam.braces]
        held = sorted({float(each.x) for each in restraints if each.lateral == RIGID and each.twist == RIGID})
        x, moment = self.analysis.diagrams.x, self.analysis.diagrams.moment
        bays = []
        for start, end in pairwise(held):
            inside = (x[:-1] >= start) & (x[1:] <= end) & (np.diff(x) > 0)
            if (largest := float(np.abs([moment[:-1][inside], moment[1:][inside]]).max(initial=0))) > 1e-9 * self.M:
                C_b = asce.moment_gradient_factor(largest, *np.interp(np.linspace(start, end, 5)[1:4], x, moment))
                bays.append((float(asce.ltb_moment(*self.stiffnesses, end - start, C_b)), largest))
        if bays:
            self.add(LTB, "ASCE", MOMENT, *min(bays, key=lambda bay: bay[0] / bay[1]))
        if not held or held[0] > 0 or held[-1] < self.beam.length:
            self.notify("The ASCE formula for buckling does not cover a free end. The beam elements do.")

    @property
    def stiffnesses(self) -> tuple[float, float, float, float, float]:
        return self.E, self.G, self.properties["I_z"], self.properties["I_t"], self.properties["I_w"]

    def hampton_buckling(self) -> None:
        if (layout := _one_point_load(self.beam)) is None or shape_codes(self.shape) != I_SHAPE:
            self.notify("Hampton's formula is left out: it needs an I-beam on 1 to 3 spans with forks and one load.")
            return
        if (f := hampton.gradient_term(*layout)) >= 1:
            self.notify("Hampton's formula is left out: it has no answer for a load so near a support.")
            return
        span = loaded_span(*layout)
        M_x = hampton.bending_moment(*self.stiffnesses, span.length, f)
        self.add(LTB, "Hampton", MOMENT, M_x, float(span.M_max * np.abs(self.beam.loads[0].force)))
        for notice in hampton.validity_notices(*layout):
            self.notify(f"Hampton's formula: {notice.message}")

    def davalos_states(self) -> None:
        """Apply the report's rules with the section's own I_y, not its estimate from the overall depth."""
        shape, h, b, t_w, t_f, E, G = self.shape, self.h, self.b, self.t_w, self.t_f, self.E, self.G
        davalos.webs_of(shape)
        D = E * self.properties["I_y"]
        layout = _one_point_load(self.beam)
        if layout and not layout[2] and np.isclose(layout[1], layout[0] / 2):
            _, _, I_z, I_t, I_w = self.stiffnesses
            load = davalos.global_buckling_load(E * I_z, G * I_t, E * I_w, layout[0])
            self.add(LTB, "Davalos", MOMENT, load * davalos.moment_per_load(layout[0]), self.M)
        else:
            self.notify("Davalos's eq. 9 is left out: it is for one span with forks and a load at midspan.")
        if panel := self.given("local buckling", "E_T", "nu_LT"):
            E_T, nu_LT = panel
            zeta = davalos.restraint(shape, h, b, E_T, E_T)
            stress = davalos.local_buckling_stress(shape, b, t_f, E, E_T, G, nu_LT, zeta)
            self.add("flange local buckling", "Davalos", MOMENT, davalos.local_buckling_moment(stress, D, E, h), self.M)
            for notice in davalos.web_notices(stress, asce.web_buckling_stress(h, t_w, E, E_T, G, nu_LT)):
                self.notify(notice.message)
        for F_L in self.given("rupture", "F_L"):
            self.add("rupture", "Davalos", MOMENT, davalos.rupture_moment(F_L, D, E, h, t_f), self.M)
        for F_LT in self.given("shear", "F_LT"):
            # Table 7 sets the midspan load, which is twice the shear force, against the webs' strength.
            share, rule = (1.0, "Davalos, statics") if self.strength.shear == "statics" else (0.5, "Davalos, Table 7")
            self.add("shear", rule, FORCE, share * davalos.web_strength(shape, F_LT, h, t_w), self.V)


def _one_point_load(beam: Beam) -> tuple[float, float, float, float] | None:
    """Return L, x_P, L_2 and L_3 of a beam with a plain fork at each end and one force, or None for any other."""
    places = sorted(float(support.x) for support in beam.supports)
    forks = all(support == Support(support.x, height=support.height) for support in beam.supports)
    load = beam.loads[0]
    if beam.braces or not forks or len(beam.loads) > 1 or not isinstance(load, PointLoad) or load.moment:
        return None
    if not 2 <= len(places) <= 4 or not np.allclose([places[0], places[-1]], [0, float(beam.length)]) or not load.force:
        return None
    L, L_2, L_3 = np.pad(np.diff(places), (0, 4 - len(places))).tolist()
    return L, float(load.x), L_2, L_3
