import numpy as np
import pandas as pd
import pytest

import calibrate


@pytest.fixture
def joints():
    """Synthetic tests, numbered from 1, whose numbers are written as a laboratory writes them."""
    random = np.random.default_rng(11)
    predicted = random.uniform(150, 900, 30)
    return pd.DataFrame(
        {
            "No": np.arange(1, 31),
            "grade": random.choice(["S235", "S355"], 30),
            "t [mm]": random.uniform(6, 20, 30).round(1),
            "P_test [kN]": (predicted * random.lognormal(0.1, 0.08, 30)).round(1),
            "P_calc [kN]": predicted.round(1),
        }
    )


@pytest.fixture
def run_files(tmp_path):
    """Run the study that joins these tables or files."""

    def saved(table, name):
        if not isinstance(table, pd.DataFrame):
            return table
        table.to_csv(tmp_path / f"{name}.csv", index=False)
        return tmp_path / f"{name}.csv"

    def run(*frames, model=None, **data):
        files = [saved(frame, letter) for frame, letter in zip(frames, "abcdefgh", strict=False)]
        sources = [{"file": file} for file in files[1:]]
        study = {
            "data": {"file": files[0], "sources": sources, "r_e": "P_test", **data},
            "model": model or {"column": "P_calc"},
            "diagnostics": {"enabled": False},
            "reliability": {"enabled": False},
        }
        return calibrate.run(study)

    return run


@pytest.fixture
def said():
    """Return a result's warnings of one kind, as one text."""
    return lambda result, kind: " ".join(notice.message for notice in result.warnings if notice.code.startswith(kind))


@pytest.fixture
def uses():
    """Tell whether a result is that of just these tests: by n, and by b of formula (D.7)."""

    def check(result, frame, tolerance=1e-9):
        r_e, r_t = frame["P_test [kN]"], frame["P_calc [kN]"]
        b = (r_e * r_t).sum() / (r_t**2).sum()
        return result.overall["n"] == len(frame) and result.overall["b"] == pytest.approx(b, rel=tolerance)

    return check


@pytest.fixture
def in_kips():
    def convert(frame):
        loads = {f"{name} [kip]": (frame[f"{name} [kN]"] / 4.4482216).round(2) for name in ("P_test", "P_calc")}
        return frame.drop(columns=["P_test [kN]", "P_calc [kN]"]).assign(**loads)

    return convert
