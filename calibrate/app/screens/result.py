"""The Result screen's fields: the questions that a meeting asks of a result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from calibrate.app.screens.rule import built_in_of, offered_switches, stated_value
from calibrate.curves.families import STANDARD_CURVES
from calibrate.study.settings import Study

_SWITCHES_OF_THE_CURVE = ("curve", "case", "edition")


@dataclass(frozen=True)
class CurveFields:
    symbol: str
    """Of the imperfection factor."""
    letter: str
    """Empty where α is no standard curve's, or is left to the rule."""
    alpha: str
    plateau: str
    has_plateau: bool
    switches: Mapping[str, Sequence[str]]


def curve_fields(study: Study) -> CurveFields | None:
    model = built_in_of(study)
    if model is None or model.quantity("alpha") is None:
        return None
    alpha, curve = stated_value(study, "alpha"), stated_value(study, "curve")
    if alpha is None and isinstance(curve, str) and curve in STANDARD_CURVES:
        alpha = curve
    letter = next((letter for letter, value in STANDARD_CURVES.items() if alpha in (letter, value)), "")
    return CurveFields(
        symbol=model.symbols.alpha,
        letter=letter,
        alpha=as_typed(STANDARD_CURVES[letter] if letter else alpha),
        plateau=as_typed(stated_value(study, "plateau")),
        has_plateau=model.quantity("plateau") is not None,
        switches={name: own for name, own in offered_switches(study).items() if name in _SWITCHES_OF_THE_CURVE},
    )


def as_typed(value: object) -> str:
    """Return a study's value for a field. A look-up fits into none."""
    if value is None or isinstance(value, Mapping):
        return ""
    return f"{value:.12g}" if isinstance(value, float) else str(value)
