"""The ultimate load as JSON content and as lines of text."""

import math
from collections.abc import Mapping
from typing import Any

from calibrate.beam.analyses.ultimate import Ultimate
from calibrate.beam.display.text import HeadlineRow, headline
from calibrate.mechanics.ultimate import Member
from calibrate.output.console import paragraph

ENDINGS = {
    "peak": "are the peak of the path",
    "plateau": "form a plastic mechanism",
    "limit-twist": "reach limit_twist",
    "limit-deflection": "reach limit_deflection",
}


def ultimate_content(ultimate: Ultimate) -> dict[str, Any]:
    """Return what beam.json holds under "ultimate": N, mm, MPa and radians."""
    case, member, fault, failure = ultimate.case, ultimate.case.member, ultimate.fault, ultimate.failure
    return {
        "load_factor": ultimate.load_factor,
        "M_u": ultimate.M_u,
        "N_u": ultimate.N_u,
        "outcome": fault.code.removeprefix("ultimate-") if fault else failure and failure.criterion,
        "reason": fault and fault.message,
        "largest": failure and {name: size for name, size in failure.state.items() if name != "load_factor"},
        "M_pl": case.M_pl,
        "N_pl": case.N_pl,
        "critical_load_factor": case.discretised.elastic.critical_factor,
        "section_class": case.plate.section_class,
        "f_y": member.f_y,
        "residual_stress": {"pattern": member.residual.pattern, "compression": member.residual.compression},
    }


def ultimate_text(ultimate: Ultimate) -> list[str]:
    case, failure = ultimate.case, ultimate.failure
    if failure is None:
        return ["There is no ultimate load: the warnings say why.", paragraph(_assumptions(ultimate))]
    lines = [HeadlineRow("Ultimate factor", failure.load_factor, f"the loads times this {ENDINGS[failure.criterion]}")]
    if ultimate.M_u:
        share = f"{ultimate.M_u / case.M_pl:.3f} of M_pl = {case.M_pl / 1e6:.5g} kN·m"
        lines.append(HeadlineRow("M_u [kN·m]", ultimate.M_u / 1e6, f"the largest first-order moment then: {share}"))
    if ultimate.N_u:
        share = f"{ultimate.N_u / case.N_pl:.3f} of N_pl = {case.N_pl / 1e3:.5g} kN"
        lines.append(HeadlineRow("N_u [kN]", ultimate.N_u / 1e3, f"the axial force then: {share}"))
        N_cr = case.discretised.elastic.critical_factor * case.member.axial_force
        lines.append(HeadlineRow("N_cr [kN]", N_cr / 1e3, "the axial force as the perfect, elastic member buckles"))
    return [*headline(lines), paragraph(f"{_deformations(failure.state)} {_assumptions(ultimate)}")]


def _deformations(largest: Mapping[str, float]) -> str:
    return (
        f"At that load it has moved {largest['vertical']:.1f} mm vertically and {largest['lateral']:.1f} mm sideways, "
        f"and twisted by {math.degrees(largest['twist']):.1f}°."
    )


def _assumptions(ultimate: Ultimate) -> str:
    member = ultimate.case.member
    hardening = f"hardening of {member.hardening:g}·E" if member.hardening else "no hardening"
    return (
        f"Assumed: f_y = {member.f_y:g} MPa (class {ultimate.case.plate.section_class}) and {hardening}; "
        f"{_bow(member)}; {_residual_stresses(ultimate)}."
    )


def _bow(member: Member) -> str:
    bow = member.bow
    if not bow.size:
        return "no bow"
    size = f"L/{1 / bow.size:.5g}" if bow.per_length else f"{bow.size:g} mm"
    return f"a bow of {size} {'as a sine wave' if bow.shape == 'sine' else 'in the shape of the buckling mode'}"


def _residual_stresses(ultimate: Ultimate) -> str:
    residual, settings = ultimate.case.member.residual, ultimate.case.file.ultimate
    if not residual.compression:
        return "no residual stresses"
    kind = "residual stresses of welding" if residual.pattern == "welded" else "linear residual stresses"
    stated = settings is not None and isinstance(settings.residual_stress, float)
    standing = "" if stated else " (a usual value, not confirmed in a standard)"
    return f"{kind}, with {residual.compression:.4g} MPa in compression{standing}"
