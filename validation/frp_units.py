"""The American units of the three FRP publications, and their workbooks."""

from pathlib import Path

import pandas as pd

from calibrate.models.davalos_sections import INCH, KIP, KSI

FOOT, POUND, PSI = 12 * INCH, KIP / 1000, KSI / 1000
DATASETS = Path(__file__).parents[1] / "datasets"


def sheet(workbook, name):
    """Return a sheet's rows in their own units, with the columns named without them."""
    frame = pd.read_excel(DATASETS / workbook, name, engine="calamine")
    return list(frame.rename(columns=lambda header: header.split(" [")[0]).itertuples(index=False))
