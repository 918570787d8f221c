"""Write filled-tubes-synthetic.csv. Its rows come from a seed: nothing was tested."""

from pathlib import Path

import numpy as np
import pandas as pd

SEED, SIZE = 1994, 60

random = np.random.default_rng(SEED)
D = random.choice([114.3, 168.3, 219.1, 323.9], SIZE)
t = np.round(D / random.uniform(20, 70, SIZE), 1)
f_yk, f_ck = random.choice([275, 355], SIZE), random.choice([30, 40, 50], SIZE)
f_y, f_c = (
    np.round(1.12 * f_yk * random.lognormal(0, 0.05, SIZE)),
    np.round((f_ck + 8) * random.lognormal(0, 0.1, SIZE), 1),
)
N = np.pi * ((D - t) * t * f_y + (D / 2 - t) ** 2 * f_c) * random.lognormal(0.03, 0.09, SIZE)
columns = {"id": [f"T{number + 1}" for number in range(SIZE)], "D [mm]": D, "t [mm]": t, "f_yk [MPa]": f_yk}
columns |= {"f_ck [MPa]": f_ck, "f_y [MPa]": f_y, "f_c [MPa]": f_c, "N_u [kN]": np.round(N / 1000)}
pd.DataFrame(columns).to_csv(Path(__file__).with_name("filled-tubes-synthetic.csv"), index=False, lineterminator="\n")
