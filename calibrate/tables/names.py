"""Matching names: an exact match wins, then ever more is forgiven."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache

_LOOK_ALIKES = str.maketrans(
    "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧοАВЕКМНОРСТХаеорсух−–—‐‑’′‘`´∆∅⌀[]{}",
    "ABEZHIKMNOPTYXoABEKMHOPCTXaeopcyx-----'''''ΔØØ()()",
)
BRACKETS = re.compile(r"\[[^\[\]]*\]|\((?:[^()]|\([^()]*\))*\)|\{[^{}]*\}|（[^（）]*）")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\u00ad]")


def trimmed(text: str) -> str:
    """Return text without surrounding spaces and invisible characters."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).replace("\u00a0", " ")
    return text.strip()


def tidy(text: str) -> str:
    """Return text on one line, with single spaces between its words."""
    return " ".join(trimmed(text).split())


@lru_cache(maxsize=8192)
def same_look(name: str) -> str:
    return unicodedata.normalize("NFKC", tidy(name).translate(_LOOK_ALIKES)).translate(_LOOK_ALIKES).replace(" ", "")


@lru_cache(maxsize=8192)
def folded(name: str) -> str:
    return same_look(same_look(name).replace("_", "").upper()).casefold()


_WITH_CASE: tuple[Callable[[str], str], ...] = (str, same_look, lambda name: same_look(name).replace("_", ""))
_WITHOUT_CASE: tuple[Callable[[str], str], ...] = (lambda name: same_look(name).casefold(), folded)


def best_matches(name: str, candidates: Sequence[Sequence[str]]) -> list[int]:
    """Return the candidates that match best. Each is a list of names, of which the first is its own."""
    if own := [index for index, names in enumerate(candidates) if name and name in names[:1]]:
        return own
    return _matches(name, candidates, _WITH_CASE + _WITHOUT_CASE)


def short_matches(name: str, candidates: Sequence[Sequence[str]]) -> list[int]:
    """Return the candidates that match better without their descriptions than any does with them."""
    short = [undescribed(names) for names in candidates]
    for levels in (_WITH_CASE, _WITHOUT_CASE):
        if _matches(name, candidates, levels):
            break
        if found := _matches(name, short, levels):
            return found
    return []


def _matches(name: str, candidates: Sequence[Sequence[str]], levels: Sequence[Callable[[str], str]]) -> list[int]:
    for level in levels:
        wanted = level(name)
        if wanted and (found := [index for index, names in enumerate(candidates) if wanted in map(level, names)]):
            return found
    return []


def split_description(name: str) -> tuple[str, str]:
    """Return "P" and "peak load" for "P (peak load)". What may be a misspelt unit, as in "P [kNN]", is none."""
    for found in BRACKETS.finditer(name):
        inside, rest = found[0][1:-1].strip(), tidy(name[: found.start()] + " " + name[found.end() :])
        is_word = found[0][0] in "(（" and re.fullmatch(r"[^\W\d_]{4,}", inside) and inside[1:].islower()
        if found.start() and (is_word or (" " in inside and re.search(r"[^\W\d_]{3}", inside))):
            return rest, inside
    return name, ""


def undescribed(names: Sequence[str]) -> tuple[str, ...]:
    """Return those of the names that have a description, without it."""
    return tuple(rest for rest, description in map(split_description, names) if description)
