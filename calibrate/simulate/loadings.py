"""The loadings that a plan can name, as keys of a beam file. Each is for one span between forks."""

from typing import Any

FORKS = [{"x": 0}, {"x": "L"}]
COLUMNS = {"column-y": "y", "column-z": "z"}
# The loads' sizes are of no account: the result is the largest moment, or the axial force, at failure.
_TRANSVERSE: dict[str, list[dict[str, Any]]] = {
    "midspan-point": [{"x": "L/2", "force": "1 kN"}],
    "uniform-load": [{"distributed": "1 kN/m"}],
    "quarter-points": [{"x": "L/4", "force": "1 kN"}, {"x": "3L/4", "force": "1 kN"}],
    "third-points": [{"x": "L/3", "force": "1 kN"}, {"x": "2L/3", "force": "1 kN"}],
}
BENDING = ("uniform-moment", *_TRANSVERSE)
NAMED = (*BENDING, *COLUMNS)


def has_height(name: str) -> bool:
    return name in _TRANSVERSE


def named_loading(name: str, height: float | str) -> dict[str, Any]:
    if name in COLUMNS:
        # The mode of a stocky column may be a twist, and the column curves are for a bow.
        return {"ultimate": {"axial_force": "1 kN", "buckling_axis": COLUMNS[name], "bow_shape": "sine"}}
    if name in _TRANSVERSE:
        return {"loads": [load | {"height": height} for load in _TRANSVERSE[name]]}
    return {"loads": [{"x": 0, "moment": "1 kN*m"}, {"x": "L", "moment": "-1 kN*m"}]}
