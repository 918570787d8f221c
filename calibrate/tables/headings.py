"""One column's heading, parted into its name and its unit."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

from calibrate.remedies import Remedy
from calibrate.tables.names import BRACKETS, split_description, tidy
from calibrate.tables.units import TON_ADVICE, Unit, is_ton, parse_unit, plain_signs

_SPELLED_OUT = re.compile(r"\n|, |\s+in\s+|\s+/\s*")
_ATTACHED = re.compile(r"[\s_/,]")
# Without a bracket, only what can be no subscript is a unit: f_cm, V_k, P_t and M/Mp have none.
_UNMISTAKABLE = re.compile(
    r"(?i:[kd]a?n|[kmg]pa|kips?|ksi|psi|lbf|kgf|mm|μm|με|%|microstrain|tonnes?|knmm?|nmm)(?![^\W\d])"
    r"|(MN|MNm|Nm)\b|N[/*.\- ]mm?|(cm|m|in)\^?[2346]$"
)
_NAME_LIKE_UNITS = ("t", "h", "k", "s", "m", "N", "n", "min", "bar", "tf", "cycles", "year")
_SYMBOL_LIKE_UNITS = ("Mp", "Lb", "Ft", "Cm", "Dm", "Tf", "Kp", "In", "tm", "dm")
_MISSPELLED_UNITS = ("Kn", "kn", "Mm", "Dan")
_LONGEST_HEADING = 200
_MASS = re.compile(r"(?i)\bmass[ae]?\b")
_SCALED_NAME = re.compile(r"(?:[x*/]\s*|\s)10\s*\^\s*-?\d|[x*]\s*10(-?\d|00+)\b")


@dataclass(frozen=True)
class Heading:
    name: str
    header: str
    unit: Unit | None = None
    aliases: tuple[str, ...] = ()
    problem: str = ""
    """Why its numbers cannot be used until the user states their unit."""
    assumption: str = ""
    """What was assumed about its unit."""
    above: tuple[str, ...] = ()
    """Those of its aliases that stand in the rows above its own name."""
    remedies: tuple[Remedy, ...] = ()
    """What would settle the assumption."""

    def assuming(self, assumption: str, *remedies: Remedy) -> "Heading":
        return replace(self, assumption=assumption, remedies=remedies)

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name, self.header, *self.aliases)

    def without_unit(self) -> "Heading":
        return replace(self, name=self.header, unit=None, assumption="")

    @property
    def has_one_letter_unit(self) -> bool:
        """(m) may stand for metres or for mean, (t) for tonnes or for test."""
        return bool(self.unit and re.fullmatch("[a-zN]", self.unit.label) and f"({self.unit.label})" in self.header)


def spells_unit(text: str) -> bool:
    return parse_unit(text) is not None or is_ton(text)


def is_ordinary_word(text: str) -> bool:
    """Tell whether text spells a unit, but is written as the name of a column is: Year, Days, Bar."""
    unit, word = parse_unit(text), text.removesuffix(".")
    return bool(unit and word.isalpha() and word[0].isupper() and (unit.dimension is None or word.lower() == "bar"))


def may_be_name(text: str) -> bool:
    """Tell whether text that spells a unit is as likely a word or a symbol: t is a tonne, and a thickness."""
    return text in _NAME_LIKE_UNITS + _SYMBOL_LIKE_UNITS or text.isdigit() or is_ordinary_word(text)


def is_unmistakable_unit(text: str) -> bool:
    """Tell whether text can be nothing but a unit: kN, [t] or kg/cm², but not ft, days or t/h."""
    if (unit := parse_unit(text)) is None or text in _MISSPELLED_UNITS:
        return False
    has_signs = not text.removesuffix(".").isalnum() and unit.dimension is not None
    return has_signs or text[0] in "[({°" or _UNMISTAKABLE.match(plain_signs(text)) is not None


@lru_cache(maxsize=4096)
def split_heading(text: str) -> Heading:
    heading = _split(text.strip(), tidy(text))
    if heading.unit and heading.unit.label == "kg" and _MASS.search(heading.name):
        return replace(heading, unit=Unit("kg", 1.0, None, "kg"))
    if heading.has_one_letter_unit and heading.unit and heading.unit.label in "tk":
        meaning = "tonnes of force" if heading.unit.label == "t" else "kips"
        assumption = f"its ({heading.unit.label}) was read as {meaning}. If that is no unit, rename the column."
        return replace(heading, assumption=assumption)
    if heading.unit and _SCALED_NAME.search(plain_signs(heading.name)):
        problem = (
            "has a power of ten outside the bracket of its unit, which may multiply or divide the numbers. "
            f'State the whole unit, such as "10^3 {heading.unit.label}"'
        )
        return replace(heading, unit=None, problem=problem)
    return heading


def _split(text: str, header: str) -> Heading:
    for bracket in reversed(list(BRACKETS.finditer(header))):
        before, inside, after = header[: bracket.start()], bracket[0][1:-1].strip(), header[bracket.end() :]
        after = re.sub(r"^\s*(?:[*†‡]+|[¹²³⁴⁵ᵃᵇᶜ]+\)?)$", "", after)
        name = tidy(f"{before.rstrip(' ,')} {after}")
        # In a/(m) or (t)^2 the bracket is part of a formula.
        if not name or re.match(r"\s*[/^+]|\s*\*\s*\w", after) or (inside == "1" and bracket[0][0] == "("):
            continue
        name = name.removesuffix("/").rstrip()
        if re.fullmatch(r"in (kips?|lb[fs]?|k)", inside):
            return Heading(name, header, problem=f'has "{inside}", which may be a force or a moment. State its unit')
        if unit := parse_unit(inside.removeprefix("in ")) or parse_unit(inside):
            return _with_scale_bracket(Heading(name, header, unit))
        if is_ton(inside):
            return Heading(name, header, problem=ton_problem(inside))
        remark, comma, last = inside.rpartition(", ")
        if comma and _UNMISTAKABLE.match(plain_signs(last)) and (unit := parse_unit(last)):
            return Heading(tidy(f"{before} ({remark}) {after}"), header, unit)
    for pattern in (_SPELLED_OUT, _ATTACHED):
        for cut in pattern.finditer(text[:_LONGEST_HEADING]):
            name, rest = tidy(text[: cut.start()]).rstrip(" ,"), text[cut.end() :].strip()
            spelling = rest.replace("_per_", "/").replace("N_mm2", "N/mm2").replace("_", " ")
            clear = _UNMISTAKABLE.match(plain_signs(spelling))
            is_long_enough = rest in ("m", "N", "cm", "in", "ft") or len(rest) > 2 or not rest.isascii()
            spelled_out = pattern is _SPELLED_OUT and is_long_enough and not is_ordinary_word(rest)
            if (clear or spelled_out) and re.search(r"[^\W\d]", name) and (unit := parse_unit(spelling)):
                return Heading(name, header, unit)
    return _described(header)


def _described(header: str) -> Heading:
    """Find the unit of "P_kN (peak load)". One within the description may be that of something else."""
    rest, description = split_description(header)
    if description and (bare := _split(rest, rest)).unit:
        return Heading(f"{bare.name} ({description})", header, bare.unit)
    for before, word in pairwise(["", *re.split(r"[\s,;:]+", description)]):
        if is_unmistakable_unit(word) and not before[-1:].isdigit():
            assumption = f'the "{word}" in its description was not read as its unit, so its numbers stand as they are.'
            return Heading(header, header).assuming(assumption, unit_remedy("If it is, state it with", header, word))
    return Heading(header, header)


def _with_scale_bracket(heading: Heading) -> Heading:
    """Join the two brackets of I (×10⁶) (mm⁴)."""
    brackets = BRACKETS.findall(heading.name)
    if heading.unit and brackets and (name := tidy(heading.name.replace(brackets[-1], ""))):
        for scale, unit in ((brackets[-1][1:-1], heading.unit.label), (heading.unit.label, brackets[-1][1:-1])):
            if "10" in scale and parse_unit(scale) and (whole := parse_unit(f"{scale} {unit}")):
                return Heading(name, heading.header, whole)
    return heading


def ton_problem(label: str) -> str:
    return f"is in {label}, but {TON_ADVICE}. State which"


def unit_remedy(lead: str, column: str, unit: str = "UNIT") -> Remedy:
    return Remedy(lead, "data.units", {column: unit})
