"""Write steel-ltb-synthetic.xlsx. Its rows are generated from a seed: no beam was tested."""

from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd

import calibrate

SEED, SIZE = 1993, 120
TRUE_ALPHA, MODEL_SCATTER, YIELD_SCATTER = 0.21, 0.05, 0.05
SECTIONS = {  # h, b, t_w, t_f, r in mm
    "IPE 200": (200, 100, 5.6, 8.5, 12),
    "IPE 300": (300, 150, 7.1, 10.7, 15),
    "IPE 400": (400, 180, 8.6, 13.5, 21),
}
MEAN_YIELD = {"S235": 1.25 * 235, "S355": 1.20 * 355}
NOTES = [
    "SYNTHETIC DATA. No beam was tested, and nothing here says anything about real steel.",
    f"Made by make_steel_synthetic.py with the seed {SEED}.",
    f"Uniform moment between forks; E = 210 GPa, G = 81 GPa; plastic modulus; general case with α_LT = {TRUE_ALPHA}.",
    f"Each result is that resistance times a lognormal error of {MODEL_SCATTER:.0%}.",
    f"Yield stresses are lognormal with {YIELD_SCATTER:.0%} scatter, around 1.25 (S235) and 1.20 (S355) times nominal.",
]


def synthetic_tests() -> pd.DataFrame:
    random = np.random.default_rng(SEED)
    sections, grades = random.choice(list(SECTIONS), SIZE), np.repeat(list(MEAN_YIELD), SIZE // 2)
    sizes = dict(zip(("h", "b", "t_w", "t_f", "r"), np.array([SECTIONS[name] for name in sections]).T, strict=True))
    sizes["L"] = np.round(sizes["b"] * random.uniform(8, 50, SIZE), -1)
    f_y = np.round([MEAN_YIELD[grade] for grade in grades] * random.lognormal(0, YIELD_SCATTER, SIZE))
    r_t = calibrate.evaluate_model(
        "ltb",
        shape="I",
        **sizes,
        f_y=f_y,
        E=210e3,
        G=81e3,
        loading="uniform-moment",
        modulus="plastic",
        alpha=TRUE_ALPHA,
    )["r_t"]
    return pd.DataFrame(
        {
            "id": [f"synthetic-{number:03d}" for number in range(1, SIZE + 1)],
            "section": sections,
            "grade": grades,
            **{f"{name} [mm]": values for name, values in sizes.items()},
            "f_y [MPa]": f_y,
            "M_u [kN·m]": np.round(r_t * random.lognormal(0, MODEL_SCATTER, SIZE) / 1e6, 2),
        }
    )


if __name__ == "__main__":
    with pd.ExcelWriter(Path(__file__).with_name("steel-ltb-synthetic.xlsx"), engine="xlsxwriter") as writer:
        writer.book.set_properties({"created": datetime(2000, 1, 1)})  # so that the file's bytes repeat
        for name, frame in (("Synthetic tests", synthetic_tests()), ("Source", pd.DataFrame({"Note": NOTES}))):
            frame.to_excel(writer, sheet_name=name, index=False, freeze_panes=(1, 0))
            writer.sheets[name].autofit()
