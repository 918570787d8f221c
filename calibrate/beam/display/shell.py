"""The shell model's results as JSON content and as text."""

import math
from typing import Any

from calibrate.beam.display.text import HeadlineRow, figures, headline, limit_titles
from calibrate.beam.display.ultimate import ENDINGS
from calibrate.beam.shell.analysis import ShellAnalysis, ShellSecondOrder, State
from calibrate.output.console import blocks, paragraph
from calibrate.output.text import text_table


def shell_content(shell: ShellAnalysis) -> dict[str, Any]:
    """Return what beam.json holds under "shell": N, mm, MPa and radians."""
    buckling, failure = shell.buckling, shell.failure
    return {
        "load_factor": buckling and buckling.load_factor,
        "M_cr": buckling and buckling.M_cr,
        "mode": buckling and buckling.kind,
        "elements": shell.model.mesh.element_count,
        "second_order": shell.second_order and _second_order_content(shell.second_order),
        "ultimate": shell.ultimate
        and {
            "load_factor": failure and failure.load_factor,
            "M_u": shell.M_u,
            "outcome": failure and failure.criterion,
            "largest": failure and {key: abs(failure.state[key]) for key in ("lateral", "deflection", "twist")},
        },
    }


def _second_order_content(found: ShellSecondOrder) -> dict[str, Any]:
    def content(state: State | None) -> dict[str, Any]:
        largest = state and {key: state[key] for key in ("lateral", "twist", "stress")}
        return {"load_factor": state and state["load_factor"], "reached": state is not None, "largest": largest}

    limits = {name: content(state) for name, state in found.limits.items()}
    return content(found.response) | {"limits": limits, "peak_load_factor": found.trace.path.peak_load}


def shell_text(shell: ShellAnalysis) -> str:
    title = f"Shell model by CalculiX, {shell.model.mesh.element_count:,} elements"
    if not (buckling := shell.buckling):
        return f"{title}: no result. The warnings say why."
    ratio = buckling.load_factor / shell.model.beam_buckling.load_factor
    rows = [
        HeadlineRow("Shell load factor", buckling.load_factor, f"the lowest mode is {buckling.kind}"),
        HeadlineRow("Shell M_cr [kN·m]", buckling.M_cr / 1e6, f"{ratio:.3f} of M_cr by the beam elements"),
    ]
    if (failure := shell.failure) and shell.M_u:
        ending = f"the loads times this {ENDINGS[failure.criterion]}"
        rows.append(HeadlineRow("Shell ultimate", failure.load_factor, ending))
        rows.append(HeadlineRow("Shell M_u [kN·m]", shell.M_u / 1e6, "the largest first-order moment then"))
    return blocks([title, *headline(rows)], _second_order_text(shell.second_order) if shell.second_order else "")


def _second_order_text(found: ShellSecondOrder) -> list[str]:
    titles = limit_titles(found.settings)
    cases = {"At the loads": found.response} | {titles[name]: state for name, state in found.limits.items()}
    columns = {
        title: {
            "Load factor": state["load_factor"],
            "Lateral deflection [mm]": state["lateral"],
            "Twist [°]": math.degrees(state["twist"]),
            "Flange stress [MPa]": state["stress"],
        }
        for title, state in cases.items()
        if state
    }
    labels = next(iter(columns.values()), {})
    rows = [[label, *(figures(column[label]) for column in columns.values())] for label in labels]
    lines = [text_table(["Shells, largest values", *columns], rows)] if rows else []
    if peak := found.trace.path.peak_load:
        lines.append(paragraph(f"The load has its peak at a factor of {figures(peak)}, and falls after it."))
    return lines
