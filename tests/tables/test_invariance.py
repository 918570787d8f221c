"""The order of a table's columns, and the format in which it is saved, never change the factor without a word."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

from calibrate.study.data.loading import open_study
from calibrate.study.run import run_to_conclusion

SIZE = 12
UNIT_CODES = {"unit-assumed", "unit-column-assumed", "unit-above-header"}
# The headers of the id, the area, the strength, the result and the units.
PLAIN = {
    "brackets": ("id", "A [mm²]", "f [MPa]", "load [kN]", None),
    "endings": ("id", "A_mm2", "f_MPa", "load_kN", None),
    "descriptions": ("id", "A (net area)", "f_MPa (from the load test)", "load_kN (peak at the jack)", None),
    "named units": ("id", "A", "f", "load", "load_unit"),
    "units of a kind": ("id", "A", "f (from the load test)", "failure_load", "load_unit"),
    "running number": ("#", "A", "f", "load (kN)", None),
}
IN_DOUBT = {
    "units by position": ("id", "A", "f", "load", "Unit"),
    "units among stated ones": ("id", "A [mm2]", "f [MPa]", "load", "Unit"),
    "units of another name": ("id", "A", "f", "load", "force_unit"),
}
TEXT_FORMATS = {
    "comma": (",", ".", "utf-8", ""),
    "semicolon": (";", ",", "utf-8-sig", ""),
    "tab": ("\t", ",", "utf-16", ""),
    "comments": (
        ",",
        ".",
        "utf-8",
        "# Bolts; series 4, hall 2\n# Checked by hand, twice, 0 wrong, 0 unsure, 12 read\n",
    ),
}


def invented(headers, seed):
    """Return the rows, and their n, b and V_δ by EN 1990 D8.2."""
    random = np.random.default_rng(seed)
    area, strength = random.choice([84.3, 157.0, 245.0], SIZE), random.normal(850, 30, SIZE).round(1)
    load = (0.66 * area * strength * random.lognormal(0, 0.06, SIZE) / 1000).round(2)
    ids = range(1, SIZE + 1) if headers[0] == "#" else [f"B{number}" for number in range(SIZE)]
    columns = [ids, area.tolist(), strength.tolist(), load.tolist(), ["kN"] * SIZE, ["bolt", "plate"] * (SIZE // 2)]
    table = [[header, *cells] for header, cells in zip([*headers, "mode"], columns, strict=True) if header]
    r_e, r_t = 1000 * load, 0.6 * area * strength
    scatter = np.sqrt(np.expm1(np.log(r_e / r_t).var(ddof=1)))
    return np.array(table, dtype=object).T, [SIZE, r_e @ r_t / (r_t @ r_t), scatter]


@pytest.fixture
def saved(text_file, workbook):
    def save(rows, form, merge=()):
        if form == "xlsx":
            return workbook(rows.tolist(), merge)
        if form == "frame":
            return pd.DataFrame(rows[1:], columns=rows[0])
        separator, mark, encoding, opening = TEXT_FORMATS[form]
        text = io.StringIO()
        cells = [[str(cell).replace(".", mark) if isinstance(cell, float) else cell for cell in row] for row in rows]
        csv.writer(text, delimiter=separator).writerows(cells)
        return text_file(opening + text.getvalue(), encoding=encoding)

    return save


def calibrated(data, r_e="load"):
    """Return n, b and V_δ, from which the factor follows, and the warnings about units."""
    study = {"data": {"r_e": r_e}, "model": {"formula": "0.6 * A * f"}}
    findings = run_to_conclusion(open_study(study, data), lambda _: None).findings_so_far()
    calibration = findings.all_groups[0].calibration
    codes = {notice.code for notice in findings.warnings} & UNIT_CODES
    return [calibration.n, calibration.b, calibration.V_delta], codes


@pytest.mark.parametrize("style", PLAIN)
@pytest.mark.parametrize("form", [*TEXT_FORMATS, "xlsx", "frame"])
def test_any_order_in_any_format_gives_the_same_factor(saved, style, form):
    for seed in range(5):
        rows, expected = invented(PLAIN[style], seed)
        order = np.random.default_rng(seed).permutation(rows.shape[1])
        found, _ = calibrated(saved(rows[:, order], form), "failure_load" if "failure_load" in rows[0] else "load")
        assert found == pytest.approx(expected), rows[0, order]


@pytest.mark.parametrize("style", IN_DOUBT)
def test_order_that_moves_a_unit_draws_a_warning(saved, style):
    rows, expected = invented(IN_DOUBT[style], 0)
    assert calibrated(saved(rows, "comma"))[0] == pytest.approx(expected)
    random = np.random.default_rng(1)
    for _ in range(25):
        order = random.permutation(rows.shape[1])
        found, warnings = calibrated(saved(rows[:, order], "comma"))
        assert warnings or found == pytest.approx(expected), rows[0, order]


@pytest.mark.parametrize("height", [1, 2])
@pytest.mark.parametrize("left", range(5))
def test_merged_unit_survives_saving_as_text_or_is_missed_aloud(saved, left, height):
    rows, expected = invented(("id", "A", "f", "load", None), left)
    rows = np.insert(np.delete(rows, 3, axis=1), [left, left], rows[:, [3, 3]], axis=1)
    rows[0, left] = "crack"
    group = np.full((height, rows.shape[1]), None)
    group[0, left] = "Loads [kN]"
    rows, merge = np.vstack([group, rows]), [f"{'ABCDEF'[left]}1:{'ABCDEF'[left + 1]}{height}"]
    assert calibrated(saved(rows, "xlsx", merge)) == (pytest.approx(expected), set())
    for form in ("comma", "semicolon"):
        found, warnings = calibrated(saved(rows, form))
        assert warnings or found == pytest.approx(expected)
