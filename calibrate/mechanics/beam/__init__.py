"""Thin-walled beam elements with warping: bending, lateral-torsional buckling and the second-order response."""

from calibrate.mechanics.beam.bending import Diagrams, diagrams
from calibrate.mechanics.beam.buckling import Buckling, buckle, critical_loads
from calibrate.mechanics.beam.model import RIGID, Beam, Brace, DistributedLoad, PointLoad, Section, Support
from calibrate.mechanics.beam.second_order import Bow, Limit, Response, SecondOrder

__all__ = [
    "RIGID",
    "Beam",
    "Bow",
    "Brace",
    "Buckling",
    "Diagrams",
    "DistributedLoad",
    "Limit",
    "PointLoad",
    "Response",
    "SecondOrder",
    "Section",
    "Support",
    "buckle",
    "critical_loads",
    "diagrams",
]
