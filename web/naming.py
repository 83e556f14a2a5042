"""A model's names as a reader should see them: β for `beta`, and words for `obese_share`."""

from __future__ import annotations

import re

_GREEK = dict(
    zip(
        [
            "alpha",
            "beta",
            "gamma",
            "delta",
            "epsilon",
            "eps",
            "zeta",
            "eta",
            "theta",
            "kappa",
            "lambda",
            "mu",
            "nu",
            "xi",
            "rho",
            "sigma",
            "tau",
            "phi",
            "chi",
            "psi",
            "omega",
            "Gamma",
            "Delta",
            "Theta",
            "Lambda",
            "Sigma",
            "Phi",
            "Psi",
            "Omega",
        ],
        "αβγδεεζηθκλμνξρστφχψωΓΔΘΛΣΦΨΩ",
        strict=True,
    )
)
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def symbol_of(name: str) -> str | None:
    """For a name that is one letter, Latin or Greek, and perhaps digits."""
    found = re.fullmatch(r"([^\W\d_]+)(\d*)", name)
    if found and found[1] in _GREEK:
        return _GREEK[found[1]] + found[2].translate(_LOWERED)
    return name if found and len(found[1]) == 1 else None


def short_name(name: str, label: str) -> str:
    return symbol_of(name) or label or name


def long_name(name: str, label: str) -> str:
    symbol = symbol_of(name)
    return f"{label} ({symbol})" if label and symbol else label or symbol or name
