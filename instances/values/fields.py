"""The kinds of value that an instance holds, each with the words for a wrong one."""

from __future__ import annotations

import math
import numbers
import re
import unicodedata
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Annotated, Any, NoReturn

import numpy as np
from pydantic import AfterValidator, BeforeValidator, PlainValidator, WithJsonSchema

from .rounded_fractions import as_meant, widened

SMALLEST, LARGEST = 1e-30, 1e30
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_ANSWERS = {True: ("yes", "y", "true", "1", "x"), False: ("no", "n", "false", "0")}


class FrozenDict(dict[str, float]):
    """A mapping that cannot change, so that an instance stays as it was validated."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("an instance is immutable; use instance.replace({...})")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def shown(value: Any) -> str:
    text = repr(value)
    return text if len(text) <= 40 else text[:37] + "..."


def is_real(value: Any) -> bool:
    """Python and NumPy count a truth value and a length of time as numbers; here they are none."""
    return isinstance(value, numbers.Real) and not isinstance(value, bool | np.timedelta64)


def is_number_text(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text.strip()))


def is_in_words(value: Any) -> bool:
    """Whether a number is meant to be said in words, though it may yet be refused. The e of 1e-3 is no word."""
    return isinstance(value, str) and any(letter.isalpha() and letter not in "eE" for letter in value)


def number(value: Any) -> float:
    if isinstance(value, str) and is_number_text(value):
        value = float(value)
    if isinstance(value, np.float32 | np.float16):
        value = widened(value)
    if isinstance(value, np.generic) and is_real(value):
        value = float(value)  # NumPy would compare a small type with the limits below in that type
    if not is_real(value) and not isinstance(value, Decimal):
        raise ValueError(f"{shown(value)} is not a number; write it with digits and a decimal point, like 1800.5")
    if value != value or value in (math.inf, -math.inf):
        raise ValueError(f"{value} is not a finite number; give a number, or leave the key out")
    if value and not SMALLEST <= abs(value) <= LARGEST:
        raise ValueError(f"{shown(value)} is outside {SMALLEST:g} to {LARGEST:g} in size; use other units")
    return float(value)


def _at_least_zero(value: Any) -> float:
    if (found := number(value)) < 0:
        raise ValueError(f"{found:g} is negative; it must be 0 or more")
    return found


def _above_zero(value: Any) -> float:
    if (found := number(value)) <= 0:
        raise ValueError(f"it is {found:g}, and must be above 0")
    return found


def _without_noise(value: float) -> float:
    """0.29 × 100 is 28.999999999999996, or 28.999998 in single precision. Both are 29."""
    nearest = float(round(value))
    noise = min(max(2e-7 * abs(value), 1e-9), 1e-3)
    return nearest if abs(value - nearest) <= noise else value


def whole(value: Any) -> int:
    found = _at_least_zero(_without_noise(number(value)))
    if not found.is_integer():
        raise ValueError(f"{found:.15g} is not a whole number; round it")
    if found > 1e15:
        raise ValueError(f"{found:g} is too large for a number of units; give at most 1e15")
    return int(found)


def _whole_above_zero(value: Any) -> int:
    return whole(_above_zero(value))


def signed_ratio(value: Any) -> float:
    """A number that may be written as "1/3" or "25%"."""
    if isinstance(value, str) and value.strip().endswith("%"):
        return float(Decimal(repr(number(value.strip()[:-1]))) / 100)
    return _quotient(value) if _is_fraction_text(value) else number(value)


def _is_fraction_text(value: Any) -> bool:
    return isinstance(value, str) and value.count("/") == 1 and bool(_NUMBER.match(value.strip()))


def _quotient(text: str) -> float:
    top, bottom = text.split("/")
    return number(top) / _above_zero(bottom)


def _measure(value: Any) -> float:
    """A use, rate, time or limit. It may be written as "1/3", and 0.333333333 means that too."""
    return number(_quotient(value)) if _is_fraction_text(value) else as_meant(number(value))


def ratio(value: Any) -> float:
    return _at_least_zero(signed_ratio(value))


def _proportion(value: Any) -> float:
    if (found := ratio(value)) > 1.01:
        raise ValueError(f'{found:g} is above 1; write a proportion like 0.25, "1/4" or "25%"')
    return found


def _rate_of_one_at_most(value: Any) -> float:
    if (found := as_meant(_proportion(value))) > 1:
        raise ValueError(f"{found:g} is above 1; it must lie between 0 and 1")
    return found


def flag(value: Any) -> bool:
    word = str(int(value)) if is_real(value) and value in (0, 1) else str(value).strip().casefold()
    for answer, spellings in _ANSWERS.items():
        if word in spellings:
            return answer
    raise ValueError(f"{shown(value)} is neither true nor false; write one of the two")


def text(value: Any) -> str:
    if isinstance(value, numbers.Integral) and is_real(value):
        return str(value)
    if not isinstance(value, str):
        raise ValueError(f"{shown(value)} is not text; put it in quotes")
    if not value.strip():
        raise ValueError("it is empty; give a name")
    if re.search("[\ud800-\udfff]", value):
        raise ValueError(f"{shown(value)} holds a broken character; type the name again")
    return str(value) if isinstance(value, np.str_) else value


def word(value: Any) -> Any:
    """One of a key's few words, in any case."""
    return value.strip().lower() if isinstance(value, str) else value


def name_key(name: str) -> str:
    """Equal for names that look the same, so that they can be told apart in any file and on any screen."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def printable(words: str) -> str:
    """With control characters spelt out: a terminal would obey them, and a workbook cannot hold them."""
    unsafe = r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
    return re.sub(unsafe, lambda match: match[0].encode("unicode_escape").decode(), words)


def as_list(value: Any) -> Any:
    """A list from a NumPy array or a pandas Series."""
    if getattr(value, "dtype", None) in (np.dtype("float32"), np.dtype("float16")) and np.ndim(value) == 1:
        return list(map(widened, np.asarray(value)))
    return value.tolist() if hasattr(value, "tolist") else value


def _named(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return value
    return {text(name): amount for name, amount in value.items() if amount is not None}


def kind(check: Callable[[Any], Any], **schema: Any) -> tuple[PlainValidator, WithJsonSchema]:
    return PlainValidator(check), WithJsonSchema(schema)


RATIO_SCHEMA: dict[str, Any] = {
    "type": ["number", "string"],
    "minimum": 0,
    "pattern": r"^\s*[0-9.eE+-]+\s*(%|/\s*[0-9.eE+-]+)?\s*$",
}

_MEASURE_SCHEMA: dict[str, Any] = {"type": ["number", "string"], "pattern": r"^\s*[0-9.eE+-]+\s*(/\s*[0-9.eE+-]+)?\s*$"}

Number = Annotated[float, *kind(number, type="number")]
Amount = Annotated[float, *kind(_at_least_zero, type="number", minimum=0)]
SignedMeasure = Annotated[float, *kind(_measure, **_MEASURE_SCHEMA)]
Measure = Annotated[float, *kind(lambda value: _at_least_zero(_measure(value)), **_MEASURE_SCHEMA, minimum=0)]
Positive = Annotated[float, *kind(lambda value: _above_zero(_measure(value)), **_MEASURE_SCHEMA, exclusiveMinimum=0)]
Whole = Annotated[int, *kind(whole, type="integer", minimum=0)]
Lot = Annotated[int, *kind(_whole_above_zero, type="integer", minimum=1)]
Share = Annotated[float, *kind(_proportion, **RATIO_SCHEMA, maximum=1.01)]
Proportion = Annotated[float, *kind(_rate_of_one_at_most, **RATIO_SCHEMA, maximum=1)]
Flag = Annotated[bool, *kind(flag, type="boolean")]
Name = Annotated[str, *kind(text, type="string", minLength=1)]
Table = Annotated[tuple[Number, ...], BeforeValidator(as_list)]
Amounts = Annotated[dict[str, Measure], BeforeValidator(_named), AfterValidator(FrozenDict)]
SignedAmounts = Annotated[dict[str, SignedMeasure], BeforeValidator(_named), AfterValidator(FrozenDict)]
Rates = Annotated[dict[str, Positive], BeforeValidator(_named), AfterValidator(FrozenDict)]
