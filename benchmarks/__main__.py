import importlib
import os
import platform
import sys

# Those that measure memory come first: Linux counts the peak of a parent towards that of its child.
ALL = (
    "large",
    "million",
    "commands",
    "groups",
    "first_release",
    "conclusion",
    "annex_d",
    "reading",
    "reliability",
    "mechanics",
    "ultimate",
    "app",
)
LONG = ("million", "groups", "first_release", "ultimate", "app")
"""Each takes minutes, and runs only when it is named."""

chosen = sys.argv[1:] or [name for name in ALL if name not in LONG]
if unknown := set(chosen) - set(ALL):
    sys.exit(f"There is no benchmark {', '.join(sorted(unknown))}. Choose from: {', '.join(ALL)}.")
print(f"Python {platform.python_version()} on {platform.system()} {platform.machine()}, {os.cpu_count()} cores\n")
print("| Work | Beside | Measured | Target |\n| --- | --- | ---: | --- |")
for name in sorted(chosen, key=ALL.index):
    for work, beside, figure, target in importlib.import_module(f"benchmarks.{name}").measure():
        print(f"| {work} | {beside} | {figure:,.{2 if figure < 10 else 0}f} | {target} |", flush=True)
