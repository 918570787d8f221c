"""Statistics that the standard does not ask for: checks of the model, intervals, and stopped or repeated tests."""

from calibrate.diagnostics.censored import from_lower_tail, with_lower_bounds
from calibrate.diagnostics.compatibility import Check, examine, judge
from calibrate.diagnostics.factors import FactorEstimate, GroupFactors
from calibrate.diagnostics.influence import LeftOut, Suspects, find_suspects, leave_each_out
from calibrate.diagnostics.intervals import Intervals, bootstrap
from calibrate.diagnostics.planning import SamplePlan, plan
from calibrate.diagnostics.scatter import ScatterSources, scatter_sources
from calibrate.diagnostics.specimens import OneWay, specimen_codes
from calibrate.diagnostics.splits import Split, suggest_splits

__all__ = [
    "Check",
    "FactorEstimate",
    "GroupFactors",
    "Intervals",
    "LeftOut",
    "OneWay",
    "SamplePlan",
    "ScatterSources",
    "Split",
    "Suspects",
    "bootstrap",
    "examine",
    "find_suspects",
    "from_lower_tail",
    "judge",
    "leave_each_out",
    "plan",
    "scatter_sources",
    "specimen_codes",
    "suggest_splits",
    "with_lower_bounds",
]
