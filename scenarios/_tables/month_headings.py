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
    return {} if numbered else _by_initial(words) or _by_place(words)


def _by_place(words: Row) -> dict[int, int]:
    """Twelve words in a row, of which most are months in their order, as in a language that spells a few otherwise."""
    known = {column: month for column, word in enumerate(words) if (month := month_named(word))}
    if not 7 <= len(known) < 12 or len({(month - column) % 12 for column, month in known.items()}) > 1:
        return {}
    column, month = next(iter(known.items()))
    firsts = range(max(max(known) - 11, len(words) > 12), min(column, len(words) - 12) + 1)
    runs = ({at: (month + at - column - 1) % 12 + 1 for at in range(first, first + 12)} for first in firsts)
    # A total or the year may stand beside eleven months, so the other words must begin as their months do.
    fitting = [run for run in runs if all(_begins_as(words[at], own) for at, own in run.items() if at not in known)]
    return fitting[0] if len(fitting) == 1 else {}


def _begins_as(word: str, month: int) -> bool:
    return word.rstrip(".").isalpha() and word[0].upper() == _INITIALS[month - 1] and word[:3].lower() != "ann"


def _by_number(word: str) -> int:
    return whole(re.sub(r"(?i)^(m|mon|month|mes|mois|monat)[ _.]?(?=\d)", "", word).rstrip("."), 12)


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
