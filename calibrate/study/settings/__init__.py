"""The study file, key by key. Each key is declared once, with its label, help, choices and unit."""

from calibrate.study.settings.data import DataSettings, ExcludedTest, FileSettings, Source
from calibrate.study.settings.fit import FitSettings, Proposal
from calibrate.study.settings.model import ModelSettings, Variable
from calibrate.study.settings.procedure import AnnexDSettings
from calibrate.study.settings.study import Study, study_schema
from calibrate.study.settings.values import Amount, Constant

__all__ = [
    "Amount",
    "AnnexDSettings",
    "Constant",
    "DataSettings",
    "ExcludedTest",
    "FileSettings",
    "FitSettings",
    "ModelSettings",
    "Proposal",
    "Source",
    "Study",
    "Variable",
    "study_schema",
]
