"""Which sign is the decimal mark, as far as a file proves it."""

import re
from collections.abc import Iterable

from calibrate.errors import InputError

_SPELLINGS = {".": ".", "point": ".", "dot": ".", "period": ".", ",": ",", "comma": ","}


def _proof(mark: str, other: str) -> re.Pattern[str]:
    """Match what cannot be a group of thousands: 1,5 and 1,2345 and 0,123 and 1234,567 and 1.234,567 and 1.234.567."""
    after = r"(?:\d\d?(?![\d.,])|\d{4}|\d{3}[eE×x*])"
    before = rf"(?<=\d{{4}}{mark})|(?<=[{other} '’]\d{{3}}{mark})|(?<=[^\d.,]0{mark})|(?<=[^\d.,]{mark})"
    return re.compile(rf"{mark}(?:{after}|(?:{before})\d)|{other}\d{{3}}{other}\d{{3}}")


_PROOFS = {".": _proof(r"\.", ","), ",": _proof(",", r"\.")}
# Grade 8.8 and specimen 1.2 are written with a point in every country.
_LABEL = re.compile(r"(?i)\b(id|no|nr|grade|class|klasse|güte|specimen|versuch|probe|series|serie|clause|version)\b")


def stated_mark(stated: str | None) -> str | None:
    if stated and stated.lower() not in _SPELLINGS:
        raise InputError(f'The decimal mark "{stated}" is unknown. Give point or comma.')
    return _SPELLINGS[stated.lower()] if stated else None


def proven_marks(texts: Iterable[str]) -> set[str]:
    """Return the decimal marks that these numbers prove."""
    joined = "\n" + "\n".join(texts)
    if "," not in joined and "." not in joined:
        return set()
    return {
        mark
        for mark, proof in _PROOFS.items()
        if (mark in joined or re.search(r"[.,]\d{3}[.,]", joined)) and proof.search(joined)
    }


def speaks_for_file(name: str) -> bool:
    return not _LABEL.search(name.replace("_", " "))
