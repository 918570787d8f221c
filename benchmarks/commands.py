"""The flagship study and the help text, beside the import of the usual libraries."""

from statistics import median

from benchmarks.processes import ROOT, python, run

IMPORTS = "import pandas, statsmodels.api, matplotlib.pyplot"
ROUNDS = 3


def measure():
    study = ROOT / "config" / "pfrp-ltb.toml"
    rounds = [
        (python("-c", IMPORTS), run(study, "--outputs", "json"), run(study), python("-m", "calibrate", "--help"))
        for _ in range(ROUNDS)
    ]
    imports, plain, whole, usage = (median(cost.seconds for cost in costs) for costs in zip(*rounds, strict=True))
    return [
        (
            "`calibrate run config/pfrp-ltb.toml --outputs json`",
            f'`python -c "{IMPORTS}"`',
            plain / imports,
            "At most 1.3 times its time",
        ),
        ("The same, with every output", "The same", whole / imports, "At most 2.5 times"),
        ("`calibrate --help`", "The same", usage / imports, "At most 0.15 times"),
    ]
