"""Write interaction-synthetic.csv. Its rows come from a seed: nothing was tested."""

from pathlib import Path

import numpy as np
import pandas as pd

SEED, SIZE, BIAS, MODEL_SCATTER = 1990, 40, 1.08, 0.06
E = 210_000


def synthetic_tests() -> pd.DataFrame:
    """Return eccentrically loaded solid square bars, whose results scatter about the rule's own."""
    random = np.random.default_rng(SEED)
    a = random.choice([40, 50, 60], SIZE)
    L, e = np.round(a * random.uniform(8, 30, SIZE), -1), np.round(a * random.uniform(0.1, 1, SIZE))
    f_y = np.round(1.15 * 355 * random.lognormal(0, 0.05, SIZE))
    N_R, M_R, N_cr = a**2 * f_y, a**3 / 4 * f_y, np.pi**2 * E * a**4 / 12 / L**2
    half = (N_R + N_cr + N_R * N_cr * e / M_R) / 2
    N = (half - np.sqrt(half**2 - N_R * N_cr)) * BIAS * random.lognormal(0, MODEL_SCATTER, SIZE)
    ids = [f"synthetic-{number:02d}" for number in range(1, SIZE + 1)]
    return pd.DataFrame({"id": ids, "a [mm]": a, "L [mm]": L, "e [mm]": e, "f_y [MPa]": f_y, "N [kN]": N / 1e3})


if __name__ == "__main__":
    path = Path(__file__).with_name("interaction-synthetic.csv")
    synthetic_tests().round(1).to_csv(path, index=False, float_format="%g", lineterminator="\n")
