"""Finding the standard's symbols in a text, so that the report, the figures and LaTeX can lower their subscripts."""

import re
from collections.abc import Iterable, Iterator

_SYMBOLS = """
    γ_M γ_G γ_Q ψ_0 α_LT α_R α_E α_rt α_δ λ_LT λ_LT,0 λ_0 λ_z χ_LT χ_k χ_d η_k η_LT φ_0 δ_i Δ_i s_Δ
    r_e r_t r_k r_d V_δ V_r V_rt Q_rt Q_δ Q_k G_k E_d k_n k_d,n k_∞ k_d,∞ k_c f_M X_m X_nom X_j σ_j
    M_R M_cr N_R N_cr γ_m γ_Rd γ_FE γ_M0 γ_M1 k_F K_FI σ_E σ_R θ_R θ_E r_em
    ρ_ij X_i σ_i θ_Q a_G a_Q q_k f_R R_g R_x n_0
""".split()  # noqa: SIM905
_EXPONENTS = "²³"
_GREEK = dict(zip(
    "alpha beta gamma delta epsilon eta theta kappa lambda mu nu xi rho sigma tau phi chi psi omega".split(),  # noqa: SIM905
    "αβγδεηθκλμνξρστφχψω",
    strict=True,
))  # fmt: skip
_WITH_SUBSCRIPT = re.compile(r"[^\W\d_]_[^\W_]{1,4}")


def as_symbol(name: str) -> str:
    """Return σ_loc for sigma_loc."""
    letter, mark, rest = name.partition("_")
    return _GREEK.get(letter, letter) + mark + rest


def _pattern(symbols: Iterable[str]) -> re.Pattern[str]:
    choices = "|".join(sorted(map(re.escape, symbols), key=lambda symbol: (-len(symbol), symbol))) or "(?!)"
    return re.compile(rf"(?<![^\W{_EXPONENTS}])(?<![.$\\\"])(?:{choices})(?![^\W{_EXPONENTS}])")


class Symbols:
    """A symbol that is also part of one of the user's `names` is left alone, so that the name stays as written."""

    def __init__(self, names: Iterable[str] = (), inputs: Iterable[str] = (), further: Iterable[str] = ()) -> None:
        """`inputs` are the model's. Those of one letter with a short subscript are symbols too."""
        known = {*_SYMBOLS, *filter(_WITH_SUBSCRIPT.fullmatch, map(as_symbol, inputs))}
        known |= {symbol for symbol in further if symbol.count("_") == 1}
        self._pattern = _pattern(known - set(_pattern(known).findall("\n".join(names))))

    def runs(self, text: str) -> Iterator[tuple[str, bool]]:
        """Return the text in pieces, each with whether it is a subscript."""
        done = 0
        for match in self._pattern.finditer(text) if "_" in text else ():
            letter, subscript = match[0].split("_")
            yield text[done : match.start()] + letter, False
            yield subscript, True
            done = match.end()
        if done < len(text):
            yield text[done:], False
