"""The names of weekdays and months."""

from __future__ import annotations

import datetime
import functools

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_WEEKDAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

# In English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)


def weekday(text: str) -> str | None:
    """ "Sat" for "saturday"; None for what is no weekday."""
    word = text.strip().rstrip(".").casefold()
    if len(word) < 3 or not word.isalpha():
        return None
    matching = (short for short, name in zip(WEEKDAYS, _WEEKDAY_NAMES, strict=True) if f"{name}s".startswith(word))
    return next(matching, None)


def date_words(date: datetime.date) -> str:
    """Like "Fri 2027-03-05", in any locale."""
    return f"{WEEKDAYS[date.weekday()]} {date.isoformat()}"


@functools.lru_cache(maxsize=256)
def month_number(word: str) -> int | None:
    """3 for "mar"; None unless the word starts the name of just one month."""
    months = [n for n, names in enumerate(_MONTH_NAMES, 1) if any(name.startswith(word) for name in names.split())]
    return months[0] if len(word) >= 3 and len(months) == 1 else None
