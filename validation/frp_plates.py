"""Plate theory, solved without the product's formulas, for the local buckling rules of ASCE and Davalos."""

from itertools import pairwise

import numpy as np

_TERMS = np.arange(1, 13)


def long_plate_stress(loading, h, t, E_L, E_T, G, nu_LT):
    """Return the critical "shear" or "bending" stress of an endless, simply supported plate, by Ritz's method."""
    rigidity = t**3 / (12 * (1 - nu_LT**2 * E_T / E_L))
    mixed = nu_LT * E_T * rigidity + G * t**3 / 6
    m, n = _TERMS[:, None], _TERMS[None, :]
    odd = (m + n) % 2
    difference = np.where(odd, m**2 - n**2, 1)
    across = _TERMS * np.pi / h
    stresses = []
    for along in np.pi / (h * np.geomspace(0.3, 5, 200)):
        stiffness = h / 2 * (rigidity * (E_L * along**4 + E_T * across**4) + 2 * mixed * (along * across) ** 2)
        if loading == "shear":
            work = 4j * along * odd * m * n / difference
        else:
            work = along**2 * 8 * h / np.pi**2 * odd * m * n / difference**2
        stresses.append(1 / (t * np.linalg.eigvalsh(work / np.sqrt(np.outer(stiffness, stiffness)))[-1]))
    return min(stresses)


def finite_strip_stress(h, b, t, E_L, E_T, G, nu_LT):
    """Return the flange stress at local buckling of an I section in bending, on centre lines, from CUFSM."""
    import cufsm_rs

    top = (h - t) / 2
    points = [(0, z) for z in np.linspace(-top, top, 9)]
    strips = [(node, node + 1) for node in range(1, 9)]
    for junction, z in ((1, -top), (9, top)):
        for tip in (-b / 2, b / 2):
            nodes = [junction, *range(len(points) + 1, len(points) + 4)]
            points += [(x, z) for x in np.linspace(0, tip, 4)[1:]]
            strips += pairwise(nodes)
    # The junctions are held, which leaves only local modes.
    held = {1: (0, 0), 9: (0, 0)}
    model = cufsm_rs.Model(
        [[1, E_T, E_L, nu_LT * E_T / E_L, nu_LT, G]],
        [[node, x, z, *held.get(node, (1, 1)), 1, 1, z / top] for node, (x, z) in enumerate(points, 1)],
        [[number, *strip, t, 1] for number, strip in enumerate(strips, 1)],
    )
    return float(np.min(model.strip(np.geomspace(0.5 * h, 3 * h, 25), neigs=1).load_factors))
