"""Twist of an open section under one concentrated torque, with both ends held against twist (Vlasov's equation)."""

from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array, Mask, Numbers
from calibrate.mechanics.rows import refuse, require_positive


@dataclass(frozen=True)
class Twist:
    """The largest magnitudes along the member, for a unit torque."""

    angle: Array
    rate: Array
    """φ′, which gives the St Venant shear stress G·t·φ′."""
    curvature: Array
    """φ″, which gives the warping normal stress E·ω·φ″."""
    third_derivative: Array
    """φ‴, which gives the warping shear stress E·S_ω·φ‴/t."""


def unit_twist(*, GI_t: Numbers, EI_w: Numbers, L: Numbers, x_T: Numbers, warping_fixed: Mask | bool = False) -> Twist:
    """Return the response to a unit torque at x_T from one end.

    The solution is that of an endless member plus terms that decay from each end. Unlike the usual hyperbolic
    functions, these neither overflow nor cancel in a long member.
    """
    require_positive(GI_t=GI_t, EI_w=EI_w, L=L)
    outside = np.less_equal(x_T, 0) | np.greater_equal(x_T, L)
    refuse(outside, "x_T is {x} mm, but the torque must lie between 0 and {L} mm.", x=x_T, L=L)
    decay = np.sqrt(EI_w / GI_t)
    # From here on, lengths are multiples of the decay length, and the last axis runs along the member.
    end, load, fixed = (v[..., None] for v in np.broadcast_arrays(L / decay, x_T / decay, warping_fixed))
    share = np.linspace(0, 1, 101)
    x = np.concatenate([load * share, load + (end - load) * share], axis=-1)
    side = np.repeat([-1.0, 1.0], share.size)
    distance = np.abs(x - load)
    near, left, right, zero = np.exp(-distance), np.exp(-x), np.exp(x - end), 0 * x
    # Each derivative as its four free terms and the term of the load.
    terms = [
        np.stack([zero + 1, x, left, right, -(distance + near) / 2], axis=-1),
        np.stack([zero, zero + 1, -left, right, -side * (1 - near) / 2], axis=-1),
        np.stack([zero, zero, left, right, -near / 2], axis=-1),
        np.stack([zero, zero, -left, right, side * near / 2], axis=-1),
    ]
    twist, rate, curvature = (term[..., [0, -1], :] for term in terms[:3])
    conditions = np.concatenate([twist, np.where(fixed[..., None], rate, curvature)], axis=-2)
    system = np.where(np.isnan(end + load)[..., None], np.eye(4), conditions[..., :4])
    constants = np.linalg.solve(system, -conditions[..., 4:])
    largest = (np.abs((term[..., :4] @ constants)[..., 0] + term[..., 4]).max(axis=-1) for term in terms)
    return Twist(*(value * decay ** (1 - order) / GI_t for order, value in enumerate(largest)))
