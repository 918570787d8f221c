"""The uniform moment between forks, against which an equivalent C1 is measured."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from calibrate.mechanics.beam.batch import Held
from calibrate.mechanics.beam.bending import largest_moment, moment_and_shear, stations
from calibrate.mechanics.beam.buckling import Buckling
from calibrate.mechanics.critical_moment import three_factor_moment


@dataclass(frozen=True)
class Segment:
    """The part of a beam that drives its buckling."""

    start: float
    end: float
    M_max: float
    """The size of its largest moment under the loads as given."""
    M_cr_0: float
    """Its critical moment if that were uniform, between forks and without shear deformation."""

    def equivalent_C1(self, load_factor: float) -> float:
        return load_factor * self.M_max / self.M_cr_0


def critical_segment(buckling: Buckling) -> Segment:
    """Return the segment with the largest ∫(M·φ)² dx, which is the energy of the lateral bending that it causes.

    Segments end at supports, at braces that fix both lateral displacement and twist, and at the ends of the beam.
    """
    mesh, shape, beams = buckling.mesh, buckling.shape, buckling.mesh.beams
    braced = np.flatnonzero(np.isinf(mesh.springs[0][:, (Held.LATERAL, Held.TWIST)]).all(axis=1))
    segments = list(pairwise(np.unique(np.concatenate([[0, mesh.h.size], mesh.support_nodes[0], braced]))))
    moment = moment_and_shear(mesh, buckling.bending, stations(mesh))[0]
    twist, x = shape.twist.reshape(moment.shape), shape.x.reshape(moment.shape)
    energy = np.asarray(np.trapezoid((moment * twist) ** 2, x))
    shares = np.array([energy[first:last].sum() for first, last in segments])
    first, last = segments[np.argmax(shares >= 0.999 * shares.max())]
    peak = float(largest_moment(buckling.bending.moment[:, first:last])[0])
    start, end = mesh.x[0, [first, last]].tolist()
    M_cr_0 = three_factor_moment(
        E=1.0, G=1.0, I_z=beams.EI_z, I_t=beams.GI_t, I_w=beams.EI_w, L=end - start, z_j=beams.z_j * np.sign(peak)
    )
    return Segment(start, end, abs(peak), float(M_cr_0[0]))
