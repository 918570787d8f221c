"""How a fault in the user's input, or a doubt about it, is told."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import TYPE_CHECKING

from calibrate.remedies import Remedy, Wording, as_key


def message_of(place: str, problem: str, remedies: Iterable[Remedy], wording: Wording) -> str:
    sentences = " ".join(filter(None, dict.fromkeys([problem, *map(wording, remedies)])))
    return f"{place}: {sentences}" if place else sentences


class InputError(ValueError):
    """A fault that the user can mend. Its message is the place, the problem, and the remedies worded as keys.

    `key` is the study's key to correct, such as "data.sheet", if one is to blame. A form shows the error at that field.
    """

    def __init__(self, problem: str, *remedies: Remedy, place: str = "", key: str = "") -> None:
        super().__init__(message_of(place, problem, remedies, as_key))
        self.problem, self.remedies, self.place, self.key = problem, remedies, place, key

    def worded(self, wording: Wording) -> str:
        return message_of(self.place, self.problem, self.remedies, wording)

    @property
    def statement(self) -> str:
        """Return the place and the problem, for an error that passes on the remedies."""
        return message_of(self.place, self.problem, (), as_key)


class RowError(InputError):
    """A fault in one row of array inputs. The caller knows where that row came from, and adds the place."""

    def __init__(self, message: str, row: int) -> None:
        super().__init__(message)
        self.row = row


@dataclass(frozen=True, init=False)
class Notice:
    """A warning: the run goes on, and the user should know. Its message has the parts of an InputError's."""

    code: str
    message: str

    def __init__(self, code: str, message: str, *remedies: Remedy, place: str = "", wording: Wording = as_key) -> None:
        parts = {"problem": message, "remedies": remedies, "place": place}
        vars(self).update(parts, code=code, message=message_of(place, message, remedies, wording))

    if TYPE_CHECKING:
        problem: str
        remedies: tuple[Remedy, ...]
        place: str

    def worded(self, wording: Wording) -> "Notice":
        return Notice(self.code, self.problem, *self.remedies, place=self.place, wording=wording)


def listing(items: Sequence[str], limit: int = 8) -> str:
    """Return the first few items, and how many more there are."""
    more = f" and {len(items) - limit:,} more" if len(items) > limit else ""
    return ", ".join(items[:limit]) + more


def near_miss(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known name, or "" where none is near."""
    by_folded = {candidate.casefold(): candidate for candidate in reversed(list(known))}
    nearest = get_close_matches(name.casefold(), by_folded, n=1)
    return f'Did you mean "{by_folded[nearest[0]]}"?' if nearest else ""


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known name or, failing that, the choices."""
    names = list(known)
    choices = f"Choose from: {listing(names, 20)}." if names else "There is none to choose from."
    return near_miss(name, names) or choices


def check_choice(name: str, given: str, known: Collection[str]) -> None:
    """Refuse a choice that is not among the known ones."""
    if not isinstance(given, str) or given not in known:
        raise InputError(f"{name}: {given!r} is not a choice here. {suggestion(str(given), known)}")


def check_share(name: str, given: float) -> None:
    """Refuse a probability or share that does not lie between 0 and 1."""
    if not 0 < given < 1:
        raise InputError(f"{name}: {given:g} does not lie between 0 and 1. Give it as a fraction, such as 0.05.")
