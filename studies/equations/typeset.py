"""A statement's formula as LaTeX, in the commands that MathJax and KaTeX share. It is never given a user's name."""

from __future__ import annotations

import re

from ...formulation.statements import SYMBOL

_TOKEN = re.compile(rf"{SYMBOL.pattern}|\d+(?:\.\d+)?(?:e[+-]\d+)?|\s+|.")
_COMMANDS = {
    "[": "_{",
    "]": "}",
    "{": r"\lbrace",
    "}": r"\rbrace",
    "−": "-",
    "²": "^2",
    "′": r"^\prime",
    "<": r"\lt",
    ">": r"\gt",
    "≤": r"\le",
    "≥": r"\ge",
    "∈": r"\in",
    "∪": r"\cup",
    "…": r"\dots",
    "⌊": r"\lfloor",
    "⌋": r"\rfloor",
    "⌈": r"\lceil",
    "⌉": r"\rceil",
    "ℝ": r"\mathbb{R}",
    "Σ": r"\sum",
    "Ψ": r"\Psi",
    "β": r"\beta",
    "γ": r"\gamma",
    "λ": r"\lambda",
    "μ": r"\mu",
    "ρ": r"\rho",
    "τ": r"\tau",
    "ω": r"\omega",
    "exp": r"\exp",
    "max": r"\max",
    "min": r"\min",
    "mod": r"\bmod",
}
_OPERATORS = {"+", "−", "=", "<", ">", "≤", "≥", "∈", "∪", "mod"}


def latex(formula: str) -> str:
    tokens = _TOKEN.findall(formula.strip())
    pieces = []
    for n, token in enumerate(tokens):
        if not token.isspace():
            pieces.append(_typeset(token))
        elif not {tokens[n - 1], tokens[n + 1]} & _OPERATORS:  # LaTeX spaces those itself, but would join two factors
            pieces.append(r"\,")
    return " ".join(pieces)


def _typeset(token: str) -> str:
    if token in _COMMANDS:
        return _COMMANDS[token]
    if len(token) == 1:
        return token
    if SYMBOL.fullmatch(token):
        return r"\mathit{" + token.replace("_", r"\_") + "}"
    digits, _, exponent = token.partition("e")
    return rf"{digits} \cdot 10^{{{int(exponent)}}}" if exponent else digits
