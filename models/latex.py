"""Typesets trees in the order in which they were written, which a computer algebra would not."""

from __future__ import annotations

import functools
import re

from models.expr import COMPARISONS, Expr
from models.model import Event, MatrixModel, Model

_GREEK = re.compile(
    "alpha|beta|gamma|delta|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|upsilon|"
    "chi|psi|omega|Gamma|Delta|Theta|Lambda|Xi|Pi|Sigma|Phi|Psi|Omega"
)
_VARIANTS = {"epsilon": r"\varepsilon", "eps": r"\varepsilon", "phi": r"\varphi"}
_INFIX = {"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne", "&": r"\land", "|": r"\lor"}
_ENCLOSED = {
    "sqrt": r"\sqrt{%s}",
    "abs": r"\left|%s\right|",
    "floor": r"\left\lfloor %s\right\rfloor",
    "ceil": r"\left\lceil %s\right\rceil",
    "if": r"\left(%s \;?\; %s : %s\right)",
}
_LOGIC = frozenset({"&", "|", *COMPARISONS})


def name_latex(name: str) -> str:
    """`mu1` is μ₁, `H_AA` has the subscript AA, and `R0_hat` wears a hat."""
    if name.endswith("_hat") and len(name) > 4:
        stem, mark, index = name_latex(name[:-4].strip("_") or "x").partition("_{")
        return rf"\hat{{{stem}}}{mark}{index}"
    parts = re.fullmatch(r"([^\W\d_]+)(?:_(\w+)|(\d+))", name)
    if parts is None or (len(parts[1]) > 1 and len(parts[2] or "") > 3):  # words, as obese_share
        return _word(name)
    return f"{_word(parts[1])}_{{{_word(parts[2] or parts[3])}}}"


def _word(text: str) -> str:
    if _GREEK.fullmatch(text) or text in _VARIANTS:
        return _VARIANTS.get(text, "\\" + text)
    if text.isdigit() or (len(text) == 1 and text != "_"):
        return text
    return r"\mathit{" + text.replace("_", r"\_") + "}"


def number_latex(value: float) -> str:
    digits, _, exponent = f"{value:.12g}".partition("e")
    if not exponent:
        return digits
    power = f"10^{{{int(exponent)}}}"
    return power if digits == "1" else rf"{digits}\cdot {power}"


@functools.lru_cache(maxsize=4096)
def latex(node: Expr) -> str:
    match node.op:
        case "num":
            return r"\pi" if node.name else number_latex(node.value)
        case "name":
            return name_latex(node.name)
        case "add":
            first, *rest = (_bracketed(term, _LOGIC) for term in node.args)
            return " ".join([first, *(t if t.startswith("-") else f"+ {t}" for t in rest)])
        case "neg":
            return "- " + _bracketed(node.args[0], {"add", "neg", *_LOGIC})
        case "mul":
            return _fraction(node)
        case "pow":
            base, exponent = node.args
            plain = base.op == "name" or (base.op == "num" and "^" not in latex(base))
            shown = latex(base) if plain else rf"\left({latex(base)}\right)"
            return f"{{{shown}}}^{{{latex(exponent)}}}"
        case "delay":
            lag = _bracketed(node.args[1], {"add", "neg"})
            return rf"{_bracketed(node.args[0], {'add', 'neg', 'mul', *_LOGIC})}(t - {lag})"
        case "expm1":
            return rf"\left({latex(Expr('exp', node.args))} - 1\right)"
        case "log1p":
            return rf"\ln\left(1 + {latex(node.args[0])}\right)"
        case op if op in _LOGIC:
            left, right = (_bracketed(arg, _LOGIC) for arg in node.args)
            return f"{left} {_INFIX.get(op, op)} {right}"
        case op if op in _ENCLOSED:
            return _ENCLOSED[op] % tuple(latex(arg) for arg in node.args)
    head = name_latex(node.name) if node.op == "call" else rf"\operatorname{{{node.op}}}"
    return rf"{head}\left({', '.join(latex(arg) for arg in node.args)}\right)"


def _bracketed(node: Expr, loose: set[str] | frozenset[str]) -> str:
    return rf"\left({latex(node)}\right)" if node.op in loose else latex(node)


def _fraction(node: Expr) -> str:
    top = _product([factor for factor in node.args if factor.op != "inv"])
    below = [factor.args[0] for factor in node.args if factor.op == "inv"]
    return rf"\frac{{{top}}}{{{_product(below)}}}" if below else top


def _product(factors: list[Expr]) -> str:
    if len(factors) < 2:
        return latex(factors[0]) if factors else "1"
    first, *rest = (_bracketed(factor, {"add", "neg", *_LOGIC}) for factor in factors)
    return first + "".join((r"\cdot " if re.match(r"\{?\d", f) else r"\,") + f for f in rest)


def _event(event: Event) -> str:
    if event.at is None:
        head = latex(event.when) if event.when else ""
    else:
        head = f"t = {latex(event.at)}"
        head += rf" + k\cdot {_bracketed(event.every, {'add'})}" if event.every else ""
        head += rf" \le {latex(event.until)}" if event.until else ""
    changes = (rf"{name_latex(name)} \leftarrow {latex(new)}" for name, new in event.changes)
    return head + r" &:\; " + r",\quad ".join(changes)


def typeset(model: Model | MatrixModel) -> tuple[list[str], list[str]]:
    """The equations and the definitions, each as `left &= right`."""
    if isinstance(model, MatrixModel) and model.chain:
        return [r"m(t+1) &= m(t)\,K"], []
    if isinstance(model, MatrixModel):
        left = "P(t+1)" if model.discrete else r"\frac{dP}{dt}"
        return [rf"{left} &= L\,P(t)"], []
    form = r"%s(t+1) &= %s" if model.discrete else r"\frac{d%s}{dt} &= %s"
    equations = [
        form % (f"{{{name_latex(state)}}}", latex(formula))
        for state, formula in zip(model.states, model.written, strict=True)
    ]
    equations += [_event(event.written or event) for event in model.events]
    definitions = [
        f"{name_latex(state)}(0) &= {latex(formula)}" for state, formula in model.starts.items()
    ]
    for definition in model.definitions:
        arguments = ", ".join(name_latex(name) for name in definition.arguments)
        head = name_latex(definition.name) + (f"({arguments})" if arguments else "")
        definitions.append(f"{head} &= {latex(definition.body)}")
    return equations, definitions
