"""Annex D with V_rt on 100,000 synthetic tests, beside one evaluation of the model and beside a plain script."""

import math
import statistics
from timeit import timeit

import numpy as np

from benchmarks.synthetic import COVS, MODEL, STUDY, beams
from calibrate.annex_d.resistance import calibrate_resistance
from calibrate.curves.families import general
from calibrate.mechanics.critical_moment import three_factor_moment
from calibrate.mechanics.sections import section_properties
from calibrate.study.data.loading import open_study
from calibrate.study.data.selection import select_tests
from calibrate.study.graph.model import build_model
from calibrate.study.prediction.measurement import measure as measure_models
from calibrate.study.prediction.states import predict

C1, C2, ALPHA, PLATEAU = (MODEL[key] for key in ("C1", "C2", "alpha", "plateau"))


def model_once(x):
    section = section_properties("I", x["h"], x["b"], x["t_w"], x["t_f"])
    M_R = section.W_y * x["sigma_loc"]
    M_cr = three_factor_moment(
        E=x["E"], G=x["G"], I_z=section.I_z, I_t=section.I_t, I_w=section.I_w, L=x["L"], C1=C1, C2=C2, z_g=x["z_g"]
    )
    return general(np.sqrt(M_R / M_cr), alpha=ALPHA, plateau=PLATEAU) * M_R


def ours(selection):
    study = selection.loaded.study
    model = build_model(selection.loaded, study.model)
    return calibrate_resistance(predict(study, measure_models([model], selection)[0]).sample).gamma_M


def _g(E, G, sigma_loc, I_t, I_w, I_z, W_y, L, z_g):
    N_cr = math.pi**2 * E * I_z / L**2
    squared = W_y * sigma_loc / (C1 * N_cr * (math.sqrt(I_w / I_z + G * I_t / N_cr + (C2 * z_g) ** 2) - C2 * z_g))
    phi = 0.5 * (1 + ALPHA * max(math.sqrt(squared) - PLATEAU, 0) + squared)
    return min(1 / (phi + math.sqrt(phi**2 - squared)), 1) * W_y * sigma_loc


def plain_script(rows):
    """What an engineer would write with the math module: the same central differences, row by row."""
    r_e, r_t, V_rt = [], [], []
    for _, h, b, t_w, t_f, L, z_g, E, G, sigma_loc, M_u in rows:
        web = h - 2 * t_f
        I_z = (2 * t_f * b**3 + web * t_w**3) / 12
        I_t = (2 * b * t_f**3 + (h - t_f) * t_w**3) / 3
        W_y = (b * h**3 - (b - t_w) * web**3) / (6 * h)
        x = [E, G, sigma_loc, I_t, t_f * b**3 * (h - t_f) ** 2 / 24, I_z, W_y, L, z_g]
        g, variance = _g(*x), 0.0
        for at, cov in enumerate(COVS.values()):
            up, down = x.copy(), x.copy()
            up[at] *= 1 + 1e-4 * cov
            down[at] *= 1 - 1e-4 * cov
            variance += ((_g(*up) - _g(*down)) / (2e-4 * g)) ** 2
        r_e.append(M_u)
        r_t.append(g)
        V_rt.append(math.sqrt(variance))
    b = sum(e * t for e, t in zip(r_e, r_t, strict=True)) / sum(t * t for t in r_t)
    logs = [math.log(e / (b * t)) for e, t in zip(r_e, r_t, strict=True)]
    mean = statistics.fmean(logs)
    V_delta = math.sqrt(math.expm1(sum((x - mean) ** 2 for x in logs) / (len(logs) - 1)))
    return statistics.fmean(math.exp((3.04 - 1.64) * math.sqrt(math.log1p(V_delta**2 + V**2))) for V in V_rt)


def measure():
    frame = beams(100_000)
    selection, rows = select_tests(open_study(STUDY, frame)), list(frame.itertuples(index=False, name=None))
    arrays = {name: frame[name].to_numpy() for name in frame}
    assert math.isclose(ours(selection), plain_script(rows), rel_tol=1e-4)
    works = (lambda: model_once(arrays), lambda: ours(selection), lambda: plain_script(rows))
    rounds = [[timeit(work, number=1) for work in works] for _ in range(9)]
    once, engine, script = map(statistics.median, zip(*rounds, strict=True))
    work = "Annex D with V_rt, `ltb` model, 7 scattered variables, 100,000 tests"
    return [
        (work, "One evaluation of the model", engine / once, "At most 25 times its time"),
        ("The same", "A row-by-row script in plain Python", script / engine, "At least 30 times faster"),
    ]
