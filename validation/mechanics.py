"""The beam solver beside classical solutions, other programs and closed forms."""

from math import pi, sqrt

import numpy as np

from calibrate.mechanics.beam import RIGID, Beam, DistributedLoad, PointLoad, Section, Support, buckle
from calibrate.mechanics.beam.model import end_plate_stiffness
from calibrate.mechanics.critical_moment import LOADINGS, moment_factors, three_factor_moment
from calibrate.mechanics.sections import section_properties
from calibrate.models.ltb_solver import solver_moment
from validation.checks import Check, Topic

ROOT = Support(0, in_plane_rotation=RIGID, lateral_rotation=RIGID, warping=RIGID)
IPE_300 = Section(I_y=8.356e7, I_z=6.04e6, I_t=2.07e5, I_w=1.259e11)
NGUYEN_I = Section(I_y=3.1e6, I_z=2.19e5, I_t=2.15e4, I_w=6.83e8)
TOLERANCE = 0.003


def forks(length: float, **restraints: float) -> list[Support]:
    return [Support(0, **restraints), Support(length, **restraints)]


def uniform_moment(length: float) -> list[PointLoad]:
    return [PointLoad(0, moment=1), PointLoad(length, moment=-1)]


def critical_moments() -> Topic:
    checks = []
    narrow = Section(I_y=1e3, I_z=1, I_t=1, I_w=0)
    for case, supports, load, value in (
        ("forks, midspan load: P·L²", forks(1), PointLoad(0.5, 1), 16.94),
        ("forks, uniform load: q·L³", forks(1), DistributedLoad(0, 1, 1), 28.31),
        ("cantilever, tip load: P·L²", [ROOT], PointLoad(1, 1), 4.013),
    ):
        ours = buckle(Beam(1, narrow, 1, 1, supports, [load])).load_factor
        checks.append(Check(f"I_w = 0, {case}/√(EI_z·GI_t)", ours, value, relative=TOLERANCE))

    for L, fixity, values in (
        (1828, 0, (3.540, 5.169, 7.499)),
        (4064, 0, (0.691, 0.857, 1.058)),
        (4064, RIGID, (0.958, 1.344, 1.877)),
    ):
        for z_g, value in zip((60, 0, -60), values, strict=True):
            beam = Beam(L, NGUYEN_I, 30600, 4200, forks(L, lateral_rotation=fixity), [PointLoad(L / 2, 1e3, z_g)])
            case = f"Nguyen's I, L = {L} mm{', lateral rotation fixed' if fixity else ''}, z_g = {z_g} mm: P in kN"
            checks.append(Check(case, buckle(beam).load_factor, value, relative=TOLERANCE))

    point, spread = PointLoad(2500, 1, 150), DistributedLoad(0, 5000, 1, 150)
    for case, restraints, load, value in (
        ("midspan load, forks", {}, point, 111.19),
        ("midspan load, ends fixed in plane", {"in_plane_rotation": RIGID}, point, 87.76),
        ("midspan load, warping fixed", {"warping": RIGID}, point, 191.80),
        ("uniform load, warping fixed", {"warping": RIGID}, spread, 177.22),
    ):
        ours = buckle(Beam(5000, IPE_300, 210e3, 81e3, forks(5000, **restraints), [load])).M_cr / 1e6
        checks.append(Check(f"IPE 300, 5 m, top flange, {case}: kN·m", ours, value, relative=TOLERANCE))

    for case, top, bottom, value in (("small", (150, 12), (200, 15), 8.044), ("large", (200, 15), (150, 12), 9.233)):
        girder = section_properties("I", 300, top[0], 10, top[1], b_bottom=bottom[0], t_f_bottom=bottom[1])
        section = Section(girder.I_y, girder.I_z, 394217, girder.I_w, girder.z_j)
        beam = Beam(19500, section, 210e3, 210e3 / 2.6, [*forks(19500), Support(9750)], [PointLoad(4875, 1e4)])
        case = f"Two spans of 9.75 m, monosymmetric, {case} flange on top: load factor"
        checks.append(Check(case, buckle(beam).load_factor, value, relative=TOLERANCE))

    for case, z_g, value in (("bottom flange", -0.3, 3.10), ("shear centre", 0, 2.35), ("top flange", 0.3, 1.21)):
        ours = buckle(Beam(1, Section(1e3, 1, 1, 0.3**2), 1, 1, [ROOT], [PointLoad(1, 1, z_g)])).M_cr / pi
        case = f"Cantilever, √(EI_w/GI_t)/L = 0.3, tip load at the {case}: M_cr·L/(π·√(EI_z·GI_t))"
        checks.append(Check(case, ours, value, relative=0.01))
    text = (
        "Without shear deformation. The first three are the classical solutions for a narrow rectangle. Nguyen's I "
        "has the properties of his Table 4.4, beside a separate beam-element calculation. The rest are taken from "
        "transcriptions, not from the originals: the IPE 300 is LTBeamN's, in Piotrowski and Szychowski, *Materials* "
        "15 (2022) 1275; the two-span girder is from LTBeamN's validation report; the cantilever is from NCCI SN006a."
    )
    return Topic("Elastic critical moments", text, checks)


def continuous_beams() -> Topic:
    sections = {4: Section(7.935, 2.67, 0.0612, 9.375), 3: Section(3.17, 1.13, 0.046, 2.13)}
    tests = (
        (4, (75,), 37.5, 18.75, 1.88, 2.388, 1.501),
        (3, (79.5,), 27, 17.83, 0.91, 1.003, 0.721),
        (4, (75, 30), 37.5, 13.73, 2.60, 4.776, 2.557),
        (3, (54, 51), 27, 10.90, 2.37, 3.705, 2.132),
        (3, (79.5, 25.5), 27, 14.76, 1.20, 1.633, 1.023),
        (4, (15, 75, 15), 52.5, 10.48, 3.50, 9.534, 4.394),
        (3, (54, 25.5, 25.5), 27, 9.92, 2.53, 4.286, 2.371),
        (3, (79.5, 15, 10.5), 27, 14.34, 1.20, 1.733, 1.071),
    )
    checks = []
    for number, (depth, spans, x_P, arm, tested, centre, flange) in enumerate(tests, start=1):
        x = np.cumsum([0, *spans]).tolist()
        centred, raised = (
            buckle(Beam(x[-1], sections[depth], 2997, 450, list(map(Support, x)), [PointLoad(x_P, 1, z_g)]))
            for z_g in (0, depth / 2)
        )
        name = f"Test {number}"
        checks += [
            Check(f"{name}, spans {', '.join(map(str, spans))} in: M_max/P", centred.M_max, None, arm, TOLERANCE),
            Check(f"{name}, load at the shear centre: kips", centred.load_factor, centre, relative=TOLERANCE),
            Check(f"{name}, load on the flange: kips", raised.load_factor, flange, tested, relative=TOLERANCE),
        ]
    text = (
        "Hampton (2020): pultruded I-beams on one to three spans, with forks at every support, E = 2997 ksi, G = 450 "
        "ksi and no shear deformation. The references are from a separate beam-element calculation. The printed load "
        "is the one measured. The load positions are inferred from the printed M_max/P, and the load's height from "
        "the description of the rig. The thesis's finite-difference loads are not converged, and are no target."
    )
    return Topic("Hampton's continuous beams by beam elements", text, checks)


def shear_deformation() -> Topic:
    E, G, checks = 20700, 3100, []
    wide = section_properties("I", 200, 200, 10, 10)
    for L in (1000, 2000, 4000):
        section = Section(wide.I_y, wide.I_z, wide.I_t, wide.I_w, A_vz=wide.A_vz, A_vy=wide.A_vy)
        lateral = 1 / (L**2 / (pi**2 * E * wide.I_z) + 1 / (G * wide.A_vy))
        exact = sqrt(lateral * (G * wide.I_t + lateral * wide.I_w / wide.I_z))
        rigid = three_factor_moment(E=E, G=G, I_z=wide.I_z, I_t=wide.I_t, I_w=wide.I_w, L=L)
        ours = buckle(Beam(L, section, E, G, forks(L), uniform_moment(L))).M_cr
        case = f"L = {L} mm, {100 * (1 - exact / rigid):.0f} % below the shear-rigid value: kN·m"
        checks.append(Check(case, ours / 1e6, exact / 1e6, relative=1e-5))
    text = (
        "An I 200×200×10 with E = 20.7 GPa and G = 3.1 GPa, between forks under a uniform moment. The closed form is "
        "M_cr² = N·(GI_t + N·I_w/I_z), with 1/N = L²/(π²·EI_z) + 1/(G·A_vy): shear softens lateral bending and "
        "warping alike."
    )
    return Topic("Shear deformation", text, checks)


def tabulated_factors() -> Topic:
    beam = {"E": 210e3, "G": 81e3, "I_z": IPE_300.I_z, "I_t": IPE_300.I_t, "I_w": IPE_300.I_w}
    checks = []
    for loading in LOADINGS[1:]:
        for k in (1.0,) if loading.endswith("points") else (1.0, 0.5):
            C1, C2 = moment_factors(loading, k)
            close = k == 1 and loading != "midspan-point"
            for z_g in (150, 0, -150):
                formula = three_factor_moment(**beam, L=5000, C1=C1, C2=C2, k=k, z_g=z_g)
                solver = solver_moment(**beam, L_b=5000, loading=loading, k=k, z_g=z_g)[0]
                case = f"{loading}, k = {k:g} (C1 = {C1:g}, C2 = {C2:g}), z_g = {z_g} mm: kN·m"
                checks.append(Check(case, float(formula) / 1e6, solver / 1e6, relative=0.025 if close else None))
    text = (
        "The three-factor formula with each named loading, beside the beam solver, for an IPE 300 of 5 m. The factors "
        "for a midspan load are those that Nguyen (2014) takes from NCCI SN003 (k = 1) and ENV 1993-1-1 (k = 0.5). The "
        "others are the usual tabulated values, and this table is their check. Two kinds of row have no tolerance, "
        "since the factors are kept as published: C2 = 0.63 overstates the effect of a midspan load's height, and with "
        "k = 0.5 the formula errs to either side. Prefer the solver for these."
    )
    return Topic("Tabulated C1 and C2", text, checks)


def end_plates() -> Topic:
    E, G, L, checks = 210e3, 81e3, 5000, []
    for t in (10, 25, 50):
        c_w = end_plate_stiffness(G=G, t=t, b=150, h_w=300 - 10.7)
        k_w = 1 - 0.5 / (1 + 2 * E * IPE_300.I_w / (c_w * L))
        with_root, without = (
            float(three_factor_moment(E=E, G=G, I_z=IPE_300.I_z, I_t=IPE_300.I_t, I_w=IPE_300.I_w, L=L, k_w=factor))
            for factor in (sqrt(k_w), k_w)
        )
        ours = buckle(Beam(L, IPE_300, E, G, forks(L, warping=c_w), uniform_moment(L))).M_cr
        checks.append(Check(f"Plates {t} mm thick: kN·m", ours / 1e6, without / 1e6, with_root / 1e6))
    text = (
        "An IPE 300 of 5 m under a uniform moment, with the warping spring c_w = G·t³·b·h_w/3 at each end. Nguyen's "
        "eq. 4.21 turns that spring into an approximate k_w. The printed column follows it as it stands, with a square "
        "root that keeps k_w above 0.71 even for a rigid plate. The reference leaves the root out."
    )
    return Topic("End plates", text, checks)


TOPICS = [critical_moments, continuous_beams, shear_deformation, tabulated_factors, end_plates]
