"""The beam solver beside the shell analyses of Nguyen (2014), chapter 5. They are another model, and no target."""

from dataclasses import replace
from math import radians

from calibrate.mechanics.beam import RIGID, Beam, Bow, Brace, PointLoad, SecondOrder, Section, Support, buckle
from calibrate.mechanics.sections import section_properties
from validation.checks import Check, Topic

# Table 4.4, with the shear areas of the nominal dimensions. E is the mean of the flanges in Table 5.1.
SECTIONS = {
    "I": (Section(3.10e6, 2.19e5, 2.15e4, 6.83e8, A_vz=684, A_vy=600), 32450, 4200),
    "C1": (Section(2.65e6, 2.79e5, 1.72e4, 6.35e8, A_vz=684, A_vy=500), 30100, 4800),
}
OVERHANGS = {1828: 36, 2438: 31, 2844: 78, 3454: 23, 4064: 18}
BOWS = {1828: 0.78, 2438: 2.86, 2844: 1.95, 3454: 2.72, 4064: 2.66}
HEIGHTS = {"TF": 60, "SC": 0, "BF": -60}
BETWEEN_RODS = 102


def specimen(
    span: float, position: str, name: str = "I", *, overhang: float | None = None, ec2: bool = False, offset: float = 0
) -> Beam:
    """Return a test beam under 1 kN. EC2 has a second pair of rods inside each support."""
    section, E, G = SECTIONS[name]
    end = OVERHANGS[span] if overhang is None else overhang
    rods = [Brace(x, lateral=RIGID, twist=RIGID) for x in (end + BETWEEN_RODS, end + span - BETWEEN_RODS)]
    load = PointLoad(end + span / 2, 1e3, HEIGHTS[position], eccentricity=offset)
    return Beam(span + 2 * end, section, E, G, [Support(end), Support(end + span)], [load], rods if ec2 else [])


def limiting_load(beam: Beam, bow: float) -> float:
    return SecondOrder(beam, Bow(bow)).twist_limit(radians(3)).load_factor


def _spread(checks: list[Check]) -> str:
    differences = [_change(check.ours, check.printed) for check in checks]
    return f"{min(differences):+.0f} % to {max(differences):+.0f} %"


def eigenvalues() -> Topic:
    printed = {
        ("I", False): (
            (3.86, 5.38, 8.24),
            (2.06, 2.8, 4.03),
            (1.54, 2.05, 2.84),
            (1.02, 1.32, 1.77),
            (0.75, 0.95, 1.22),
        ),
        ("C1", False): (
            (4.01, 5.95, 9.56),
            (2.17, 3.11, 4.68),
            (1.61, 2.26, 3.28),
            (1.0, 1.46, 2.03),
            (0.77, 1.02, 1.38),
        ),
        ("I", True): ((9.49, 12.6, 18.8), (4.46, 6.0, 8.52), (3.03, 4.06, 5.61), (1.89, 2.49, 3.35), (1.3, 1.68, 2.19)),
    }
    checks = [
        Check(
            f"{name}-{span}, {'EC2' if ec2 else 'EC1'}, {position}: kN",
            buckle(specimen(span, position, name, ec2=ec2)).load_factor,
            printed=value,
        )
        for (name, ec2), table in printed.items()
        for span, row in zip(OVERHANGS, table, strict=True)
        for position, value in zip(HEIGHTS, row, strict=True)
    ]
    text = (
        "The beams have the section properties of Table 4.4, the flanges' mean modulus, the tested overhangs and "
        f"shear deformation. With EC1 they differ from the shells by {_spread(checks[:15])} for the I, and by "
        f"{_spread(checks[15:30])} for the channel. Likely reasons why the shells are stiffer: the bottom flange is "
        "held over a bearing 40 mm long, the channel's web is held over its whole depth, and the thickened junctions "
        "raise I_w by 3 %. Their web can also distort, which is the likely reason why a load at mid-depth gives less "
        "than the geometric mean of the two flange loads, as it does not for a beam.\n\n"
        "For EC2 the beams have both pairs of rods, 102 mm apart, each holding the section sideways and against "
        f"twist. They then differ from the shells by {_spread(checks[30:])}. Such rods fix warping as well as lateral "
        "rotation, which explains why the shells lie far above the formula with k_w = 1, and above the tests."
    )
    return Topic("Nguyen's shell buckling loads (Table 5.5)", text, checks)


def limiting_loads() -> Topic:
    printed = {
        1828: ((3.38, 3.61, 3.86), (4.62, 4.97, 5.36), (6.91, 7.50, 8.10)),
        2438: ((1.56, 1.93, 1.81), (2.05, 2.58, 2.44), (2.80, 3.52, 3.39)),
        2844: ((1.27, 1.45, 1.48), (1.66, 1.92, 1.97), (2.25, 2.62, 2.74)),
        3454: ((0.81, 0.95, 0.92), (1.00, 1.20, 1.17), (1.28, 1.53, 1.51)),
        4064: ((0.62, 0.72, 0.70), (0.76, 0.90, 0.88), (0.96, 1.15, 1.13)),
    }
    checks = [
        Check(
            f"I-{span}, {position}, bow {BOWS[span]} mm (shell: {against:.2f} with −δ, {straight:.2f} straight, "
            f"{along:.2f} with +δ): kN",
            limiting_load(specimen(span, position), BOWS[span]),
            printed=(against + along) / 2,
        )
        for span, row in printed.items()
        for position, (against, straight, along) in zip(HEIGHTS, row, strict=True)
    ]
    text = (
        "The second-order response with the measured bow of Table 5.3, for EC1. The shell's four flange outstands "
        "differ in modulus, so it twists even when straight, and the bow's side matters. The beam is of one material: "
        "the printed column is therefore the mean of the shell's two sides, from which it differs by "
        f"{_spread(checks)}. That is about the difference in the buckling loads above."
    )
    return Topic("Nguyen's shell loads at a twist of 3° (Table 5.6)", text, checks)


def _change(changed: float, base: float) -> float:
    return 100 * (changed / base - 1)


def _critical_change(changed: Beam, base: Beam) -> float:
    return _change(buckle(changed).load_factor, buckle(base).load_factor)


def sensitivities() -> Topic:
    checks = []
    plain = section_properties("I", 120, 60, 6, 6)
    for case, beam, printed in (
        ("EC1, least (1828 mm, BF)", specimen(1828, "BF"), 6),
        ("EC1, most (4064 mm, TF)", specimen(4064, "TF"), 15),
        ("EC2, least (1828 mm, BF)", specimen(1828, "BF", ec2=True), 4),
        ("EC2, most (4064 mm, TF)", specimen(4064, "TF", ec2=True), 11),
    ):
        bare = replace(beam, section=replace(beam.section, I_z=plain.I_z, I_t=plain.I_t, I_w=plain.I_w))
        checks.append(Check(f"Fillets, {case}", _critical_change(beam, bare), printed=printed))

    for span, position, *printed_changes in (
        (1828, "TF", -10, 7),
        (4064, "TF", -17, 10),
        (1828, "SC", -9, 5),
        (4064, "SC", -14, 8),
        (1828, "BF", -6, 4),
        (4064, "BF", -12, 7),
    ):
        beam = specimen(span, position)
        for G, printed in zip((3000, 5000), printed_changes, strict=True):
            case = f"G from 4.2 to {G / 1e3:g} GPa, {span} mm, {position}"
            checks.append(Check(case, _critical_change(replace(beam, G=G), beam), printed=printed))

    beam = specimen(2438, "SC")
    for bow, printed in ((3.1, -15), (10, -50)):
        change = _change(limiting_load(beam, bow), limiting_load(beam, 0))
        checks.append(Check(f"Bow of {bow} mm, 2438 mm, SC: load at 3°", change, printed=printed))

    base = limiting_load(specimen(2844, "TF"), BOWS[2844])
    for offset, side, printed in ((3, "with", -15), (-3, "against", 19)):
        change = _change(limiting_load(specimen(2844, "TF", offset=offset), BOWS[2844]), base)
        checks.append(Check(f"Eccentricity of 3 mm {side} the bow, 2844 mm, TF: load at 3°", change, printed=printed))

    base = limiting_load(specimen(3454, "SC"), BOWS[3454])
    for position, printed in (("TF", -20), ("BF", 30)):
        change = _change(limiting_load(specimen(3454, position), BOWS[3454]), base)
        checks.append(Check(f"Load from SC to {position}, 3454 mm: load at 3°", change, printed=printed))

    for position, printed in (("TF", 33), ("SC", 28), ("BF", 26)):
        change = _critical_change(specimen(1500, position, overhang=1250), specimen(1500, position, overhang=0))
        checks.append(Check(f"Overhangs of 1250 mm on 1500 mm, {position}", change, printed=printed))
    text = (
        "Changes in per cent, of the buckling load unless the case says otherwise. The effects of G and of the load's "
        "height agree within about two points, and those of the fillets within three.\n\n"
        "The shell's unequal flanges act as a further imperfection. Its straight beam reaches 3° about 8 % below its "
        "buckling load, so a bow costs it less than it costs a perfect beam. For the same reason, 3 mm of "
        "eccentricity about cancels the shell's imperfections, but more than cancels the beam's bow and twists it the "
        "other way.\n\n"
        "Overhangs restrain warping in both models. The shell gains more, most with the highest loads: probably "
        "because an overhang also stiffens an open end against distortion, which beam theory leaves out. The thesis "
        "prints 12 % for G = 3 GPa at 4064 mm, BF, without its minus sign."
    )
    return Topic("Nguyen's shell sensitivities (section 5.5)", text, checks)


TOPICS = [eigenvalues, limiting_loads, sensitivities]
