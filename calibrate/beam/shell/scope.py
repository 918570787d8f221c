"""What a beam file may hold that the shell model does not represent. All of it is refused."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from calibrate.beam.analyses.elastic import ElasticAnalysis
from calibrate.beam.analyses.setup import bow_of
from calibrate.beam.analyses.ultimate import i_section
from calibrate.beam.analyses.ultimate_limits import governing_plate
from calibrate.beam.inputs.beam_file import BeamFile
from calibrate.errors import InputError, listing
from calibrate.mechanics.beam import PointLoad
from calibrate.mechanics.sections import BOX, CHANNEL, shape_codes

_SIZES = {"shape", "h", "b", "t_w", "t_f", "r", "b_bottom", "t_f_bottom"}
_HALF_FLANGES = {"top_left", "top_right", "bottom_left", "bottom_right"}


def check_scope(elastic: ElasticAnalysis) -> None:
    """Raise an InputError for the first thing that the shell model would have to leave out."""
    for fault in chain(_section_faults(elastic.file), _restraint_faults(elastic), _analysis_faults(elastic)):
        raise InputError(f"The shell model {fault}")


def section_class(file: BeamFile) -> int:
    """Return the class of a file with [ultimate]."""
    assert file.ultimate is not None
    return governing_plate(i_section(file), file.ultimate.f_y, compressed=file.ultimate.axial_force > 0).section_class


def _section_faults(file: BeamFile) -> Iterator[str]:
    section = file.section
    if not section.shape or shape_codes(section.shape) == BOX:
        yield 'needs shape = "I" or "channel" under [section], with h, b, t_w and t_f.'
        return
    if given := sorted(section.model_fields_set - _SIZES):
        yield f"is built from the section's sizes, and cannot take {listing(given)}. Leave that out of [section]."
    if shape_codes(section.shape) == CHANNEL:
        if file.ultimate:
            yield "takes [ultimate] for I-sections only. For a channel, use [second_order]."
        if halves := sorted(file.shell.panels.model_fields_set & _HALF_FLANGES):
            yield f"of a channel has no panel {halves[0]}. Use top and bottom under [shell.panels]."


def _restraint_faults(elastic: ElasticAnalysis) -> Iterator[str]:
    file, beam = elastic.file, elastic.beam
    for kind in ("supports", "braces"):
        for number, entry in enumerate(getattr(file, kind), start=1):
            if entry.springs.given or entry.end_plate:
                yield f"has no springs or end plates. In {kind}[{number}], use fix or free."
    for number, support in enumerate(beam.supports, start=1):
        if not (support.vertical and support.lateral and support.twist):
            yield f"needs each support to hold vertical, lateral and twist. Change free in supports[{number}]."
        margin = min(float(support.x), float(beam.length - support.x))
        if file.shell.bearing and file.shell.bearing / 2 > margin + 1e-6 * beam.length:
            yield (
                f"has a bearing of {file.shell.bearing:g} mm around supports[{number}], which is only {margin:g} mm "
                "from the beam's end. Let the beam reach past the support, or shorten the bearing."
            )
    places = [float(support.x) for support in beam.supports]
    for number, load in enumerate(beam.loads, start=1):
        if isinstance(load, PointLoad) and load.moment and not np.isclose(load.x, places).any():
            yield f"takes a moment only at a support. Move loads[{number}], or replace it by forces."


def _analysis_faults(elastic: ElasticAnalysis) -> Iterator[str]:
    file = elastic.file
    if file.sweep:
        yield "is run for one beam, not for a sweep. Leave out the sweep, or use calibrate simulate."
    if file.ultimate and file.ultimate.axial_force:
        if not file.loads or file.ultimate.buckling_axis == "y":
            yield "takes axial_force only for a beam-column that can twist. Analyse a column without --shell."
        if file.ultimate.bow_shape == "mode":
            yield 'takes axial_force only with a sine bow. Write bow_shape = "sine" under [ultimate].'
        if file.second_order:
            yield "takes axial_force only for the ultimate load. Leave out [second_order]."
    if file.ultimate and not bow_of(file.ultimate).size:
        yield "needs a bow under [ultimate], since a straight model would never buckle. Give one, such as L/1000."
    if not elastic.buckling:
        yield "needs a load that bends the beam in its own plane. Add a force or a moment."
    if file.ultimate and (file.orthotropy or file.shell.panels.model_fields_set):
        yield "takes [ultimate] for one isotropic metal. With E_T or [shell.panels], use [second_order]."
    if file.ultimate and section_class(file) == 4 and not file.shell.local_imperfection:
        yield "of a section of class 4 needs local_imperfection under [shell]: flat walls would carry too much."
    if file.shell.local_imperfection and not (file.ultimate or file.second_order):
        yield "uses local_imperfection only with [ultimate] or [second_order]. Add one of them, or leave it out."
