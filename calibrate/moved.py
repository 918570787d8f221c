"""Modules that an earlier release had at another path. They can still be imported there."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_INTO_FOLDERS = {
    "app.editing": "edits inputs sources",
    "app.results": "calculations jobs points",
    "app.studies": "confinement document reading storage",
    "app.web": "actions guards pages site",
    "beam.analyses": "elastic limit_states notices setup sweep ultimate ultimate_limits",
    "beam.display": "console content figures files text ultimate_figure",
    "beam.inputs": "steel strength units",
    "study.curves": "buckling decisions",
    "study.conclusion": "sampling simulations",
    "study.data": "labels loading result_unit selection subsets",
    "study.factors": "group_notices groups standard_notices",
    "study.graph": "python_model",
    "study.prediction": "curve_trials description imperfections measurement resistances untested variation",
}
_RENAMED = {
    "app.arrivals": "app.studies.uploads",
    "app.desk": "app.web.workspace",
    "app.outcome": "app.results.view",
    "app.rows": "app.editing.exclusions",
    "beam.analysis": "beam.analyses.beam",
    "beam.settings": "beam.inputs.beam_file",
    "beam.shell.display": "beam.display.shell",
    "beam.shell.figures": "beam.display.shell_figures",
    "beam.shell_settings": "beam.inputs.shell",
    "beam.ultimate_display": "beam.display.ultimate",
    "beam.ultimate_settings": "beam.inputs.ultimate",
    "evidence.causes": "evidence.governing.causes",
    "study.conclusion_record": "study.conclusion.record",
    "study.conclusion_wording": "study.conclusion.wording",
    "study.fit_records": "study.fits.records",
    "study.fits.constants": "study.fits.estimates",
    "study.fits.gathering": "study.fits.fitting",
    "study.fits.laboratories": "study.fits.left_out",
    "study.observations": "study.evidence",
}
MOVED = _RENAMED | {
    f"{folder.partition('.')[0]}.{name}": f"{folder}.{name}"
    for folder, names in _INTO_FOLDERS.items()
    for name in names.split()
}


class MovedModules(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, own = name.partition(".")
        return ModuleSpec(name, self) if package == "calibrate" and own in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(f"calibrate.{MOVED[module.__name__.partition('.')[2]]}")
