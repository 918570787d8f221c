"""Rolled profiles by name.

The two tables beside this file hold nominal dimensions in mm. NOTICE names their sources and those sources' licences.
"""

import csv
import re
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from calibrate.arrays import Array, Labels
from calibrate.errors import InputError, listing
from calibrate.mechanics.rows import for_each_label, on_rows

DIMENSIONS = ("h", "b", "t_w", "t_f", "r")
_OTHER_SERIES_NAMES = {"IPBL": "HEA", "IPB": "HEB", "IPBV": "HEM", "UKB": "UB", "UKC": "UC", "UKBP": "UBP"}
_TABLES = ("profiles.csv", "british_profiles.csv")
_WITH_DECIMAL_MASS = ("HD", "HP", "W")
_WITH_TAPERED_FLANGES = ("IPN", "INP", "UPN", "UNP")
_LEAST_METRIC_DEPTH = 100


@dataclass(frozen=True)
class RolledProfile:
    """Nominal dimensions in mm. `shape` is "I" or "channel", as `section_properties` takes it."""

    name: str
    shape: str
    h: float
    b: float
    t_w: float
    t_f: float
    r: float


@cache
def rolled_profiles() -> tuple[RolledProfile, ...]:
    """Return every IPE, HE A, HE B, HE M, HD, HP, UPE, UB, UC, UBP and W."""
    return tuple(
        RolledProfile(row["name"], row["shape"], *(float(row[name]) for name in DIMENSIONS))
        for table in _TABLES
        for row in csv.DictReader(files(__package__).joinpath(table).read_text(encoding="utf-8").splitlines())
    )


def rolled_profile(name: str) -> RolledProfile:
    """Return the profile of that name, however it is spelt: "HEB200", "HE 200 B", "ipe-300", "457x191x67 UB"."""
    series, size = _series_and_size(name)
    catalogue = _by_series()
    if not series and len(size) == 3:
        series = "UC" if size in catalogue["UC"] else "UB"
    if series in _WITH_TAPERED_FLANGES:
        raise InputError(
            f'The profile "{name}" has tapered flanges, and only parallel ones are built in. Instead of its name, give '
            "its dimensions together with the tabulated A, I_y, I_z, I_t, I_w, W_y, W_z and W_pl_y."
        )
    if series not in catalogue or not size:
        raise InputError(
            f'The profile "{name}" is not known. Name an IPE, HE A, HE B, HE M, HD, HP, UPE, UB, UC, UBP or W, such '
            'as "IPE 300", "HE 200 B" or "UB 457x191x67". For any other section, give its dimensions instead.'
        )
    if series in ("W", "HP") and size[0] < _LEAST_METRIC_DEPTH:
        raise InputError(
            f'The profile "{name}" seems to be named in inches. Give its metric name, such as "W 310x97" for W12x65. '
            "Or give the dimensions instead."
        )
    sizes = catalogue[series]
    if size not in sizes:
        nearest = sorted(sizes, key=lambda known: [abs(a - b) for a, b in zip(known, size, strict=False)])[:3]
        names = listing([sizes[known].name for known in sorted(nearest)])
        raise InputError(f'There is no profile "{name}". The nearest are {names}. Or give the dimensions instead.')
    return sizes[size]


@on_rows
def profile_dimensions(profile: Labels | str) -> tuple[Labels, Array, Array, Array, Array, Array]:
    """Return each row's shape, and its nominal h, b, t_w, t_f and r in mm. An empty name gives gaps."""
    shape = for_each_label(profile, lambda name: rolled_profile(name).shape, "")
    h, b, t_w, t_f, r = (_dimension(profile, name) for name in DIMENSIONS)
    return shape, h, b, t_w, t_f, r


def _dimension(profile: Labels | str, dimension: str) -> Array:
    return np.asarray(for_each_label(profile, lambda name: getattr(rolled_profile(name), dimension), np.nan))


@cache
def _by_series() -> dict[str, dict[tuple[float, ...], RolledProfile]]:
    catalogue: dict[str, dict[tuple[float, ...], RolledProfile]] = {}
    for profile in rolled_profiles():
        series, size = _series_and_size(profile.name)
        catalogue.setdefault(series, {})[size] = profile
    return catalogue


def _series_and_size(name: str) -> tuple[str, tuple[float, ...]]:
    series = "".join(re.findall(r"[^\W\d_X]", name.upper()))
    numbers = re.findall(r"\d+(?:[.,]\d\b)?" if series in _WITH_DECIMAL_MASS else r"\d+", name)
    size = tuple(float(number.replace(",", ".")) for number in numbers)
    if series == "W" and len(size) == 3:  # European tables add the width
        size = size[::2]
    return _OTHER_SERIES_NAMES.get(series, series), size
