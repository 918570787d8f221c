"""A beam's results as a few lines of plain text."""

import math

from calibrate.beam.analyses.beam import BeamAnalysis
from calibrate.beam.analyses.elastic import Imperfect
from calibrate.beam.analyses.limit_states import LimitStates
from calibrate.beam.analyses.sweep import SweepResult
from calibrate.beam.display.content import heading, largest_values, peak_index, shown, state_labels, sweep_table
from calibrate.beam.display.shell import shell_text
from calibrate.beam.display.text import HeadlineRow, figures, headline, limit_titles
from calibrate.beam.display.ultimate import ultimate_text
from calibrate.beam.findings import BeamFindings
from calibrate.output.console import blocks, paragraph, warning_lines
from calibrate.output.text import one_line, text_table

_SECTION_UNITS = {"A": "mm²", "I_y": "mm⁴", "I_z": "mm⁴", "I_t": "mm⁴", "I_w": "mm⁶", "z_j": "mm"}
_SHEAR_DEFORMATION = {False: "left out", True: "included", "in-plane": "in plane only", "lateral": "lateral only"}
_MOST_REACTIONS = 12
_STATE_UNITS = {"N*mm": ("kN·m", 1e6), "N": ("kN", 1e3), "MPa": ("MPa", 1.0)}


def _buckling_text(analysis: BeamAnalysis) -> str:
    buckling, segment = analysis.buckling, analysis.segment
    if not (buckling and segment):
        return "" if analysis.file.is_column else "No load bends the beam in its own plane, so there is no M_cr."
    in_segment = buckling.load_factor * segment.M_max
    above = (
        "M_cr" if math.isclose(in_segment, buckling.M_cr) else f"{figures(in_segment / 1e6)} kN·m, the largest there,"
    )
    between = f"for a uniform moment between forks at x = {segment.start:g} and {segment.end:g} mm"
    C1, C1_centred = analysis.C1 or 0, analysis.C1_shear_centre or 0
    rows = [
        HeadlineRow("Load factor", buckling.load_factor, "the loads times this buckle the beam"),
        HeadlineRow("M_cr [kN·m]", buckling.M_cr / 1e6, "the largest moment in the beam as it buckles"),
        HeadlineRow("M_cr,0 [kN·m]", segment.M_cr_0 / 1e6, between),
        HeadlineRow("Equivalent C1", C1, f"{above} over M_cr,0"),
    ]
    if C1_centred != C1:
        rows.append(HeadlineRow("C1, shear centre", C1_centred, "the same, with the loads at the shear centre"))
    return "\n".join(headline(rows))


def _input_text(analysis: BeamAnalysis) -> list[str]:
    diagrams, beam, section = analysis.diagrams, analysis.beam, analysis.profile.properties
    peak, sag = peak_index(diagrams.moment), peak_index(diagrams.deflection)
    sense = "hogging" if diagrams.moment[peak] < 0 else "sagging"
    reactions = ", ".join(f"{reaction / 1e3:z.4g}" for reaction in diagrams.reactions.round(9)[:_MOST_REACTIONS])
    more = " ..." if len(diagrams.reactions) > _MOST_REACTIONS else ""
    properties = ", ".join(
        f"{key} = {section[key]:.4g} {unit}" for key, unit in _SECTION_UNITS.items() if section.get(key)
    )
    shear = _SHEAR_DEFORMATION[analysis.file.shear_deformation]
    under_loads = (
        f"Under the loads as given, the largest moment is {abs(diagrams.moment[peak]) / 1e6:.4g} kN·m ({sense}) at "
        f"x = {diagrams.x[peak]:.5g} mm, and the largest deflection {diagrams.deflection[sag]:z.4g} mm. "
        f"Reactions: {reactions}{more} kN."
    )
    stiffness = f"{properties}; E = {beam.E:g} MPa, G = {beam.G:g} MPa. Shear deformation is {shear}."
    return [paragraph(text) for text in ([under_loads] if analysis.buckling else []) + [stiffness]]


def _second_order_text(imperfect: Imperfect) -> str:
    titles = limit_titles(imperfect.settings)
    cases = {"At the loads": imperfect.response} if imperfect.response else {}
    cases |= {titles[name]: response for name, response in imperfect.at_limits.items()}
    if not cases:
        return ""
    columns = [{"load_factor": response.load_factor} | largest_values(response) for response in cases.values()]
    rows = [[heading(key), *(figures(shown(key, column[key])) for column in columns)] for key in columns[0]]
    return text_table(["Second order, largest values", *cases], rows)


def _limit_states_text(checked: LimitStates) -> list[str]:
    rows = []
    for state in checked.states:
        unit, factor = _STATE_UNITS[state.unit]
        rows.append(
            {
                "Limit state": state.name,
                "Rule": state.rule,
                "Resistance": figures(state.resistance / factor),
                "Effect": figures(state.effect / factor),
                "Unit": unit,
                "Utilisation": state.utilisation,
                "Load factor": state.load_factor,
            }
        )
    governing = checked.governing
    return [
        text_table(list(rows[0]), [list(row.values()) for row in rows]),
        paragraph(f"Governing: {governing.label}, with a utilisation of {governing.utilisation:.3f}."),
    ]


def _sweep_text(sweep: SweepResult) -> list[str]:
    header, rows = sweep_table(sweep)
    # The limit states' names are too long to head columns.
    states = dict(enumerate(state_labels(sweep), start=1))
    header[len(header) - len(states) :] = [f"({number})" for number in states]
    numbers = {label: f"({number})" for number, label in states.items()}
    rows = [[f"{v:z.6g}" if isinstance(v, float) else v, *(numbers.get(c, c) for c in rest)] for v, *rest in rows]
    lines = [text_table(header, rows)]
    if states:
        key = "; ".join(f"{number} {label}" for label, number in numbers.items())
        lines.append(paragraph(f"The largest moment in kN·m at: {key}."))
    return lines + (["Supports, braces and loads move in proportion to the length."] if sweep.scaled_positions else [])


def beam_text(result: BeamFindings) -> str:
    analysis = result.analysis
    return blocks(
        one_line(result.title),
        _buckling_text(analysis),
        ultimate_text(analysis.ultimate) if analysis.ultimate else "",
        _input_text(analysis),
        _second_order_text(analysis.imperfect) if analysis.imperfect else "",
        _limit_states_text(analysis.limit_states) if analysis.limit_states else "",
        shell_text(result.shell) if result.shell else "",
        _sweep_text(result.sweep) if result.sweep else "",
        warning_lines(result.warnings),
    )
