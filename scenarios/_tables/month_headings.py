"""A heading row with a column for each month."""

import re

from scenarios._tables.date_cells import month_named, whole
from scenarios._tables.grid import Row

_WIDEST = 40
_ROMAN = dict(
    zip(("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"), range(1, 13), strict=True)
)
_INITIALS = "JFMAMJJASOND"


def month_columns(row: Row, *, numbered: bool = False) -> dict[int, int]:
    """The month of each column, if the row has all twelve once: by name, or if `numbered` by number."""
    if not 12 <= len(row) <= _WIDEST:
        return {}
    # `Oct (AF)` is a heading for October.
    words = [re.split(r" ?[(\[]", cell, maxsplit=1)[0] for cell in row]
    for month_of in (_by_number,) if numbered else (month_named, _ROMAN.get, _within):
        months = {column: month for column, word in enumerate(words) if (month := month_of(word))}
        if len(months) == len(set(months.values())) == 12:
            return months
    return {} if numbered else _by_initial(words)


def _by_number(word: str) -> int:
    return whole(re.sub(r"(?i)^(m|mon|month|mes|mois|monat)[ _.]?(?=\d)", "", word), 12)


def _within(word: str) -> int:
    """The month in a heading such as `Q_Oct`, unless that is a date."""
    parts = re.split(r"[ _.]", word[:40])
    return max(map(month_named, parts)) if len(parts) == 2 and all(map(str.isalpha, parts)) else 0


def _by_initial(words: Row) -> dict[int, int]:
    letters = "".join(word.upper() if len(word) == 1 else " " for word in words)
    for first in range(12):
        if (column := letters.find(_INITIALS[first:] + _INITIALS[:first])) >= 0:
            return {column + at: (first + at) % 12 + 1 for at in range(12)}
    return {}
