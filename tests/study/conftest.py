import numpy as np
import pandas as pd
import pytest

import calibrate


@pytest.fixture
def bolts():
    """Synthetic tests on bolts."""
    random = np.random.default_rng(3)
    area, strength = random.choice([84.3, 157.0, 245.0], 24), random.normal(850, 30, 24)
    return pd.DataFrame(
        {
            "id": [f"B{number}" for number in range(24)],
            "grade": ["8.8", "A4"] * 12,
            "A_s [mm²]": area,
            "f_ub [MPa]": strength,
            "F_u [kN]": 0.66 * area * strength * random.lognormal(0, 0.06, 24) / 1000,
        }
    )


@pytest.fixture
def run(bolts):
    """Run the bolts' study, with any of its tables replaced and any keys added to [data]."""

    def run_study(frame=bolts, data=(), **tables):
        study = {
            "data": {"r_e": "F_u", "id": "id", **dict(data)},
            "model": {"formula": "0.6 * A_s * f_ub"},
            "diagnostics": {"enabled": False},
            "reliability": {"enabled": False},
        }
        return calibrate.run(study | tables, frame)

    return run_study
