"""Units as engineers spell them, and their factors to N, mm and MPa."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

Dimension = tuple[float, float]
"""The exponents of force and length."""


@dataclass(frozen=True)
class Unit:
    label: str
    """As the user wrote it."""
    factor: float
    """To N, mm and MPa."""
    dimension: Dimension | None
    """Exponents of force and length; None for a unit such as ° or s, whose numbers stay as they are."""
    symbol: str = ""
    """For a unit without a dimension, one spelling that is the same for deg and °."""

    def measures_same_as(self, other: "Unit") -> bool:
        return (self.dimension, self.symbol) == (other.dimension, other.symbol)

    def equals(self, other: "Unit") -> bool:
        return self.measures_same_as(other) and math.isclose(self.factor, other.factor)


NUMBER, FORCE, LENGTH, STRESS = (0, 0), (1, 0), (0, 1), (1, -2)
_KGF, _INCH, _FOOT = 9.80665, 25.4, 304.8
_LBF = 0.45359237 * _KGF
_PSI = _LBF / _INCH**2

_DEFINITIONS: list[tuple[str, float, Dimension]] = [
    ("N newton newtons Н", 1, FORCE),
    ("mN", 1e-3, FORCE),
    ("daN", 10, FORCE),
    ("kN kilonewton kilonewtons кН", 1e3, FORCE),
    ("MN МН", 1e6, FORCE),
    ("kgf kg kp кгс кг", _KGF, FORCE),
    ("t tf tonf tonne tonnes tonnef metric_ton Mp тс т", 1e3 * _KGF, FORCE),
    ("lb lbs lbf pound pounds", _LBF, FORCE),
    ("k kip kips kipf klb klbf", 1e3 * _LBF, FORCE),
    ("short_ton", 2000 * _LBF, FORCE),
    ("long_ton lton", 2240 * _LBF, FORCE),
    ("μm um micron microns", 1e-3, LENGTH),
    ("mm millimetre millimetres millimeter millimeters мм", 1, LENGTH),
    ("cm см", 10, LENGTH),
    ("dm", 100, LENGTH),
    ("m metre metres meter meters м", 1e3, LENGTH),
    ("in inch inches", _INCH, LENGTH),
    ("ft foot feet", _FOOT, LENGTH),
    ("Pa Па", 1e-6, STRESS),
    ("kPa кПа", 1e-3, STRESS),
    ("MPa МПа", 1, STRESS),
    ("GPa ГПа", 1e3, STRESS),
    ("bar", 0.1, STRESS),
    ("ksc", _KGF / 100, STRESS),
    ("psi", _PSI, STRESS),
    ("ksi kpsi", 1e3 * _PSI, STRESS),
    ("Msi Mpsi", 1e6 * _PSI, STRESS),
    ("psf", _LBF / _FOOT**2, STRESS),
    ("ksf", 1e3 * _LBF / _FOOT**2, STRESS),
    ("plf", _LBF / _FOOT, (1, -1)),
    ("klf", 1e3 * _LBF / _FOOT, (1, -1)),
    ("% percent pct", 1e-2, NUMBER),
    ("‰ permille", 1e-3, NUMBER),
    ("με ue μe microstrain microstrains μstrain ustrain", 1e-6, NUMBER),
]
_EXACT = {name: (factor, dimension) for names, factor, dimension in _DEFINITIONS for name in names.split()}
# Case is forgiven, save where it tells two things apart: mN and MN, m and M, a moment Mp and a megapond.
_CASELESS = {
    name.lower(): value for name, value in _EXACT.items() if len(name) > 1 and name.lower() not in ("mn", "mp", "pa")
}
_KEPT = {
    spelling: names.split()[0]
    for names in (
        "° deg deg. degree degrees grad",
        "rad radian radians",
        "mrad",
        "°c degc",
        "°f degf",
        "s sec secs second seconds",
        "ms",
        "min mins minutes",
        "h hr hrs hour hours",
        "days day tage",
        "years year",
        "hz",
        "cycles",
        "mv",
    )
    for spelling in names.split()
}
_DENSITY = re.compile(r"(kg|g|t|lb|lbs)/(m|dm|cm|mm|ft|in)\^?3|pcf")
# Each of these could be a force and a length run together, and is more likely something else.
_NO_UNITS = ("km", "kin", "kmm", "mk", "mt", "int", "ink", "tin")
# As in kgscm: kilograms of force on a square centimetre.
_PER_SQUARE = re.compile(
    r"(?i)(kgf?|kp|tf?|tonne|k?n|lbf?|kip)[ _]?(?:p|per)?[ _]?(?:(?<!lb)(?<!kip)s(?=[cm]m)|sq)[ _.]?([cm]?m|in|ft)"
)
_SAID_IN = re.compile(r"in ((?!(?i:kips?|kipf|k?lb[fs]?|pounds?|k)\b).+)")
_LONGEST_UNIT = 40
_PURE = {"-", "--", "1", "/", "dimensionless", "unitless"}
TON = re.compile(r"(?<![a-z_])tons?(?![a-z_])", re.IGNORECASE)
# A raised exponent in a cell reaches us as plain digits, so 10⁶ mm⁴ may read "106 mm4".
_POWER = r"(?:10\s*\^\s*\(?([-+]?\d\d?)\)?|1?[eE]([-+]?\d\d?)|10(-\d\d?|[2-9]|12)(?!\d)|(10{1,9})(?!\d))"
_SCALE_FIRST = re.compile(rf"[x*]?\s*{_POWER}\s*[x*]?\s*(.*)")
_SCALE_LAST = re.compile(rf"(.*?)\s*[x*]\s*{_POWER}")
_TERM = re.compile(r"([^\W\d]+|[%‰])\.?(?:\^\(?(-?\d(?:\.5)?)\)?|(-?\d))?[\s*.\-]*")
_RAISED = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_SIGNS = str.maketrans(dict.fromkeys("·⋅∙•×", "*") | dict.fromkeys("−–—‐‑", "-") | {"∕": "/", "⁄": "/"})


def plain_signs(text: str) -> str:
    """Return text with ^ for raised digits, * for the signs of multiplication and - for every dash."""
    text = _RAISED.sub(lambda raised: "^" + raised[0], text.replace("º", "°").replace("˚", "°"))
    return unicodedata.normalize("NFKC", text).translate(_SIGNS).replace("**", "^").strip()


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit | None:
    """Return the unit that the text spells, with or without brackets, or None if it spells none."""
    label = " ".join(text.split())
    if re.fullmatch(r"\[[^\[\]]*\]|\([^()]*\)|\{[^{}]*\}", label):
        label = label[1:-1].strip()
    # "in kN" is a force. Only pounds and kips make a moment with inches.
    if (said := _SAID_IN.fullmatch(label)) and (unit := parse_unit(said[1])):
        return unit
    spelling = plain_signs(label)
    if not spelling or len(spelling) > _LONGEST_UNIT:
        return None
    if spelling.lower() in _PURE:
        return Unit(label, 1.0, NUMBER)
    if symbol := _kept_symbol(spelling):
        return Unit(label, 1.0, None, symbol)
    scale, spelling = _split_scale(spelling)
    if not spelling:
        # A bare (10) or (103) is a reference or a count.
        return Unit(label, scale, NUMBER) if re.search(r"[x*^]|10-|1[eE]", plain_signs(label)) else None
    product = _product(spelling)
    return None if product is None else Unit(label, scale * product[0], product[1])


def is_ton(text: str) -> bool:
    """Tell whether the text is a unit made of tons, which may be metric, short or long."""
    return bool(TON.search(text)) and parse_unit(TON.sub("tonne", text)) is not None


TON_ADVICE = 'a ton may be "tonne" (1000 kgf), "short_ton" (2000 lb) or "long_ton" (2240 lb)'


_NAMES: dict[Dimension, str] = {
    NUMBER: "a pure number",
    FORCE: "a force",
    LENGTH: "a length",
    STRESS: "a stress",
    (1, 1): "a moment",
    (1, -1): "a force per length",
    (1, 2): "a bending stiffness",
    (0, 2): "an area",
    (0, 3): "a section modulus or volume",
    (0, 4): "a second moment of area",
    (0, 6): "a warping constant",
}


def describe_dimension(dimension: Dimension | None) -> str:
    if dimension is None:
        return "a quantity not made of force and length"
    return _NAMES.get(dimension) or f"a quantity in {base_unit(dimension)}"


def base_unit(dimension: Dimension) -> str:
    """Return the unit in which the product holds this dimension."""
    if dimension == STRESS:
        return "MPa"
    powers = zip(("N", "mm"), dimension, strict=True)
    return "·".join(name if power == 1 else f"{name}^{power:g}" for name, power in powers if power)


def _kept_symbol(spelling: str) -> str:
    if spelling in ("S", "H", "MS", "MV", "Min"):
        return ""
    lower = spelling.lower().replace(" ", "")
    if _DENSITY.fullmatch(lower):
        return lower.replace("^", "")
    above, _, below = spelling.partition("/")
    if below.strip().lower() in _KEPT and (above == "1" or _product(above) or above.lower() in _KEPT):
        return lower
    return _KEPT.get(lower, "")


def _split_scale(spelling: str) -> tuple[float, str]:
    if spelling.startswith("1/"):
        return 1.0, spelling
    if first := _SCALE_FIRST.fullmatch(spelling):
        *powers, written_out, rest = first.groups()
    elif last := _SCALE_LAST.fullmatch(spelling):
        rest, *powers, written_out = last.groups()
    else:
        return 1.0, spelling
    return float(written_out or "1e" + next(filter(None, powers))), rest


def _usual_spelling(spelling: str) -> str:
    if stress := _PER_SQUARE.fullmatch(spelling):
        force = {"n": "N", "T": "t"}.get(stress[1], stress[1])
        return f"{force}/{stress[2].lower()}2"
    spelling = spelling.replace(" per ", "/")
    spelling = re.sub(r"(?i)\b(?:sq\.?|square)[\s_]*(in|ft|mm|cm|m)(?:ch|ches)?\b\.?", r"\g<1>2", spelling)
    spelling = re.sub(r"(?i)\b(short|long|metric)[-_ ]?ton(?:ne)?[sf]?\b", r"\1_ton", spelling)
    spelling = re.sub(r"(?<=m) (?=[2346]$)", "", spelling)
    return re.sub(r"(?<=N)([-.* ]?)M$", r"\1m", spelling)


def _product(spelling: str) -> tuple[float, Dimension] | None:
    spelling = _usual_spelling(spelling)
    factor, force, length = 1.0, 0.0, 0.0
    for index, part in enumerate(spelling.split("/")):
        part = part.strip().replace(" x ", "*")
        if index == 0 and part == "1":
            continue
        if part.startswith("(") and part.endswith(")"):
            part = part[1:-1]
        terms = list(_TERM.finditer(part))
        if not terms or sum(len(term[0]) for term in terms) != len(part):
            return None
        for term in terms:
            atoms = _atoms(term[1])
            power = float(term[2] or term[3] or 1)
            # Only a length takes a power: N1 and t2 are names.
            if not atoms or power == 0 or term[3] == "1" or (power != 1 and atoms[-1][1] != LENGTH):
                return None
            for (size, dimension), exponent in zip(atoms, [1.0] * (len(atoms) - 1) + [power], strict=True):
                exponent *= -1 if index else 1
                factor *= size**exponent
                force += dimension[0] * exponent
                length += dimension[1] * exponent
    if abs(force) > 1 or (force == 0 and re.fullmatch(r"[tkN]\s*/\s*[tkN]", spelling)):
        return None
    return factor, (force, length)


def _atoms(word: str) -> list[tuple[float, Dimension]]:
    """Return the one unit that a word names, or the force and the length that run together in it, as in kNm."""
    if known := _atom(word):
        return [known]
    if word in _NO_UNITS:
        return []
    word = re.sub("^n(?=(?i:mm)$)", "N", word)
    for cut in range(len(word) - 1, 0, -1):
        pair = [atom for half in (word[:cut], word[cut:]) if (atom := _atom(half))]
        # Nobody measures a moment in N·µm: Num is a word.
        if {dimension for size, dimension in pair if size >= 1 or dimension == FORCE} == {FORCE, LENGTH}:
            return pair
    return []


def _atom(word: str) -> tuple[float, Dimension] | None:
    return _EXACT.get(word) or _CASELESS.get(word.lower())
