"""The study that reads a simulation's workbook."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import tomlkit

from calibrate.output.text import one_line
from calibrate.settings.validation import FORMAT
from calibrate.simulate.cases import statistics
from calibrate.simulate.run import Simulation
from calibrate.simulate.table import FAILURE, FLAG, PLANNED, label_column, result_symbol
from calibrate.simulate.wording import label
from calibrate.simulate.workbook import HEADER_ROW, SHEET

WORKBOOK, STUDY = "simulated-tests.xlsx", "study.toml"
_ANALYSED = ["L", "loading", "z_g", "h", "b", "t_w", "t_f", "r", "b_bottom", "t_f_bottom", "E", "G", "f_y"]
"""These are in M_R_sim and M_cr_sim already."""
_MODEL_ERROR = """# A simulation has an error of its own, which more simulations do not lessen.
# Until it is given, no factor can be said to hold. It is real result over simulated result,
# from real tests that you have also simulated:
# mean = ...
# cov = ...
# pairs = ..."""


def study_text(simulation: Simulation) -> str:
    plan = simulation.plan
    groups = [label_column(simulation), *["axis"] * plan.of_columns, *["axial_ratio"] * plan.of_beam_columns]
    fit = '[fit]\nmethod = "least-squares"' + ("" if simulation.of_steel else "\nfree_plateau = true")
    title = json.dumps(f"{one_line(simulation.title)} (simulated)", ensure_ascii=False)
    tables = [
        f'format = {FORMAT}\ntitle = {title}\nnote = "{label(simulation)}"',
        f'[data]\nfile = "{WORKBOOK}"\nsheet = "{SHEET}"\nheader_row = {HEADER_ROW}\nsimulated = true\nid = "id"\n'
        f'r_e = "{result_symbol(simulation)[0]}_u"\ngroup_by = {json.dumps(groups)}'
        + ("" if plan.of_columns or _by_the_standard(simulation) else f"\nunused = {json.dumps(_ANALYSED)}"),
        *_models(simulation),
        *([] if plan.of_beam_columns else [fit]),
        "\n".join(["[simulation]", *_endings(simulation), _MODEL_ERROR]),
    ]
    study = tomlkit.parse("\n\n".join(tables) + "\n")
    _update(study, plan.study)
    return tomlkit.dumps(study)


def _update(table: dict[str, Any], changes: Mapping[str, Any]) -> None:
    for key, value in changes.items():
        if isinstance(value, Mapping) and isinstance(table.get(key), dict):
            _update(table[key], value)
        else:
            table[key] = value


def _endings(simulation: Simulation) -> Iterator[str]:
    """The workbook has no column that would be empty."""
    if simulation.failed:
        yield f'failure = "{FAILURE}"\nplanned_slenderness = "{PLANNED}"'
    if any(result.flags for _, result in simulation.succeeded):
        yield f'flag = "{FLAG}"'


def _models(simulation: Simulation) -> list[str]:
    if simulation.plan.of_columns:
        return [_steel_model(simulation, "en1993-column", "2005"), *_variables(simulation)]
    if _by_the_standard(simulation):
        name = "en1993-beam-column" if simulation.plan.of_beam_columns else "en1993-ltb"
        editions = [_steel_model(simulation, name, edition) for edition in ("2005", "2022")]
        return [*editions, *_variables(simulation)]
    return [_general_model(simulation)]


def _by_the_standard(simulation: Simulation) -> bool:
    """Return whether the built-in rule can tell each beam from the workbook's columns."""
    plan = simulation.plan
    unequal = any(result.values["b_bottom"] or result.values["t_f_bottom"] for _, result in simulation.succeeded)
    return simulation.of_steel and not unequal and not plan.loadings.keys() & plan.plan.loadings


def _steel_model(simulation: Simulation, name: str, edition: str) -> str:
    lines = ["[[models]]", f'name = "{name}"', f'label = "EN 1993-1-1:{edition}"', f'edition = "{edition}"']
    return "\n".join([*lines, *(['statistics = "annex-e"'] if simulation.plan.plan.grades else [])])


def _general_model(simulation: Simulation) -> str:
    plateau = "plateau = 0.2" if simulation.of_steel else "plateau = 0.5                    # as Nguyen (2014) proposes"
    return (
        "# M_R and M_cr are those of each simulated member, so the scatter of its dimensions and material is not in\n"
        "# γ_M. To include it, give their cov and mean_to_nominal below.\n"
        f'[model]\nname = "ltb"\ncurve = "general"\nalpha = "b"\n{plateau}\n\n'
        '[variables.M_R]\ncolumn = "M_R_sim"\n\n[variables.M_cr]\ncolumn = "M_cr_sim"'
    )


def _variables(simulation: Simulation) -> Iterator[str]:
    """The plan's own statistics, for those variables that the steel rules use."""
    for name, statistic in statistics(simulation.plan, None).items():
        if name != "bow" and not (name == "G" and simulation.plan.of_columns):
            yield f"[variables.{name}]\nmean_to_nominal = {statistic.mean_to_nominal}\ncov = {statistic.cov}"
