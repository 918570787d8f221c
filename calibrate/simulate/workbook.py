"""The workbook of a simulation. Every sheet and every row says that it is simulated."""

import io
import json
from datetime import datetime

import pandas as pd
import xlsxwriter

from calibrate.simulate.cases import statistics
from calibrate.simulate.run import Simulation
from calibrate.simulate.table import results_table
from calibrate.simulate.wording import assumptions, label
from calibrate.version import __version__

SHEET = "Simulated tests"
HEADER_ROW = 3
_WIDEST = 70
# The same results give the same bytes.
_CREATED = datetime(2000, 1, 1)


def workbook_bytes(simulation: Simulation) -> bytes:
    about = [simulation.title, f"Made by calibrate {__version__}.", *assumptions(simulation), "", "The plan:"]
    keys = simulation.plan.model_dump(exclude_unset=True)
    stated = [f"{key}: {json.dumps(value, ensure_ascii=False, default=str)}" for key, value in keys.items()]
    sheets = {
        SHEET: results_table(simulation),
        "Statistics": _statistics_table(simulation),
        "About": pd.DataFrame({"About these simulations": [*about, *stated]}),
    }
    buffer = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(buffer, options) as book:
        book.set_properties({"title": label(simulation), "created": _CREATED})
        warning, bold = book.add_format({"bold": True, "font_color": "#b3261e"}), book.add_format({"bold": True})
        number = book.add_format({"num_format": "0.000"})
        over_numbers = book.add_format({"bold": True, "align": "right"})
        for name, frame in sheets.items():
            if frame.empty:
                continue
            sheet = book.add_worksheet(name)
            sheet.write_string(0, 0, label(simulation), warning)
            sheet.freeze_panes(HEADER_ROW, 0)
            for column, (header, cells) in enumerate(frame.items()):
                is_text, has_decimals = cells.dtype.kind not in "fi", cells.dtype.kind == "f" and (cells % 1).any()
                longest = max(len(header), cells.str.len().max() if is_text else 10)
                sheet.set_column(column, column, min(longest + 2, _WIDEST), number if has_decimals else None)
                sheet.write_string(HEADER_ROW - 1, column, header, bold if is_text else over_numbers)
                for row, value in cells.dropna().items():
                    (sheet.write_string if is_text else sheet.write_number)(HEADER_ROW + row, column, value)
    return buffer.getvalue()


def _statistics_table(simulation: Simulation) -> pd.DataFrame:
    plan = simulation.plan
    rows = [
        {
            "grade": grade,
            "variable": name,
            "mean over nominal": statistic.mean_to_nominal,
            "CoV": statistic.cov,
            "from": "the plan" if name in plan.variables else "Annex E",
        }
        for grade in dict.fromkeys(case.grade for case in simulation.cases if case.sample)
        for name, statistic in statistics(plan, grade).items()
    ]
    return pd.DataFrame(rows).dropna(axis="columns", how="all")
