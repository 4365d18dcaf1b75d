"""The words that head a date or a part of one, in several languages."""

import re
import unicodedata

from scenarios._tables.date_cells import plain_word

_WATER_YEAR = re.compile(r"w(ater ?y(ea)?r|y|yr)|hydro\w* ?(year|jahr)|(ano|annee) hi?y?dro\w*|wasserjahr|abflussjahr")
_PARTS = {
    "year": re.compile(r"(cal(endar)? ?)?y(ea)?r|c?y|yy|yyyy|jahr|annee|an|ann?o|jaar|rok|年度?|年份|년|연도"),
    "month": re.compile(r"(cal(endar)? ?)?month|mon?|mm?|mn?th|monat|mois|mese?|maand|月份?|월"),
    "day": re.compile(r"day( of month)?|dd?|dy|tag|jour|dia|giorno|dag|days|日|일"),
    "hour": re.compile(r"hour|hr|hh"),
    "minute": re.compile(r"minute"),
}
_DAY_OF_YEAR = re.compile(r"doy|day ?of ?(the )?year|julian( ?day)?|[jy]day")
_WATER_PERIOD = re.compile(r"w(ater|y)? ?(month|day)|do?wy|(day|month) of (the )?water year")
_THIRD = re.compile(r"de[ck]ad[ae]?|(ten|10) ?da(y|ily)( period)?|decena|旬")
_OTHER_PERIOD = re.compile(
    r"week.*|wk|doy|day of year|julian.*|de[ck]ad[ae]?|pentad|quarter|qtr|quartal|trimest\w+|season|w(ater)? ?month"
)
_DATE = re.compile(
    r"\w*(date|time)\w*( .*)?|.* date|datum|fecha|data|zeit\w*|period\w*|y(ea)?r ?mo\w*|yyyymm\w*|week.*|"
    r"日付|日期|日時|年月日?|时间|時間|날짜|일자"
)


def _word(heading: str) -> str:
    """A heading without its case, accents, punctuation and a suffix such as `_nu`."""
    words = " ".join(re.findall(r"[^\W_]+", plain_word(heading[:60].partition("(")[0])))
    words = unicodedata.normalize("NFC", words)  # Korean syllables are whole again
    return re.sub(r" (nu|no|num|number|name)$", "", words)


def is_water_year(heading: str) -> bool:
    return bool(_WATER_YEAR.fullmatch(_word(heading)))


def is_year_heading(heading: str) -> bool:
    return is_water_year(heading) or bool(_PARTS["year"].fullmatch(_word(heading)))


def is_month_heading(heading: str) -> bool:
    return bool(_PARTS["month"].fullmatch(_word(heading)))


def is_day_heading(heading: str) -> bool:
    """The corner of a yearbook's page may name both, as in `Day/Month`."""
    return any(_PARTS["day"].fullmatch(_word(part)) for part in re.split(r"[/\\]", heading[:60]))


def is_day_of_year(heading: str) -> bool:
    return bool(_DAY_OF_YEAR.fullmatch(_word(heading)))


def is_water_period(heading: str) -> bool:
    """Whether a heading counts months or days from the start of the water year."""
    return bool(_WATER_PERIOD.fullmatch(_word(heading)))


def is_time_heading(heading: str) -> bool:
    """Whether a heading names a date or a part of one."""
    word = _word(heading)
    return any(pattern.fullmatch(word) for pattern in (_DATE, _WATER_YEAR, *_PARTS.values()))


def is_calendar_heading(heading: str) -> bool:
    """Whether a heading can only name a part of a date, so that its numbers are not data."""
    return _word(heading) in ("year", "month", "day", "hour", "week", "doy", "date") or is_water_year(heading)


def is_third_heading(heading: str) -> bool:
    return bool(_THIRD.fullmatch(_word(heading)))


def is_other_period(heading: str) -> bool:
    """Whether a heading counts other periods than calendar months."""
    return bool(_OTHER_PERIOD.fullmatch(_word(heading)))


def says_date(heading: str) -> bool:
    return "date" in _word(heading)


def part_columns(row: list[str]) -> list[int]:
    """The columns headed year, month, day, hour and minute, up to the first that is absent."""
    words = [_word(cell) if cell[:1].isalpha() else "" for cell in row]
    columns: list[int] = []
    for part, pattern in _PARTS.items():
        matches = [at for at, word in enumerate(words) if word and pattern.fullmatch(word)]
        if part == "year":
            matches += [at for at, word in enumerate(words) if _WATER_YEAR.fullmatch(word)]
        if not matches:
            break
        columns.append(matches[0])
    return columns
