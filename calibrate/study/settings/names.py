"""The names that a study's settings mention."""

from calibrate.errors import InputError
from calibrate.formulas.parsing import parse
from calibrate.study.settings import Study


def names_in_study(study: Study) -> list[str]:
    """Return the names in the study's own formulas, conditions and groups."""
    data, models = study.data, study.all_models
    names = [data.id, data.specimen, data.laboratory, *(model.column for model in models)]
    names += [name for text in (data.r_e, data.where) if text for name in names_in(text)]
    for model in models:
        variables = (study.variables | model.variables).values()
        formulas = [model.formula, model.utilisation, *(variable.formula for variable in variables)]
        names += [name for text in formulas if text for name in names_in(text) if name != model.load]
    for text in data.group_by:
        names += names_in(text) if any(sign in text for sign in "<>=≤≥") else [text]
    return [name for name in names if name]


def names_in(formula: str) -> list[str]:
    """Return the names in a formula. Any other text is taken for one name."""
    try:
        return parse(formula).names
    except InputError:
        return [formula]
