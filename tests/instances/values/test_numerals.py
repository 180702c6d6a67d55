"""A number is read only if all of its text is accounted for."""

import random
import re

import pytest

from remanopt.instances.values.numerals import Notation, readings

STYLES = [(".", ","), (",", "."), (",", " "), (".", "'"), (",", "\u202f"), (".", ""), (",", "")]
"""A decimal mark, and one for thousands."""


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *(("250,-", 250), ("250.--", 250), ("€ 1.250,–", 1250), ("250,- €", 250), ("CHF 1'250.—", 1250)),
        *(("250-", -250), ("250,5-", -250.5), ("-250,-", -250), ("(250,-)", -250)),
        *(("US $1,400", 1400), ("C $12.50", 12.5), ("1,00,000", 100_000)),
    ],
)
def test_a_spelling(text, value):
    assert Notation().parse(text) == value


@pytest.mark.parametrize("text", ["1,234 567", "$25%", "250-,-", "10-20", "-250-", "(250)-", "1.2.3", ",-", "5 x 3"])
def test_what_is_not_one_number(text):
    assert readings(text) == {}


def test_generated_amounts_give_their_value_or_are_ambiguous():
    rng = random.Random(1)
    for _ in range(5000):
        mark, group = rng.choice(STYLES)
        whole, decimals = rng.randrange(10 ** rng.randint(1, 8)), rng.choice(["", "-", "5", "50", "125", "000"])
        digits = f"{whole:,}".replace(",", group) + (decimals and mark + decimals)
        around, sign = rng.choice([("{}", 1), ("{} €", 1), ("EUR {}", 1), ("-{}", -1), ("({})", -1), ("−{} kr", -1)])
        text, value = around.format(digits), sign * float(f"{whole}.{decimals.strip('-') or 0}")
        assert Notation(mark, is_stated=True).parse(text) == value
        if len(set(readings(text).values())) == 1:
            assert Notation().parse(text) == value
        else:
            with pytest.raises(ValueError, match="is ambiguous"):
                Notation().parse(text)


def test_any_text_gives_a_number_with_just_its_digits_or_none():
    rng = random.Random(2)
    pieces = [*"0123456789", *".,.,-+ '()%$€–=/²", "US ", "EUR", "000"]
    found = 0
    for _ in range(30_000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 7)))
        for value in readings(text).values():
            found += 1
            assert re.sub(r"\D", "", f"{value:.12e}".partition("e")[0]).strip("0") == re.sub(r"\D", "", text).strip("0")
    assert found > 1000
