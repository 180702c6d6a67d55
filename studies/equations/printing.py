"""Statements laid out under their headings: as text, and as Markdown with LaTeX. Users' names stay out of the LaTeX."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator, Sequence

from ...formulation.rules.shape import subscript_text
from ...formulation.statements import Part, Statement
from ...instances.errors import first_few
from ...instances.values.fields import printable
from .typeset import latex

_MOST_NAMES = 8
_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
_WIDEST_BESIDE_WORDS = 64
_COLUMNS = 116
_NEW_LINE = "<br>&emsp; "


def as_text(title: str, statements: Sequence[Statement]) -> str:
    lines = [_heading(title)]
    for part, own in _by_part(statements):
        lines += ["", part.value, *(f"  {line}" for line in _text_of(part, own))]
    return "\n".join(map(printable, lines))


def _text_of(part: Part, statements: Sequence[Statement]) -> Iterator[str]:
    if part is Part.NOTE:
        yield from map(_words, statements)
    elif part is Part.CONSTRAINT:
        for statement in statements:
            yield _words(statement)
            yield from (f"    {line}" for line in _text_formula(statement))
    else:
        yield from _in_two_columns(statements)


def _in_two_columns(statements: Sequence[Statement]) -> Iterator[str]:
    """The words stand beside a formula's last line, or below it where there is no room."""
    formulas = list(map(_text_formula, statements))
    width = max((len(lines[-1]) for lines in formulas if len(lines[-1]) <= _WIDEST_BESIDE_WORDS), default=0)
    for statement, (*lines, last) in zip(statements, formulas, strict=True):
        yield from lines
        together = f"{last:{width}}    {_words(statement)}"
        if len(last) <= width and len(together) <= _COLUMNS:
            yield together
        else:
            yield from (last, f"    {_words(statement)}")


def _text_formula(statement: Statement) -> list[str]:
    *lines, last = statement.formula.split("\n")
    after = "    ".join(_after_formula(statement, math=str, text=str))
    if after and len(f"{last}    {after}") > _COLUMNS:
        return [*lines, last, f"    {after}"]
    return [*lines, f"{last}    {after}" if after else last]


def as_markdown(title: str, statements: Sequence[Statement]) -> str:
    paragraphs = [f"**{_escaped(_heading(title))}**"]
    for part, own in _by_part(statements):
        paragraphs += [f"**{part.value}**", *(f"- {_markdown_of(statement)}" for statement in own)]
    return "\n\n".join(paragraphs)


def _markdown_of(statement: Statement) -> str:
    words = _escaped(_words(statement))
    if statement.part is Part.NOTE:
        return words
    shown = _code if statement.is_verbatim else _math
    formula = _NEW_LINE.join(map(shown, statement.formula.split("\n")))
    line = " &emsp; ".join([formula, *_after_formula(statement, math=_math, text=_escaped)])
    return f"{words}{_NEW_LINE}{line}" if statement.part is Part.CONSTRAINT else f"{line} &emsp; {words}"


def _math(formula: str) -> str:
    return rf"$\displaystyle {latex(formula)}$"


def _code(row: str) -> str:
    return f"<code>{_escaped(row)}</code>"


def _escaped(words: str) -> str:
    """As character references, which Markdown and HTML both leave alone.

    MathJax reads the finished page, where it would still find $ and \\(. It pairs none that stands in a tag of its own.
    """

    def reference(match: re.Match[str]) -> str:
        code = f"&#{ord(match[0])};"
        return f"<span>{code}</span>" if match[0] in "$\\" else code

    return _PUNCTUATION.sub(reference, printable(words))


def _by_part(statements: Sequence[Statement]) -> Iterator[tuple[Part, list[Statement]]]:
    return ((part, list(own)) for part, own in itertools.groupby(statements, lambda statement: statement.part))


def _heading(title: str) -> str:
    return f"{title}: the model"


def _words(statement: Statement) -> str:
    if statement.part is Part.SET and statement.members:
        return f"{statement.words}: {_names(statement)}"
    if statement.part is Part.CONSTRAINT and not statement.is_verbatim:
        return f"{statement.name}: {statement.words}"
    return statement.words


def _after_formula(statement: Statement, math: Callable[[str], str], text: Callable[[str], str]) -> Iterator[str]:
    """Its indices, and its number. `math` and `text` mark up a piece of each kind."""
    indices = []
    if statement.members and statement.part is not Part.SET:
        indices.append(math(f"{statement.index} ∈") + text(" {" + _names(statement) + "}"))
    if statement.over:
        indices.append(math(statement.over))
    if indices:
        yield "for " + ", ".join(indices)
    if statement.number:
        yield f"({statement.number})"


def _names(statement: Statement) -> str:
    """One that holds a comma is quoted."""
    return first_few([subscript_text((name,)) for name in statement.members], _MOST_NAMES)
