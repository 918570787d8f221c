"""Write punching-synthetic.csv. Its rows come from a seed: nothing was tested.

Each laboratory has an error of its own, thick slabs are weaker than the rule says, and one load has a slipped digit.
"""

from pathlib import Path

import numpy as np
import pandas as pd

SEED, LABORATORIES, SLABS_EACH, MISTYPED = 1992, 12, 10, 45
SIZE = LABORATORIES * SLABS_EACH

random = np.random.default_rng(SEED)
laboratory = np.repeat(np.arange(LABORATORIES), SLABS_EACH)
d = np.round(random.uniform(100, 260, LABORATORIES)[laboratory] * random.uniform(0.7, 1.4, SIZE))
c = 10 * np.round(d * random.uniform(1, 2.5, SIZE) / 10)
rho, f_c = np.round(random.uniform(0.5, 2, SIZE), 2), np.round(random.uniform(25, 60, SIZE), 1)
rule = 0.18 * np.minimum(1 + np.sqrt(200 / d), 2) * (rho * f_c) ** (1 / 3) * 4 * (c + np.pi * d) * d
error = random.lognormal(0, 0.07, LABORATORIES)[laboratory] * random.lognormal(0.1, 0.08, SIZE)
V = np.round(rule * error * (d / 180) ** -0.15 / 1000)
V[MISTYPED] /= 10
is_bending = random.random(SIZE) < 0.1
names = np.array(list("ABCDEFGHIJKL"))[laboratory]
columns = {
    "Slab": [f"{name}{at % SLABS_EACH + 1}" for at, name in enumerate(names)],
    "Source": "Lab " + names.astype(object),
}
columns |= {"d [mm]": d, "c [mm]": c, "rho [%]": rho, "f_c [MPa]": f_c, "V_u [kN]": V}
columns |= {"Failure": np.where(is_bending, "bending", "punching")}
pd.DataFrame(columns).to_csv(Path(__file__).with_name("punching-synthetic.csv"), index=False, lineterminator="\n")
