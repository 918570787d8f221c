"""A model's label must not name an edition or a case of the standard that its numbers do not follow."""

import re
from collections.abc import Mapping

from calibrate.models.steel.grades import EDITIONS


def true_label(label: str | None, model: str | None, settings: Mapping[str, object]) -> str | None:
    """Return the label, or one that states the edition and the case if the label names only others."""
    if not label or not model or not model.startswith("en1993-"):
        return label
    edition = str(settings.get("edition", EDITIONS[0]))
    case = f"{settings.get('case', 'general')} case" if edition == "2005" and model != "en1993-column" else ""
    editions = set(re.findall(rf"(?<!\d)(?:{'|'.join(EDITIONS)})(?!\d)", label))
    cases = set(re.findall(r"(?:general|rolled) case", label.lower()))
    # A label that names this edition may well name a case for its own reasons, if the edition has none to choose.
    is_other_case = bool(cases) and case not in cases and bool(case or not editions)
    if (editions and edition not in editions) or is_other_case:
        return ", ".join(filter(None, (model, edition, case)))
    return label
